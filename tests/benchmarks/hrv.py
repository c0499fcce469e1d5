"""The HRV measures against NeuroKit2's, on the corrected intervals of the slpdb nights.

    python -m tests.benchmarks.hrv

Both get the same unbroken series. NeuroKit2 runs twice: as it comes, and with Veglia's
conventions where it has options for them, which shows what each difference is due to.
"""

import time
import warnings

import neurokit2 as nk
import numpy as np

from core.analysis.steps.intervals import intervals
from core.hrv.measures import measure_hrv
from tests.data import require_data
from tests.slpdb import slpdb_nights

PEER_NAMES = {
    "mean_nn_ms": "MeanNN",
    "sdnn_ms": "SDNN",
    "sdann_ms": "SDANN5",
    "sdnn_index_ms": "SDNNI5",
    "rmssd_ms": "RMSSD",
    "pnn50_pct": "pNN50",
    "triangular_index": "HTI",
    "ulf_ms2": "ULF",
    "vlf_ms2": "VLF",
    "lf_ms2": "LF",
    "hf_ms2": "HF",
    "lf_hf": "LFHF",
}


def as_it_comes(time_s, nn_ms):
    """The nonlinear measures are called singly, as hrv_nonlinear does: it computes dozens more."""
    series = {"RRI": nn_ms, "RRI_Time": time_s}
    table = nk.hrv_time(series).iloc[0].to_dict()
    table |= nk.hrv_frequency(series, normalize=False).iloc[0].to_dict()
    values = {name: table[f"HRV_{peer}"] for name, peer in PEER_NAMES.items()}
    start = {"RRI": nn_ms[:400], "RRI_Time": time_s[:400]}
    values["poincare"] = nk.hrv_nonlinear(start).iloc[0][["HRV_SD1", "HRV_SD2"]].to_numpy(float)
    tolerance_ms = 0.2 * nn_ms.std(ddof=1)
    values["sample_entropy"] = nk.entropy_sample(nn_ms, dimension=2, tolerance=tolerance_ms)[0]
    values["dfa_a1"] = nk.fractal_dfa(nn_ms, scale=np.arange(4, 12))[0]
    values["dfa_a2"] = nk.fractal_dfa(nn_ms, scale=np.arange(12, len(nn_ms) // 10, 10))[0]
    return values


def with_our_conventions(time_s, nn_ms):
    even_s = time_s[0] + np.arange(0, np.ceil((time_s[-1] - time_s[0]) / 128) * 128, 0.25)
    even = nk.signal_interpolate(time_s, nn_ms, np.minimum(even_s, time_s[-1]), method="cubic")
    psd = nk.signal_psd(even, 4, normalize=False, window=256, min_frequency=-1)
    hz, density = psd["Frequency"].to_numpy(), psd["Power"].to_numpy()
    below = np.interp([0.04, 0.15, 0.4], hz + hz[1] / 2, np.cumsum(density) * hz[1])
    lf, hf = np.diff(below)
    return {
        "ulf_and_vlf_ms2": below[0],
        "lf_ms2": lf,
        "hf_ms2": hf,
        "lf_hf": lf / hf,
        "dfa_a1": nk.fractal_dfa(nn_ms, scale=np.arange(4, 17), overlap=False)[0],
        "dfa_a2": nk.fractal_dfa(nn_ms, scale=np.arange(16, 65), overlap=False)[0],
    }


def main():
    warnings.simplefilter("ignore")
    default, matched, ours_s, peer_s = {}, {}, 0.0, 0.0
    for study in slpdb_nights(require_data()).values():
        nn_ms = intervals(study, "psg").nn_ms
        nn_ms = nn_ms[np.isfinite(nn_ms)].round(6)
        time_s = nn_ms.cumsum() / 1000
        # To a whole number of half windows, since NeuroKit2 drops what is left over.
        whole = time_s - time_s[0] < (time_s[-1] - time_s[0]) // 128 * 128
        time_s, nn_ms = time_s[whole], nn_ms[whole]
        start = measure_hrv(time_s[:400], nn_ms[:400]).values
        began = time.process_time()
        ours = measure_hrv(time_s, nn_ms).values
        ours_s += time.process_time() - began
        peer = as_it_comes(time_s, nn_ms)
        peer_s += time.process_time() - began
        ours |= {"sd1_ms": start["sd1_ms"], "sd2_ms": start["sd2_ms"]}
        for values in (ours, peer):
            values["ulf_and_vlf_ms2"] = values["ulf_ms2"] + values["vlf_ms2"]
        peer["sd1_ms"], peer["sd2_ms"] = peer.pop("poincare")
        for found, values in ((default, peer), (matched, with_our_conventions(time_s, nn_ms))):
            for name, value in values.items():
                found.setdefault(name, []).append(100 * (ours[name] / value - 1))

    print("Veglia over NeuroKit2, in percent: median (largest) of the nights")
    print(f"{'':18}{'as it comes':>20}{'same conventions':>20}")
    for name in default:
        cells = [
            f"{np.median(found[name]):+.2f} ({np.abs(found[name]).max():.2f})"
            for found in (default, matched)
            if name in found
        ]
        print(f"{name:18}" + "".join(f"{cell:>20}" for cell in cells))
    peer_s -= ours_s
    print(f"CPU: {ours_s:.2f} s against {peer_s:.0f} s, {peer_s / ours_s:.0f} times faster")


if __name__ == "__main__":
    main()
