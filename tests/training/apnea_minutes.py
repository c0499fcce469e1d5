"""Trains the model behind `apnea_probability` on the Apnea-ECG Database.

python -m tests.training.apnea_minutes             writes the model that ships
python -m tests.training.apnea_minutes --validate  cross-validates by night, and writes nothing
"""

import argparse
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.metrics import roc_auc_score

import resources
from core.breathing.minute_features import tachogram_parts, tree_input
from core.breathing.minutes import MODEL_FILE, apnea_probability
from core.breathing.pulse_pattern import patterns_in_apnea, rate_trend
from core.breathing.settings import BreathingSettings
from tests.apnea_ecg import apnea_ecg_nights
from tests.data import require_data
from tests.slpdb import read_rows
from tests.training.apnea_network import train_network

NETWORKS, FOLDS = 2, 5
PACES = (0.85, 0.93, 1.08, 1.17)


def train(nights):
    pairs = [(tachogram_parts(n.beats_s, len(n.apnea)), n.apnea) for n in nights]
    networks = [train_network(pairs, seed) for seed in range(NETWORKS)]
    varied = [pair for night in nights for pair in other_hearts(night)]
    return network_arrays(networks) | tree_arrays(train_trees(pairs + varied))


def other_hearts(night):
    """The night played faster and slower, with other swings. Every second minute is enough."""
    random = np.random.default_rng(list(night.name.encode()))
    for pace in PACES:
        minutes = int(len(night.apnea) / pace)
        parts = tachogram_parts(night.beats_s / pace, minutes)
        parts[:, 1:3] *= np.exp(random.normal(0, 0.3) + random.normal(0, (0.15, 0.3)))
        labels = night.apnea[((np.arange(minutes) + 0.5) * pace).astype(int)]
        labels[random.integers(2) :: 2] = np.nan
        yield parts, labels


def train_trees(pairs):
    features = np.concatenate([tree_input(parts) for parts, _ in pairs])
    labels = np.concatenate([labels for _, labels in pairs])
    trees = HistGradientBoostingClassifier(
        max_iter=250,
        learning_rate=0.05,
        max_leaf_nodes=16,
        min_samples_leaf=40,
        max_features=0.15,
        max_bins=63,
        early_stopping=False,
        random_state=0,
    )
    return trees.fit(features[np.isfinite(labels)], labels[np.isfinite(labels)])


def network_arrays(networks):
    return {f"layer{n}": np.array(layer) for n, layer in enumerate(zip(*networks, strict=True))}


def tree_arrays(trees):
    """The fitted trees as plain arrays. scikit-learn has no public way to their nodes."""
    each = [predictor.nodes for (predictor,) in trees._predictors]
    sizes = [len(nodes) for nodes in each]
    nodes, roots = np.concatenate(each), np.cumsum(sizes) - sizes
    children = np.column_stack([nodes["left"], nodes["right"]]) + np.repeat(roots, sizes)[:, None]
    own = np.arange(len(nodes))[:, None]
    return {
        "roots": roots.astype(np.int32),
        "feature": nodes["feature_idx"].astype(np.int16),
        "threshold": nodes["num_threshold"],
        "children": np.where(nodes["is_leaf"][:, None], own, children).astype(np.int32),
        "value": nodes["value"] + trees._baseline_prediction.item() / len(each),
    }


def folds(nights):
    """Nights are dealt out in order of name, so each fold has all severities. c06 repeats c05."""
    fold_of = {night.name: number % FOLDS for number, night in enumerate(nights)}
    fold_of["c06"] = fold_of["c05"]
    for fold in range(FOLDS):
        yield (
            [night for night in nights if fold_of[night.name] != fold],
            [night for night in nights if fold_of[night.name] == fold],
        )


def agreement(nights, probabilities):
    """One line of figures. A minute that gets no probability counts as called normal."""
    truth = np.concatenate([night.apnea for night in nights])
    probability = np.nan_to_num(np.concatenate(probabilities))[np.isfinite(truth)]
    truth, called = truth[np.isfinite(truth)] == 1, probability >= 0.5
    return (
        f"{len(truth):,} minutes: {np.mean(called == truth):.1%} right, "
        f"sensitivity {called[truth].mean():.1%}, specificity {1 - called[~truth].mean():.1%}, "
        f"AUC {roc_auc_score(truth, probability):.3f}"
    )


def ahi_agreement(nights, probabilities, scored_ahi):
    """The AHI from beats alone, per hour recorded, against the scored one, per hour of sleep."""
    estimates = []
    for night, probability in zip(nights, probabilities, strict=True):
        rate = rate_trend(night.beats_s[1:], 60 / np.diff(night.beats_s), 60 * len(probability))
        found, _ = patterns_in_apnea(rate, probability, BreathingSettings())
        estimates.append(len(found.fall_s) / (np.isfinite(rate).sum() / 3600))
    both = np.array([estimates, [scored_ahi[night.name] for night in nights]])
    error, classes = both[0] - both[1], np.digitize(both, (5, 15, 30))
    return (
        f"mean error {error.mean():.1f}, mean absolute error {np.abs(error).mean():.1f}, "
        f"r {np.corrcoef(both)[0, 1]:.2f}, same class on {np.sum(classes[0] == classes[1])} nights"
    )


def validate(nights):
    tested, probabilities = [], []
    for training, held_out in folds(nights):
        model = train(training)
        found = [apnea_probability(night.beats_s, len(night.apnea), model) for night in held_out]
        print(*(night.name for night in held_out), agreement(held_out, found), flush=True)
        tested += held_out
        probabilities += found
    print("All folds,", agreement(tested, probabilities))
    rows = read_rows(require_data() / "apnea-ecg" / "expected.csv")
    scored_ahi = {row["record"]: float(row["ahi"]) for row in rows}
    print("AHI,", ahi_agreement(tested, probabilities, scored_ahi))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--validate", action="store_true")
    validating = parser.parse_args().validate
    nights = apnea_ecg_nights(require_data())
    if validating:
        validate(nights)
    else:
        np.savez_compressed(
            Path(resources.__file__).parent / "models" / MODEL_FILE, **train(nights)
        )


if __name__ == "__main__":
    main()
