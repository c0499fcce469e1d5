import pytest

from core.analysis import outputs
from core.analysis.steps.scorers import consensus_of, settle, start_consensus, unsettled
from core.errors import UserError
from core.storage.document import Document
from core.study import Hypnogram, PatchTable, scorings
from core.study.bookmarks import Bookmark, set_bookmark
from core.study.edits import set_notes
from core.study.event_edits import change_events, delete_events, mark_artefact
from core.study.history import History
from core.study.scorings import as_worked_on, for_whole_study, scoring_names
from tests.scorings import ANNA_STAGES, MAIN_STAGES, scored_once, scored_twice
from tests.studies import make_study


def after(study, make, *arguments):
    return make(study, *arguments).apply(study)


def in_window(study, make, *arguments, **columns):
    return for_whole_study(study, make(as_worked_on(study), *arguments, **columns)).apply(study)


@pytest.mark.parametrize(
    ("make", "arguments", "names"),
    [
        (scorings.new_scoring, ("copy", False, "main"), ("main", "anna", "copy")),
        (scorings.work_on, ("main",), ("main", "anna")),
        (scorings.rename_scoring, ("main", "Ω: <b>"), ("Ω: <b>", "anna")),
        (scorings.rename_scoring, ("anna", "Anna"), ("main", "Anna")),
        (scorings.delete_scoring, ("anna",), ("main",)),
        (scorings.make_of_record, ("anna",), ("anna", "main")),
        (start_consensus, ("main", "anna"), ("main", "anna", "consensus")),
    ],
)
def test_each_command_is_saved_and_undone(make, arguments, names, tmp_path):
    start = scored_twice()
    document = Document(start)
    assert document.commit(make(start, *arguments))
    assert scoring_names(document.study) == names
    document.save(tmp_path / "a.veglia")
    document.close()
    reopened = Document.open(tmp_path / "a.veglia")
    reopened.close()
    assert reopened.study.parts == document.study.parts

    history = History(start)
    history.commit(make(start, *arguments))
    history.undo()
    assert history.study == start


@pytest.mark.parametrize("name", ["", "MAIN", "a/b", "a\nb", "x" * 61])
def test_bad_names_are_refused(name):
    with pytest.raises(UserError):
        scorings.new_scoring(scored_once(), name)


def test_the_record_cannot_be_deleted_or_replaced_by_nothing():
    study = after(scored_once(), scorings.new_scoring, "empty")
    with pytest.raises(UserError, match="cannot be deleted"):
        scorings.delete_scoring(study, "main")
    with pytest.raises(UserError, match="Nothing is scored"):
        scorings.make_of_record(study, "empty")


def test_another_record_changes_the_scoring_and_keeps_the_artefacts():
    before = scored_twice()
    study = after(before, scorings.make_of_record, "anna")
    assert tuple(outputs.table(study, "epochs")["stage"]) == ANNA_STAGES
    assert study.events().onset_s.tolist() == [10, 72, 100, 201]
    assert (
        (outputs.table(study, "beats")["label"] == "artefact").sum()
        == (outputs.table(before, "beats")["label"] == "artefact").sum()
        > 0
    )


def test_marks_on_the_signals_are_shared_from_any_scoring():
    study = in_window(scored_twice(), mark_artefact, "psg", 40, 50)
    marks = study.events().standing("artefact")
    assert marks.onset_s.tolist() == [10, 40]
    study = in_window(study, delete_events, marks.id[:1])
    study = in_window(study, change_events, marks.id[1:], type="apnea")
    assert not len(study.events().standing("artefact"))
    assert study.events("anna").onset_s.tolist() == [40, 72, 100, 201]
    assert study.events().onset_s.tolist() == [70, 160, 200, 215]


def test_a_blind_view_is_the_same_whatever_the_first_scorer_did():
    first = set_notes("much REM").apply(scored_once())
    first = set_bookmark(first, Bookmark(30, 60, "an apnea")).apply(first)
    nobody = in_window(
        make_study(beats_s=first.beats("psg").time_s, duration_s=300), mark_artefact, "psg", 10, 20
    )
    seen = [as_worked_on(after(s, scorings.new_scoring, "b", True)) for s in (first, nobody)]
    assert outputs.summary(seen[0]) == outputs.summary(seen[1])
    assert seen[0].parts.keys() == seen[1].parts.keys()
    assert [entry.description for entry in seen[0].log] == ["Start scoring 'b' blind"]


def test_a_blind_scorer_cannot_overwrite_what_is_hidden():
    study = after(scored_once(), scorings.new_scoring, "b", True)
    with pytest.raises(UserError, match="blind"):
        for_whole_study(study, set_notes("mine"))


def test_a_night_that_is_only_a_scoring_keeps_its_length_when_blind():
    stages = PatchTable("hypnogram/main", Hypnogram(epoch=range(10), stage=MAIN_STAGES))
    study = after(stages.apply(make_study(duration_s=0)), scorings.new_scoring, "b", True)
    assert as_worked_on(study).stages().tolist() == ["?"] * 10


def test_settling_fills_a_consensus_and_changes_neither_scoring():
    before = study = scored_twice()
    items = unsettled(study, "main", "anna")
    assert [(item.onset_s, *item.said) for item in items] == [
        (30, "W", "N1"),
        (100, "no event", "apnea"),
        (120, "N2", "N3"),
        (160, "apnea", "no event"),
        (200, "hypopnea", "apnea"),
        (240, "R", "W"),
    ]
    for done, (item, side) in enumerate(zip(items, (1, 1, 0, 1, 1, 0), strict=True), 1):
        study = after(study, settle, "main", "anna", item, side)
        assert unsettled(study, "main", "anna") == items[done:]
    assert " ".join(study.stages("consensus")) == "W N1 N1 N2 N2 N3 N3 R R W"
    assert scorings.scored_events(study, "consensus").onset_s.tolist() == [70, 100, 201, 215]
    for name in ("main", "anna"):
        assert study.hypnogram(name) == before.hypnogram(name)
        assert study.events(name) == before.events(name)
    assert consensus_of(after(study, scorings.rename_scoring, "anna", "b"), "b", "main")


def test_an_unfinished_consensus_of_record_is_warned_of():
    study = after(scored_twice(), start_consensus, "main", "anna")
    study = after(study, scorings.make_of_record, "consensus")
    assert any("not settled (6)" in text for text in outputs.warnings(study))
