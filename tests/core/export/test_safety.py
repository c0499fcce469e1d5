import os
import shutil
import zipfile

import fastparquet
import pytest

from core import progress
from core.atomic import WriteError
from core.export import FORMATS, export_study
from core.study import SetValue
from core.study.edits import set_patient
from core.study.scorings import new_scoring
from tests.faults import contents, public_folder, read_only, room_for
from tests.named_night import SECRETS, make_named_night, with_source
from tests.studies import make_study


@pytest.fixture(scope="module")
def named_night():
    return make_named_night()


def secrets_in(paths):
    found = [os.fsencode(path.name) + path.read_bytes() for path in paths]
    for path in paths:
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as archive:
                found += map(archive.read, archive.namelist())
        elif path.suffix == ".parquet":
            with open(path, "rb") as file:
                found.append(fastparquet.ParquetFile(file).to_pandas().to_csv().encode())
    everything = b"".join(found).lower()
    return [secret for secret in SECRETS if secret.encode().lower() in everything]


@pytest.mark.parametrize("format", FORMATS)
def test_an_anonymous_export_holds_no_name_or_date(named_night, tmp_path, format):
    notices = ["/beds/Xanthos/other.edf is missing."]
    assert secrets_in(export_study(named_night, tmp_path / "a", format, True, notices)) == []
    assert secrets_in(export_study(named_night, tmp_path / "b", format)) or format == "rr"


def test_an_anonymous_export_names_no_scorer(night, tmp_path):
    study = new_scoring(night, "quillfeather", copy_of="main").apply(night)
    for anonymous in (False, True):
        written = export_study(study, tmp_path, anonymous=anonymous)
        assert any(b"quillfeather" in path.read_bytes() for path in written) != anonymous


def test_an_anonymous_export_keeps_results_that_look_like_the_name(night, tmp_path):
    study = set_patient({"name": "Normal Apnea Raw 23", "code": "N1"}).apply(night)
    export_study(study, tmp_path / "a", anonymous=True)
    export_study(study, tmp_path / "b")
    for name in ("beats.csv", "epochs.csv", "hrv.csv"):
        assert (tmp_path / "a" / name).read_text("utf-8") == (tmp_path / "b" / name).read_text(
            "utf-8"
        )
    assert "40.0,15.5,apnea,manual" in (tmp_path / "a" / "events.csv").read_text("utf-8")


@pytest.mark.parametrize("format", FORMATS)
def test_a_full_disk_leaves_the_last_export_whole(night, tmp_path, format):
    largest = max(path.stat().st_size for path in export_study(night, tmp_path, format))
    before = contents(tmp_path)
    for room in (0, largest * 9 // 10):
        with room_for(room), pytest.raises(WriteError, match="cannot be written"):
            export_study(night, tmp_path, format)
        assert contents(tmp_path) == before


def test_a_read_only_folder_is_named(night, tmp_path):
    export_study(night, tmp_path)
    with public_folder() as folder, read_only(folder):
        with pytest.raises(WriteError, match="read-only") as raised:
            export_study(night, folder)
        assert (raised.value.path, contents(folder)) == (folder, {})


def test_a_cancelled_export_and_a_vanished_drive_leave_nothing(night, tmp_path):
    folder = tmp_path / "drive" / "out"

    def cancel(_):
        if list(folder.rglob("*.csv")):
            raise progress.Cancelled

    def unplug(_):
        if list(folder.rglob("*.csv")):
            folder.parent.rename(tmp_path / "unplugged")

    with progress.listening(cancel), pytest.raises(progress.Cancelled):
        export_study(night, folder)
    assert contents(tmp_path) == {}
    if os.name != "nt":  # where a folder with an open file cannot be moved
        with progress.listening(unplug), pytest.raises(WriteError, match="not there"):
            export_study(night, folder)
        assert not folder.parent.exists()
        assert not list(tmp_path.glob("unplugged/out/*.csv"))


@pytest.mark.parametrize(("format", "name"), [("csv", "epochs.csv"), ("edf", "study.edf")])
def test_a_source_is_never_overwritten(night, tmp_path, format, name):
    (tmp_path / name).write_text("the original")
    with pytest.raises(WriteError, match="input"):
        export_study(with_source(night, tmp_path / name), tmp_path, format)
    assert contents(tmp_path) == {tmp_path / name: b"the original"}


def test_no_file_of_an_earlier_export_stays_to_pass_for_a_new_one(night, tmp_path):
    export_study(night, tmp_path, "wfdb")
    (tmp_path / "mine.txt").touch()
    export_study(make_study(beats_s=[1, 2]), tmp_path, "wfdb")
    assert {path.name for path in tmp_path.iterdir()} == {"mine.txt", "study.atr", "study.hea"}


def test_a_name_leads_nowhere_outside_the_folder(night, tmp_path):
    study = SetValue("name", "../../escaped").apply(night)
    folder = tmp_path / "a" / "b"
    for format in FORMATS:
        export_study(study, folder, format)
    shutil.rmtree(folder)
    assert contents(tmp_path) == {tmp_path / "a": False}
