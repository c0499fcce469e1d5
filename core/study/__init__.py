"""The model: one night as an immutable value, and the edits that make the next one."""

from core.study.clock import Clock, ClockPiece
from core.study.contents import Assumption, Contents
from core.study.derived import derived
from core.study.edit import Change, Edit, PatchTable, SetSignals, SetValue
from core.study.recording import CHANNEL_KINDS, Channel, Recording, Source
from core.study.rows import EPOCH_S, STAGES, Beats, Events, Hypnogram, StageRuns
from core.study.sections import Section
from core.study.study import LogEntry, Study

__all__ = [
    "CHANNEL_KINDS",
    "EPOCH_S",
    "STAGES",
    "Assumption",
    "Beats",
    "Change",
    "Channel",
    "Clock",
    "ClockPiece",
    "Contents",
    "Edit",
    "Events",
    "Hypnogram",
    "LogEntry",
    "PatchTable",
    "Recording",
    "Section",
    "SetSignals",
    "SetValue",
    "Source",
    "StageRuns",
    "Study",
    "derived",
]
