import json
from datetime import UTC, datetime

import numpy as np
import pytest

from core.analysis.steps.movement import epoch_movement
from core.errors import AmbiguousInputError, InputError, UserError
from core.formats import read_file
from core.formats.presets import save_preset
from tests.command_line import veglia
from tests.files import lines, opened, text_file

ROWS = range(500)


def kinds(contents):
    return [(c.label, c.kind, round(c.rate_hz, 3)) for c in contents.channels]


@pytest.mark.parametrize(
    ("name", "stamp"),
    [
        ("time_s", lambda i: i / 250),
        ("Time", lambda i: i / 250),
        ("Timestamp", lambda i: 5000 + 4 * i),
        ("t [µs]", lambda i: 4000 * i),
        ("unix", lambda i: 1709330400000 + 4 * i),
        ("When", lambda i: f"2024-03-01 23:00:{i / 250:06.3f}"),
    ],
)
def test_the_rate_is_measured_from_any_kind_of_time(tmp_path, name, stamp):
    path = text_file(tmp_path, f"{name},ECG (mV)\n" + lines(f"{stamp(i)},{i % 7}" for i in ROWS))
    contents = read_file(path)
    assert kinds(contents) == [("ECG (mV)", "ecg", 250)]
    assert contents.assumptions[0].option == "columns"
    starts = {"unix": datetime(2024, 3, 1, 22, tzinfo=UTC), "When": datetime(2024, 3, 1, 23)}
    assert contents.start == starts.get(name)
    again = read_file(path, {"columns": contents.assumptions[0].taken})
    assert kinds(again) == kinds(contents) and not again.notices


def test_a_table_without_times_needs_its_rate(tmp_path):
    path = text_file(tmp_path, "sample,ppg,x,y,z\n" + lines(f"{i},{i % 9},0,0,1" for i in ROWS))
    with pytest.raises(AmbiguousInputError, match="--rate"):
        read_file(path)
    assert [c.kind for c in read_file(path, {"rate": "50"}).channels] == ["ppg", *["accel"] * 3]


def test_a_preset_cannot_be_named_after_a_device_of_windows():
    with pytest.raises(UserError, match="device"):
        save_preset("Aux", {"columns": "a=ppg"})


def test_a_preset_reads_its_own_kind_of_table_only(tmp_path):
    path = text_file(tmp_path, "a;b;c\n" + lines(f"{10 * i};{i % 5},5;3" for i in ROWS))
    save_preset("My ring", {"columns": "a=time:ms,b=ppg", "start": "2024-03-01 23:00"})
    info = json.loads(veglia("info", path, "--json", "--set", "preset=My ring").stdout)
    assert info["channels"] == [{"label": "b", "kind": "ppg", "unit": "", "rate_hz": 100}]
    assert (info["start"], info["warnings"]) == (None, [])
    beats = text_file(tmp_path, "time_s,label\n1,N\n2,N\n", "beats.csv")
    assert (
        json.loads(veglia("info", beats, "--json", "--set", "preset=My ring").stdout)["beats"] == 2
    )
    refused = veglia("info", path, "--set", "preset=ring")
    assert refused.status == 2 and "My ring" in refused.stderr


def test_a_wrong_role_is_named(tmp_path):
    path = text_file(tmp_path, "a,b\n" + lines(f"{i},{i % 5}" for i in ROWS))
    with pytest.raises(InputError, match=r'"b=heart".*ecg'):
        read_file(path, {"columns": "a=time,b=heart"})


def test_rounded_and_repeated_stamps_keep_every_sample(data):
    contents = read_file(data / "ppg" / "bidmc_01_Signals_first120s.csv")
    wave = next(c for c in contents.channels if c.kind == "ppg")
    original = next(c for c in read_file(data / "ppg" / "bidmc01.hea").channels if c.kind == "ppg")
    assert (wave.rate_hz, len(contents.gaps)) == (pytest.approx(125, abs=0.001), 0)
    assert wave.signal == pytest.approx(original.signal[:15000], abs=1e-4)


def test_santa_fe_has_a_heart_rate_that_is_lost_for_some_minutes(data):
    contents = read_file(data / "santafe-b" / "b2.txt", {"rate": "2"})
    assert [channel.kind for channel in contents.channels] == ["pulse", "other", "other"]
    assert (8500 + contents.events.spans) / 60 == pytest.approx(np.array([[269.5, 274]]), abs=0.6)


def test_a_scored_activity_table_gives_movement_and_stages(data):
    path = data / "sleep-accel" / "46343.csv"
    time_s, counts = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
    study, epochs = opened(path), (time_s // 30).astype(int)
    assert epoch_movement(study)[epochs] == pytest.approx(counts / counts.max(), abs=0.005)
    assert np.count_nonzero(study.stages() != "?") == len(counts)


@pytest.mark.parametrize("count", [500, 600_000])
@pytest.mark.parametrize("header", ["ecg\n", ""])
@pytest.mark.parametrize("missing", ['""', "NaN"])
def test_missing_samples_of_a_single_column_keep_their_place(tmp_path, count, header, missing):
    values = np.sin(np.arange(count)).round(3)
    values[:5] = values[100:150] = values[-40:-20] = np.nan
    path = text_file(tmp_path, header + lines(values).replace("nan", missing))
    samples = read_file(path, {"rate": "250"}).channels[0].signal[:]
    np.testing.assert_allclose(samples, values, atol=1e-6)


def test_runs_of_empty_lines_in_a_single_column_are_reported(tmp_path):
    half = lines(np.sin(ROWS).round(3))
    contents = read_file(text_file(tmp_path, "ecg\n" + half + "\n" * 50 + half), {"rate": "250"})
    assert any("empty lines" in warning for warning in contents.warnings)
