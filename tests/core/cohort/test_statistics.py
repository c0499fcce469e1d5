import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from core.cohort import statistics
from core.cohort.roc import agreement, f1, held_out_agreement, roc

NORMAL = stats.norm.ppf(np.linspace(0.03, 0.97, 20))
# Student's sleep data (Cushny and Peebles 1905): hours gained under two drugs.
DRUG_1 = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])
DRUG_2 = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])


def test_students_sleep_data():
    apart = statistics.two_groups(DRUG_1, DRUG_2)
    assert (apart["test"], round(apart["statistic"], 4), round(apart["p"], 5)) == (
        "t",
        1.8608,
        0.07919,
    )
    assert apart["hedges_g"] == pytest.approx(0.797, abs=0.001)
    together = statistics.paired(DRUG_2 - DRUG_1, always_t=True)
    assert (round(together["statistic"], 4), round(together["p"], 6)) == (4.0621, 0.002833)
    ranked = statistics.paired(DRUG_2 - DRUG_1)  # one person's gain is far out
    assert (ranked["test"], ranked["rank_biserial"]) == ("Wilcoxon", 1)
    assert ranked["p"] == pytest.approx(2 / 2**9)


@pytest.mark.parametrize(
    ("other", "test"),
    [
        (NORMAL + 9, "t"),
        (np.exp(2 * NORMAL) + 9, "Mann-Whitney"),
        (5 * NORMAL + 20, "Mann-Whitney"),
    ],
)
def test_skew_or_unequal_spread_chooses_ranks(other, test):
    row = statistics.two_groups(NORMAL, other)
    assert (row["test"], row["rank_biserial"]) == (test, 1)


def test_too_few_people_or_no_spread_gives_a_note_and_no_number():
    few, same = np.array([1, 2, 3, np.nan]), np.full(9, 0.1)
    for row, note in (
        (statistics.two_groups(few, NORMAL), "Too few people: 3"),
        (statistics.paired(few), "Too few people: 3"),
        (statistics.anova(np.column_stack([few, few**2])), "Too few people: 3"),
        (statistics.two_groups(same, same), "do not vary"),
        (statistics.paired(0 * same), "do not vary"),
        (statistics.anova(np.column_stack([same, same])), "do not vary"),
    ):
        assert list(row) == ["note"]
        assert note in row["note"]


def test_anova_of_two_stages_is_the_paired_t_squared():
    row = statistics.anova(np.column_stack([DRUG_1, DRUG_2]))
    assert (row["f"], row["p"]) == pytest.approx((4.0621**2, 0.002833), rel=1e-4)
    assert row["oneway_p"] == pytest.approx(0.07919, rel=1e-4)


def test_anova_with_missing_stages_equals_a_regression_on_person_and_stage():
    random = np.random.default_rng(0)
    values = random.normal(size=(9, 3)) + random.normal(0, 5, (9, 1)) + [0, 1, 2]
    values[[0, 1, 2, 2], [2, 0, 0, 1]] = np.nan
    person, stage = np.nonzero(np.isfinite(values))
    y, people = values[person, stage], np.eye(9)[person]
    without, full = (
        ((y - x @ np.linalg.lstsq(x, y)[0]) ** 2).sum()
        for x in (people, np.c_[people, np.eye(3)[stage]])
    )
    freedom = len(y) - 9 - 2
    row = statistics.anova(values)
    assert (row["f"], row["df_error"]) == pytest.approx(
        ((without - full) / 2 / (full / freedom), freedom)
    )


def test_corrections_count_only_what_was_tested():
    rows = statistics.with_corrections([{"p": 0.04}, {"note": ""}, {"p": 0.01}, {"p": 0.03}])
    assert [row.get("p_holm", 0) for row in rows] == pytest.approx([0.06, 0, 0.03, 0.06])
    assert [row.get("p_fdr", 0) for row in rows] == pytest.approx([0.04, 0, 0.03, 0.04])
    assert statistics.with_corrections([{"note": ""}]) == [{"note": ""}]


def test_auc_kappa_and_f1_equal_scikit_learns():
    random = np.random.default_rng(1)
    truth = random.random(500) < 0.3
    values = np.round(truth + random.normal(size=500))  # with ties
    assert roc(values, truth).auc == pytest.approx(metrics.roc_auc_score(truth, values))
    called = values > 0
    assert agreement(truth, called)["kappa"] == pytest.approx(
        metrics.cohen_kappa_score(truth, called)
    )
    assert f1(truth, called) == pytest.approx(metrics.f1_score(truth, called))


def test_a_threshold_is_judged_on_other_people():
    person, positive = np.repeat(np.arange(6), 2), np.tile([False, True], 6)
    assert held_out_agreement(-1.0 * positive, positive, person)["kappa"] == 1
    # Each person is told apart perfectly, but only by a threshold of their own.
    assert held_out_agreement(10.0 * person + positive, positive, person)["kappa"] == 0
