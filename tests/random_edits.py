"""Any sequence of the edits that a person can make, for property tests."""

from contextlib import suppress

import numpy as np
from hypothesis import strategies as st

from core.errors import UserError
from core.study import STAGES, Clock, beat_edits, edits, event_edits
from core.study.rows import BEAT_LABELS, EVENT_STATUSES
from core.study.wall_clock import TIME
from tests.studies import channel, make_study, set_clock, with_recording

times = st.floats(0, 120)
texts = st.text(max_size=8) | st.sampled_from(["apnea", "a/b:c%", "end\0", "\ud800", " "])
picks = st.integers(0, 1000)


def starting_study():
    study = make_study(
        channels=[channel("other", np.zeros(120), 1)], beats_s=np.arange(120), stages=["W", "N2"]
    )
    study = with_recording(study, "band", beats_s=[1, 2, 3], offset_s=0.3)
    return event_edits.add_event(study, "apnea", 10, 25, recording="band").apply(study)


def _beat(study, pick):
    time_s = study.beats("psg").time_s
    return [time_s[pick % len(time_s)]]


def _event(study, pick):
    ids = study.events().id
    if not len(ids):
        raise UserError("There is no event to edit.")
    return ids[pick % len(ids)]


_EDITS = [
    (lambda s, t: beat_edits.add_beat(s, "psg", t), times),
    (lambda s, p: beat_edits.delete_beats(s, "psg", _beat(s, p)), picks),
    (lambda s, p: beat_edits.keep_beats(s, "psg", _beat(s, p)), picks),
    (lambda s, p, t: beat_edits.move_beats(s, "psg", _beat(s, p), [t]), picks, times),
    (
        lambda s, p, label: beat_edits.label_beats(s, "psg", _beat(s, p), label),
        picks,
        st.sampled_from(BEAT_LABELS),
    ),
    (edits.score_epochs, st.lists(st.integers(0, 5)), st.sampled_from(STAGES), st.none() | texts),
    (edits.set_lights, st.sampled_from(["off", "on"]), st.none() | times),
    (lambda s, text: edits.set_notes(text), texts),
    (lambda s, text: edits.set_patient({"name": text}), texts),
    (lambda s, kind: edits.set_channel(s, s.channel("psg", 0), kind), st.just("resp")),
    (lambda s, t, ppm: set_clock(s, "psg", Clock.linear(t / 100, ppm)), times, picks),
    (lambda s: edits.remove_recording(s, s.recordings[-1].id),),
    (lambda s: TIME.edit(s, zone="Europe/Rome"),),
    (event_edits.add_event, texts, times, times),
    (lambda s, a, b: event_edits.mark_artefact(s, "psg", a, b), times, times),
    (lambda s, p, a, b: event_edits.resize_event(s, _event(s, p), a, b), picks, times, times),
    (lambda s, p, text: event_edits.change_events(s, [_event(s, p)], text=text), picks, texts),
    (lambda s, p: event_edits.delete_events(s, [_event(s, p)]), picks),
    (
        lambda s, p, status: event_edits.review_events(s, [_event(s, p)], status),
        picks,
        st.sampled_from(EVENT_STATUSES),
    ),
]

steps = st.lists(
    st.one_of(st.tuples(st.just(make), *arguments) for make, *arguments in _EDITS)
    | st.sampled_from([("undo",), ("redo",)]),
    min_size=4,
    max_size=25,
)


def perform(editor, steps):
    """On a History or a Document. An edit that is refused changes nothing."""
    for make, *arguments in steps:
        if isinstance(make, str):
            getattr(editor, make)()
        else:
            with suppress(UserError):
                editor.commit(make(editor.study, *arguments))
