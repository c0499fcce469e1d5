import math

import numpy as np
import pytest

from core.hrv.measures import MEASURES, measure_hrv
from core.hrv.nonlinear import LONG_BOXES, dfa_exponent, sample_entropy
from core.hrv.settings import HrvSettings
from tests.rhythms import beats_from, times_of, two_sines

METHODS = ["welch", "lomb-scargle", "burg"]


def measured(rr_ms, **options):
    rr_ms = np.asarray(rr_ms, float)
    return measure_hrv(times_of(rr_ms), rr_ms, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("duration_s", [300, 4 * 3600])
def test_two_sines(method, duration_s):
    time_s, rr_ms = two_sines(duration_s)
    found = measure_hrv(time_s, rr_ms, settings=HrvSettings(spectrum=method))
    expected = {"lf_ms2": 1250, "hf_ms2": 200, "lf_hf": 6.25, "lf_peak_hz": 0.1, "hf_peak_hz": 0.25}
    assert {name: found.values[name] for name in expected} == pytest.approx(expected, rel=0.05)
    assert ("ulf_ms2" in found.reasons) == (duration_s == 300)
    area = np.nansum(found.spectrum.density) * found.spectrum.frequency_hz[1]
    assert area == pytest.approx(np.nanvar(rr_ms), rel=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_a_slow_wave_is_ulf(method):
    rr_ms = 1000 + 60 * np.sin(2 * np.pi * np.arange(14_400) / 3600)
    values = measured(rr_ms, settings=HrvSettings(spectrum=method)).values
    assert values["ulf_ms2"] == pytest.approx(1800, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_nothing_is_joined_across_a_gap(method):
    rr_ms = [800] * 100 + [np.nan] * 60 + [1000] * 100
    values = measured(rr_ms, settings=HrvSettings(spectrum=method)).values
    assert values["rmssd_ms"] == values["pnn50_pct"] == values["hf_ms2"] == 0
    assert math.isnan(values["lf_ms2"])
    assert values["mean_nn_ms"] == 900


@pytest.mark.parametrize("method", ["welch", "lomb-scargle", "burg"])
@pytest.mark.parametrize("hz", [0.001, 0.002, 0.004, 0.006, 0.02])
def test_a_wave_about_as_long_as_the_window_keeps_its_power(method, hz):
    time_s, rr_ms = beats_from(lambda t: 1000 + 50 * np.sin(2 * np.pi * hz * t), 7200)
    values = measure_hrv(time_s, rr_ms, settings=HrvSettings(spectrum=method)).values
    assert values["ulf_ms2"] + values["vlf_ms2"] == pytest.approx(1250, rel=0.05)


def test_time_domain_by_hand():
    values = measured([800, 850, 790, 810]).values  # differences of 50, -60 and 20
    assert values["sdnn_ms"] == pytest.approx(math.sqrt(2075 / 3))
    assert values["rmssd_ms"] == pytest.approx(math.sqrt(6500 / 3))
    assert values["pnn50_pct"] == pytest.approx(100 / 3)
    assert values["sd1_ms"] == pytest.approx(np.std([50, -60, 20], ddof=1) / math.sqrt(2))
    assert values["sd2_ms"] == pytest.approx(np.std([1650, 1640, 1600], ddof=1) / math.sqrt(2))


def test_segments_and_the_triangular_index():
    values = measured([990, 1010] * 150 + [490, 510] * 300).values
    assert values["sdann_ms"] == pytest.approx(500 / math.sqrt(2), rel=0.01)
    assert values["triangular_index"] == 3
    assert measured([990, 1010] * 450).values["sdnn_index_ms"] == pytest.approx(10, rel=0.01)


def test_successive_differences_leave_out_corrected_intervals():
    normal = np.array([True, True, False, True, True])
    assert measured([800, 810, 900, 700, 710], normal=normal).values["rmssd_ms"] == 10


def test_separate_spans_are_not_joined():
    rr_ms = np.r_[[800.0] * 100, [900] * 100, [1000] * 100]
    found = measured(rr_ms, within=np.array([[10, 79.9], [170.5, 300]]))
    assert found.values["rmssd_ms"] == 0
    assert set(rr_ms[found.pairs]) == {800, 1000}


@pytest.mark.parametrize(("duration_s", "bands"), [(40, ""), (90, "hf"), (150, "lf hf")])
def test_a_band_that_the_data_are_too_short_for_is_empty(duration_s, bands):
    values = measure_hrv(*two_sines(duration_s)).values
    known = [b for b in ("ulf", "vlf", "lf", "hf") if not math.isnan(values[f"{b}_ms2"])]
    assert known == bands.split()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rr_ms", [[], [np.nan], [900], [900, 950] * 10, [857.142857] * 5000])
def test_every_empty_measure_has_its_reason(rr_ms, method):
    found = measured(rr_ms, settings=HrvSettings(spectrum=method))
    assert list(found.values) == list(MEASURES)
    assert set(found.reasons) == {name for name, v in found.values.items() if math.isnan(v)}
    assert "lf_hf" in found.reasons


def test_nonlinear_measures_of_white_noise_and_a_random_walk():
    noise = np.random.default_rng(0).standard_normal(40_000)
    assert sample_entropy(noise, 0.2) == pytest.approx(-math.log(math.erf(0.1)), rel=0.01)
    assert dfa_exponent(noise, LONG_BOXES) == pytest.approx(0.5, abs=0.03)
    assert dfa_exponent(noise.cumsum(), LONG_BOXES) == pytest.approx(1.5, abs=0.05)
