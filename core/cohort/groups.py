"""Two groups of people, or two nights of the same people, feature by feature."""

from collections.abc import Mapping

import numpy as np

from core import progress
from core.arrays import Floats
from core.charts.chart import box_chart
from core.cohort import statistics
from core.cohort.cohort import FEWEST_PEOPLE, LABEL, Cohort, Contrast, TooFewError, means_by
from core.cohort.finding import Finding, Row, Titles
from core.errors import UserError


def people_of(cohort: Cohort, contrast: Contrast) -> tuple[set[str], set[str]]:
    """Those with a night of the reference, and those with one of the other."""
    reference = contrast.nights & ~contrast.is_other
    return set(cohort.people[reference]), set(cohort.people[contrast.is_other])


def compare(
    cohort: Cohort, contrast: Contrast, features: Mapping[str, Floats], paired: bool, titles: Titles
) -> Finding:
    """A person's nights on one side are averaged. Effects are positive where `other` is higher."""
    _check_people(cohort, contrast, paired)
    person, column = cohort.person_index, contrast.column.removeprefix(LABEL)
    sides = contrast.nights & ~contrast.is_other, contrast.is_other
    finding = Finding("paired", "Paired nights") if paired else Finding("groups", "Two groups")
    rows = []
    for done, (name, values) in enumerate(features.items()):
        progress.report(done / len(features))
        a, b = (means_by(values[side], person[side], person.max() + 1) for side in sides)
        if paired:
            a, b = (np.where(np.isfinite(a + b), side, np.nan) for side in (a, b))
        row: Row = {"feature": name, "a": contrast.reference, "b": contrast.other}
        row |= dict.fromkeys(("n_a", "n_b", "mean_a", "mean_b"))
        row |= statistics.paired(b - a) if paired else statistics.two_groups(a, b)
        rows.append(row | statistics.described(a, "a") | statistics.described(b, "b"))
        finding.figures[f"{finding.name}_{name}"] = box_chart(
            f"{name} by {column}",
            f"{column} (people)",
            titles(name),
            {contrast.reference: a, contrast.other: b},
            paired=paired,
        )
    for row in sorted(statistics.with_corrections(rows), key=lambda row: row.get("p", 2)):
        finding.add(row, f"{finding.name}_{row['feature']}")
    tested = [row for row in finding.rows if "p" in row]
    differing = [row["feature"] for row in tested if row["p_holm"] < statistics.ALPHA]
    finding.notes.append(
        f"{contrast.other} (b) against {contrast.reference} (a). Of {len(tested)} features tested, "
        f"{len(differing)} differ at p < {statistics.ALPHA} after Holm's correction"
        + (f": {', '.join(differing[:8])}{', ...' if differing[8:] else '.'}" if differing else ".")
    )
    methods = set(cohort.texts.get("breathing.ahi_method", ())) - {""}
    if "breathing.ahi" in features and len(methods) > 1:
        finding.notes.append(f"The nights' AHIs are not alike: {'; '.join(sorted(methods))}.")
    return finding


def _check_people(cohort: Cohort, contrast: Contrast, paired: bool) -> None:
    reference, other = people_of(cohort, contrast)
    both, names = sorted(reference & other), f"{contrast.reference} and {contrast.other}"
    if paired and len(both) < FEWEST_PEOPLE:
        raise TooFewError(
            f"Too few people: {len(both)} have nights of both {names}, and a paired test needs "
            f"{FEWEST_PEOPLE}."
        )
    if both and not paired:
        raise UserError(
            f"{both[0]} has nights in both {names}, so these are not two groups of people. "
            "Compare them as paired nights, or correct the manifest."
        )
    if min(len(reference), len(other)) < FEWEST_PEOPLE:
        raise TooFewError(
            f"Too few people: {names} have {len(reference)} and {len(other)}, and a test needs "
            f"{FEWEST_PEOPLE} in each."
        )
