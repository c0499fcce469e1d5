"""Tests on one value a person. Each gives the cells of a row, or a `note` on why it cannot."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from core.arrays import Floats
from core.cohort.cohort import FEWEST_PEOPLE
from core.cohort.finding import Row

ALPHA = 0.05
_CONSTANT = {"note": "The values do not vary."}


def too_few(count: int, where: str = "") -> Row:
    return {"note": f"Too few people: {count}{where}, and a test needs {FEWEST_PEOPLE}."}


def two_groups(reference: Floats, other: Floats) -> Row:
    """Student's t if Shapiro-Wilk and Levene allow it, or else Mann-Whitney."""
    from scipy import stats

    reference, other = reference[np.isfinite(reference)], other[np.isfinite(other)]
    if (fewest := min(len(reference), len(other))) < FEWEST_PEOPLE:
        return too_few(fewest, " in a group")
    if not _varies(np.r_[reference, other]):
        return _CONSTANT
    normal_p = min(_normal_p(reference), _normal_p(other))
    levene_p = _quietly(stats.levene, reference, other).pvalue
    parametric = normal_p > ALPHA and levene_p > ALPHA
    ranked = stats.mannwhitneyu(other, reference)
    test = _quietly(stats.ttest_ind, other, reference) if parametric else ranked
    freedom = len(reference) + len(other) - 2
    spread = math.sqrt(sum(len(x) * np.var(x) for x in (reference, other)) / freedom)
    return {
        "test": "t" if parametric else "Mann-Whitney",
        "statistic": test.statistic,
        "p": test.pvalue,
        "hedges_g": _hedges(other.mean() - reference.mean(), spread, freedom),
        "rank_biserial": 2 * ranked.statistic / (len(reference) * len(other)) - 1,
        "shapiro_p": normal_p,
        "levene_p": levene_p,
    }


def paired(differences: Floats, always_t: bool = False) -> Row:
    """The paired t if Shapiro-Wilk allows it, or else Wilcoxon's signed ranks."""
    from scipy import stats

    differences = differences[np.isfinite(differences)]
    if len(differences) < FEWEST_PEOPLE:
        return too_few(len(differences), " with both")
    if not differences.any() or (always_t and not _varies(differences)):
        return _CONSTANT
    normal_p = _normal_p(differences)
    parametric = always_t or normal_p > ALPHA
    test = stats.ttest_1samp(differences, 0) if parametric else stats.wilcoxon(differences)
    changed = differences[differences != 0]
    ranks = stats.rankdata(np.abs(changed))
    spread = differences.std(ddof=1) if _varies(differences) else 0.0
    return {
        "test": "paired t" if parametric else "Wilcoxon",
        "statistic": test.statistic,
        "p": test.pvalue,
        "hedges_g": _hedges(differences.mean(), spread, len(differences) - 1),
        "rank_biserial": ranks @ np.sign(changed) / ranks.sum(),
        "shapiro_p": normal_p,
    }


def anova(values: Floats) -> Row:
    """Whether the columns differ. A row is a person, and may lack some.

    `f` takes each person's level out first (repeated measures, sphericity assumed), and
    `oneway_f` treats the columns as independent samples.
    """
    from scipy import stats

    known = np.isfinite(values)
    seen = known & (known.sum(axis=1, keepdims=True) > 1)
    samples = [column[np.isfinite(column)] for column in values.T]
    count = int(seen.any(axis=1).sum())
    if count < FEWEST_PEOPLE:
        return too_few(count, " with two of the stages")
    rows, seen = np.nan_to_num(values[seen.any(axis=1)]), seen[seen.any(axis=1)]
    cells = seen.sum(axis=1, keepdims=True)
    within = (rows - rows.sum(axis=1, keepdims=True) / cells)[seen]
    design = (np.eye(values.shape[1]) - (seen / cells)[:, None, :])[seen]
    effects, _, freedom, _ = np.linalg.lstsq(design, within, rcond=1e-9)
    error, total = ((within - design @ effects) ** 2).sum(), (within**2).sum()
    error_freedom = seen.sum() - count - freedom
    if not _varies(rows[seen]) or error <= 1e-20 * (rows**2).sum() or error_freedom < 1:
        return _CONSTANT
    f = (total - error) / freedom / (error / error_freedom)
    oneway = _quietly(stats.f_oneway, *filter(len, samples))
    return {
        "f": f,
        "df_stage": int(freedom),
        "df_error": int(error_freedom),
        "p": stats.f.sf(f, freedom, error_freedom),
        "partial_eta2": 1 - error / total,
        "oneway_f": oneway.statistic,
        "oneway_p": oneway.pvalue,
    }


def described(values: Floats, suffix: str) -> Row:
    values = values[np.isfinite(values)]
    return {
        f"n_{suffix}": len(values),
        f"mean_{suffix}": values.mean() if len(values) else None,
        f"sd_{suffix}": values.std(ddof=1) if len(values) > 1 else None,
    }


def with_corrections(rows: Sequence[Row]) -> list[Row]:
    """The rows with `p_holm` and `p_fdr` (Benjamini-Hochberg) after `p`, over those tested."""
    from scipy import stats

    tested = sorted((i for i, row in enumerate(rows) if "p" in row), key=lambda i: rows[i]["p"])
    p = np.array([rows[i]["p"] for i in tested], float)
    holm = np.maximum.accumulate(p * np.arange(len(p), 0, -1)).clip(max=1)
    fdr = np.atleast_1d(stats.false_discovery_control(p))
    corrected = list(rows)
    for i, p_holm, p_fdr in zip(tested, holm, fdr, strict=True):
        cells = list(rows[i].items())
        at = list(rows[i]).index("p") + 1
        corrected[i] = dict([*cells[:at], ("p_holm", p_holm), ("p_fdr", p_fdr), *cells[at:]])
    return corrected


def _varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _normal_p(values: Floats) -> float:
    from scipy import stats

    return _quietly(stats.shapiro, values / np.ptp(values)).pvalue if _varies(values) else 0.0


def _hedges(difference: float, spread: float, freedom: int) -> float:
    return difference / spread * (1 - 3 / (4 * freedom - 1)) if spread else math.nan


def _quietly(test: Callable[..., Any], *samples: Floats) -> Any:
    """scipy warns of samples without spread, and gives the NaN that callers expect."""
    with warnings.catch_warnings(action="ignore"):
        return test(*samples)
