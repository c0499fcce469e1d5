import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.steps import scoring
from core.analysis.steps.hrv import HRV
from core.analysis.steps.signing import sign, signing, withdraw_signature
from core.errors import UserError
from core.storage.document import Document
from core.study import SetSignals
from core.study.beat_edits import delete_beats, label_beats
from core.study.bookmarks import Bookmark, set_bookmark
from core.study.edits import score_epochs, set_lights, set_notes, set_patient
from core.study.event_edits import add_event
from core.study.history import History
from core.study.signature import signing_state
from tests.command_line import veglia
from tests.files import text_file
from tests.named_night import with_source
from tests.studies import channel, make_study


@pytest.fixture
def signed():
    beats_s = np.cumsum(1 + 0.03 * np.sin(np.arange(118)))
    spo2 = channel("spo2", np.full(120, 96), 1)
    study = analyse(make_study(channels=[spo2], beats_s=beats_s, stages=["W", "N2", "N2", "R"]))
    return sign(study, "  A.  Reviewer ").apply(study)


def test_a_signature_holds_the_name_the_time_and_a_digest(signed):
    found = outputs.summary(signed)["signature"]
    assert (found["state"], found["name"]) == ("signed", "A. Reviewer")
    assert found["time"] == signed.log[-1].time
    assert len(bytes.fromhex(found["digest"])) == 32
    assert signing(withdraw_signature().apply(signed)).state == "draft"


@pytest.mark.parametrize(
    "make",
    [
        lambda s: delete_beats(s, "psg", s.beats("psg").time_s[5:6]),
        lambda s: label_beats(s, "psg", s.beats("psg").time_s[5:6], "ectopic"),
        lambda s: score_epochs(s, [1], "N3"),
        lambda s: add_event(s, "arousal", 3, 9),
        lambda s: set_lights(s, "off", 1.0),
        lambda s: set_notes("Another conclusion"),
        lambda s: set_patient({"code": "another"}),
        lambda s: set_bookmark(s, Bookmark(0, 10)),
        lambda s: HRV.edit(s, spectrum="burg"),
    ],
)
def test_any_edit_shows_until_it_is_undone(signed, make):
    history = History(signed)
    history.commit(make(signed))
    assert signing(history.study).state == signing_state(history.study) == "changed since signed"
    history.undo()
    assert signing(history.study).state == signing_state(history.study) == "signed"


def test_moving_a_file_changes_nothing(signed):
    assert signing(with_source(signed, "/elsewhere/psg.edf")).state == "signed"


def test_other_results_from_the_same_work_show(signed, monkeypatch):
    monkeypatch.setattr(scoring, "sleep_cycles", lambda study: [1, 2, 3])
    assert signing(signed).state == "changed since signed"
    assert "other results" in signing(signed).reason


def test_it_needs_a_name_and_the_signals(signed):
    with pytest.raises(UserError, match="needs a name"):
        sign(signed, " ")
    without = SetSignals("psg", ()).apply(signed)
    with pytest.raises(UserError, match="Locate"):
        sign(without, "A. Reviewer")
    assert "cannot be read" in signing(without).reason


@pytest.mark.parametrize("packed", [False, True])
def test_it_holds_after_a_save_under_another_name(tmp_path, packed):
    rows = "".join(f"{second},{96 - second % 7},60\n" for second in range(300))
    source = text_file(tmp_path, f"time_s,spo2,pulse\n{rows}")
    assert veglia("analyze", source, "--out", tmp_path / "out").status == 0
    document = Document.open(tmp_path / "out" / "study.veglia")
    document.commit(sign(document.study, "A. Reviewer"))
    document.save(tmp_path / "copy.veglia", packed)
    document.close()
    if packed:
        source.unlink()
    again = Document.open(tmp_path / "copy.veglia")
    again.close()
    assert signing(analyse(again.study)).state == "signed"
