"""Laying a file's stages and events on a study."""

import math
from pathlib import Path

import numpy as np

from core.formats import read_file
from core.study import EPOCH_S, Change, Clock, Events, Hypnogram, PatchTable, StageRuns, Study
from core.study.event_edits import added_events_change
from core.study.rows import UNSCORED

ON_GRID_S = 1.0


def epochs_of(runs: StageRuns, clock: Clock) -> tuple[Hypnogram, list[str]]:
    """Each epoch takes the stage at its middle."""
    runs = runs[np.argsort(runs.onset_s, kind="stable")]
    onset_s, end_s = clock.to_study(runs.onset_s), clock.to_study(runs.onset_s + runs.duration_s)
    run_of = np.full(max(math.ceil(end_s.max(initial=0) / EPOCH_S), 0), -1)
    firsts, stops = (np.ceil(s / EPOCH_S - 0.5).astype(int).clip(min=0) for s in (onset_s, end_s))
    for run, (first, stop) in enumerate(zip(firsts, stops, strict=True)):
        run_of[first:stop] = run
    epoch = np.flatnonzero(run_of >= 0)
    taken = runs[run_of[epoch]]

    warnings = []
    changes_s = onset_s[np.r_[True, runs.stage[1:] != runs.stage[:-1]][: len(runs)]]
    off_grid_s = np.abs((changes_s + EPOCH_S / 2) % EPOCH_S - EPOCH_S / 2).max(initial=0)
    if off_grid_s > ON_GRID_S:
        warnings.append(
            f"Its stages change up to {off_grid_s:.0f} s away from the edges of the recording's "
            "30 s epochs. Each epoch has the stage at its middle."
        )
    early_s = (end_s.clip(max=0) - onset_s.clip(max=0))[runs.stage != UNSCORED].sum()
    if early_s >= EPOCH_S:
        warnings.append(f"{early_s / 60:.1f} min of its stages lie before the recording, unused.")
    scored = Hypnogram(epoch=epoch, stage=taken.stage, source="imported", restless=taken.restless)
    return scored, warnings


def stages_change(
    study: Study, scored: Hypnogram, name: str, of_record: bool
) -> tuple[Change, list[str]]:
    """Stages join the hypnogram of record, if they may and overwrite none."""
    present = study.hypnogram()
    present = present[present.stage != UNSCORED]
    clashing = scored.with_keys(present.epoch)
    warnings = []
    if len(study.recordings) > 1 and study.recordings[0].duration_s:
        late = scored.epoch * EPOCH_S >= study.recordings[0].duration_s
        scored, late = scored[~late | (scored.stage != UNSCORED)], late & (scored.stage != UNSCORED)
        if late.sum() > 1:
            warnings.append(
                f"{late.sum()} of its epochs lie after the recording's end; they count."
            )
    if of_record and np.array_equal(clashing.stage, present.with_keys(clashing.epoch).stage):
        fresh = scored[~np.isin(scored.epoch, present.epoch)]
        return PatchTable(f"hypnogram/{study.hypnogram_of_record}", fresh), warnings
    while name in study.names("hypnogram"):
        name += "+"
    warnings.append(f"The study has other stages, so these are kept apart as the scoring '{name}'.")
    return PatchTable(f"hypnogram/{name}", scored), warnings


def stages_removal(study: Study, recording_id: str) -> list[Change]:
    """Take out the stages that a file brought and nobody has changed. It reads the file."""
    source = study.recording(recording_id).source
    path = Path(source.path)
    brought, _ = epochs_of(read_file(path, source.options).stages, study.clock(recording_id))
    name = path.stem if path.stem in study.names("hypnogram") else study.hypnogram_of_record
    present = study.hypnogram(name)
    unchanged = np.setdiff1d(present.epoch, present.not_in(brought).epoch)
    return [PatchTable(f"hypnogram/{name}", present[:0], unchanged)]


def events_change(study: Study, recording_id: str, events: Events) -> tuple[Change, list[str]]:
    """Add a file's events, but not those that another file has brought already."""
    present = study.events()
    known = set(_identities(present[present.source != "auto"], Clock()))
    repeated = np.array(
        [key in known for key in _identities(events, study.clock(recording_id))], bool
    )
    warnings = (
        [f"{repeated.sum()} of its events are in the study already."] if repeated.any() else []
    )
    unplaced = np.count_nonzero((events.type == "artefact") & (events.channel == ""))
    if unplaced and study.recordings[0].id != recording_id:
        warnings.append(f"{unplaced} of its artefacts name no channel; beats in them do not count.")
    return added_events_change(study, events[~repeated].replaced(recording=recording_id)), warnings


def _identities(events: Events, clock: Clock) -> list[tuple[object, ...]]:
    onset_s, duration_s = clock.to_study(events.onset_s).round(2), events.duration_s.round(2)
    return list(zip(events.type, events.text, onset_s.tolist(), duration_s.tolist(), strict=True))
