import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.steps.detection import is_inverted
from tests.command_line import veglia
from tests.simulated_ecg import beat_times, ecg
from tests.studies import channel, make_study


def analysed(samples):
    return analyse(make_study(channels=[channel("ecg", samples, 250)]))


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_hole_is_a_gap_and_not_an_interval(value):
    samples = ecg(beat_times(300), 300, 250)
    samples[120 * 250 : 180 * 250] = value
    beats = outputs.table(analysed(samples), "beats")
    after = np.searchsorted(beats["time_s"], 150)
    assert np.flatnonzero(np.isnan(beats["rr_ms"])).tolist() == [0, after]
    assert np.nanmax(beats["nn_ms"]) < 1200


def test_the_study_knows_why_it_has_no_beats_or_that_its_lead_is_inverted():
    assert any("flat" in text for text in outputs.warnings(analysed(np.zeros(15000))))
    study = analysed(-ecg(beat_times(60), 60, 250))
    assert is_inverted(study, "psg")
    assert any("inverted" in text for text in outputs.warnings(study))


@pytest.mark.parametrize("name", ["veglia", "pan-tompkins", "trimmed-mean"])
def test_each_detector_finds_the_beats_of_record_100(data, tmp_path, name):
    record, choice = data / "mitdb/100.hea", f"beats.detector={name}"
    assert veglia("analyze", record, "--out", tmp_path, "--set", choice).status == 0
    rows = (tmp_path / "beats.csv").read_text(encoding="utf-8").splitlines()[1:]
    assert len(rows) == pytest.approx(2273, abs=2)
