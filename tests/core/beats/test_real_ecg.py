"""The default detector on recordings that its networks never saw."""

import numpy as np
import pytest

from core.beats.detect import detect_beats
from core.formats import read_file
from tests.benchmarks.labelled_ecg import (
    detect_held_out,
    errors,
    excerpt,
    read_noises,
    read_record,
    with_noise,
)


def error_count(record, leads=None):
    return sum(map(len, errors(record, detect_held_out(record, leads).time_s)))


@pytest.mark.parametrize(
    ("path", "most"),
    [
        ("mitdb/100", 0),
        ("mitdb/119", 0),  # 444 ventricular beats
        ("mitdb/108", 12),  # tall P waves and noise
        ("mitdb/232", 3),  # pauses of up to 6 s
        ("ppg/capno0009", 0),  # a child, at 300 Hz
        ("nstdb/118e06", 10),
    ],
)
def test_beats_match_the_labels(data, path, most):
    assert error_count(read_record(data / path)) <= most


def test_one_lead_holds_up_in_electrode_motion(data):
    record = excerpt(read_record(data / "mitdb/103"), 0, 300)
    assert error_count(with_noise(record, read_noises(data, "b")["em"], 0), leads=1) <= 10


def test_a_device_that_is_not_worn_yet_gives_no_beats(data):
    channels = {c.label: c for c in read_file(data / "edf/faros_25min.edf", {}).channels}
    found = detect_beats([channels["ECG"].signal], 1000)
    assert found.time_s[0] > 140
    # The recorder stores the intervals that it measured itself.
    own_ms = channels["HRV"].signal[:]
    rr_ms = 1000 * np.diff(found.time_s)
    assert np.median(rr_ms) == pytest.approx(np.median(own_ms[own_ms > 1]), rel=0.02)
