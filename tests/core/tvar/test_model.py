from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from core.errors import UserError
from core.hrv.bands import Bands
from core.hrv.kernels import cumulative_power
from core.tvar.features import FEATURES, epoch_features, why_empty
from core.tvar.fit import Prepared, Status, fit, prepare
from core.tvar.model import model_series
from core.tvar.order import order_criteria, white_share
from core.tvar.poles import follow_roots
from core.tvar.settings import TvarSettings
from tests.rhythms import breathing, times_of, two_sines

FORWARD = TvarSettings(direction="forward")


def as_prepared(y):
    every = np.ones(len(y), bool)
    beats = np.arange(len(y))
    return Prepared("rr", np.zeros(len(y), int), beats, y, 1.0, every * 1.0, beats == 0, every)


def test_fixed_forgetting_solves_the_weighted_least_squares_problem():
    y = lfilter([1], [1, -0.9, 0.5], np.random.default_rng(0).standard_normal(1500))
    settings = replace(FORWARD, forgetting="fixed", error_gate=False)
    weights = np.sqrt(0.985) ** np.arange(len(y) - 3)[::-1]
    lagged = np.column_stack([y[2:-1], y[1:-2], y[:-3]])
    direct = np.linalg.lstsq(lagged * weights[:, None], y[3:] * weights)[0]
    assert fit(as_prepared(y), 3, settings).coefficients[-1] == pytest.approx(direct, abs=1e-7)


@pytest.mark.parametrize("a1", [1.6, 0.5])
def test_fortescue_settles_sooner_after_the_flip(a1):
    squared = {"fixed": [], "fortescue": []}
    for seed in range(20):
        y = np.random.default_rng(seed).standard_normal(2000)
        truth = np.where(np.arange(2000) < 1000, a1, -a1)
        for t in range(2, 2000):
            y[t] += truth[t] * y[t - 1] - 0.95 * y[t - 2]
        for name, errors in squared.items():
            found = fit(as_prepared(y / y.std()), 2, replace(FORWARD, forgetting=name))
            errors.append((found.coefficients[:, 0] - truth) ** 2)
    curves = {name: np.mean(errors, axis=0) for name, errors in squared.items()}
    settled = {name: np.argmax(curve[1000:] < (0.1 * a1) ** 2) for name, curve in curves.items()}
    assert 0 < settled["fortescue"] < settled["fixed"]
    assert all(curve[500:1000].mean() < 0.002 for curve in curves.values())


@pytest.mark.parametrize("direction", ["both", "forward"])
@pytest.mark.parametrize("forgetting", ["fortescue", "fixed"])
def test_both_poles_follow_a_step_in_the_breathing_rate(direction, forgetting):
    time_s, rr_ms, chest = breathing(lambda t: 0.2 * t if t < 600 else 0.3 * t - 60, 1200)
    settings = TvarSettings(direction=direction, forgetting=forgetting)
    tachogram = model_series(time_s, rr_ms, settings)
    for model in (tachogram, model_series(time_s, rr_ms, settings, respirogram=chest)):
        assert model.hf_hz[(time_s > 120) & (time_s < 570)] == pytest.approx(0.2, rel=0.05)
        assert model.hf_hz[time_s > 840] == pytest.approx(0.3, rel=0.05)
    total = tachogram.power_measures()["total_power_ms2"]
    assert np.nanmean(total) == pytest.approx(np.nanvar(rr_ms), rel=0.1)


def test_very_narrow_peaks_keep_their_power():
    time_s, rr_ms = two_sines(1200)
    model = model_series(time_s, rr_ms)
    assert model.band_powers()[150:, 1] == pytest.approx(1250, rel=0.05)
    assert model.band_powers()[150:, 2] == pytest.approx(200, rel=0.05)
    edges_hz = np.linspace(0.15, 0.4, 26)
    assert model.spectra(np.array([600]), edges_hz).sum() * 0.01 == pytest.approx(200, rel=0.05)


@pytest.mark.parametrize("power_from", ["variance", "error"])
def test_the_power_of_a_known_process(power_from):
    noise = np.random.default_rng(1).normal(0, 20, 20_000)
    rr_ms = 1000 + lfilter([1], [1, 0, 0.64], noise)
    model = model_series(times_of(rr_ms), rr_ms, TvarSettings(power_from=power_from))
    assert np.nanmean(model.power) == pytest.approx(400 / (1 - 0.64**2), rel=0.07)
    assert np.nanmedian(model.hf_hz) == pytest.approx(0.25, rel=0.03)


@given(st.integers(1, 12), st.integers(0, 1000))
def test_roots_equal_numpy_s_and_band_power_equals_a_fine_sum(order, seed):
    rows = np.random.default_rng(seed).uniform(-0.9, 0.9, (5, order)) / order
    poles = follow_roots(rows)
    for row, roots in zip(rows, poles, strict=True):
        assert np.poly(roots)[1:] == pytest.approx(-row, abs=1e-8)
    hz = (np.arange(10_000) + 0.5) / 20_000
    density = 2 / np.abs(np.polyval(np.r_[1, -rows[0]], np.exp(2j * np.pi * hz))) ** 2
    shares, totals = cumulative_power(poles[:1], np.ones(1), np.array([0.15]))
    assert shares[0, 0] * totals[0] == pytest.approx(density[hz < 0.15].sum() / 20_000, rel=1e-4)


def test_a_pole_keeps_its_column_while_it_passes_another():
    angles = np.linspace(0.5, 2.5, 200)
    pairs = [(0.9 * np.exp(1j * a), 0.6 * np.exp(1j * (3 - a))) for a in angles]
    poles = follow_roots(np.array([-np.poly([*p, *np.conj(p)])[1:].real for p in pairs]))
    assert np.ptp(np.abs(poles), axis=0) == pytest.approx(0, abs=1e-6)


def test_units_do_not_matter():
    time_s, rr_ms, chest = breathing(lambda t: 0.25 * t, 400)
    volts, counts = (model_series(time_s, rr_ms, respirogram=chest * k) for k in (1e-6, 1e4))
    assert volts.hf_modulus == pytest.approx(counts.hf_modulus, nan_ok=True)
    assert volts.power * 1e20 == pytest.approx(counts.power, nan_ok=True)


def test_the_model_restarts_after_a_gap():
    time_s, rr_ms, _ = breathing(lambda t: 0.25 * t, 600)
    rr_ms[300:360] = np.nan
    model = model_series(time_s, rr_ms)
    assert (model.status[300:360] == Status.NO_DATA).all()
    assert (model.status[360:399] == Status.SETTLING).all()
    assert np.isnan(model.hf_modulus[300:399]).all()
    assert np.isfinite(model.hf_modulus[420:]).all()


def test_the_error_gate_holds_the_model_through_a_spike():
    time_s, rr_ms, _ = breathing(lambda t: 0.25 * t, 600)
    rr_ms[400] += 400
    steps = []
    for gate in (True, False):
        settings = replace(FORWARD, error_gate=gate)
        found = fit(prepare(time_s, rr_ms, None, None, settings), 9, settings).coefficients
        steps.append(np.abs(found[399] - found[398]).max())
    assert steps[0] == 0
    assert steps[1] > 0.1


def test_a_gate_shut_for_an_hour_leaves_that_hour_empty():
    time_s, rr_ms, chest = breathing(lambda t: 0.25 * t, 4800)
    moving = (time_s > 600) & (time_s < 4200)
    model = model_series(time_s, rr_ms, respirogram=chest, movement=moving * 0.5)
    assert np.isnan(model.hf_hz[moving]).all()
    assert why_empty(np.array([900.0]), np.array([930.0]), model) == ["movement"]
    assert model.hf_hz[time_s > 4350] == pytest.approx(0.25, rel=0.02)


def test_a_short_movement_is_held_through():
    time_s, rr_ms, chest = breathing(lambda t: 0.25 * t, 600)
    chest[300:320] += np.random.default_rng(0).normal(0, 5, 20)
    movement = np.where((np.arange(len(chest)) >= 300) & (np.arange(len(chest)) < 326), 0.5, 0)
    model = model_series(time_s, rr_ms, FORWARD, respirogram=chest, movement=movement)
    assert model.hf_modulus[300:326] == pytest.approx(model.hf_modulus[299])


@pytest.mark.parametrize(
    ("rr_ms", "reason"),
    [
        (np.full(30_000, 1000.0), "constant"),
        (np.diff(np.round(np.arange(2000) * 60_000 / 70)), "constant"),
        (np.resize([856.0, 856, 856, 860], 2000), "constant"),
        (np.diff(np.round(np.round(np.arange(2000) * 0.857 * 128) / 0.128)), "constant"),
        (np.diff(np.round(np.arange(2000) * 85.7) * 10), "constant"),
        (900 + 30 * np.sin(np.arange(20.0)), "too few beats"),
        (np.full(5, np.nan), "no usable"),
        (np.empty(0), "no usable"),
    ],
)
@pytest.mark.parametrize("order_by", ["fixed", "aic"])
def test_what_cannot_be_modelled_is_empty_with_the_reason(rr_ms, reason, order_by):
    model = model_series(times_of(rr_ms), rr_ms, TvarSettings(order_by=order_by))
    assert reason in model.why_empty
    assert np.isnan(model.hf_modulus).all()
    assert np.isnan(model.band_powers()).all()


@pytest.mark.parametrize("pattern", [[800, 1000], [850, 850, 850, 870], [800, 900, 1000]])
def test_a_strictly_periodic_night_stays_bounded(pattern):
    rr_ms = np.resize(np.array(pattern, float), 30_000)
    model = model_series(times_of(rr_ms), rr_ms)
    assert np.abs(model.poles[100:]).max() < 2
    assert model.power[500:] == pytest.approx(rr_ms.var(), rel=0.1)
    assert np.isfinite(model.band_powers()[100:]).all()


@given(st.lists(st.sampled_from([600, 850, 852, 870, 1200]), min_size=2, max_size=8))
def test_every_settled_beat_of_any_repeating_pattern_has_poles(pattern):
    rr_ms = np.resize(np.array(pattern, float), 4000)
    model = model_series(times_of(rr_ms), rr_ms)
    ready = model.status == Status.READY
    assert ready[1000:].all() or np.ptp(pattern) <= 2
    assert np.isfinite(model.poles[ready]).all()
    assert np.isfinite(model.band_powers()[ready]).all()


def test_order_criteria_find_the_true_order_and_whiteness_agrees():
    truth = np.poly(0.9 * np.exp(1j * np.array([0.6, -0.6, 1.8, -1.8]))).real
    y = lfilter([1], truth, np.random.default_rng(2).standard_normal(9000))
    assert set(order_criteria(as_prepared(y), FORWARD).best.values()) == {4}
    assert white_share(fit(as_prepared(y), 4, FORWARD).errors) > 0.7
    assert white_share(fit(as_prepared(y), 2, FORWARD).errors) == 0
    rr_ms = 1000 + 20 * y
    assert model_series(times_of(rr_ms), rr_ms, TvarSettings(order_by="mdl")).order == 4


def test_epoch_features():
    time_s, rr_ms = two_sines(900)
    rr_ms[(time_s >= 600) & (time_s < 660)] = np.nan
    onsets_s = np.arange(0, 900, 30.0)
    found = epoch_features(onsets_s, onsets_s + 30, rr_ms, model_series(time_s, rr_ms), None)
    assert list(found) == list(FEATURES)
    epoch, wide = (rr_ms[(time_s >= a) & (time_s < b)] for a, b in ((300, 330), (240, 390)))
    assert found["rr_mean_30s_ms"][10] == pytest.approx(epoch.mean())
    assert found["rr_sd_150s_ms"][10] == pytest.approx(wide.std(ddof=1))
    assert found["lf_hf"][10] == pytest.approx(6.25, rel=0.05)
    assert found["hf_nu"][10] == pytest.approx(100 * 200 / 1450, rel=0.05)
    assert all(np.isnan(values[20:22]).all() for values in found.values())


def test_settings_that_contradict_themselves_are_refused():
    with pytest.raises(UserError, match="must rise"):
        Bands(lf_to_hz=0.5)
    with pytest.raises(UserError, match="cannot be above"):
        TvarSettings(lowest_lambda=0.999)
