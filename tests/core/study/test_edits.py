import numpy as np
import pytest

from core.errors import UserError
from core.study import Clock, Edit, Events, beat_edits, edits, event_edits
from tests.studies import make_study, set_clock, with_recording


def after(study, *makers):
    for make in makers:
        study = make(study).apply(study)
    return study


def detect(times_s, *stretch):
    return lambda s: beat_edits.detected_beats_change(s, "psg", np.array(times_s, float), *stretch)


def propose(*onsets_s):
    found = Events(onset_s=onsets_s, duration_s=10, type="hypopnea", recording="psg")
    return lambda s: Edit("", [event_edits.proposed_events_change(s, "flow", found)])


def test_detecting_again_leaves_all_that_a_person_did():
    study = after(
        make_study(duration_s=60),
        detect([1, 2, 3, 4, 5, 6]),
        lambda s: beat_edits.delete_beats(s, "psg", [1.0]),
        lambda s: beat_edits.move_beats(s, "psg", [2.0], [2.3]),
        lambda s: beat_edits.label_beats(s, "psg", [3.0], "ectopic"),
        lambda s: beat_edits.keep_beats(s, "psg", [4.0]),
        lambda s: beat_edits.add_beat(s, "psg", 7.0),
        detect([1.01, 2.01, 3.01, 4.01, 5.01, 7.01, 8.01]),
    )
    beats = study.beats("psg")
    assert beats.time_s.tolist() == [2.3, 3, 4, 5.01, 7, 8.01]
    assert beats.source.tolist() == ["manual", "manual", "auto", "auto", "manual", "auto"]
    assert beats.label[1] == "ectopic"


def test_detecting_in_a_stretch_changes_nothing_outside_it():
    study = after(make_study(duration_s=60), detect([1, 2, 3, 4]), detect([0.5, 2.5, 9], 1.5, 3.5))
    assert study.beats("psg").time_s.tolist() == [1, 2.5, 4]


def test_a_beat_is_not_put_on_another():
    study = make_study(beats_s=[1, 2, 3])
    with pytest.raises(UserError, match="already"):
        beat_edits.add_beat(study, "psg", 2.05)
    with pytest.raises(UserError, match="already"):
        beat_edits.move_beats(study, "psg", [1.0], [2.0])
    nudged = beat_edits.move_beats(study, "psg", [2.0], [2.01])
    assert nudged.description == "Move the beat at 23:00:02.00"
    assert nudged.apply(study).beats("psg").time_s.tolist() == [1, 2.01, 3]


def test_a_detector_proposes_nothing_over_a_reviewed_event():
    study = after(
        make_study(duration_s=300),
        propose(10, 50, 90, 130),
        lambda s: event_edits.delete_events(s, s.events().id[:1]),
        lambda s: event_edits.review_events(s, s.events().id[1:2], "accepted"),
        lambda s: event_edits.change_events(s, s.events().id[2:3], type="apnea"),
        propose(11, 51, 91, 200),
    )
    assert [(e["onset_s"], e["type"], e["status"]) for e in study.events().rows()] == [
        (10, "hypopnea", "rejected"),
        (50, "hypopnea", "accepted"),
        (90, "apnea", "accepted"),
        (200, "hypopnea", "proposed"),
    ]
    assert after(study, propose(11, 51, 91, 200)) is study


def test_events_follow_their_recording_and_leave_with_it():
    study = after(
        with_recording(make_study(duration_s=300), "band", beats_s=[1, 2], offset_s=20),
        lambda s: event_edits.add_event(s, "snore", 35, 30, recording="band"),
        lambda s: event_edits.add_event(s, "apnea", 50, 60),
        lambda s: set_clock(s, "band", Clock.linear(100)),
    )
    assert study.events().spans.tolist() == [[50, 60], [110, 115]]
    study = edits.remove_recording(study, "band").apply(study)
    assert study.events().type.tolist() == ["apnea"]
    assert not [key for key in study.parts if "band" in key]
    with pytest.raises(UserError, match="reference"):
        edits.remove_recording(study, "psg")


def test_scoring_stays_inside_the_night_whose_last_epoch_may_be_short():
    study = after(make_study(duration_s=70), lambda s: edits.score_epochs(s, range(-1, 9), "N2"))
    assert study.stages().tolist() == ["N2"] * 3
    with pytest.raises(ValueError, match="cannot be"):
        edits.score_epochs(study, 0, "NREM2")


def test_lights_go_off_before_they_go_on():
    study = after(make_study(duration_s=70), lambda s: edits.set_lights(s, "off", 0.0))
    assert study.lights == (0, None)
    with pytest.raises(UserError, match="before"):
        edits.set_lights(study, "on", 0.0)
