import numpy as np

from core.beats.quality import POOR_QUALITY, signal_quality
from tests.simulated_ecg import beat_times, ecg


def test_quality_falls_where_noise_or_a_gap_is_and_nowhere_else():
    truth = beat_times(700.5)
    lead = ecg(truth, 700.5, 250) + np.sin(np.arange(175125) / 250)
    lead[5000:7500] += np.random.default_rng(0).normal(0, 0.4, 2500)
    lead[162500:165000] = np.nan
    quality = signal_quality(lead, 250, truth[(truth < 650) | (truth > 660)])
    assert len(quality) == 701
    assert quality[20:30].max() < POOR_QUALITY
    assert not quality[650:660].any()
    assert np.r_[quality[:19], quality[31:649], quality[661:]].min() > 0.9


def test_a_lead_without_beats_has_no_quality():
    assert signal_quality(np.zeros(1000), 100, np.empty(0)).tolist() == [0] * 10
