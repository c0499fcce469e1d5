"""A table as people save it gives what a clean one does."""

import re
from datetime import datetime, time

import numpy as np
import openpyxl
import pytest

from core.errors import InputError
from core.formats import read_file
from core.formats.dates import parse_moment
from core.formats.reading import Reading
from core.formats.source import Source
from core.formats.tables import delimited
from tests.files import BEAT_LISTS, HYPNOGRAMS, SCORINGS, lines, text_file

TEXTS = SCORINGS | HYPNOGRAMS | BEAT_LISTS
TABLES = {name: text for name, text in TEXTS.items() if name.endswith("sv")}
RESPELLINGS = {
    "semicolons and decimal commas": lambda t: re.sub("[,\t]", ";", t).replace(".", ","),
    "tabs": lambda t: t.replace(",", "\t"),
    "quoted": lambda t: re.sub(r"[^,\t\n]+", r'"\g<0>"', t),
    "padded": lambda t: t.replace(",", " , ").replace("\n", "  \n"),
    "capitals": str.upper,
    "empty rows": lambda t: "\n" + t.replace("\n", "\n\n"),
    "title": lambda t: "Sleep laboratory, night 2\n\n" + t,
    "total": lambda t: t + ("Total\t9\n" if "\t" in t else "Total,9\n" * ("," in t)),
    "stale separator line": lambda t: "sep=|\n" + t,
    "old line ends": lambda t: t.replace("\n", "\r"),
}


def essence(path):
    found = read_file(path)
    events = found.events
    return (
        found.start,
        found.stages,
        found.beats.time_s.round(6).tolist(),
        (events.onset_s.tolist(), events.duration_s.tolist(), events.type.tolist()),
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_windows_line_ends(tmp_path, encoding):
    for name, text in TEXTS.items():
        saved = text.replace("\n", "\r\n").replace("Wach", "Éveil")
        clean = essence(text_file(tmp_path, text, name))
        assert essence(text_file(tmp_path, saved, name, encoding)) == clean, name


@pytest.mark.parametrize("way", RESPELLINGS)
@pytest.mark.parametrize("large_bytes", [delimited.LARGE_BYTES, 0])
def test_respellings_with_either_engine(tmp_path, monkeypatch, way, large_bytes):
    if way == "total":
        large_bytes = delimited.LARGE_BYTES  # nobody sums up a table that pyarrow has to read
    clean = {name: essence(text_file(tmp_path, text, name)) for name, text in TABLES.items()}
    monkeypatch.setattr(delimited, "LARGE_BYTES", large_bytes)
    for name, text in TABLES.items():
        assert essence(text_file(tmp_path, RESPELLINGS[way](text), name)) == clean[name], name


@pytest.mark.parametrize("cell", ["", "NaN", "n/a"])
def test_a_first_row_without_its_number_is_not_taken_for_the_header(tmp_path, cell):
    text = BEAT_LISTS["beats.csv"].replace("0.0,", f"{cell},", 1)
    found = read_file(text_file(tmp_path, text))
    assert (len(found.beats), found.warnings) == (40, ("1 rows have no time and were left out.",))


def test_a_spreadsheet_error_is_no_comment(tmp_path):
    with pytest.raises(InputError, match="Line 2"):
        read_file(text_file(tmp_path, HYPNOGRAMS["stages.csv"].replace("0,", "#DIV/0!,", 1)))


@pytest.mark.parametrize("header", ["", "onset_s , stage\n", "onset_s,stage\ns,\n"])
def test_a_time_and_a_code_are_not_one_decimal_number(tmp_path, header):
    text = header + lines(f"{30 * n},{n // 4}" for n in range(12))
    assert read_file(text_file(tmp_path, text)).stages.stage[::4].tolist() == ["W", "N1", "N2"]


def test_onsets_that_all_group_thousands(tmp_path):
    text = "onset_s;duration_s;type\n" + lines(f"{n}.089;20;apnea" for n in range(1, 6))
    assert read_file(text_file(tmp_path, text)).events.onset_s[:2].tolist() == [1089, 2089]


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes("onset,stage,note\n0,Éveil,\n30,Éveil,".encode() + b"\xe9\n")
    assert read_file(path).stages.stage.tolist() == ["W", "W"]


def test_a_date_as_a_spreadsheet_counts_it(tmp_path):
    path = text_file(tmp_path, "date,time,stage\n44331,23:00:00,W\n44331,23:00:30,R\n")
    assert read_file(path).start == datetime(2021, 5, 15, 23)


def test_xml_is_read_in_the_code_page_that_it_declares(tmp_path):
    text = SCORINGS["nsrr.xml"].replace("UTF-8", "windows-1251").replace("ABDO RES", "Поток")
    assert read_file(text_file(tmp_path, text, "a.xml", "cp1251")).events.channel[0] == "Поток"


@pytest.mark.parametrize("ending", ["", "\n"])
def test_both_engines_mend_odd_rows_alike(tmp_path, monkeypatch, ending):
    rows = [f"{n};{n},5;7" for n in range(40)]
    rows[3:9] = ["3", "4;n/a;7", "# paused", "a;b;c", ";;", "5;5,5;7;8;9"]
    path = text_file(tmp_path, "a;b;c\n" + lines(rows) + "40;4" + ending)
    expected = np.r_[0.5, 1.5, 2.5, np.nan, np.nan, 5.5, np.arange(9, 40) + 0.5, 4]
    np.testing.assert_array_equal(Source(path).table.numbers(1), expected)
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
    monkeypatch.setattr(delimited, "ListCells", None)
    source = Source(path)
    np.testing.assert_array_equal(source.table.numbers(1), expected)
    assert "more cells" in source.warnings[0]


def workbook(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("name", TABLES)
def test_a_sheet_with_a_title_and_a_margin(tmp_path, name):
    rows = [
        [None, *(float(c) if re.fullmatch(r"[\d.]+", c) else c for c in re.split("[,\t]", line))]
        for line in TABLES[name].splitlines()
    ]
    path = workbook(tmp_path / "a.xlsx", night=[[None, "Night 2"], [], *rows])
    assert essence(path) == essence(text_file(tmp_path, TABLES[name], name))


def test_of_several_sheets_the_first_is_taken_and_reported(tmp_path):
    rows = [["time", "stage"], [time(23, 59, 30), "W"], [time(0, 0), "R"]]
    path = workbook(tmp_path / "a.xlsx", one=rows, two=rows[:2])
    assert read_file(path).stages.onset_s.tolist() == [0, 30]
    assert read_file(path).assumptions[0].option == "sheet"
    assert len(read_file(path, {"sheet": "two"}).stages) == 1


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-14T22:05:00",
        "14.03.2024 22:05",
        "3/14/24 10:05 PM",
        "14-Mar-2024 22.05.00",
        "March 14th, 2024 10:05:00 p.m.",
        "14 mars 2024 22h05",
        "20240314_220500",
    ],
)
def test_date_spellings(tmp_path, text):
    assert parse_moment(Reading(tmp_path), text) == datetime(2024, 3, 14, 22, 5)


@pytest.mark.parametrize("large_bytes", [delimited.LARGE_BYTES, 0])
def test_nanoseconds_stay_exact_in_rows_with_a_trailing_separator(
    tmp_path, monkeypatch, large_bytes
):
    monkeypatch.setattr(delimited, "LARGE_BYTES", large_bytes)
    stamps = 599_616_000_000_000_001 + 7 * np.arange(50)
    text = "clock [ns];value\n" + lines(f"{stamp};-1,5;" for stamp in stamps)
    table = Source(text_file(tmp_path, text)).table
    assert table.integers(0).tolist() == stamps.tolist()
    assert table.numbers(1).tolist() == [-1.5] * 50
