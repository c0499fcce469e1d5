"""The features of epochs by sleep stage: tests on each person's means, and ROC curves."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from core import progress
from core.arrays import Bools, Floats, Ints
from core.charts.chart import SERIES_COLOURS, Axis, Chart, Line, box_chart
from core.cohort import statistics
from core.cohort.cohort import FEWEST_PEOPLE, Cohort, TooFewError, means_by
from core.cohort.finding import Finding, Row
from core.cohort.roc import held_out_agreement, roc
from core.tvar.features import FEATURES

Scheme = Mapping[str, tuple[str, ...]]

THREE_STAGES: Scheme = {"W": ("W",), "NREM": ("N1", "N2", "N3", "NREM"), "R": ("R",)}
FOUR_STAGES: Scheme = {"W": ("W",), "light": ("N1", "N2"), "deep": ("N3",), "R": ("R",)}
_COLOURS = {"light": "N1", "deep": "N3"}


def stage_classes(cohort: Cohort, scheme: Scheme) -> Ints:
    """Each epoch's place in the scheme, or -1. A night scored too coarsely for it is left out."""
    classes = np.full(len(cohort.epoch_stage), -1)
    for place, stages in enumerate(scheme.values()):
        classes[np.isin(cohort.epoch_stage, stages)] = place
    coarse = cohort.epoch_night[(classes < 0) & (cohort.epoch_stage == "NREM")]
    return np.where(np.isin(cohort.epoch_night, coarse), -1, classes)


def night_means(cohort: Cohort, values: Floats, classes: Ints, count: int) -> Floats:
    """A row a night and a column a class."""
    nights, scored = len(cohort.people), classes >= 0
    cell = cohort.epoch_night[scored] * count + classes[scored]
    return means_by(values[scored], cell, nights * count).reshape(nights, count)


def by_stage(cohort: Cohort) -> list[Finding]:
    scored = cohort.epoch_stage != "?"
    known = cohort.epoch_features
    names = [name for name in FEATURES if name in known and np.isfinite(known[name][scored]).any()]
    if not names:
        raise TooFewError("No night has both scored stages and heartbeats.")
    tables = Finding("stages", "Features by stage"), Finding("four_stages", "By four stages")
    how = (
        "Each night gives one mean a stage, and a person's nights are averaged. p is from a "
        "repeated-measures ANOVA; p_holm corrects it for the number of features. "
        "Each AUC is of that stage against the rest."
    )
    pairs = Finding("stage_pairs", "Pairs of stages")
    pairs.notes.append("Paired t-tests, with Bonferroni's correction for a feature's pairs.")
    curves = Finding("roc", "ROC and kappa")
    curves.notes.append(
        "auc is over all epochs, and under 0.5 where the feature is lower in the stage. Kappa is "
        "that of a threshold chosen on other people."
    )
    for done, (scheme, tests) in enumerate(zip((THREE_STAGES, FOUR_STAGES), tables, strict=True)):
        classes, rows = stage_classes(cohort, scheme), []
        tests.notes.append(how if (classes >= 0).any() else "No night tells light from deep sleep.")
        for place, name in enumerate(names if (classes >= 0).any() else ()):
            progress.report((done + place / len(names)) / 2)
            key = {"stages": "/".join(scheme), "feature": name}
            row = {"feature": name} | _test(cohort, name, scheme, classes, key, tests, pairs)
            rows.append(row | _add_curves(cohort, name, scheme, classes, key, curves))
        for row in statistics.with_corrections(rows):
            tests.add(row, _figure_name(row["feature"], scheme))
    return [*tables, pairs, curves]


def _figure_name(feature: str, scheme: Scheme) -> str:
    return f"{feature}_by_{len(scheme)}_stages"


def _test(
    cohort: Cohort,
    name: str,
    scheme: Scheme,
    classes: Ints,
    key: Row,
    tests: Finding,
    pairs: Finding,
) -> Row:
    person = cohort.person_index
    nights = night_means(cohort, cohort.epoch_features[name], classes, len(scheme))
    means = {
        stage: means_by(column, person, person.max() + 1)
        for stage, column in zip(scheme, nights.T, strict=True)
    }
    figure = _figure_name(name, scheme)
    tests.figures[figure] = pairs.figures[figure] = box_chart(
        f"{FEATURES[name]} by stage",
        "Stage (people)",
        FEATURES[name],
        means,
        [_COLOURS.get(stage, stage) for stage in scheme],
    )
    differences = {(a, b): means[a] - means[b] for a, b in combinations(scheme, 2)}
    results = {pair: statistics.paired(d, always_t=True) for pair, d in differences.items()}
    tested = sum("p" in result for result in results.values())
    for (stage, against), result in results.items():
        row = key | {"stage": stage, "against": against}
        row |= statistics.described(differences[stage, against], "difference")
        if "p" in result:
            row |= {"t": result["statistic"], "p": result["p"]}
            row |= {"p_bonferroni": min(1, result["p"] * tested), "hedges_g": result["hedges_g"]}
        pairs.add(row if "p" in result else row | result, figure)
    row = dict.fromkeys(f"mean_{stage}" for stage in scheme)
    row |= statistics.anova(np.column_stack(list(means.values())))
    row |= dict.fromkeys(f"auc_{stage}" for stage in scheme)
    for stage, values in means.items():
        row |= statistics.described(values, stage)
    return row


def _add_curves(
    cohort: Cohort, name: str, scheme: Scheme, classes: Ints, key: Row, curves: Finding
) -> Row:
    """Returns the AUC of each stage against the rest."""
    aucs = {}
    order = np.argsort(-cohort.epoch_features[name])  # once, for all the curves
    values, classes = cohort.epoch_features[name][order], classes[order]
    person = cohort.person_index[cohort.epoch_night[order]]
    usable = np.isfinite(values) & (classes >= 0)
    lines: dict[str, list[Line]] = {}
    for stage, against, positive, used in _questions(scheme, classes):
        kind = "rest" if against == "rest" else "pairs"
        figure, used = f"{_figure_name(name, scheme)}_roc_{kind}", used & usable
        row, curve = _separation(values[used], positive[used], person[used])
        curves.add(key | {"stage": stage, "against": against} | row, figure)
        if kind == "rest":
            aucs[f"auc_{stage}"] = row.get("auc")
        if curve:
            drawn = lines.setdefault(figure, [])
            colour = _COLOURS.get(stage, stage) if kind == "rest" else SERIES_COLOURS[len(drawn)]
            drawn.append(Line(*curve, colour, f"{stage} against {against}: {row['auc']:.2f}"))
    for figure, drawn in lines.items():
        curves.figures[figure] = roc_chart(f"ROC and AUC: {FEATURES[name]}", drawn)
    return aucs


def roc_chart(title: str, lines: list[Line]) -> Chart:
    chance = Line([0, 1], [0, 1], "muted", width=0.6)
    axes = Axis("1 − specificity", (0, 1)), Axis("Sensitivity", (0, 1))
    return Chart(title, *axes, [chance, *lines])


def _questions(scheme: Scheme, classes: Ints) -> Iterator[tuple[str, str, Bools, Bools]]:
    """The stage, what it is told from, its epochs, and the epochs of both."""
    epochs = {stage: classes == place for place, stage in enumerate(scheme)}
    for stage, own in epochs.items():
        yield stage, "rest", own, classes >= 0
    for stage, against in combinations(scheme, 2):
        yield stage, against, epochs[stage], epochs[stage] | epochs[against]


def _separation(
    values: Floats, positive: Bools, person: Ints
) -> tuple[Row, tuple[Floats, Floats] | None]:
    from scipy import stats

    order = np.argsort(person, kind="stable")
    each = np.split(order, np.flatnonzero(np.diff(person[order])) + 1)
    own_aucs = [curve.auc for own in each if (curve := roc(values[own], positive[own]))]
    count, curve = len(own_aucs), roc(values, positive)
    if count < FEWEST_PEOPLE or not curve:
        return statistics.too_few(count, " with both"), None
    mean, reach = np.mean(own_aucs), stats.t.ppf(0.975, count - 1) * stats.sem(own_aucs)
    return {
        "auc": curve.auc,
        **held_out_agreement(values, positive, person),
        "threshold": curve.best_rule()[0],
        "person_auc": mean,
        "person_auc_low": max(mean - reach, 0),
        "person_auc_high": min(mean + reach, 1),
        "people": count,
        "epochs": len(values),
    }, curve.thinned()
