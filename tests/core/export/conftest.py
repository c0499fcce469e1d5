import numpy as np
import pytest

from core.analysis.detectors import analyse
from core.study.beat_edits import add_beat, delete_beats, label_beats
from core.study.edits import set_lights
from core.study.event_edits import add_event, mark_artefact, review_events
from tests.studies import channel, make_study


@pytest.fixture(scope="session")
def night():
    """Three minutes with a beat on each half second, edited in every way."""
    wave = np.sin(np.arange(180 * 100) / 100 * 2 * np.pi)
    study = make_study(
        channels=[channel("ecg", wave, 100, unit="µV"), channel("other", wave[::50] + 3, 2, "EEG")],
        beats_s=np.arange(180) + 0.5,
        stages=["W", "N1", "?", "N3", "NREM", "R"],
    )
    for edit in (
        lambda s: delete_beats(s, "psg", [20.5]),
        lambda s: add_beat(s, "psg", 20.25),
        lambda s: label_beats(s, "psg", [20.25], "ectopic"),
        lambda s: mark_artefact(s, "psg", 100, 102),
        lambda s: add_event(s, "apnea", 40, 55.5, subtype="central"),
        lambda s: add_event(s, "note", 60, 60, text="Coughs, è\tin 日本"),
        lambda s: add_event(s, "snore", 70, 71),
        lambda s: review_events(s, s.events().standing("snore").id, "rejected"),
        lambda s: set_lights(s, "off", 12.0),
    ):
        study = edit(study).apply(study)
    return analyse(study)
