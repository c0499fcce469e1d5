import shutil

import pytest

from core import progress
from core.atomic import WriteError
from core.storage import drafts
from core.storage.document import Document
from core.storage.loading import load_study
from core.study.edits import set_notes
from tests.faults import contents, public_folder, read_only, room_for
from tests.kills import kill_and_reopen


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.95])
def test_a_full_disk_leaves_the_old_file_whole_and_the_work_in_memory(saved, share, packed):
    saved.commit(set_notes("unsaved"))
    before = contents(saved.path.parent)
    with (
        room_for(int(share * len(before[saved.path]))),
        pytest.raises(WriteError, match=r"a\.veglia"),
    ):
        saved.save(packed=packed)
    assert contents(saved.path.parent) == before
    assert (saved.dirty, saved.study.value("notes")) == (True, "unsaved")
    saved.save()
    assert load_study(saved.path).stored.study == saved.study


def test_edits_that_no_disk_takes_are_reported_and_kept_once_there_is_room(saved):
    saved.commit(set_notes("one"))
    with room_for(300):
        assert saved.commit(set_notes("two" * 100))
        assert "would not survive a crash" in saved.journal_problem
    assert load_study(saved.path).study.value("notes") == "one"
    saved.commit(set_notes("three"))
    assert saved.journal_problem is None
    assert load_study(saved.path).study.log == saved.study.log


def test_a_folder_that_turns_read_only_leaves_save_as(document, tmp_path):
    with public_folder() as folder:
        document.save(folder / "a.veglia")
        document.commit(set_notes("unsaved"))
        before = contents(folder)
        with read_only(folder), pytest.raises(WriteError, match="read-only"):
            document.save()
        assert contents(folder) == before
        document.save(tmp_path / "b.veglia")
    assert load_study(tmp_path / "b.veglia").study.value("notes") == "unsaved"


def test_edits_outlive_a_vanished_drive(document, tmp_path):
    drive = tmp_path / "drive"
    drive.mkdir()
    document.save(drive / "a.veglia")
    document.commit(set_notes("before"))
    shutil.rmtree(drive, ignore_errors=True)
    document.commit(set_notes("after"))
    with pytest.raises(WriteError, match="not there"):
        document.save()
    assert not drive.exists()
    document.close()

    (draft,) = drafts.recoverable()
    again = Document.open(draft.path)
    assert again.study.log == document.study.log
    again.save(tmp_path / "b.veglia")
    again.close()
    assert drafts.recoverable() == []


def test_a_first_save_appears_with_the_edits_made_during_it(document, tmp_path, monkeypatch):
    target, seen = tmp_path / "a.veglia", []
    monkeypatch.setattr(
        "core.atomic._sync_folder",  # it follows each rename
        lambda _: target.exists() and seen.append(load_study(target).study.value("notes")),
    )
    with progress.listening(lambda _: document.commit(set_notes("meanwhile"))):
        document.save(target, packed=True)
    assert set(seen) == {"meanwhile"}


def test_a_killed_process_loses_no_edit_that_was_shown(night_files, tmp_path):
    kills = list(kill_and_reopen(night_files, tmp_path, count=8, seed=1))
    assert [kill.problem for kill in kills] == [None] * 8
    assert {kill.never_saved for kill in kills} == {False, True}
