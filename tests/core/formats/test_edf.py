import csv
from datetime import datetime

import edfio
import numpy as np
import pytest

from core.errors import InputError
from core.formats import read_file
from tests.files import edf_bytes, edf_file, opened, warnings_of


def test_every_sample_gives_its_expected_values(data):
    for row in csv.DictReader((data / "edf/expected.csv").read_text("utf-8").splitlines()):
        found = read_file(data / "edf" / row["file"])
        assert found.start == datetime.fromisoformat(row["start"]), row
        assert found.duration_s == float(row["duration_s"]), row
        assert " ".join(f"{a:g}+{b - a:g}" for a, b in found.gaps) == row["gap_list"], row
        assert len(found.stages) + len(found.events) == int(row["annotations"]), row
        if row["channel"]:
            assert len(found.channels) == int(row["channels"]), row
            channel = next(c for c in found.channels if c.label == row["channel"])
            assert channel.rate_hz == float(row["rate_hz"]), row
            assert channel.end_s == float(row["duration_s"]), row


@pytest.mark.parametrize(
    "name", ["somnoscreen_psg.edf", "nox_a1.edf", "biosemi.bdf", "duplicate_labels.edf"]
)
def test_samples_equal_those_of_edfio(data, name):
    path = data / "edf" / name
    peer = (edfio.read_bdf if name.endswith("bdf") else edfio.read_edf)(path)
    for channel, signal in zip(read_file(path).channels, peer.signals, strict=True):
        ours, theirs = channel.signal[7:-3], signal.data[7:-3]
        known = np.isfinite(ours)
        np.testing.assert_allclose(ours[known], theirs[known], atol=np.abs(theirs).max() * 1e-9)
        assert known.all() or channel.kind in ("spo2", "pulse")


def test_an_oximeter_without_a_sensor_has_no_values(data):
    spo2 = opened(data / "edf/resmed_SA2.edf").channels("spo2")[0]
    assert np.isnan(spo2.signal[:]).all()


def test_lights_off_survives_the_multi_line_annotations(data):
    found = read_file(data / "edf/night_events_only.edf")
    assert found.lights_off_s is not None
    assert [np.sum(found.events.type == t) for t in ("apnea", "hypopnea")] == [176, 50]


def test_a_gap_stays_a_gap_and_an_event_lies_on_its_samples(tmp_path):
    onsets_s = [*range(10), *range(70, 80)]
    seconds = np.repeat(np.c_[onsets_s], 4, axis=1)
    path = edf_file(tmp_path, {"Flow": seconds}, onsets_s=onsets_s, notes=[(75, 1, "Apnea")])
    study = opened(path)
    assert (study.duration_s, study.recordings[0].gaps.tolist()) == (80, [[10, 70]])
    flow = study.channels("resp")[0]
    assert flow.read(study.events().onset_s[0], 75.5)[1].tolist() == [75, 75, 75]
    assert np.isnan(flow.signal[40:280]).all()


def test_a_channel_without_a_range_is_named_and_the_others_open(tmp_path):
    ramp = np.arange(1000).reshape(10, 100)
    study = opened(edf_file(tmp_path, {"ECG": ramp, "Thorax": ramp}, ranges={"Thorax": (0, 0)}))
    assert study.channels("ecg")[0].signal[:].tolist() == list(range(1000))
    assert not study.channels("resp")
    assert '"Thorax" cannot be calibrated' in warnings_of(study)


@pytest.mark.parametrize("stated", [100, -1, 99_999_999])
def test_the_size_of_the_file_counts_over_its_header(tmp_path, stated):
    content = edf_bytes({"Flow": np.ones((61, 10))}, records=stated)[:-10]
    path = tmp_path / "cut.edf"
    path.write_bytes(content)
    study = opened(path)
    assert study.duration_s == 60
    assert "holds 60" in warnings_of(study)
    assert path.read_bytes() == content


def test_entries_without_a_zero_between_them_are_told_apart(tmp_path):
    content = edf_bytes({"Flow": np.ones((2, 4))}, onsets_s=[0, 1], notes=[(1.5, 0, "Eyes shut")])
    path = tmp_path / "nihon_kohden.edf"
    path.write_bytes(content.replace(b"\x14\0+1.5\x150\x14", b"\x14+1.5000\x14"))
    events = read_file(path).events
    assert (events.onset_s.tolist(), events.text.tolist()) == ([1.5], ["Eyes shut"])


def test_a_decimal_comma_in_the_header_is_read_and_reported(tmp_path):
    found = read_file(edf_file(tmp_path, {"Flow": [[32767]]}, ranges={"Flow": ("-1,5", "1,5")}))
    assert found.channels[0].signal[:] == pytest.approx([1.5])
    assert "decimal commas" in found.warnings[0]


def test_a_file_that_shrinks_after_opening_is_reported(tmp_path):
    path = edf_file(tmp_path)
    signal = read_file(path).channels[0].signal
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match="shorter"):
        signal[:]
