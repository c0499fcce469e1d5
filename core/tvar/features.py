"""The 15 features of an epoch."""

import numpy as np

from core.arrays import Floats, Texts
from core.hrv.series import window_means, window_moments, window_sums
from core.tvar.fit import Status
from core.tvar.model import Tvar

FEATURES = {
    "rr_mean_30s_ms": "Mean NN, 30 s (ms)",
    "rr_sd_30s_ms": "SD of NN, 30 s (ms)",
    "rr_mean_150s_ms": "Mean NN, 150 s (ms)",
    "rr_sd_150s_ms": "SD of NN, 150 s (ms)",
    "vlf_pct": "VLF (%)",
    "lf_pct": "LF (%)",
    "hf_pct": "HF (%)",
    "total_power_ms2": "Total power (ms²)",
    "lf_hf": "LF/HF",
    "lf_nu": "LF (n.u.)",
    "hf_nu": "HF (n.u.)",
    "rr_pole_modulus": "Tachogram pole, modulus",
    "rr_pole_hz": "Tachogram pole (Hz)",
    "resp_pole_modulus": "Respirogram pole, modulus",
    "resp_pole_hz": "Respirogram pole (Hz)",
}
_LEAST_FILLED = 1 / 3


def epoch_features(
    onsets_s: Floats, ends_s: Floats, nn_ms: Floats, tachogram: Tvar, respirogram: Tvar | None
) -> dict[str, Floats]:
    """Each of `FEATURES` for each epoch, NaN where it cannot be computed.

    The epochs are in the time of the models' beats, and `nn_ms` has one value for each of those.
    """
    time_s = tachogram.time_s
    features = {name: np.full(len(onsets_s), np.nan) for name in FEATURES}
    centres_s = (onsets_s + ends_s) / 2
    means, sds = window_moments(time_s, nn_ms, onsets_s, ends_s, _LEAST_FILLED)
    features["rr_mean_30s_ms"], features["rr_sd_30s_ms"] = means, sds
    wide = window_moments(time_s, nn_ms, centres_s - 75, centres_s + 75, _LEAST_FILLED)
    for name, values in zip(("rr_mean_150s_ms", "rr_sd_150s_ms"), wide, strict=True):
        features[name] = np.where(np.isnan(means), np.nan, values)  # a gap stays empty
    by_beat = tachogram.power_measures()
    for prefix, model in (("rr", tachogram), ("resp", respirogram)):
        if model is not None:
            by_beat[f"{prefix}_pole_modulus"] = model.hf_modulus
            by_beat[f"{prefix}_pole_hz"] = model.hf_hz
    for name, values in by_beat.items():
        features[name] = window_means(time_s, values, onsets_s, ends_s)
    return features


def why_empty(onsets_s: Floats, ends_s: Floats, model: Tvar) -> Texts:
    """For each epoch without an HF pole, a word or two on why; "" for the others."""
    reasons = np.full(len(onsets_s), "no data", object)
    for reason, beats in (
        ("settling", model.status == Status.SETTLING),
        ("movement", model.status == Status.MOVING),
        ("constant", model.status == Status.CONSTANT),
        ("none in band", model.status == Status.READY),
        ("", np.isfinite(model.hf_modulus)),
    ):
        reasons[window_sums(model.time_s, beats.astype(float), onsets_s, ends_s)[0] > 0] = reason
    return reasons
