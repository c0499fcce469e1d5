from datetime import datetime

import numpy as np
import pytest
import wfdb

from core.errors import AmbiguousInputError, InputError
from core.formats import read_file
from tests.files import epoch_counts, opened, text_file, warnings_of

DIGITAL = np.random.default_rng(0).integers(-120, 120, (1001, 3))


def write_record(folder, format="16", name="r", digital=DIGITAL):
    wfdb.wrsamp(
        name, 250, ["mV", "l/s", "%"], ["V5", "Resp (nasal)", "SO2"], d_signal=digital,
        fmt=[format] * 3, adc_gain=[200, 3.5, 1], baseline=[10, -4, 0], write_dir=str(folder),
        base_datetime=datetime(2024, 3, 1, 22),
    )  # fmt: skip
    return folder / f"{name}.hea"


def write_annotations(folder, samples, symbols, extension="atr", **columns):
    wfdb.wrann("r", extension, np.array(samples), symbol=symbols, write_dir=str(folder), **columns)
    return folder / f"r.{extension}"


def assert_equals_peer(path):
    peer = wfdb.rdrecord(str(path.with_suffix("")), smooth_frames=False).e_p_signal
    for channel, expected in zip(read_file(path).channels, peer, strict=True):
        for part in (slice(None), slice(1, 2), slice(333, 778), slice(-3, None), slice(5, 5)):
            np.testing.assert_allclose(channel.signal[part], expected[part])


@pytest.mark.parametrize("format", ["16", "24", "32", "80", "212", "516"])
def test_each_storage_format_equals_the_library(tmp_path, format):
    path = write_record(tmp_path, format)
    assert_equals_peer(path)
    found = read_file(path)
    assert [channel.kind for channel in found.channels] == ["ecg", "resp", "spo2"]
    assert (found.start, found.duration_s) == (datetime(2024, 3, 1, 22), 1001 / 250)


@pytest.mark.parametrize("format", ["61", "160", "16+6", "16x2", "310"])
def test_byte_orders_offsets_and_frames_equal_the_library(tmp_path, format):
    (tmp_path / "r.dat").write_bytes(np.random.default_rng(1).bytes(6006))
    other = format.split("x")[0]
    header = f"r 2 100 1000\nr.dat {format} 50(3)/uV 12 0 0 0 0 A\nr.dat {other} 0 12 7 0 0 0 B\n"
    assert_equals_peer(text_file(tmp_path, header, "r.hea"))


def test_skew_moves_a_signal(tmp_path):
    (tmp_path / "r.dat").write_bytes(np.arange(5, dtype="<i2").tobytes())
    signal = read_file(text_file(tmp_path, "r 1 100\nr.dat 16:2 1\n", "r.hea")).channels[0].signal
    np.testing.assert_array_equal(signal[:], [2, 3, 4, np.nan, np.nan])


def test_segments_are_joined_and_a_null_segment_is_a_gap(tmp_path):
    first = read_file(write_record(tmp_path, name="a")).channels[0].signal[:]
    write_record(tmp_path, name="b")
    found = read_file(text_file(tmp_path, "m/3 3 250 2502\na 1001\n~ 500\nb 1001\n", "m.hea"))
    np.testing.assert_array_equal(found.channels[0].signal[:], np.r_[first, [np.nan] * 500, first])
    np.testing.assert_allclose(found.gaps, [[4.004, 6.004]])


def test_a_short_signal_file_is_read_to_its_end(tmp_path):
    path = write_record(tmp_path)
    samples = path.with_suffix(".dat")
    samples.write_bytes(samples.read_bytes()[:3001])
    found = read_file(path)
    assert found.duration_s == 2
    assert "holds 500" in found.warnings[0]


def test_annotations_are_read_only_when_named_and_then_join_their_record(tmp_path):
    header = write_record(tmp_path)
    marks = write_annotations(tmp_path, [0, 250, 500, 750], ["N", "V", "~", "Q"])
    assert not len(read_file(header).beats)
    for paths in [(header, marks), (marks, header.with_suffix(".dat"), header)]:
        study = opened(*paths)
        (recording_id,) = study.beat_recordings()
        assert study.recordings[0].id == recording_id
        assert study.beats(recording_id).time_s.tolist() == [0, 1, 3]
        assert study.beats(recording_id).label.tolist() == ["normal", "ectopic", "artefact"]
        assert (len(study.channels()), warnings_of(study)) == (3, "")


def test_the_rate_of_annotations_comes_from_the_file_or_is_asked_for(tmp_path):
    stated = write_annotations(tmp_path, [100, 5_000_000], ["N", "N"], "qrs", fs=100)
    assert read_file(stated).beats.time_s.tolist() == [1, 50_000]
    bare = write_annotations(tmp_path, [100, 200], ["N", "N"])
    with pytest.raises(AmbiguousInputError, match="--rate"):
        read_file(bare)
    assert read_file(bare, {"rate": "50"}).beats.time_s.tolist() == [2, 4]


def test_stages_are_read_from_notes(tmp_path):
    notes = ["W", "1 H", "4 OA L", "R"]
    path = write_annotations(
        tmp_path, [1, 7500, 15000, 22500], ['"'] * 4, "st", aux_note=notes, fs=250
    )
    assert epoch_counts(opened(path)) == {"W": 1, "N1": 1, "N3": 1, "R": 1}


def test_a_header_without_samples_is_refused_unless_annotations_come_with_it(tmp_path):
    header = write_record(tmp_path)
    header.with_suffix(".dat").unlink()
    with pytest.raises(InputError, match=r'"r\.dat" is missing'):
        opened(header)
    study = opened(header, write_annotations(tmp_path, [0, 250], ["N", "N"]))
    assert study.beats(study.primary).time_s.tolist() == [0, 1]
    assert "no signal file" in warnings_of(study)


@pytest.mark.parametrize("record", ["mitdb/100", "mitdb/207", "nstdb/118e06", "ppg/capno0009"])
def test_real_records_equal_the_library(data, record):
    assert_equals_peer(data / f"{record}.hea")
    peer = wfdb.rdann(str(data / record), "atr")
    is_beat = np.isin(peer.symbol, list("NLRBAaJSVrFejnE/fQ?"))
    beats = read_file(data / f"{record}.atr").beats
    np.testing.assert_allclose(beats.time_s, peer.sample[is_beat] / peer.fs)
    assert beats.symbol.tolist() == np.array(peer.symbol)[is_beat].tolist()


def test_labels_by_the_minute_are_neither_beats_nor_apneas(data):
    found = read_file(data / "apnea-ecg/a01.apn")
    assert not len(found.beats)
    assert found.events.type.tolist() == ["apnea minute"] * 470


def test_a_record_named_without_its_extension_points_to_its_header(tmp_path):
    (tmp_path / "100.hea").write_text("100 0 360\n")
    with pytest.raises(InputError, match=r"name 100\.hea"):
        read_file(tmp_path / "100")
