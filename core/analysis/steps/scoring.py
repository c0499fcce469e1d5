"""The scoring of record as tables, and the sleep figures that follow from it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from core.analysis.outputs import Columns, columns, summary_section
from core.arrays import Bools, Spans, Texts
from core.sleep.cycles import find_cycles
from core.sleep.figures import SleepFigures, epochs_in_bed, sleep_figures
from core.study import EPOCH_S, Study, derived
from core.study.rows import UNSCORED
from core.study.wall_clock import clock_text


@derived
def sleep(study: Study) -> SleepFigures:
    return sleep_figures(study.stages(), *study.lights)


@derived
def in_bed(study: Study) -> Bools:
    """Which epochs lie between lights off and on, and so count towards the sleep figures."""
    return epochs_in_bed(study.stages(), *study.lights)


@derived
def stages_for_statistics(study: Study) -> Texts:
    """The stage of every epoch, with restless wake as `?`."""
    stages, scored = study.stages().copy(), study.hypnogram()
    stages[scored.epoch[scored.restless]] = UNSCORED
    return stages


@derived
def sleep_cycles(study: Study) -> Spans:
    """The start and end of each NREM-REM cycle, in study time."""
    return find_cycles(np.where(in_bed(study), study.stages(), UNSCORED)) * EPOCH_S


@columns("epochs", order=1)
def epoch_columns(study: Study) -> Columns:
    epoch, scored = np.arange(study.epoch_count), study.hypnogram()
    source = np.full(len(epoch), "", object)
    source[scored.epoch] = np.where(scored.stage == UNSCORED, "", scored.source)
    return {
        "epoch": epoch + 1,
        "onset_s": epoch * EPOCH_S,
        "clock": np.array([clock_text(study, onset_s) for onset_s in epoch * EPOCH_S], object),
        "stage": study.stages(),
        "stage_source": source,
    }


@columns("events", order=2)
def event_columns(study: Study) -> Columns:
    events = study.events().columns
    first = ("onset_s", "duration_s", "type", "source", "status")
    return {
        name: events[name]
        for name in (*first, "subtype", "text", "channel", "evidence", "confidence")
    }


@summary_section("sleep", order=1)
def sleep_summary(study: Study) -> dict[str, Any]:
    figures = sleep(study)
    cycles = None if figures.total_sleep_min is None else len(sleep_cycles(study))
    return {**asdict(figures), "cycles": cycles}
