from xml.dom import minidom

import pandas as pd
import pytest
import wfdb

from core.export import export_study
from core.opening import open_files
from core.study import Beats, Edit, PatchTable, Study
from core.study.event_edits import add_event
from tests.studies import START, make_study


def test_wfdb_annotations_count_the_samples_of_the_ecg(night, tmp_path):
    export_study(night, tmp_path, "wfdb")
    record = str(tmp_path / "study")
    header, beats = wfdb.rdheader(record), wfdb.rdann(record, "atr")
    assert (header.fs, header.sig_len, header.base_datetime, beats.fs) == (100, 18000, START, 100)
    assert beats.sample[19:22].tolist() == [1950, 2025, 2150]
    assert "".join(beats.symbol) == "N" * 20 + "V" + "N" * 79 + "QQ" + "N" * 78
    stages, events = wfdb.rdann(record, "st"), wfdb.rdann(record, "evt")
    assert stages.sample.tolist() == [1, 3000, 6000, 9000, 12000, 15000]
    assert stages.aux_note[:2] == ["Sleep stage W", "Sleep stage N1"]
    notes = dict(zip(events.sample, events.aux_note, strict=True))
    assert notes[4000] == "apnea central (15.500 s)"
    assert notes[6000].encode("latin-1").decode() == "Coughs, è in 日本"


def test_wfdb_keeps_imported_symbols_and_cuts_a_long_note_between_characters(tmp_path):
    study = make_study(beats_s=[1, 2, 3])
    beats = Beats(time_s=[1, 2], label=["normal", "ectopic"], symbol=["L", "A"])
    study = Edit("", [PatchTable("beats/psg", beats)]).apply(study)
    export_study(add_event(study, "note", 1, 1, text="é" * 300).apply(study), tmp_path, "wfdb")
    found = wfdb.rdann(str(tmp_path / "study"), "atr")
    assert (found.sample.tolist(), found.symbol) == ([1000, 2000, 3000], ["L", "A", "N"])
    (note,) = wfdb.rdann(str(tmp_path / "study"), "evt").aux_note
    assert note.encode("latin-1").decode() == "é" * 127


def test_nsrr_xml_has_runs_of_stages_and_text_as_text(tmp_path):
    study = make_study(stages=["W", "W", "?", "N2", "R"])
    study = add_event(study, "apnea", 95, 107.5, subtype="obstructive").apply(study)
    study = add_event(study, "note", 99, 99, text="<b>&\x01</b>").apply(study)
    (path,) = export_study(study, tmp_path, "nsrr")
    rows = [
        [
            event.getElementsByTagName(name)[0].firstChild.data
            for name in ("EventConcept", "Start", "Duration")
        ]
        for event in minidom.parse(str(path)).getElementsByTagName("ScoredEvent")
    ]
    assert rows == [
        ["Recording Start Time", "0.0", "150.0"],
        ["Obstructive apnea|Obstructive Apnea", "95.0", "12.5"],
        ["note: <b>& </b>|note: <b>& </b>", "99.0", "0.0"],
        ["Wake|0", "0.0", "60.0"],
        ["Unscored|9", "60.0", "30.0"],
        ["Stage 2 sleep|2", "90.0", "30.0"],
        ["REM sleep|5", "120.0", "30.0"],
    ]


def test_bids_events_are_in_order_of_onset(night, tmp_path):
    export_study(night, tmp_path, "bids")
    table = pd.read_csv(tmp_path / "events.tsv", sep="\t", keep_default_na=False)
    assert table.onset.is_monotonic_increasing
    assert table[~table.trial_type.str.endswith("proposed")].values.tolist()[:5] == [
        [0, 30, "Sleep stage W", "n/a"],
        [12, 0, "Lights off", "n/a"],
        [30, 30, "Sleep stage N1", "n/a"],
        [40, 15.5, "apnea central", "n/a"],
        [60, 30, "Sleep stage ?", "n/a"],
    ]


@pytest.mark.parametrize(
    ("format", "name"),
    [("nsrr", "study-nsrr.xml"), ("bids", "events.tsv"), ("edf", "study.edf")],
)
def test_an_exported_scoring_opens_as_it_was(night, tmp_path, format, name):
    export_study(night, tmp_path, format)
    again = open_files(Study(), [tmp_path / name]).edit.apply(Study())
    assert again.stages().tolist() == night.stages().tolist()
    assert again.lights == night.lights
    assert again.events().standing("note").onset_s[-1] == 60
    apnea = again.events().standing("apnea")
    assert (apnea.spans.tolist(), apnea.subtype.tolist()) == ([[40, 55.5]], ["central"])
    assert again.events().standing("artefact").spans.tolist() == [[100, 102]]


def test_exported_tables_and_beats_open_as_they_were(night, tmp_path):
    for format in ("csv", "wfdb"):
        export_study(night, tmp_path, format)
    for names in (["study.atr"], ["beats.csv", "epochs.csv", "events.csv"]):
        again = open_files(Study(), [tmp_path / name for name in names]).edit.apply(Study())
        beats = again.beats(again.primary)
        assert beats.time_s == pytest.approx(night.beats("psg").time_s)
        assert beats.label[[19, 20, 100]].tolist() == ["normal", "ectopic", "artefact"]
    assert again.stages().tolist() == night.stages().tolist()
    assert not len(again.events().standing("snore"))  # it was rejected
