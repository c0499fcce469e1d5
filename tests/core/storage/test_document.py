import os
import shutil
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from core import progress
from core.atomic import WriteError
from core.errors import InputError
from core.storage import drafts, hdf5
from core.storage.document import Document
from core.storage.journal import journal_path
from core.storage.loading import is_study_file, load_study
from core.storage.recent import forget, recent_studies
from core.storage.sources import SourceChangedError, locate_source
from core.study.beat_edits import add_beat, delete_beats
from core.study.edits import remove_recording, set_notes
from core.study.event_edits import mark_artefact


def ecg(study):
    return study.channels("ecg")[0].signal[1000:3000]


def test_edits_come_back_and_can_be_edited_on(document, tmp_path):
    primary = document.study.primary
    assert not document.dirty
    document.commit(add_beat(document.study, primary, 10.5))
    document.commit(delete_beats(document.study, primary, [20.0]))
    document.commit(mark_artefact(document.study, primary, 30, 40))
    assert document.dirty
    document.save(tmp_path / "a.veglia")
    assert not document.dirty
    document.close()

    again = Document.open(tmp_path / "a.veglia")
    assert (again.study, again.study.log) == (document.study, document.study.log)
    assert (again.notices, again.dirty, again.read_only) == ([], False, None)
    assert np.array_equal(ecg(again.study), ecg(document.study))
    assert again.commit(delete_beats(again.study, primary, [10.5]))
    again.close(discard=True)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.veglia", "night"]
    assert drafts.recoverable() == []
    assert is_study_file(tmp_path / "a.veglia")
    assert not is_study_file(tmp_path / "night" / "demo_psg.edf")


def test_unsaved_edits_are_replayed_unless_discarded(saved):
    for text in "abc":
        saved.commit(set_notes(text))
    saved.undo()
    before = {file: file.read_bytes() for file in saved.path.parent.iterdir()}
    loaded = load_study(saved.path)
    assert (loaded.study, loaded.study.log) == (saved.study, saved.study.log)
    assert loaded.notices[0].startswith("4 edits were recovered")
    assert before == {file: file.read_bytes() for file in saved.path.parent.iterdir()}
    saved.close()

    again = Document.open(saved.path)
    assert (again.study.value("notes"), again.dirty) == ("b", True)
    again.close(discard=True)
    assert load_study(saved.path).study.value("notes") is None


def test_a_study_that_was_never_saved_is_recovered(document):
    document.commit(set_notes("first"))
    document.commit(set_notes("second"))
    assert drafts.recoverable() == []  # it is still open
    document.close()
    (draft,) = drafts.recoverable()
    assert (draft.name, draft.edits) == ("demo_psg", 2)

    again = Document.open(draft.path)
    assert (again.study, again.path, again.dirty) == (document.study, None, True)
    assert np.array_equal(ecg(again.study), ecg(document.study))
    again.commit(set_notes("third"))
    again.close()
    (draft,) = drafts.recoverable()
    assert load_study(draft.path).study.value("notes") == "third"
    Document.open(draft.path).close(discard=True)
    assert list(draft.path.parent.iterdir()) == []


@pytest.mark.parametrize("name", ["a.veglia", "b.veglia"])
def test_edits_made_during_a_save_stay_journalled(saved, name):
    target = saved.path.with_name(name)
    writing, edited = threading.Event(), threading.Event()

    def save():
        with progress.listening(lambda _: (writing.set(), edited.wait())):
            saved.save(target, packed=True)

    saved.commit(set_notes("before"))
    saver = threading.Thread(target=save)
    saver.start()
    writing.wait()
    saved.commit(set_notes("meanwhile"))
    edited.set()
    saver.join()
    loaded = load_study(target)
    assert loaded.stored.study.value("notes") == "before"
    assert loaded.study.value("notes") == "meanwhile"
    assert saved.dirty


def test_a_study_that_is_open_elsewhere_is_read_only(saved):
    saved.commit(set_notes("theirs"))
    second = Document.open(saved.path)
    assert " on " in second.read_only
    assert (second.study.value("notes"), second.dirty) == ("theirs", False)
    second.commit(set_notes("ours"))
    with pytest.raises(WriteError, match="read-only"):
        second.save()
    assert load_study(saved.path).study.value("notes") == "theirs"
    second.save(saved.path.with_name("b.veglia"))
    assert second.read_only is None
    with pytest.raises(WriteError, match="open elsewhere"):
        second.save(saved.path)
    second.close()
    assert load_study(saved.path).study.value("notes") == "theirs"
    assert load_study(second.path).study.value("notes") == "ours"


def test_a_stale_lock_clears_itself(saved):
    saved.close()
    lock = saved.path.with_name("a.veglia.lock")
    lock.write_text("someone on a machine that crashed")
    again = Document.open(saved.path)
    assert again.read_only is None
    again.close()
    assert not lock.exists()


def test_a_journal_is_not_replayed_onto_another_version(saved):
    backup = saved.path.read_bytes()
    saved.commit(set_notes("saved"))
    saved.save()
    saved.commit(set_notes("journalled"))
    saved.path.write_bytes(backup)
    with pytest.raises(WriteError, match="replaced"):
        saved.save()
    saved.close()
    again = Document.open(saved.path)
    assert again.study.value("notes") is None
    assert "1 edit was left out" in again.notices[0]
    assert b"journalled" in next(saved.path.parent.glob("*.unused-journal")).read_bytes()
    again.close()


def test_a_torn_or_damaged_journal_gives_the_edits_before_the_damage(saved):
    for text in ("one", "two", "three"):
        saved.commit(set_notes(text))
    saved.close()
    journal = journal_path(saved.path)
    whole = journal.read_bytes()
    journal.write_bytes(whole.replace(b"two", b"twa"))
    loaded = load_study(saved.path)
    assert loaded.study.value("notes") == "one"
    assert "2 edits were left out" in loaded.notices[1]

    journal.write_bytes(whole[:-9])
    again = Document.open(saved.path)
    assert (again.study.value("notes"), len(again.notices)) == ("two", 1)
    again.commit(set_notes("four"))
    assert load_study(saved.path).study.value("notes") == "four"
    again.close()


def test_sources_are_found_beside_a_study_that_was_copied_or_left_behind(saved, tmp_path):
    shutil.copytree(tmp_path / "night", tmp_path / "copy")
    copy = load_study(tmp_path / "copy" / "a.veglia")
    assert copy.study.recordings[0].source.path == str(tmp_path / "copy" / "demo_psg.edf")
    shutil.copy(saved.path, tmp_path)
    alone = load_study(tmp_path / "a.veglia")
    assert alone.notices == copy.notices == ()
    assert np.array_equal(ecg(alone.study), ecg(copy.study))


def test_a_moved_source_is_located_and_a_changed_one_noticed(saved, tmp_path):
    saved.close()
    samples, source = ecg(saved.study), tmp_path / "night" / "demo_psg.edf"
    moved = shutil.copy(source, tmp_path / "moved.edf")
    with open(source, "r+b") as file:
        file.seek(-5000, 2)
        file.write(b"other")
    again = Document.open(saved.path)
    recording = again.study.recordings[0]
    assert recording.missing
    assert "demo_psg.edf: It has changed" in again.notices[0]
    assert again.study == saved.study

    with pytest.raises(SourceChangedError):
        locate_source(again.study, recording.id, source)
    with pytest.raises(InputError, match="channels"):
        locate_source(again.study, recording.id, source.with_name("demo_scoring.edf"), True)
    assert locate_source(again.study, recording.id, source, accept_changed=True).changes
    again.commit(locate_source(again.study, recording.id, moved))
    assert np.array_equal(ecg(again.study), samples)
    assert np.array_equal(ecg(load_study(saved.path).study), samples)
    again.close()


def test_a_packed_study_needs_no_sources_and_stays_packed(document, tmp_path):
    samples = ecg(document.study)
    document.save(tmp_path / "a.veglia", packed=True)
    document.close()
    (tmp_path / "a.veglia").rename(tmp_path / "sent.veglia")
    shutil.rmtree(tmp_path / "night", ignore_errors=True)
    again = Document.open(tmp_path / "sent.veglia")
    again.commit(remove_recording(again.study, again.study.recordings[1].id))
    again.save()
    again.save(tmp_path / "b.veglia")
    (tmp_path / "sent.veglia").unlink()
    for study in (again.study, load_study(again.path).study):
        assert np.allclose(ecg(study), samples, rtol=1e-7, atol=0)
    assert (again.packed, again.notices) == (True, [])
    again.close()


def test_a_packed_file_is_not_replaced_while_a_signal_is_read(document, tmp_path, monkeypatch):
    """Windows would refuse."""
    document.save(tmp_path / "a.veglia", packed=True)
    document.close()
    again = Document.open(tmp_path / "a.veglia")
    reading, replace, open_when_replaced = hdf5.reading, os.replace, []
    is_open, replacing = threading.Event(), threading.Event()

    @contextmanager
    def slow_reading(path):
        with reading(path) as file:
            if threading.current_thread() is reader:
                is_open.set()
                replacing.wait(0.3)
                is_open.clear()
            yield file

    def write_then_read(*arguments, write=again._write):
        packed = write(*arguments)
        reader.start()
        is_open.wait(5)
        return packed

    def watched_replace(origin, target):
        open_when_replaced.append(is_open.is_set())
        replacing.set()
        replace(origin, target)

    reader = threading.Thread(target=ecg, args=(again.study,))
    monkeypatch.setattr(hdf5, "reading", slow_reading)
    monkeypatch.setattr(again, "_write", write_then_read)
    monkeypatch.setattr(os, "replace", watched_replace)
    again.save()
    reader.join()
    again.close()
    assert open_when_replaced[0] is False


def test_a_source_is_never_saved_over(document, tmp_path):
    with pytest.raises(WriteError, match="input"):
        document.save(tmp_path / "night" / "demo_psg.edf")


def test_recent_studies_come_latest_first_and_once(saved):
    first, second = saved.path, saved.path.with_name("b.veglia")
    saved.save(second)
    saved.save(first)
    assert recent_studies() == [first, second]
    forget(first)
    assert recent_studies() == [second]
