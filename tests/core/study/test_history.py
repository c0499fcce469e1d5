import json

import pytest
from hypothesis import given

from core.study import Edit, SetValue, Study
from core.study.edits import set_notes
from core.study.event_edits import add_event
from core.study.history import History
from tests.random_edits import perform, starting_study, steps
from tests.studies import make_study, with_recording


@given(steps)
def test_any_edits_undone_give_the_start_and_redone_the_end(steps):
    history = History(start := starting_study())
    perform(history, steps)
    end, count = history.study, 0
    while history.undo_text is not None:
        history.undo()
        count += 1
    assert history.study == start
    for _ in range(count):
        history.redo()
    assert history.study == end


@given(steps)
def test_any_edits_written_as_json_give_the_same_study(steps):
    lines = []
    history = History(study := starting_study(), lambda edit: lines.append(edit.to_json()))
    perform(history, steps)
    for line in json.loads(json.dumps(lines)):
        study = Edit.from_json(line).apply(study)
    assert (study, study.log) == (history.study, history.study.log)


def test_the_log_says_who_did_what_and_undo_skips_detectors():
    history = History(Study())
    history.author = "technician"
    assert history.commit(set_notes("a"))
    assert not history.commit(set_notes("a"))
    history.commit(Edit("Detect", [SetValue("found", 1)], automatic=True))
    history.undo()
    assert history.study.parts == {"found": 1}
    assert [(entry.author, entry.description) for entry in history.study.log] == [
        ("technician", "Write notes"),
        ("Veglia", "Detect"),
        ("technician", "Undo: Write notes"),
    ]
    history.commit(set_notes("b"))
    assert history.redo_text is None


def test_an_edit_that_cannot_be_recorded_does_not_happen():
    def refuse(edit):
        raise OSError

    history = History(Study(), refuse)
    with pytest.raises(OSError):
        history.commit(set_notes("a"))
    assert (history.study, history.undo_text) == (Study(), None)


def test_undoing_a_file_takes_out_what_was_found_in_it():
    start = make_study(duration_s=60)
    added = with_recording(start, "mic", duration_s=60)
    history = History(start)
    history.commit(
        Edit("Add", [SetValue(k, added.parts[k]) for k in ("recordings", "recording/mic")])
    )
    pause = add_event(history.study, "pause", 10, 25, recording="mic")
    history.commit(Edit("Find", [*pause.changes, SetValue("pauses/mic", [1])], automatic=True))
    found = history.study

    history.undo()
    assert history.study == start
    history.redo()
    assert history.study == found
