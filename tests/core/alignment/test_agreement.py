import csv

import numpy as np
import pytest
from scipy import stats

from core.alignment.agreement import agreement_of
from core.analysis import outputs
from core.analysis.steps.agreement import comparison
from core.analysis.steps.alignment import align_edit
from core.analysis.steps.disagreements import disputed_beats
from core.analysis.steps.review_queue import accept_items, review_queue
from core.export import export_study
from core.study import Clock
from tests.simulated_clocks import simulated_beats
from tests.studies import channel, make_study, with_recording

BEATS_S = simulated_beats(1 / 6)
CLOCK = Clock.linear(-50, 500)


def two_devices(psg_s=BEATS_S, watch_s=BEATS_S, **watch):
    study = make_study(beats_s=psg_s, stages=["W"] * 5 + ["N2"] * 14)
    study = with_recording(study, "watch", beats_s=CLOCK.to_own(np.sort(watch_s)), **watch)
    return align_edit(study, "watch", CLOCK).apply(study)


def test_the_measures_follow_their_definitions():
    rng = np.random.default_rng(0)
    x = rng.normal(900, 60, 200)
    y = 0.9 * x + 93 + rng.normal(0, 8, 200)
    found = agreement_of(np.r_[x, np.nan], np.r_[y, 1])
    paired, r = stats.ttest_rel(y, x), stats.pearsonr(x, y).statistic
    scale, shift = x.std() / y.std(), (x.mean() - y.mean()) / np.sqrt(x.std() * y.std())
    assert (found.n, found.t, found.p) == pytest.approx((200, paired.statistic, paired.pvalue))
    assert (found.correlation, found.concordance) == pytest.approx(
        (r, r * 2 / (scale + 1 / scale + shift**2))
    )
    limits = stats.norm.interval(0.95, np.mean(y - x), stats.tstd(y - x))
    assert (found.lower_limit, found.upper_limit) == pytest.approx(limits, abs=0.001)
    assert np.isnan(agreement_of(x, x).p) and np.isnan(agreement_of(x[:2], y[:2]).bias)


def test_beats_are_counted_by_stage_and_not_in_gaps():
    watch_s = np.r_[np.delete(BEATS_S, [50, 300, 301]), BEATS_S[400] + 0.45]
    gap_s = BEATS_S[[500, 520]] + 0.3
    watch_s = watch_s[(watch_s < gap_s[0]) | (watch_s > gap_s[1])]
    study = two_devices(watch_s=watch_s, gaps=CLOCK.to_own(gap_s))
    found = {stretch: comparison(study, "watch", stretch) for stretch in ("all", "W", "N2")}
    counts = {k: (c.beats["missed_beats"], c.beats["extra_beats"]) for k, c in found.items()}
    assert counts == {"all": (3, 1), "W": (1, 0), "N2": (2, 1)}
    assert found["all"].beats["matched_beats"] == len(BEATS_S) - 23
    assert found["all"].beats["coverage_pct"] == pytest.approx(100 * (1 - 20 / 600), abs=0.3)
    assert found["all"].measures["rr_ms"].mean_absolute_error < 1e-6
    assert found["W"].measures["rr_mean_30s_ms"].bias == pytest.approx(0, abs=0.2)


def test_still_stretches_leave_out_what_movement_spoils():
    counts = np.zeros(650)
    counts[245:265] = 300
    moving = (BEATS_S > 195) & (BEATS_S < 215)
    watch_s = BEATS_S + moving * np.random.default_rng(0).normal(0, 0.03, len(BEATS_S))
    study = two_devices(watch_s=watch_s, channels=[channel("activity", counts, 1)])
    assert comparison(study, "watch", "all").measures["rr_ms"].upper_limit > 5
    assert comparison(study, "watch", "still").measures["rr_ms"].upper_limit < 1e-6


def test_a_dispute_goes_to_the_device_that_is_wrong_and_its_fix_settles_it():
    psg_s, watch_s = np.delete(BEATS_S, 100), np.r_[BEATS_S, BEATS_S[200] + 0.4]
    watch_s[300] += 0.2
    study = two_devices(psg_s, watch_s)
    items = {id: list(disputed_beats(study, id)) for id in ("psg", "watch")}
    assert [item.reason for item in items["psg"]] == ["the other device has a beat"]
    assert [item.reason[17:] for item in items["watch"]] == ["has no beat", "has it elsewhere"]
    for id, theirs in items.items():
        assert len(review_queue(study, id)) >= len(theirs)
        study = accept_items(study, id, theirs).apply(study)
    for id in items:
        assert study.clock(id).to_study(study.beats(id).time_s) == pytest.approx(BEATS_S)


def test_a_device_that_is_not_aligned_is_not_compared():
    study = with_recording(make_study(beats_s=BEATS_S), "watch", beats_s=BEATS_S + 3)
    assert not outputs.table(study, "agreement") and not list(disputed_beats(study, "watch"))


def test_the_export_has_both_devices_on_one_time_base(tmp_path):
    def belt(time_s, rate_hz):
        return channel("resp", np.sin(1.3 * time_s), rate_hz)

    study = make_study(
        beats_s=BEATS_S, channels=[belt(np.arange(6000) / 10, 10)], stages=["R"] * 20
    )
    watch = belt(CLOCK.to_study(np.arange(2000) / 4), 4)
    study = with_recording(study, "watch", beats_s=CLOCK.to_own(BEATS_S), channels=[watch])
    export_study(align_edit(study, "watch", CLOCK).apply(study), tmp_path / "out", "devices")
    time_s, psg, other = np.genfromtxt(tmp_path / "out" / "samples_resp.csv", delimiter=",")[1:].T
    assert other[time_s < 445] == pytest.approx(psg[time_s < 445], abs=0.002)
    assert np.isnan(other[time_s > 451]).all()
    with (tmp_path / "out" / "device_epochs.csv").open(encoding="utf-8") as file:
        row = list(csv.DictReader(file))[7]
    rr_ms = 1000 * np.diff(BEATS_S)[(BEATS_S[1:] >= 210) & (BEATS_S[1:] < 240)]
    assert (row["stage"], row["device"]) == ("R", "2")
    for device in ("reference", "other"):
        assert float(row[f"{device}_rr_mean_30s_ms"]) == pytest.approx(rr_ms.mean(), abs=0.01)
