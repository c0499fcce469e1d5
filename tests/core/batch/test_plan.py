import json

import pytest

from core.batch.plan import plan
from core.errors import UserError


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("x")


def files_by_night(*arguments, **options):
    return {night.name: [f.name for f in night.files] for night in plan(*arguments, **options)}


def test_files_of_a_folder_are_sorted_into_nights(tmp_path):
    touch(tmp_path, "SOURCE.md", ".hidden", "a_beats.csv", "a_stages.csv", "a2.edf", "a2-nsrr.xml")
    touch(tmp_path, "100.hea", "100.dat", "100.atr", "saved.edf", "saved.veglia")
    touch(tmp_path, "anna/psg.edf", "anna/Polar_H10.txt", "anna/report.pdf", "anna/truth/rr.csv")
    touch(tmp_path, "ben/night1.edf", "ben/night1_stages.csv", "ben/night2.edf")
    touch(tmp_path, "$RECYCLE.BIN/S-1-5/$R1.edf", "System Volume Information/WPSettings.dat")
    touch(tmp_path, "earlier/status.csv", "earlier/studies/a/study.veglia")
    assert files_by_night(tmp_path) == {
        "100": ["100.atr", "100.hea"],
        "a": ["a_beats.csv", "a_stages.csv"],
        "a2": ["a2-nsrr.xml", "a2.edf"],
        "saved": ["saved.veglia"],
        "anna": ["Polar_H10.txt", "psg.edf"],
        "ben_night1": ["night1.edf", "night1_stages.csv"],
        "ben_night2": ["night2.edf"],
    }


def test_a_pattern_finds_the_person(tmp_path):
    touch(tmp_path, "slp01a.edf", "slp01b.edf", "slp04.edf")
    assert [n.person for n in plan(tmp_path, person_pattern=r"slp(\d+)")] == ["01", "01", "04"]
    with pytest.raises(UserError, match="no person in the name slp04"):
        plan(tmp_path, person_pattern="slp01")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_manifest_from_a_spreadsheet(tmp_path, encoding):
    text = (
        "Night;Files;Subject;Group;Age;set.rate\r\n"
        'one;"a.edf; sub\\b.csv";José;PD;71;\r\n'
        "one;c.wav;;;;\r\n"
        "../two;d.txt;007;control;;250\r\n"
    )
    (tmp_path / "list.csv").write_bytes(text.encode(encoding))
    one, two = plan(tmp_path / "list.csv")
    assert one.files == (tmp_path / "a.edf", tmp_path / "sub" / "b.csv", tmp_path / "c.wav")
    assert (one.person, one.group, one.labels, one.options) == ("José", "PD", {"Age": "71"}, {})
    assert (two.name, two.person, two.options) == ("_._two", "007", {"rate": "250"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "column `files`"),
        ("person,group\na,b\n", "column `files`"),
        ("files,person\n", "lists no nights"),
        ("files,person\n,anna\n", "Line 2 names no file"),
        ("files,person\na.edf,b.csv,anna\n", "Line 2 has more cells"),
        ("files\na.edf\na.edf\n", "Line 3 is a second night"),
        ("night,files,person\n1,a.edf,anna\n1,b.edf,ben\n", "another person"),
        ('files\n"a.edf\n', "quotation mark"),
        ("files,set.nonsense\na.edf,1\n", "no setting 'nonsense'"),
    ],
)
def test_a_faulty_manifest_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(UserError, match=rf"list\.csv.*{cause}"):
        plan(tmp_path / "list.csv")


def test_options_replace_the_settings_file_however_they_are_written(tmp_path):
    touch(tmp_path, "in/a.edf")
    toml, summary = tmp_path / "settings.toml", tmp_path / "summary.json"
    toml.write_text('channel.ecg = ["I", "II"]\n[time]\nzone = "UTC"\n[movement]\nwake_above = 0.1')
    (night,) = plan(tmp_path / "in", None, toml, {"zone": "Europe/Rome"})
    assert night.options == {
        "channel.ecg": "I\nII",
        "time.zone": "Europe/Rome",
        "movement.wake_above": "0.1",
    }
    summary.write_text(json.dumps({"sleep": {}, "settings": {"time": {"zone": "UTC"}}}))
    assert plan(tmp_path / "in", None, summary)[0].options == {"time.zone": "UTC"}
    for text, cause in (("zone = UTC", "neither TOML"), ("wake_above = 7", "cannot be 7")):
        toml.write_text(text)
        with pytest.raises(UserError, match=rf"settings\.toml.*{cause}"):
            plan(tmp_path / "in", None, toml)
