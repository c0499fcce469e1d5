"""A night that gives away whose it is in every way, for tests of anonymous output."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from core.study import Edit, SetValue, Source
from core.study.edits import recording_change, score_epochs, set_notes, set_patient
from core.study.event_edits import add_event
from tests.studies import channel, make_study

SECRETS = [
    *("Quirino", "Zabagliò", "Zabaglio", "MRN48213", "Ottavia", "Xanthos"),
    *("1961-07-23", "23-JUL-1961", "23.07.1961", "23/07/1961"),
    *("2019-11-27", "27-NOV-2019", "27.11.19", "27/11/2019", "20191127", "November 27"),
]


def with_source(study, path, **fields):
    recording = replace(study.recordings[0], source=Source(str(path), 0, "psg"), **fields)
    return recording_change(recording).apply(study)


def make_named_night():
    study = make_study(
        channels=[channel("other", np.arange(600), 10, "EEG Zabaglio")],
        beats_s=np.arange(60.0),
        stages=["W", "N2"],
        start=datetime(2019, 11, 27, 23, 10),
    )
    warnings = (
        "It starts at 2019-11-27 23:10:00.",
        "It is kept as the scoring 'Xanthos_20191127'.",
    )
    study = with_source(study, "/beds/Xanthos/Xanthos_20191127.edf", warnings=warnings)
    patient = {"name": "Quirino Zabagliò", "code": "MRN48213", "birth_date": "1961-07-23"}
    for edit in (
        lambda s: Edit("Name", [SetValue("name", "Xanthos_20191127")], author="Ottavia"),
        lambda s: set_patient(patient),
        lambda s: set_notes("His wife Ottavia says he was born on 23.07.1961."),
        lambda s: add_event(s, "note", 1, 1, text="Ottavia calls"),
        lambda s: add_event(s, "QUIRINO up, November 27, 2019", 2, 9, channel="EEG Zabaglio"),
        lambda s: add_event(s, "mrn48213 born 23/07/1961", 12, 19),
        lambda s: score_epochs(s, [0], "N1", name="Xanthos_20191127"),
    ):
        study = edit(study).apply(study)
    return study
