"""From the files and options of a command or a batch to a study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from core.analysis.options import settings_edit, split_options
from core.errors import InputError
from core.opening.files import open_files, read_options
from core.storage.drafts import draft_notices
from core.storage.loading import is_study_file, load_study
from core.study import Edit, Study, scorings


class Choices(NamedTuple):
    reading: dict[str, str]
    settings: dict[str, str]  # by their full keys
    channel_kinds: list[tuple[str, str]]


class Night(NamedTuple):
    study: Study
    notices: list[str]  # about a study file; those about recordings are in the study


def choices_of(options: Mapping[str, str]) -> Choices:
    """Sort options by what they are for. `channel.KIND` holds a label a line."""
    channels = {key: labels for key, labels in options.items() if key.startswith("channel.")}
    others = {key: value for key, value in options.items() if key not in channels}
    kinds = [
        (key.removeprefix("channel."), label)
        for key, labels in channels.items()
        for label in labels.split("\n")
    ]
    return Choices(*split_options(others, read_options()), kinds)


def read_night(
    files: Sequence[Path],
    options: Mapping[str, str] | None = None,
    hypnogram: Path | None = None,
    apart: bool = False,
    fullest_first: bool = False,
) -> Night:
    """The study that the files make, not yet analysed. The first may be a study itself."""
    choices = choices_of(options or {})
    study, notices = Study(), []
    if is_study_file(files[0]):
        loaded = load_study(files[0])
        found = [*loaded.notices, *draft_notices(files[0].resolve())]
        study, notices = loaded.study, [f"{files[0].name}: {notice}" for notice in found]
        files = files[1:]
    for path in filter(is_study_file, files):
        raise InputError(path, "A study can only be the first file.")
    if choices.settings:
        study = _by_command(settings_edit(study, choices.settings)).apply(study)
    if files or hypnogram or choices.channel_kinds:
        opened = open_files(
            study,
            files,
            choices.reading,
            hypnogram=hypnogram,
            channel_kinds=choices.channel_kinds,
            apart=apart,
            fullest_first=fullest_first,
        )
        study = _by_command(opened.edit).apply(study)
    return Night(study, notices)


def with_scoring_from(study: Study, path: Path, options: Mapping[str, str]) -> Study:
    """The study with a file's stages and events as a scoring of their own, which is worked on."""
    name = scorings.free_name(study, "against")
    study = scorings.new_scoring(study, name).apply(study)
    opened = open_files(scorings.as_worked_on(study), [path], choices_of(options).reading)
    study = scorings.for_whole_study(study, opened.edit).apply(study)
    if not (len(study.hypnogram(name)) or len(study.stored_events(name))):
        raise InputError(path, "It holds no stages or events.")
    return study


def _by_command(edit: Edit) -> Edit:
    """What a command did can be done again, so it is no manual work."""
    return replace(edit, automatic=True)
