import numpy as np
import pytest
from scipy import signal

from core.dsp.filters import band_pass, notch

NOISE = 5 + np.random.default_rng(0).standard_normal(4000)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 6])
@pytest.mark.parametrize(
    ("low_hz", "high_hz", "kind"),
    [(0.5, 40, "bandpass"), (10, 12, "bandpass"), (0.05, None, "highpass"), (None, 3, "lowpass")],
)
@pytest.mark.parametrize("length", [2, 9, 4000])
def test_filters_equal_scipy_s(low_hz, high_hz, kind, order, length):
    edges = [low_hz, high_hz] if kind == "bandpass" else low_hz or high_hz
    sections = signal.butter(order, edges, kind, fs=250, output="sos")
    pad = min(length - 1, 6 * len(sections) + 3)
    expected = signal.sosfiltfilt(sections, NOISE[:length], padlen=pad)
    assert band_pass(NOISE[:length], 250, low_hz, high_hz, order) == pytest.approx(
        expected, abs=1e-7
    )


def test_a_gap_stays_a_gap_and_spoils_nothing_far_from_it():
    holed = NOISE.copy()
    holed[1000:1100] = np.nan
    filtered = band_pass(holed, 250, 5, 40)
    assert np.array_equal(np.isnan(filtered), np.isnan(holed))
    assert filtered[1500:] == pytest.approx(band_pass(NOISE, 250, 5, 40)[1500:], abs=1e-9)


def test_the_notch_takes_out_hum_alone():
    time_s = np.arange(5000) / 500
    wave = np.sin(2 * np.pi * 10 * time_s)
    cleaned = notch(wave + np.sin(2 * np.pi * 50 * time_s), 500, 50)
    assert cleaned[1000:-1000] == pytest.approx(wave[1000:-1000], abs=0.01)
