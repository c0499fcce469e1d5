"""Predicts a label of people from their nights' features, in nested folds.

Filling in, scaling, selection and tuning are all fitted on the training people of each fold.
"""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from core import progress
from core.arrays import Bools, Floats
from core.charts.chart import Axis, Bars, Chart, Line
from core.cohort.cohort import Cohort, Contrast, TooFewError
from core.cohort.finding import Finding
from core.cohort.folds import FEWEST_TO_LEARN, Cases, cases_of, folds, permutation_p, select
from core.cohort.roc import agreement, f1
from core.processes import in_processes

OUTER_FOLDS = 5
INNER_FOLDS = 3
TREES = 30

GRIDS: dict[str, list[dict[str, Any]]] = {
    "svc": [{"kernel": kernel, "C": c} for kernel in ("linear", "rbf") for c in (1, 0.1, 10)],
    "knn": [{"n_neighbors": k} for k in (5, 3, 1)],
    "forest": [{"max_depth": depth} for depth in (2, None)],
    "boosting": [{"max_depth": depth} for depth in (1, 3)],
}


class Learning(NamedTuple):
    classifiers: Sequence[str] = tuple(GRIDS)
    least_r: float = 0.3
    permutations: int = 99
    seed: int = 0


def classify(
    cohort: Cohort,
    contrast: Contrast,
    features: Mapping[str, Floats],
    learning: Learning,
    jobs: int | None = None,
) -> list[Finding]:
    cases = cases_of(cohort, features, np.where(contrast.nights, contrast.is_other, np.nan))
    truth = cases.y > 0
    if min(truth.sum(), (~truth).sum()) < FEWEST_TO_LEARN:
        raise TooFewError(
            f"Too few people: {contrast.reference} and {contrast.other} have {(~truth).sum()} and "
            f"{truth.sum()}, and a classifier needs {FEWEST_TO_LEARN} in each."
        )
    with progress.portion(0, 0):
        called = held_out_calls(cases, learning)
    by_chance = _shuffled_scores(cases, learning, jobs)
    finding = Finding("classifiers", "Classifiers")
    finding.notes.append(
        f"{contrast.other} against {contrast.reference}, in {len(set(cases.person))} people, each "
        f"predicted by a model that never saw them. chance_f1 and p come from "
        f"{learning.permutations} shuffles of the labels; p_best_of allows for picking the best "
        "classifier."
    )
    for name, own, shuffled in zip(learning.classifiers, called, by_chance.T, strict=True):
        score, found = f1(truth, own), agreement(truth, own)
        row = {
            "classifier": name,
            "f1": score,
            "chance_f1": shuffled.mean() if len(shuffled) else None,
            "p": permutation_p(score, shuffled),
            "p_best_of": permutation_p(score, by_chance.max(axis=1)),
            "balanced_accuracy": (found["sensitivity"] + found["specificity"]) / 2,
        }
        finding.add(row | found, f"classifier_{name}")
        finding.figures[f"classifier_{name}"] = _chance_chart(name, score, shuffled)
    return [finding, _selected(cases, learning)]


def held_out_calls(cases: Cases, learning: Learning) -> Bools:
    """A row a classifier: what it calls each case when that person is held out."""
    import sklearn
    from threadpoolctl import threadpool_limits

    called = np.zeros((len(learning.classifiers), len(cases.y)), bool)
    checked_already = sklearn.config_context(assume_finite=True, skip_parameter_validation=True)
    with threadpool_limits(1), checked_already:
        for test in folds(cases, OUTER_FOLDS, learning.seed):
            training = cases.rows(~test)
            for row, name in enumerate(learning.classifiers):
                progress.report(0)
                best = _tuned(name, training, learning)
                called[row, test] = _calls(name, best, training, cases.x[test], learning)
    return called


def _tuned(name: str, cases: Cases, learning: Learning) -> dict[str, Any]:
    def score(parameters: dict[str, Any]) -> float:
        called = np.zeros(len(cases.y), bool)
        for test in folds(cases, INNER_FOLDS, learning.seed):
            called[test] = _calls(name, parameters, cases.rows(~test), cases.x[test], learning)
        return f1(cases.y > 0, called)

    return max(GRIDS[name], key=score)


def _calls(
    name: str, parameters: dict[str, Any], training: Cases, x: Floats, learning: Learning
) -> Bools:
    selection = select(training, learning.least_r)
    model = _model(name, parameters, len(training.y), learning.seed)
    model.fit(selection.standardised(training.x), training.y > 0)
    return model.predict(selection.standardised(x))


def _model(name: str, parameters: dict[str, Any], count: int, seed: int) -> Any:
    from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
    from sklearn.neighbors import KNeighborsClassifier
    from sklearn.svm import SVC

    if name == "svc":
        return SVC(class_weight="balanced", **parameters)
    if name == "knn":
        return KNeighborsClassifier(min(parameters["n_neighbors"], count), algorithm="kd_tree")
    trees = {"n_estimators": TREES, "random_state": seed, "max_features": "sqrt", **parameters}
    if name == "forest":
        return RandomForestClassifier(**trees)
    return GradientBoostingClassifier(learning_rate=0.2, **trees)


def _shuffled_scores(cases: Cases, learning: Learning, jobs: int | None) -> Floats:
    """A row a shuffle, for which all is done again, and a column a classifier."""
    scores = np.zeros((learning.permutations, len(learning.classifiers)))
    seeds = np.random.SeedSequence(learning.seed).generate_state(len(scores)).tolist()
    with closing(in_processes(partial(_shuffled_score, cases, learning), seeds, jobs)) as results:
        for row, result in results:
            if isinstance(result, Exception):
                raise result
            scores[row] = result
    return scores


def _shuffled_score(cases: Cases, learning: Learning, seed: int) -> list[float]:
    shuffled = cases.shuffled(seed)
    return [f1(shuffled.y > 0, called) for called in held_out_calls(shuffled, learning)]


def _selected(cases: Cases, learning: Learning) -> Finding:
    tests = list(folds(cases, OUTER_FOLDS, learning.seed))
    chosen = np.concatenate([select(cases.rows(~t), learning.least_r).columns for t in tests])
    counts = np.bincount(chosen, minlength=len(cases.names))
    everything = select(cases, -1)
    finding = Finding("selected_features", "Selected features")
    finding.notes.append(
        f"Each fold keeps the features with |r| > {learning.least_r:g} among its training people, "
        "or else the strongest. r here is over all people, and only describes."
    )
    for column in np.lexsort((-np.abs(everything.r), -counts))[: np.count_nonzero(counts)]:
        row = {"feature": cases.names[column], "r": everything.r[column]}
        finding.add(row | {"folds_pct": 100 * counts[column] / len(tests)}, "selected_features")
    finding.figures["selected_features"] = ranking_chart(
        "Features that the folds selected",
        "Share of the folds (%)",
        {row["feature"]: row["folds_pct"] for row in finding.rows},
    )
    return finding


def ranking_chart(title: str, x_title: str, values: Mapping[str, float], most: int = 15) -> Chart:
    """The first `most` as bars, from the top down."""
    names = list(values)[:most]
    bars = Bars(
        [[0, values[name]] for name in names],
        [[-place - 0.35, -place + 0.35] for place in range(len(names))],
        "first",
    )
    ticks = [(-place, name) for place, name in enumerate(names)]
    return Chart(title, Axis(x_title), Axis("", (0.4 - len(names), 0.6), ticks), [bars])


def _chance_chart(name: str, score: float, shuffled: Floats) -> Chart:
    counts, edges = np.histogram(shuffled, 20, (0, 1))
    top = max(counts.max() * 1.1, 3)
    spans = np.column_stack([edges[:-1], edges[1:]])
    marks = (
        Bars(spans, np.column_stack([0 * counts, counts]), "muted", "Shuffled labels", 0.5),
        Line([score, score], [0, top], "second", f"True labels: {score:.2f}", 2.5),
    )
    return Chart(
        f"F1 of {name} against chance", Axis("F1", (0, 1)), Axis("Shuffles", (0, top)), marks
    )
