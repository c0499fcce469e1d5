"""Fitting a staging model. Whatever is chosen or calibrated is judged on people left out."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core import progress
from core.arrays import Floats, Ints, Texts
from core.staging.inputs import Inputs
from core.staging.model import (
    THREE_CLASSES,
    Calibration,
    Network,
    StagingModel,
    choose,
    standardised,
)

_CLASS_OF = {
    3: {"W": 0, "N1": 1, "N2": 1, "N3": 1, "NREM": 1, "R": 2},
    4: {"W": 0, "N1": 1, "N2": 1, "N3": 2, "R": 3},
}
_INNER_FOLDS = 4
_PENALTIES = (0.012, 0.04, 0.12)  # on squared weights, against the mean loss of an epoch
_FAVOURS = (0.3, 0.45, 0.6)  # REM and deep sleep are favoured by their rarity to this power
_NETWORKS, _UNITS, _BATCH = 4, 24, 200
_PASSES, _FEWEST_STEPS = 6, 150
_PRIOR_WEIGHT = 10  # of the usual calibration, against the summed loss of all epochs


@dataclass(frozen=True)
class ScoredNight:
    name: str
    person: str
    inputs: Inputs
    stages: Texts

    def labels(self, class_count: int) -> Ints:
        """The class of each epoch; -1 for those that cannot be learnt from."""
        labels = [_CLASS_OF[class_count].get(stage, -1) for stage in self.stages.tolist()]
        return np.where(self.inputs.readable, labels, -1)


Nights = Sequence[ScoredNight]


def split_by_person(nights: Nights, folds: int) -> list[tuple[Nights, Nights]]:
    """The nights to fit on and those left out. Nobody is in both."""
    people = sorted({night.person for night in nights})
    groups = [set(people[fold::folds]) for fold in range(min(folds, len(people)))]
    return [
        ([n for n in nights if n.person not in out], [n for n in nights if n.person in out])
        for out in groups
    ]


def fit_model(
    nights: Nights, cue_prior: Floats, classes: tuple[str, ...] = THREE_CLASSES
) -> StagingModel:
    """`cue_prior` holds the cues' usual weights for W, NREM and R."""
    count = len(classes)
    with progress.portion(0, 0):
        losses = [_linear_loss(nights, count, penalty) for penalty in _PENALTIES]
    penalty = _PENALTIES[int(np.argmin(losses))]
    with progress.portion(0.2, 0.85):
        left_out, log_odds = _left_out_log_odds(nights, count, penalty, _NETWORKS)
    prior = cue_prior[:, [0, *[1] * (count - 2), 2]]
    with progress.portion(0.85, 1):
        network = _fit_network(nights, count, penalty, _NETWORKS)
    calibration = _calibrate(left_out, log_odds, prior)
    return StagingModel(classes, nights[0].inputs.names, {"penalty": penalty}, network, calibration)


def _left_out_log_odds(
    nights: Nights, count: int, penalty: float, networks: int
) -> tuple[Nights, Floats]:
    order, log_odds = [], []
    splits = split_by_person(nights, _INNER_FOLDS)
    for done, (kept, left_out) in enumerate(splits):
        with progress.portion(done / len(splits), (done + 1) / len(splits)):
            network = _fit_network(kept, count, penalty, networks)
        order += list(left_out)
        log_odds += [network.log_odds(night.inputs) for night in left_out]
    return order, np.concatenate(log_odds)


def _linear_loss(nights: Nights, count: int, penalty: float) -> float:
    """At its best sharpness, which calibration will find."""
    left_out, log_odds = _left_out_log_odds(nights, count, penalty, networks=0)
    labels = _labels(left_out, count)
    log_odds, labels = log_odds[labels >= 0], labels[labels >= 0]
    return min(_loss(sharpness * log_odds, labels)[0] for sharpness in np.arange(0.4, 1.5, 0.1))


def _fit_network(nights: Nights, count: int, penalty: float, networks: int) -> Network:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression
    from sklearn.neural_network import MLPClassifier

    labels = _labels(nights, count)
    heart = np.ma.masked_invalid(np.concatenate([n.inputs.heart for n in nights])[labels >= 0])
    centre = heart.mean(axis=0).filled(0).astype(np.float32)
    scale = heart.std(axis=0).filled(1).clip(min=1e-6).astype(np.float32)
    # One average epoch of each class, so that a fold which lacks a class still knows of it.
    values = np.pad(standardised(heart.data, centre, scale), ((0, count), (0, 0)))
    labels = np.r_[labels[labels >= 0], np.arange(count)]
    batch = min(_BATCH, len(labels))
    passes = max(_PASSES, math.ceil(_FEWEST_STEPS * batch / len(labels)))
    fitted = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is on purpose
        progress.report(0)
        linear = LogisticRegression(C=1 / (penalty * len(labels)), max_iter=40, tol=1e-3)
        linear.fit(values, labels)
        for seed in range(networks):
            progress.report((seed + 1) / (networks + 1))
            network = MLPClassifier(
                (_UNITS,), alpha=penalty * batch / 4, batch_size=batch, max_iter=passes
            )
            fitted.append(network.set_params(random_state=seed).fit(values, labels))
    share, each = (0.5, 0.5 / networks) if networks else (1.0, 0.0)
    return Network(
        centre,
        scale,
        share * linear.coef_.T,
        np.hstack([np.empty((len(centre), 0), np.float32), *(n.coefs_[0] for n in fitted)]),
        np.hstack([np.empty(0, np.float32), *(n.intercepts_[0] for n in fitted)]),
        np.vstack([np.empty((0, count), np.float32), *(each * n.coefs_[1] for n in fitted)]),
        share * linear.intercept_ + each * sum(n.intercepts_[1] for n in fitted),
    )


def _calibrate(nights: Nights, log_odds: Floats, cue_prior: Floats) -> Calibration:
    """Temperature scaling (Guo et al. 2017), with offsets and the cues' weights."""
    from scipy.optimize import minimize
    from sklearn.metrics import cohen_kappa_score

    count = log_odds.shape[1]
    labels = _labels(nights, count)
    used = labels >= 0
    cues = np.concatenate([night.inputs.cues for night in nights])[used]
    log_odds, labels = log_odds[used], labels[used]
    terms = np.column_stack([np.ones(len(labels)), cues])
    usual = np.r_[1.0, np.zeros(count), cue_prior.ravel()]
    pull = _PRIOR_WEIGHT / len(labels)

    def cost(flat: Floats) -> tuple[float, Floats]:
        loss, slope = _loss(flat[0] * log_odds + terms @ flat[1:].reshape(-1, count), labels)
        slopes = np.r_[(slope * log_odds).sum(), (terms.T @ slope).ravel()]
        return loss + pull * ((flat - usual) ** 2).sum(), slopes + 2 * pull * (flat - usual)

    best = minimize(cost, usual, jac=True, method="L-BFGS-B").x
    weights = best[1:].reshape(-1, count)
    epochs = np.bincount(labels, minlength=count) + 1
    rarity = np.r_[1, 1, epochs[1] / epochs[2:]]
    choices = [
        Calibration(np.array(best[0]), weights[0], weights[1:], rarity**power) for power in _FAVOURS
    ]
    chances, coarse = choices[0].probabilities(log_odds, cues), _labels(nights, 3)[used]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # kappa is undefined where all is of one stage
        return max(choices, key=lambda c: cohen_kappa_score(coarse, choose(chances, c.favour)[0]))


def _loss(scores: Floats, labels: Ints) -> tuple[float, Floats]:
    """The mean cross-entropy, and its slope by each score."""
    from scipy.special import log_softmax

    logs, right = log_softmax(scores, axis=1), np.eye(scores.shape[1])[labels]
    return float(-(logs * right).sum() / len(labels)), (np.exp(logs) - right) / len(labels)


def _labels(nights: Nights, count: int) -> Ints:
    return np.concatenate([night.labels(count) for night in nights])
