import struct
from datetime import datetime, timedelta

import numpy as np
import pytest

from core.analysis.outputs import section
from core.errors import InputError
from core.formats import read_file
from tests.breathing_nights import analysed
from tests.slpdb import read_rows

VIATOM = "Time,Oxygen Level,Pulse Rate,Motion,O2 Reminder,PR Reminder"
START = datetime(2025, 3, 6, 23, 59, 52)


def write_table(folder, header, rows):
    path = folder / "night.csv"
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    return path


def viatom_rows(offsets_s, start=START):
    return [f"{start + timedelta(seconds=s):%H:%M:%S %b %d %Y},95,60,0,0,0" for s in offsets_s]


def contec_file(folder, samples, count, moment=(2024, 10, 13, 23, 22, 52)):
    path = folder / "night.SpO2"
    path.write_bytes(struct.pack("<I852xI196x7I", 856, 1, *moment, count) + bytes(samples))
    return path


def test_every_sample_file_gives_its_expected_figures(data):
    for row in read_rows(data / "oximeters" / "expected.csv"):
        study = analysed(data / "oximeters" / row["file"])
        (recording,), figures = study.recordings, section(study, "breathing")
        spo2 = recording.channels[0]
        assert str(recording.start) == row["start"]
        assert (1 / spo2.rate_hz, len(spo2.signal)) == (int(row["interval_s"]), int(row["samples"]))
        assert np.isnan(spo2.signal).sum() == int(row["invalid_spo2"])
        assert figures["spo2_mean_pct"] == pytest.approx(float(row["spo2_mean"]), abs=0.0051)
        assert figures["spo2_nadir_pct"] == float(row["spo2_min"])
        assert figures["t90_pct"] == pytest.approx(float(row["pct_below_90"]), abs=0.0051)
        assert figures["pulse_mean_bpm"] == pytest.approx(float(row["pulse_mean"]), abs=0.051)
        assert figures["odi4"] <= figures["odi3"] == pytest.approx(figures["ahi"])
        assert figures["ahi_is_estimate"]


def test_contec_binary_equals_its_csv(data):
    binary, text = (read_file(data / "oximeters" / f"contec_auto.{e}") for e in ("SpO2", "csv"))
    for ours, theirs in zip(binary.channels, text.channels, strict=True):
        assert np.array_equal(ours.signal, theirs.signal)


@pytest.mark.parametrize(
    ("header", "row", "off"),
    [
        (VIATOM, "{t:%H:%M:%S %b %d %Y},{},{},0,0,0", ("--", "--")),
        (
            "Time,SpO2(%),Pulse Rate(bpm),Motion,SpO2 Reminder,PR Reminder,",
            '"{t:%I:%M:%S%p %b %d, %Y}",{},{},0,0,0,',
            (255, 65535),
        ),
        ("DATE,TIME,SPO2,PULSE", "{t:%Y-%m-%d, %H:%M:%S}, {}, {}", (127, 255)),
        ("Zeit;SpO2;Puls", "{t:%d.%m.%Y %H:%M:%S};{};{}", (0, 0)),
    ],
)
def test_probe_off_is_a_gap_and_midnight_is_not(tmp_path, header, row, off):
    readings = [(96, 60), (95, 61), off, (94, 62), (93, 63)]
    rows = [row.format(*r, t=START + timedelta(seconds=4 * n)) for n, r in enumerate(readings)]
    found = read_file(write_table(tmp_path, header, rows))
    assert (found.start, found.duration_s, found.gaps.tolist()) == (START, 20, [[8, 12]])
    np.testing.assert_array_equal(found.channels[0].signal, [96, 95, np.nan, 94, 93])
    np.testing.assert_array_equal(found.channels[1].signal, [60, 61, np.nan, 62, 63])


def test_missing_rows_stay_a_gap_in_any_order_of_rows(tmp_path):
    rows = viatom_rows([0, 4, 8, 8, 100, 104])
    for ordered in (rows, rows[::-1]):
        found = read_file(write_table(tmp_path, VIATOM, ordered))
        assert (found.start, found.duration_s, found.gaps.tolist()) == (START, 108, [[12, 100]])
        assert "1 rows repeat" in found.warnings[0]


@pytest.mark.parametrize("jump_s", [3600, -3600])
def test_daylight_saving_does_not_bend_the_night(tmp_path, jump_s):
    offsets_s = [0, 4, 8, 12 + jump_s, 16 + jump_s, 20 + jump_s]
    rows = viatom_rows(offsets_s, datetime(2025, 3, 30, 1, 59, 50))
    found = read_file(write_table(tmp_path, VIATOM, rows))
    assert (found.duration_s, len(found.gaps)) == (24, 0)
    assert "daylight saving" in found.warnings[0]


def test_times_without_seconds_are_refused(tmp_path):
    rows = [f"2025-03-06 22:{n // 15:02},95,60,0,0,0" for n in range(60)]
    with pytest.raises(InputError, match="lost their seconds"):
        read_file(write_table(tmp_path, VIATOM, rows))


def test_contec_files_with_a_perfusion_index_without_a_date_or_cut_short(tmp_path):
    wide = read_file(contec_file(tmp_path, [9, 1, 95, 60, 9, 1, 127, 255], 2, (0, 0, 0, 1, 0, 0)))
    np.testing.assert_array_equal(wide.channels[0].signal, [95, np.nan])
    assert wide.start is None
    short = read_file(contec_file(tmp_path, [95, 60, 94, 61, 93], 100))
    assert short.channels[1].signal.tolist() == [60, 61]
    assert "cut short" in short.warnings[0]
    with pytest.raises(InputError, match="no samples"):
        read_file(contec_file(tmp_path, [], 100))
