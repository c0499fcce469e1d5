import pytest

from core.beats.detect import BeatSettings, detect_beats
from core.beats.peaks import snap_to_peak
from tests.simulated_ecg import beat_times, ecg


@pytest.mark.parametrize("detector", ["pan-tompkins", "trimmed-mean"])
@pytest.mark.parametrize("rate_hz", [128, 250, 1000])
def test_beats_are_timed_within_a_millisecond(detector, rate_hz):
    truth = beat_times(60)
    lead = ecg(truth, 60, rate_hz)
    found = detect_beats([lead], rate_hz, BeatSettings(detector=detector))
    assert found.time_s == pytest.approx(truth, abs=0.001)
    assert snap_to_peak(lead, rate_hz, truth[9] + 0.07) == pytest.approx(found.time_s[9], abs=2e-4)
