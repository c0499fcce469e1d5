import csv
from datetime import UTC, datetime

import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.demo.inertial import Roll
from core.errors import AmbiguousInputError, InputError
from core.formats import read_file
from core.formats.tables import plain_numbers
from core.opening.night import read_night
from tests.files import edf_file, opened, text_file, warnings_of
from tests.inertial import START, readings, shimmer_text

SIGNALS = readings([Roll(8, 2, 90)], 20, 51.2)
TEXT = shimmer_text(SIGNALS, 51.2)


def axes(contents, kind):
    return np.array([c.signal[:] for c in contents.channels if c.kind == kind][:3])


@pytest.mark.parametrize(
    ("name", "rows", "rate_hz", "start", "gravity"),
    [
        ("9axis_calibrated", 2149, 73.14, "2021-08-19 20:02:17.781", 9.98),
        ("9axis_uncalibrated", 2149, 73.14, "2021-08-19 20:02:17.781", None),
        ("9axis_tab", 2000, 256, "2017-12-01 18:35:29.634", 10.05),
        ("bad_gyro_tab", 500, 512, "2017-12-05 17:47:06.052", None),
    ],
)
def test_shimmer_exports(data, name, rows, rate_hz, start, gravity):
    found = read_file(data / "inertial" / f"shimmer3_{name}.csv")
    assert {axes(found, kind).shape for kind in ("accel", "gyro", "mag")} == {(3, rows)}
    assert found.channels[0].rate_hz == pytest.approx(rate_hz, abs=0.005)
    assert abs((found.start - datetime.fromisoformat(f"{start}Z")).total_seconds()) < 0.001
    assert bool(found.warnings) == (gravity is None)
    if gravity:
        modulus = np.median(np.linalg.norm(axes(found, "accel"), axis=0))
        assert modulus == pytest.approx(gravity, abs=0.005)


def test_a_wild_gyroscope_at_rest_makes_no_turn(data):
    study = analyse(opened(data / "inertial" / "shimmer3_bad_gyro_tab.csv"))
    assert outputs.section(study, "motility")["number_turns"] == 0
    assert "rotation at rest" in " ".join(outputs.warnings(study))


def test_muse_takes_its_rate_from_its_clock(data):
    path = data / "inertial" / "muse_sternum_200hz.txt"
    found = read_file(path)
    assert axes(found, "accel").shape == (3, 16506)
    assert found.channels[0].rate_hz == pytest.approx(218, abs=1)
    assert "states 200 Hz" in found.warnings[0]
    still = np.median(axes(found, "accel")[:, 2000:13600], axis=1)
    assert still == pytest.approx([-31, 116, -950], abs=1)
    turns = analyse(opened(path)).events().standing("turn")
    assert not ((turns.end_s > 2000 / 218) & (turns.onset_s < 13600 / 218)).any()


def test_muse_keeps_the_jump_of_its_clock_as_a_gap(data):
    found = read_file(data / "inertial" / "muse_chest_sweater_100hz.txt")
    assert found.gaps.ravel() == pytest.approx([0.14, 773], abs=0.5)
    assert np.isfinite(axes(found, "accel")).sum() == 3 * 4000
    assert np.nanmedian(axes(found, "accel"), axis=1) == pytest.approx([-790, -85, 630], abs=10)


def test_posture_sessions_need_a_rate_and_hold_the_expected_vectors(data):
    folder = data / "inertial" / "postures"
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        found = read_file(folder / row["file"], {"rate": "1"})
        group = ["supine", "prone", "left", "right"].index(row["posture"])
        held = axes(found, "accel")[:, (found.channels[-1].signal[:] - 1) // 3 == group]
        expected = [float(row[f"{axis}_chest_median"]) for axis in "xyz"]
        assert (held.shape[1], np.median(held, axis=1).tolist()) == (int(row["rows"]), expected)
    with pytest.raises(AmbiguousInputError, match="rate"):
        read_file(folder / row["file"])


@pytest.fixture(params=["small", "long"])
def read(request, tmp_path, monkeypatch):
    if request.param == "long":
        monkeypatch.setattr(plain_numbers, "LARGE_BYTES", 0)
    return lambda text, **options: read_file(text_file(tmp_path, text, "night.csv", **options))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "utf-8"),
        (TEXT, "utf-16"),
        (TEXT.split("\n", 1)[1], "utf-8-sig"),
        (shimmer_text(SIGNALS, 51.2, separator=";").replace(".", ","), "utf-8"),
    ],
    ids=["plain", "UTF-16", "no separator line", "decimal commas"],
)
def test_short_and_long_files_give_the_same_numbers(read, text, encoding):
    found = read(text, encoding=encoding)
    assert found.start == START.replace(tzinfo=UTC)
    assert [c.unit for c in found.channels[::3]] == ["m/s²", "deg/s", "local_flux"]
    assert np.array([c.signal for c in found.channels]) == pytest.approx(np.vstack(SIGNALS))


def test_lost_rows_empty_cells_and_a_cut_end(read):
    rows = TEXT.split("\r\n")
    cells = rows[23].split(",")
    rows[23] = ",".join([cells[0], "", *cells[2:]])
    found = read("\r\n".join(rows[:515] + rows[771:])[:-60])
    assert found.gaps.ravel() == pytest.approx([10, 15], abs=0.001)
    assert np.flatnonzero(np.isnan(found.channels[0].signal[:500])).tolist() == [20]


def test_a_word_among_the_numbers_is_named(read):
    rows = TEXT.split("\r\n")
    rows[700] = rows[700].replace(",", ",oops", 1)
    with pytest.raises(InputError, match='Line 701: "oops'):
        read("\r\n".join(rows))


def test_a_column_of_remarks_is_left_out(read):
    first, names, *rows = TEXT.split("\r\n")[:-1]
    found = read("\n".join([first, f"{names}Remarks", *(f"{row}checked" for row in rows)]))
    assert len(found.channels) == 9 and "holds no numbers" in found.warnings[0]


def test_formatted_times_are_the_local_clock(read):
    head, body = TEXT.split("\r\n")[:3], TEXT.split("\r\n")[3:-1]
    head[1] = head[1].replace("Timestamp_Unix", "Timestamp_FormattedUnix")
    head[2] = head[2].replace("ms", "yyyy/mm/dd hh:mm:ss.000", 1)
    body = [
        f"2024/03/15 00:00:{i / 51.2:06.3f},{row.split(',', 1)[1]}" for i, row in enumerate(body)
    ]
    found = read("\n".join(head + body))
    assert (found.start, len(found.channels[8].signal)) == (datetime(2024, 3, 15), 1024)


def test_its_utc_clock_meets_a_psg_s_local_one_by_the_time_zone(tmp_path):
    paths = edf_file(tmp_path, seconds=7200, start=START), text_file(tmp_path, TEXT, "s.csv")
    assert "whole hours off" in warnings_of(opened(*paths))
    study = read_night(paths, {"time.zone": "Europe/Rome"}).study
    assert (study.span_of(study.recordings[1].id)[0], warnings_of(study)) == (3600, "")


def test_a_sensor_that_starts_late_keeps_its_columns(read):
    gyro = np.where(np.arange(1024) < 600, np.nan, SIGNALS[1])
    assert axes(read(shimmer_text([SIGNALS[0], gyro], 51.2)), "gyro") == pytest.approx(
        gyro, nan_ok=True
    )


def test_a_stopped_sensor_is_no_still_night(tmp_path):
    study = analyse(opened(text_file(tmp_path, shimmer_text([np.zeros((3, 1600))], 16))))
    assert {k for k, v in outputs.section(study, "motility").items() if v is not None} == {
        "tot_hrs"
    }
