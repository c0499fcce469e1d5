"""Several files make one study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from core import progress
from core.analysis.options import settings_edit
from core.errors import InputError
from core.formats import READ_OPTIONS, read_file
from core.formats.reading import Reading
from core.formats.wfdb.header import NoSignalsError
from core.opening import beat_files, channels, scoring
from core.opening.placement import place
from core.opening.source import source_of
from core.questionnaires.stored import QUESTIONNAIRES, answers_of, set_answers
from core.study import (
    Assumption,
    Change,
    Clock,
    Contents,
    Edit,
    Recording,
    SetSignals,
    SetValue,
    Source,
    Study,
)
from core.study.beat_edits import found_beats_change
from core.study.edit import apply_changes
from core.study.edits import clock_change, recording_change


@dataclass(frozen=True)
class Opened:
    edit: Edit
    assumptions: list[tuple[Path, Assumption]]  # they are among the study's warnings too


def read_options() -> dict[str, str]:
    """Every option for reading files, with its help."""
    placement = "Where a further file lies: by its own `clock`, or from the recording's `start`."
    return {**READ_OPTIONS, **beat_files.OPTION, "placement": placement}


def open_files(
    study: Study,
    paths: Sequence[Path],
    options: Mapping[str, str] | None = None,
    *,
    hypnogram: Path | None = None,
    channel_kinds: Sequence[tuple[str, str]] = (),
    answers: Mapping[Path, Mapping[str, str]] | None = None,
    fullest_first: bool = False,
    apart: bool = False,
) -> Opened:
    """The edit that adds files to a study, which may be empty.

    The reference is the first file that holds signals or beats; with `fullest_first`, for files
    that were picked in no order, the one with the most to show. `hypnogram` names the file whose
    stages count. `answers` are options for single files. With `apart`, a file of beats is a device
    of its own even if it is named after a recording.
    """
    paths = list(dict.fromkeys([*paths, *([hypnogram] if hypnogram else [])]))
    files: list[_File] = []
    unused: dict[Path, str] = {}
    for done, path in enumerate(paths):
        with progress.portion(done / len(paths), (done + 1) / len(paths)):
            progress.report(0)
            given = {**(options or {}), **(answers or {}).get(path, {})}
            try:
                files.append(_read(path, given, channel_kinds))
            except NoSignalsError:
                # The record's annotations, if they are named too, need only the header's rate.
                record = [other for other in paths if other.with_suffix("") == path.with_suffix("")]
                if path == hypnogram or all(
                    other.suffix == path.suffix or other in unused for other in record
                ):
                    raise
                unused[path] = f"{path.name} has no signal file, so only annotations are shown."
                continue
            if path == hypnogram and not len(files[-1].contents.stages):
                raise InputError(path, "It holds no sleep stages.")
    files.sort(
        key=lambda file: (not file.contents.duration_s, file.fullness if fullest_first else ())
    )

    builder = _Builder(study, apart)
    for file in files if apart else _signals_before_their_beats(files):
        if file.id in builder.study.value("recordings", ()):
            twin = builder.study.recording(file.id).name
            if len(files) == 1:
                raise InputError(file.path, f"It is in the study already, as {twin}.")
            if Path(twin).stem != file.path.stem or Path(twin).suffix == file.path.suffix:
                builder.warn(
                    file.id, [f"{file.path.name} is the same file, and is not added again."]
                )
        else:
            builder.add(file, stages_count=hypnogram in (None, file.path))
    builder.warn(files[0].id, list(unused.values()))
    builder.choose_channels(channel_kinds)
    names = ", ".join(file.path.name for file in files)
    return Opened(Edit(f"Open {names}", builder.changes), builder.assumptions)


@dataclass(frozen=True)
class _File:
    path: Path
    source: Source
    contents: Contents

    @property
    def id(self) -> str:
        return self.source.fingerprint[:8]

    @property
    def fullness(self) -> tuple[int, ...]:
        """Sorts the fullest file first."""
        kinds = {channel.kind for channel in self.contents.channels}
        return -len(kinds & {"ecg", "resp", "spo2"}), -len(self.contents.channels)


def _signals_before_their_beats(files: Sequence[_File]) -> list[_File]:
    """100.hea goes before 100.atr, so that the beats can join it."""
    ordered: list[_File] = []
    for file in files:
        marks = [
            index
            for index, earlier in enumerate(ordered)
            if file.contents.channels
            and beat_files.is_named_after(earlier.path, earlier.contents, file.path)
        ]
        ordered.insert(min(marks, default=len(ordered)), file)
    return ordered


def _read(path: Path, options: Mapping[str, str], choices: Sequence[tuple[str, str]]) -> _File:
    contents = read_file(path, options)
    for kind, settle in (
        ("ecg", channels.with_ecg_found),
        ("resp", channels.without_breathing_rates),
    ):
        named = [label for chosen, label in choices if chosen == kind]
        if not any(channels.names_channel(label, c) for label in named for c in contents.channels):
            found, warnings = settle(contents.channels)
            contents = replace(
                contents, channels=tuple(found), warnings=(*contents.warnings, *warnings)
            )
    return _File(path, source_of(path, options), contents)


class _Builder:
    """Collects changes, each made on the study as those before it left it."""

    def __init__(self, study: Study, apart: bool) -> None:
        self.study = study
        self._apart = apart
        self.changes: list[Change] = []
        self.assumptions: list[tuple[Path, Assumption]] = []

    def change(self, *changes: Change) -> None:
        self.study = apply_changes(self.study, changes)
        self.changes += changes

    def warn(self, recording_id: str, warnings: Sequence[str]) -> None:
        if warnings:
            recording = self.study.recording(recording_id)
            self.change(
                recording_change(replace(recording, warnings=(*recording.warnings, *warnings)))
            )

    def add(self, file: _File, stages_count: bool) -> None:
        contents = file.contents
        reading = Reading(file.path, file.source.options, assumptions=list(contents.assumptions))
        host = None if self._apart else beat_files.marked_recording(self.study, reading, contents)
        contents = replace(contents, assumptions=tuple(reading.assumptions))
        self.assumptions += [(file.path, made) for made in contents.assumptions]
        clock, warnings = place(
            self.study, file.path, contents, file.source.options.get("placement", "")
        )
        if host:
            clock, warnings = self.study.clock(host), []
        if not self.study.recordings:
            self.change(SetValue("name", file.path.stem), SetValue("dated", contents.dated))
            self.change(*settings_edit(self.study, {}).changes)
        recording = Recording(
            file.id,
            file.source,
            contents.format,
            contents.start,
            contents.duration_s,
            tuple(channels.without_copies(self.study, contents.channels)),
            contents.gaps,
            (*contents.notices, *warnings),
            contents.pulse_beats,
            contents.implied_beats,
            contents.sensor_start_s,
        )
        self.change(
            SetValue("recordings", [*self.study.value("recordings", ()), file.id]),
            recording_change(recording),
            SetSignals(file.id, tuple(channel.signal for channel in contents.channels)),
            clock_change(file.id, clock),
        )
        if len(contents.beats):
            self.change(found_beats_change(self.study, host or file.id, contents.beats))
        self._add_scoring(file, clock, stages_count)
        self._add_patient(file)
        self._add_answers(file)

    def choose_channels(self, choices: Sequence[tuple[str, str]]) -> None:
        if choices:
            self.change(
                *map(recording_change, channels.with_choices(self.study, choices).recordings)
            )

    def _add_scoring(self, file: _File, clock: Clock, stages_count: bool) -> None:
        contents = file.contents
        if len(contents.stages):
            scored, warnings = scoring.epochs_of(contents.stages, clock)
            change, more = scoring.stages_change(self.study, scored, file.path.stem, stages_count)
            self.change(change)
            self.warn(file.id, warnings + more)
        if len(contents.events):
            change, warnings = scoring.events_change(self.study, file.id, contents.events)
            self.change(change)
            self.warn(file.id, warnings)
        lights = (contents.lights_off_s, contents.lights_on_s)
        off_s, on_s = (
            known if known is not None or own_s is None else clock.to_study(float(own_s))
            for known, own_s in zip(self.study.lights, lights, strict=True)
        )
        if off_s is not None and on_s is not None and on_s <= off_s:
            self.warn(
                file.id, ["Its lights go on before they go off, so those marks are not used."]
            )
        else:
            self.change(SetValue("lights_off_s", off_s), SetValue("lights_on_s", on_s))

    def _add_answers(self, file: _File) -> None:
        for name, answers in file.contents.questionnaires.items():
            form = QUESTIONNAIRES[name]
            if answers_of(self.study, form) not in ({}, answers):
                self.warn(file.id, [f"Its answers replace those that the {form.title} had."])
            self.change(*set_answers(form, answers).changes)

    def _add_patient(self, file: _File) -> None:
        known, given = self.study.patient, file.contents.patient
        if any(known[f].casefold() != given[f].casefold() for f in known.keys() & given.keys()):
            self.warn(file.id, ["Its header describes another patient than the study's."])
        else:
            self.change(SetValue("patient", {**given, **known} or None))
        if file.contents.simulated:
            self.change(SetValue("simulated", True))
