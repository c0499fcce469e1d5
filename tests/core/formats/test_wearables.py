import csv
import json
import zipfile
from datetime import datetime

import numpy as np
import pytest

from core.analysis.steps.intervals import intervals
from core.analysis.steps.movement import epoch_movement
from core.dsp import spans
from core.errors import InputError
from core.formats import read_file
from tests.command_line import veglia
from tests.files import lines, opened, text_file


def test_every_sample_has_its_expected_values(data):
    with (data / "wearables" / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 10
    for row in rows:
        path = data / "wearables" / row["file"]
        info = json.loads(veglia("info", path, "--json").stdout)
        starts = [text and datetime.fromisoformat(text) for text in (info["start"], row["start"])]
        assert starts[0] == (starts[1] or None), path
        assert info["duration_s"] == pytest.approx(float(row["duration_s"]), abs=0.01), path
        assert (len(info["gaps"]), info["beats"]) == (0, int(row["beats"] or 0)), path
        if row["channel"]:
            channel = next(c for c in read_file(path).channels if c.label == row["channel"])
            assert channel.rate_hz == pytest.approx(float(row["rate_hz"]), abs=0.006), path
            assert len(channel.signal) == int(row["samples"]), path
            assert channel.kind in ("ecg", "ppg", "accel"), path
            assert len(info["channels"]) == int(row["channels"] or 7), path


def test_empatica_intervals_are_placed_by_their_offsets(data):
    path = data / "wearables" / "empatica_e4.zip"
    with zipfile.ZipFile(path) as archive:
        ends_s, rr_s = np.loadtxt(archive.open("IBI.csv"), delimiter=",", skiprows=1).T
    study = opened(path)
    found = intervals(study, study.primary)
    known = np.isfinite(found.rr_ms)
    assert found.time_s[known] == pytest.approx(ends_s)
    assert found.rr_ms[known] == pytest.approx(1000 * rr_s)
    assert study.channels("pulse")[0].start_s == 10
    gravity = np.linalg.norm([axis.signal for axis in study.channels("accel")], axis=0)
    assert np.median(gravity) == pytest.approx(1, abs=0.03)
    assert not len(read_file(path, {"pulse_beats": "detect"}).beats)


def test_polar_intervals_that_the_sensor_flags_do_not_count(data):
    path = data / "wearables" / "polar_verity_PPI.txt"
    rr_ms, blocker = np.loadtxt(path, delimiter=";", skiprows=1, usecols=(1, 3)).T
    study = opened(path)
    found = intervals(study, study.primary).rr_ms
    assert found[np.isfinite(found)] == pytest.approx(rr_ms[blocker == 0])


@pytest.mark.parametrize(
    ("user", "in_bed", "median_s"),
    [(5, ("23:56", 406), 0.891), (12, ("00:32", 364), 1.054), (16, ("00:22", 456), 1.169)],
)
def test_mmash_nights_follow_their_clocks(data, user, in_bed, median_s):
    folder = data / "mmash" / f"user_{user}"
    study = opened(folder / "RR.csv", folder / "Actigraph.csv")
    beats, actigraph = study.recordings
    from_s = (datetime.strptime(in_bed[0], "%H:%M") - beats.start).seconds
    assert from_s == pytest.approx(1800, abs=15)
    found = intervals(study, beats.id)
    inside = (found.time_s > from_s) & (found.time_s < from_s + 60 * in_bed[1])
    assert np.nanmedian(found.rr_ms[inside]) == pytest.approx(1000 * median_s, abs=1)
    assert actigraph.duration_s == pytest.approx(60 * (in_bed[1] + 60), abs=20)
    assert actigraph.channels[0].rate_hz == 1
    assert 0.15 < np.diff(actigraph.gaps).sum() / actigraph.duration_s < 0.25
    assert np.mean(np.isfinite(epoch_movement(study))) > 0.95


def h10_file(folder, kept, period_ns=7_688_000):
    rows = (
        f"2024-03-01T23:59:58.000;{599616000000000000 + i * period_ns};{i * 7.688:.3f};{i}"
        for i in kept
    )
    return text_file(
        folder, "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n" + lines(rows)
    )


def test_a_lost_polar_packet_becomes_a_gap_and_shifts_nothing(tmp_path):
    contents = read_file(h10_file(tmp_path, [*range(730), *range(803, 2000)]))
    (ecg,) = contents.channels
    assert (ecg.kind, ecg.unit, ecg.rate_hz) == ("ecg", "uV", pytest.approx(1000 / 7.688))
    assert contents.gaps / 0.007688 == pytest.approx(np.array([[730, 803]]))
    assert np.isnan(ecg.signal[730:803]).all() and ecg.signal[1999] == 1999


def movesense(folder, stamps, title="", name="Count"):
    rows = lines(f"{stamp},{row}" for row, stamp in enumerate(stamps))
    return read_file(text_file(folder, f"{title}Timestamp,{name}\n{rows}"))


def test_movesense_in_unix_seconds_has_its_pause_and_its_local_start(tmp_path):
    time_s = 1709330400 + np.r_[0:1280, 1296:2000, 9000:12000] / 128
    title = "ECG recording          2024-03-01 23:00:00 128\n"
    contents = movesense(tmp_path, [f"{t:.3f}" for t in time_s], title, "Sample")
    assert contents.start.isoformat() == "2024-03-01T23:00:00+01:00"
    assert contents.channels[0].rate_hz == pytest.approx(128, abs=0.001)
    assert contents.gaps * 128 == pytest.approx(np.array([[1280, 1296], [2000, 9000]]), abs=0.1)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t, rng: np.round(t),
        lambda t, rng: np.round(t, -1),
        lambda t, rng: np.round(t[np.arange(len(t)) // 16 * 16]),
        lambda t, rng: np.round(t + rng.uniform(0, 6, len(t))),
    ],
    ids=["rounded", "coarse", "packets", "jitter"],
)
def test_rough_stamps_give_the_true_rate_and_only_the_true_gap(tmp_path, stamp):
    sample = np.r_[0:4000, 4160:9600]
    contents = movesense(tmp_path, stamp(sample * 1000 / 128, np.random.default_rng(0)))
    assert contents.channels[0].rate_hz == pytest.approx(128, abs=0.01)
    assert contents.gaps * 128 == pytest.approx(np.array([[4000, 4160]]), abs=0.5)


def test_a_wavering_rate_is_resampled_onto_the_stamps(tmp_path):
    row = np.arange(60_000)
    time_s = row / 50 + 0.1 * np.sin(row / 10_000)
    (channel,) = movesense(tmp_path, np.round(1000 * time_s)).channels
    shown = np.interp(time_s, np.arange(len(channel.signal)) / channel.rate_hz, channel.signal)
    assert np.ptp((shown - row)[1000:-1000]) < 0.2


def test_a_clock_that_is_set_back_loses_no_samples(tmp_path):
    contents = movesense(tmp_path, np.r_[50_000:60_000:10, 0:10_000:10])
    assert contents.channels[0].signal.tolist() == list(range(2000))
    assert "steps back" in contents.warnings[0]


def test_opensignals_finds_lost_rows_by_its_counter(tmp_path):
    device = {"sensor": ["ECGBIT"], "column": ["nSeq", "I1", "A1"], "label": ["A1"]}
    device |= {"sampling rate": 100, "date": "2024-3-1", "time": "7:3:4.5"}
    head = f"# OpenSignals Text File Format\n# {json.dumps({'a': device})}\n# EndOfHeader\n"
    rows = lines(f"{i % 16}\t0\t{i}\t" for i in [*range(30), *range(35, 80)])
    contents = read_file(text_file(tmp_path, head + rows))
    assert contents.start == datetime(2024, 3, 1, 7, 3, 4, 500_000)
    assert contents.gaps.tolist() == [[0.3, 0.35]]
    assert contents.channels[0].signal[79] == 79
    with pytest.raises(InputError, match="second line"):
        read_file(text_file(tmp_path, head.replace('"column"', "column") + rows))


def test_hrm_holds_a_heart_rate_unless_its_interval_is_238(tmp_path):
    text = "[Params]\nVersion=106\nDate=20240301\nStartTime=23:00:00.0\nInterval=5\n\n[HRData]\n"
    contents = read_file(text_file(tmp_path, text + "61\t0\n0\t0\n63\t0\n", "a.hrm"))
    (pulse,) = contents.channels
    assert (pulse.kind, pulse.rate_hz, contents.duration_s) == ("pulse", 0.2, 15)
    assert np.array_equal(pulse.signal, [61, np.nan, 63], equal_nan=True)


def test_one_empatica_table_opens_alone(tmp_path):
    rows = "1709330400.0, IBI\n10.0,0.8\n10.9,0.9\n30.0,1.0\n"
    contents = read_file(text_file(tmp_path, rows, "IBI.csv"))
    assert contents.beats.time_s.tolist() == [9.2, 10, 10.9, 29, 30]
    assert spans.contains(contents.events.spans, np.array([10.5, 20, 29.5])).tolist() == [0, 1, 0]
