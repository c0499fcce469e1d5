import numpy as np
import pytest

from core.analysis.steps import ecg_quality as quality_module
from core.analysis.steps.ecg_quality import ecg_quality
from core.study.event_edits import mark_artefact
from tests.hearts import RATE_HZ
from tests.simulated_ecg import beat_times, ecg
from tests.studies import channel, make_study


def during(start_s, end_s):
    return slice(start_s * RATE_HZ, end_s * RATE_HZ)


@pytest.mark.parametrize("part_s", [3600, 50])
def test_noise_and_a_dead_lead_are_poor_and_a_gap_has_no_quality(part_s, monkeypatch):
    monkeypatch.setattr(quality_module, "_PART_S", part_s)
    time_s = beat_times(240)
    lead = ecg(time_s, 240, RATE_HZ)
    lead[during(40, 60)] += np.random.default_rng(0).normal(0, 1, 20 * RATE_HZ)
    lead[during(120, 130)], lead[during(180, 190)] = 0, np.nan
    time_s = time_s[~np.isin(time_s // 10, [12, 18])]
    study = make_study(channels=[channel("ecg", lead, RATE_HZ)], beats_s=time_s, gaps=[180, 190])
    quality = ecg_quality(mark_artefact(study, "psg", 120, 130).apply(study), "psg")

    words = [quality.describe(second).split(" (")[0] for second in (20, 50, 100, 125, 185, 220)]
    good, poor = "ECG quality good", "ECG quality poor"
    assert words == [good, poor, good, poor, "", good]
    assert np.diff(quality.good).sum() == pytest.approx(200, abs=4)


def test_beats_without_an_ecg_have_no_quality():
    assert ecg_quality(make_study(beats_s=beat_times(60)), "psg") is None
