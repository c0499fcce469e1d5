import numpy as np
import pytest

from core.beats.peaks import place_peaks, snap_to_peak
from tests.simulated_ecg import beat_times, ecg

TRUTH = beat_times(100)
ROUGH = TRUTH + np.random.default_rng(0).uniform(-0.03, 0.03, len(TRUTH))
RIVAL_PEAKS = {
    "R as deep as S": ((0, 0.01, 1.0), (0.03, 0.01, -1.0)),
    "two equal R waves": ((0, 0.01, 1.0), (0.045, 0.01, 1.0)),
}


@pytest.mark.parametrize("shape", RIVAL_PEAKS)
def test_beats_of_one_shape_get_the_same_deflection(shape):
    lead = ecg(TRUTH, 100, 128, RIVAL_PEAKS[shape], noise_mv=0.03)
    placed, _ = place_peaks([lead], 128, ROUGH + 0.02)
    assert np.diff(placed - TRUTH).std() < 0.001
    for beat_s in placed[::10]:
        snapped_s = snap_to_peak(lead, 128, beat_s + 0.06, beats_s=placed[placed != beat_s])
        assert snapped_s == pytest.approx(beat_s, abs=0.001)


def test_a_beat_of_another_shape_gets_its_own_peak():
    odd = np.arange(len(TRUTH)) % 40 == 7
    lead = ecg(TRUTH[~odd], 100, 250) + ecg(TRUTH[odd], 100, 250, ((0, 0.03, -1.5),), noise_mv=0)
    placed, inverted = place_peaks([lead], 250, ROUGH)
    assert placed == pytest.approx(TRUTH, abs=0.002)
    assert not inverted


def test_snapping_finds_the_peak_and_leaves_a_dead_lead_alone():
    lead = ecg(TRUTH, 100, 250)
    lead[5000:7500] = np.nan
    assert snap_to_peak(lead, 250, TRUTH[9] + 0.07) == pytest.approx(TRUTH[9], abs=0.001)
    assert [snap_to_peak(lead, 250, t) for t in (25.0, -3.0, 200.0)] == [25.0, -3.0, 200.0]
