"""The peers' side, each used as its documentation shows."""

import statistics
import sys
import time
from pathlib import Path

from tests.benchmarks.speed.ours import finish


def browser(path, preload, duration_s):
    import mne
    from PySide6.QtWidgets import QApplication

    mne.set_log_level("error")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(path, preload=preload)
    figure = raw.plot(duration=duration_s, n_channels=6, show=True, block=False, splash=False)
    figure.resize(1366, 768)
    return QApplication.instance(), figure


def scrolling(folder):
    found = {}
    for span_s in (30, 3600):
        application, figure = browser(folder / "six.edf", True, span_s)
        deadline = time.monotonic() + 60
        while not figure.mne.data_precomputed and time.monotonic() < deadline:
            application.processEvents()
            time.sleep(0.01)
        times = []
        for _ in range(20):
            started = time.perf_counter()
            figure.hscroll("right")
            application.processEvents()
            application.processEvents()
            times.append(time.perf_counter() - started)
        found[f"{span_s} s"] = 1000 * statistics.median(times)
        figure.close()
    return found


def first_trace(folder):
    application, figure = browser(folder / "2gb.edf", False, 30)
    application.processEvents()
    figure.repaint()
    assert len(figure.mne.traces[0].yData)
    return {}


def analyze(folder):
    import edfio
    import neurokit2

    ecg = edfio.read_edf(folder / "8h.edf").signals[0]
    rate_hz = round(ecg.sampling_frequency)
    cleaned = neurokit2.ecg_clean(ecg.data, sampling_rate=rate_hz)
    peaks, _ = neurokit2.ecg_peaks(cleaned, sampling_rate=rate_hz)
    neurokit2.hrv_time(peaks, sampling_rate=rate_hz)
    neurokit2.hrv_frequency(peaks, sampling_rate=rate_hz)
    return {}


if __name__ == "__main__":
    finish(globals()[sys.argv[1]](Path(sys.argv[2])))
