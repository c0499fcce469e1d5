import numpy as np
import pytest

from core.sound.spectrogram import spectrogram_db, top_hz


@pytest.mark.parametrize(("rate_hz", "step"), [(1000, 1), (4000, 300), (44100, 40000)])
def test_a_tone_has_its_frequency_and_power_and_a_gap_is_empty(rate_hz, step):
    sound = 0.2 * np.sin(2 * np.pi * 300 * np.arange(12 * rate_hz) / rate_hz)
    sound[8 * rate_hz :] = np.nan
    centres = np.arange(rate_hz, len(sound), step)
    spectra = spectrogram_db(sound, rate_hz, centres)
    bin_hz = top_hz(rate_hz) / (len(spectra) - 0.5)
    heard = spectra[:, centres < 7 * rate_hz]
    assert heard.argmax(axis=0) * bin_hz == pytest.approx(300, abs=bin_hz / 2)
    assert np.sum(10 ** (heard / 10), axis=0) * bin_hz == pytest.approx(0.02, rel=0.01)
    assert np.isnan(spectra[:, centres > 8 * rate_hz]).all()
