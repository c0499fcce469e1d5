from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from core.cohort.questions import Questions, answer, usual_comparison
from core.cohort.wake import wake_threshold
from core.errors import UserError
from core.tvar.features import FEATURES
from tests.cohorts import make_cohort, rows_in
from tests.command_line import veglia
from tests.inertial import sleeper_file


def test_stages_are_tested_on_people_not_epochs():
    random = np.random.default_rng(0)
    people = ["a", "a", "b", "c", "d", "e"]
    night, stage = np.repeat(np.arange(6), 600), np.tile(np.repeat(["W", "N2", "R"], 200), 6)
    levels = random.normal(size=(6, 3))  # they vary by night, but by no stage in general
    cohort = make_cohort(
        people, epochs={"night": night, "stage": stage, "lf_hf": levels.repeat(200)}
    )
    tests, _, pairs, _ = answer(cohort, Questions())
    means = np.vstack([levels[:2].mean(axis=0), levels[2:]])
    assert tests.rows[0]["n_W"] == 5
    assert tests.rows[0]["mean_NREM"] == pytest.approx(means[:, 1].mean())
    assert tests.rows[0]["oneway_p"] == pytest.approx(stats.f_oneway(*means.T).pvalue)
    p = stats.ttest_rel(means[:, 0], means[:, 1]).pvalue
    assert (pairs.rows[0]["p"], pairs.rows[0]["p_bonferroni"]) == pytest.approx((p, min(3 * p, 1)))
    deep = next(row for row in pairs.rows if row["against"] == "deep")
    assert "p" not in deep
    assert deep["note"].startswith("Too few people: 0")


def test_the_wake_threshold_keeps_its_specificity_in_other_people():
    random = np.random.default_rng(0)
    stage = np.tile(np.repeat(["W", "N2"], [100, 900]), 6)
    movement = np.where(stage == "W", 0.02, 0.01) * random.random(6000)
    epochs = {"night": np.repeat(np.arange(6), 1000), "stage": stage, "movement": movement}
    fitted, default = wake_threshold(make_cohort(range(6), epochs=epochs), 0.95, 0).rows
    assert fitted["threshold"] == pytest.approx(0.0095, abs=0.0002)
    assert (fitted["specificity"], fitted["sensitivity"]) == pytest.approx((0.95, 0.525), abs=0.04)
    assert default["specificity"] == pytest.approx(0.3, abs=0.03)


def test_nights_of_the_same_people_are_compared_as_pairs():
    level, gain = np.arange(8) * 100.0, 1 + stats.norm.ppf(np.linspace(0.1, 0.9, 8)) / 5
    groups = ["before"] * 8 + ["after"] * 8
    cohort = make_cohort(
        [*range(8), *range(7, -1, -1)], groups, {"a.x": [*level, *(level + gain)[::-1]]}
    )
    assert usual_comparison(cohort) == {"paired": "group"}
    (row,) = answer(cohort, Questions(paired="group"))[0].rows
    assert (row["b"], row["test"]) == ("after", "paired t")
    assert row["p"] == pytest.approx(stats.ttest_1samp(gain, 0).pvalue)
    with pytest.raises(UserError, match="not two groups of people"):
        answer(cohort, Questions(compare="group"))


@pytest.fixture
def table(tmp_path):
    groups = ["<b>", "control", "x&y"]
    lines = [f"p{i},{groups[i % 3]},{i % 3 * 50 + i},{'NA' if i else 1}\n" for i in range(15)]
    (tmp_path / "nights.csv").write_text("person,group,hrv.sdnn_ms,hrv.lf_hf\n" + "".join(lines))
    return tmp_path / "nights.csv"


def test_an_export_holds_tables_and_figures_and_nothing_older(table):
    assert veglia("cohort", table, "--compare", "group=control,<b>").status == 0
    out = table.with_name("cohort")
    sdnn, ratio = rows_in(out / "groups.csv")
    assert (float(sdnn["mean_a"]), float(sdnn["mean_b"])) == (57, 6)
    assert (ratio["p"], ratio["note"][:14]) == ("", "Too few people")
    texts = list(ElementTree.parse(out / "figures" / "groups_hrv.sdnn_ms.svg").getroot().itertext())
    assert {"<b> (5)", "SDNN (ms)"} <= set(texts)
    assert veglia("cohort", table).status == 0
    assert [file.name for file in out.rglob("*.*")] == ["findings.txt"]
    (out / "groups.csv").write_text("mine")
    assert veglia("cohort", table, "--compare", "group=control,<b>").status == 2
    assert (out / "groups.csv").read_text("utf-8") == "mine"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--compare", "grup"], "Did you mean group"),
        (["--compare", "group"], "Choose two, as in group=control,<b>"),
        (["--compare", "group=control,x&y", "--features", "turns"], "No feature matches 'turns'"),
        (["--classifiers", "magic"], "no classifier 'magic'"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(table, options, cause):
    result = veglia("cohort", table, *options)
    assert result.status == 2
    assert cause in result.stderr


def test_two_commands_take_slpdb_to_its_features_by_stage(data, tmp_path):
    options = "--out", tmp_path, "--person", r"slp\d\d", "--jobs", 1
    assert veglia("batch", data / "slpdb", *options).status == 0
    assert "14 nights of 12 people" in veglia("cohort", tmp_path).stderr
    rows = rows_in(tmp_path / "cohort" / "stages.csv")
    three = {row["feature"]: row for row in rows}
    rows += rows_in(tmp_path / "cohort" / "four_stages.csv")
    assert list(three) == [name for name in FEATURES if not name.startswith("resp")]
    assert len(rows) == 2 * 13
    assert all(row["p"] and row["auc_W"] and row["auc_R"] for row in rows)
    epochs = [e for e in rows_in(tmp_path / "epochs.csv") if e["stage"] != "?" and e["rr_pole_hz"]]
    nrem, rest = (
        [float(e["rr_pole_modulus"]) for e in epochs if e["stage"].startswith("N") == wanted]
        for wanted in (True, False)
    )
    auc = stats.mannwhitneyu(nrem, rest).statistic / len(nrem) / len(rest)
    assert float(three["rr_pole_modulus"]["auc_NREM"]) == pytest.approx(auc)
    assert auc > 0.6


def test_slower_turns_in_one_group_show_as_that_and_nothing_else(tmp_path):
    lines = ["files,person,group"]
    for seed in range(20):
        group, peak_dps = ("slow", 30) if seed % 2 else ("control", 50)
        lines.append(
            f"{sleeper_file(tmp_path / f'p{seed}.edf', seed, peak_dps).name},{seed},{group}"
        )
    (tmp_path / "manifest.csv").write_text("\n".join(lines))
    out = tmp_path / "out"
    assert veglia("batch", tmp_path / "manifest.csv", "--out", out, "--jobs", 1).status == 0
    assert veglia("cohort", out).status == 0
    tested = [row for row in rows_in(out / "cohort" / "groups.csv") if row["p"]]
    assert sum(row["feature"].startswith("motility.") for row in tested) >= 35
    effects = {r["feature"]: float(r["hedges_g"]) for r in tested if float(r["p_holm"]) < 0.05}
    of_speed = ("peak_angular_velocity", "angular_acceleration", "turn_duration")
    assert all(name.removeprefix("motility.").startswith(of_speed) for name in effects), effects
    assert effects["motility.peak_angular_velocity_mean_dps"] < -2
    assert effects["motility.turn_duration_mean_s"] > 2
