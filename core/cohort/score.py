"""The sleep score: selected standardised features, weighted by their normalised correlations."""

from collections.abc import Mapping

import numpy as np

from core import progress
from core.arrays import Floats
from core.charts.chart import Axis, Chart, Dots, box_chart
from core.cohort.classifiers import Learning, ranking_chart
from core.cohort.cohort import LABEL, Cohort, Contrast, TooFewError
from core.cohort.finding import Finding
from core.cohort.folds import FEWEST_TO_LEARN, Cases, cases_of, folds, permutation_p, select
from core.cohort.roc import FOLDS


def sleep_score(
    cohort: Cohort, outcome: Contrast | str, features: Mapping[str, Floats], learning: Learning
) -> list[Finding]:
    """The score rises with a column of numbers, or towards the `other` of two values."""
    levels: list[str] = []
    if isinstance(outcome, str):
        column, values = outcome, cohort.numbers[outcome]
    else:
        column, values = outcome.column, np.where(outcome.nights, outcome.is_other, np.nan)
        levels = [outcome.reference, outcome.other]
    cases, column = cases_of(cohort, features, values), column.removeprefix(LABEL)
    people = len(set(cases.person))
    unlike_most = len(cases.y) - np.unique(cases.y, return_counts=True)[1].max(initial=0)
    if people < 2 * FEWEST_TO_LEARN or unlike_most < FEWEST_TO_LEARN:
        raise TooFewError(
            f"Too few people: a score needs {2 * FEWEST_TO_LEARN}, of whom {FEWEST_TO_LEARN} "
            f"differ from the commonest {column}. There are {people} and {unlike_most}."
        )
    selection = select(cases, learning.least_r)
    if np.abs(selection.r).max() <= learning.least_r:
        raise TooFewError(f"No feature correlates with {column} by over {learning.least_r:g}.")
    held_out = held_out_scores(cases, learning)
    r, by_chance = _correlation(held_out, cases.y), []
    for done in range(learning.permutations):
        progress.report(done / learning.permutations)
        shuffled = cases.shuffled(learning.seed + 1 + done)
        by_chance.append(_correlation(held_out_scores(shuffled, learning), shuffled.y))

    test = Finding("score_test", "Sleep score: test")
    test.notes.append(
        f"How the score follows {column} in people whom its features and weights had not seen. "
        f"p comes from {learning.permutations} shuffles."
    )
    p = permutation_p(r, np.array(by_chance))
    test.add({"outcome": column, "people": people, "held_out_r": r, "p": p}, "score")
    title, axis = f"Sleep score by {column}", "Held-out score (SD)"
    test.figures["score"] = (
        box_chart(title, column, axis, {n: held_out[cases.y == y] for y, n in enumerate(levels)})
        if levels
        else Chart(title, Axis(column), Axis(axis), [Dots(cases.y, held_out, "first")])
    )

    scores = Finding("scores", "Sleep score: people", figures=test.figures)
    scores.notes.append("`score` uses everyone's weights, and so flatters. Judge by the held-out.")
    names, fitted = np.unique(cohort.people), selection.standardised(cases.x) @ selection.weights
    for person, y, own, fit in zip(cases.person, cases.y, held_out, fitted, strict=True):
        row = {"person": names[person], "outcome": levels[int(y)] if levels else y}
        scores.add(row | {"held_out_score": own, "score": fit}, "score")

    weights = Finding("score_weights", "Sleep score: weights")
    weights.notes.append("A night's score is the sum of weight × (feature − mean) / sd.")
    for i in np.argsort(-np.abs(selection.r), kind="stable"):
        row = {"feature": cases.names[selection.columns[i]], "weight": selection.weights[i]}
        row |= {"r": selection.r[i], "mean": selection.mean[i], "sd": selection.sd[i]}
        weights.add(row, "score_weights")
    weights.figures["score_weights"] = ranking_chart(
        "Weights of the sleep score", "Weight", {r["feature"]: r["weight"] for r in weights.rows}
    )
    return [test, scores, weights]


def held_out_scores(cases: Cases, learning: Learning) -> Floats:
    scores = np.zeros(len(cases.y))
    for test in folds(cases, FOLDS, learning.seed):
        selection = select(cases.rows(~test), learning.least_r)
        scores[test] = selection.standardised(cases.x[test]) @ selection.weights
    return scores


def _correlation(scores: Floats, y: Floats) -> float:
    return float(np.corrcoef(scores, y)[0, 1]) if np.ptp(scores) else 0.0
