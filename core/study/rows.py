"""The tables of a study: beats, stages and events."""

import math

import numpy as np

from core.arrays import Bools, Floats, Ints, Spans, Texts
from core.dsp import spans
from core.study.table import Column, Table

EPOCH_S = 30.0
UNSCORED = "?"
SLEEP_STAGES = ("N1", "N2", "N3", "NREM", "R")
STAGES = ("W", *SLEEP_STAGES, UNSCORED)
SOURCES = ("auto", "imported", "manual")
BEAT_LABELS = ("normal", "ectopic", "artefact")
EVENT_STATUSES = ("proposed", "accepted", "rejected")
# Offered in menus. An event may have any other type too.
EVENT_TYPES = (
    "apnea",
    "hypopnea",
    "respiratory",
    "desaturation",
    "arousal",
    "limb_movement",
    "snore",
    "pause",
    "no_signal",
    "turn",
    "position",
    "artefact",
    "note",
)
EVENT_SUBTYPES = {
    "apnea": ("obstructive", "central", "mixed"),
    "hypopnea": ("obstructive", "central", "mixed"),
    "position": ("supine", "prone", "left", "right", "upright"),
}


class Beats(Table):
    """Heartbeats, in their own recording's time."""

    time_s: Floats
    label: Texts
    source: Texts
    reviewed: Bools  # a person looked at it and kept it as it is
    symbol: Texts  # the WFDB symbol that it was imported with, if any

    COLUMNS = {  # noqa: RUF012
        "time_s": Column(np.float64, math.nan),
        "label": Column("U9", "normal", BEAT_LABELS),
        "source": Column("U9", "imported", SOURCES),
        "reviewed": Column(bool, False),
        "symbol": Column("U1", ""),
    }


class Hypnogram(Table):
    """The scored epochs. Epoch 0 starts at study time 0; one without a row is unscored."""

    epoch: Ints
    stage: Texts
    source: Texts
    restless: Bools  # wake that statistics by stage leave out

    COLUMNS = {  # noqa: RUF012
        "epoch": Column(np.int64, 0),
        "stage": Column("U5", UNSCORED, STAGES),
        "source": Column(object, "manual"),
        "restless": Column(bool, False),
    }


class StageRuns(Table):
    """Stages as a file gives them, before they are laid on a study's epochs."""

    onset_s: Floats
    duration_s: Floats
    stage: Texts
    restless: Bools

    COLUMNS = {  # noqa: RUF012
        "onset_s": Column(np.float64, math.nan),
        "duration_s": Column(np.float64, EPOCH_S),
        "stage": Column("U5", UNSCORED, STAGES),
        "restless": Column(bool, False),
    }


class Stretches:
    """For a table whose rows have an onset and a duration."""

    onset_s: Floats
    duration_s: Floats

    @property
    def end_s(self) -> Floats:
        return self.onset_s + self.duration_s

    @property
    def spans(self) -> Spans:
        """The time that any of the rows covers."""
        return spans.merge(np.column_stack([self.onset_s, self.end_s]))


class Events(Stretches, Table):
    """Marks with an onset and a duration. They are stored in the time of their `recording`."""

    id: Ints  # given when the event joins a study
    onset_s: Floats
    duration_s: Floats
    type: Texts
    subtype: Texts
    source: Texts
    status: Texts
    text: Texts  # the label that it was imported with, or the user's remark
    channel: Texts  # the label of the channel that it was scored on, if any
    recording: Texts
    detector: Texts  # the name of the detector that proposed it, if any
    evidence: Texts
    confidence: Floats

    COLUMNS = {  # noqa: RUF012
        "id": Column(np.int64, 0),
        "onset_s": Column(np.float64, math.nan),
        "duration_s": Column(np.float64, 0.0),
        "type": Column(object, "note"),
        "subtype": Column(object, ""),
        "source": Column("U9", "imported", SOURCES),
        "status": Column("U9", "accepted", EVENT_STATUSES),
        "text": Column(object, ""),
        "channel": Column(object, ""),
        "recording": Column(object, ""),
        "detector": Column(object, ""),
        "evidence": Column(object, ""),
        "confidence": Column(np.float64, math.nan),
    }

    def standing(self, *types: str) -> "Events":
        """The events of these types that nobody has rejected."""
        return self[np.isin(self.type, types) & (self.status != "rejected")]
