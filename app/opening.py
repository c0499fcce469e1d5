"""Opening files in the window. An open study stays untouched until the new one has loaded."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from app.demo_night import demo_files
from core.analysis.options import settings_edit
from core.atomic import same_file
from core.errors import AmbiguousInputError, InputError, UserError
from core.opening import Opened, open_files
from core.opening.night import choices_of
from core.opening.scoring import stages_removal
from core.storage.document import Document
from core.storage.drafts import Draft, recoverable
from core.storage.loading import SUFFIX, is_study_file
from core.storage.sources import SourceChangedError, locate_source
from core.study import Assumption, Edit, Study
from core.study.edit import apply_changes
from core.study.edits import remove_recording
from widgets import preferences
from widgets.dialogs.reading import Answered, ask_how_to_read
from widgets.text import message_box

if TYPE_CHECKING:
    from app.window import Window


@dataclass(frozen=True)
class Request:
    paths: Sequence[Path]
    adding: bool  # to the open study
    options: Mapping[str, str] = field(default_factory=dict)  # as on the command line
    unordered: bool = False  # picked or dropped together, so that the first is not special
    answers: Mapping[Path, Mapping[str, str]] = field(default_factory=dict)
    replacing: str = ""  # the recording that is read again

    def answered(self, path: Path, answers: Mapping[str, str]) -> "Request":
        own = {**self.answers.get(path, {}), **answers}
        return replace(self, answers={**self.answers, path: own})


class Opening:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self._queue: list[Request] = []
        self._reading: list[Request] = []  # once for each of its jobs that runs
        self.drafts: list[Draft] = []  # work on the open night that a crash left unsaved
        self.unreadable: set[str] = set()  # recordings whose file has gone since it was opened
        self.assumptions: dict[str, list[Assumption]] = {}  # by the path of the source

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        window = self._window
        if window.has_study and window.session.document.path:
            return window.session.document.path.parent
        return Path(preferences.get("folder") or Path.home())

    def browse(self, title: str) -> list[Path]:
        kinds = (
            "All files (*);;Veglia studies (*.veglia);;EDF and BDF (*.edf *.bdf *.rec);;"
            "WFDB (*.hea *.atr *.qrs);;Tables (*.csv *.tsv *.txt *.xlsx)"
        )
        names, _ = QFileDialog.getOpenFileNames(self._window, title, str(self.folder), kinds)
        return [Path(name) for name in names]

    def open(
        self,
        paths: Sequence[Path],
        options: Mapping[str, str] | None = None,
        unordered: bool = False,
    ) -> None:
        """Open a study, or files as a new one."""
        self.submit(Request([path.absolute() for path in paths], False, options or {}, unordered))

    def add(self, paths: Sequence[Path], options: Mapping[str, str] | None = None) -> None:
        """Add files to the open study. A study among them is opened instead."""
        adding = not any(path.suffix.lower() == SUFFIX for path in paths)
        self.submit(Request([path.absolute() for path in paths], adding, options or {}, True))

    def import_table(self, path: Path) -> None:
        """Add a table as the user describes it, whatever it would be taken for."""
        self._ask_and_retry(Request([path], True), path, Assumption("", "columns", ""))

    def open_demo(self, hours: float = 8, seed: int = 0) -> None:
        self._window.jobs.run(
            "Simulating the demo night", partial(demo_files, hours, seed), self.open
        )

    def submit(self, request: Request) -> None:
        """One at a time: each is read against the study as the last one left it."""
        if request.paths and request not in self._reading:  # a double click asks twice
            self._queue.append(request)
            self._next()

    def read_otherwise(self, recording_id: str, assumption: Assumption) -> None:
        """Ask again how a file is to be read, and put that reading in its place."""
        session = self._window.session
        recordings = session.study.recordings
        path = Path(session.study.recording(recording_id).source.path)
        answers = {Path(r.source.path): r.source.options for r in recordings}

        def answered(given: Mapping[str, str]) -> None:
            if recording_id == recordings[0].id:
                request = Request(list(answers), False, answers=answers)
            else:
                request = Request([path], True, answers=answers, replacing=recording_id)
            self.submit(request.answered(path, given))

        self._ask(path, assumption, answers[path], answered)

    def note_unreadable(self, error: InputError) -> None:
        if not self._window.has_study:
            return
        for recording in self._window.session.study.recordings:
            # By stem, as the samples of a WFDB record lie beside its header.
            hit = recording.channels and Path(recording.source.path).stem == error.path.stem
            if hit and recording.id not in self.unreadable:
                self.unreadable.add(recording.id)
                self._window.refresh()

    def forget_study(self) -> None:
        self.drafts, self.unreadable = [], set()

    def locate(
        self, recording_id: str, path: Path | None = None, accept_changed: bool = False
    ) -> None:
        session = self._window.session
        study = session.study
        if path is None:
            name, _ = QFileDialog.getOpenFileName(
                self._window, f"Locate {study.recording(recording_id).name}", str(self.folder)
            )
            return self.locate(recording_id, Path(name)) if name else None

        def failed(error: UserError) -> None:
            box = message_box(self._window, "That is not the study's file", str(error))
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            if isinstance(error, SourceChangedError):
                box.addButton("Use it anyway", QMessageBox.ButtonRole.AcceptRole)
                box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
                box.accepted.connect(lambda: self.locate(recording_id, path, True))
            box.open()

        def found(edit: Edit) -> None:
            session.document.notices.clear()
            self.unreadable.discard(recording_id)
            session.commit(edit)
            session.detecting.resume()

        session.jobs.run(
            f"Reading {path.name}",
            partial(locate_source, study, recording_id, path, accept_changed),
            found,
            failed,
        )

    def _next(self) -> None:
        if self._reading or not self._queue:
            return
        window, request = self._window, self._queue.pop(0)
        if request.adding and not window.has_study:
            request = replace(request, adding=False)
        present = window.session.document.path if window.has_study else None
        if (
            present
            and not request.adding
            and (others := [p for p in request.paths if not same_file(p, present)]) != request.paths
        ):
            window.status.say(f"{present.name} is open already.")
            self.add(others, request.options)
            return
        self._reading.append(request)
        study = window.session.study if request.adding else Study()
        window.jobs.run(
            f"Opening {request.paths[0].name}",
            partial(_read, request, study),
            partial(self._loaded, request, study),
            partial(self._failed, request),
            self._ended,
        )

    def _ended(self) -> None:
        self._reading.pop()
        self._next()

    def _failed(self, request: Request, error: UserError) -> None:
        if isinstance(error, AmbiguousInputError):
            question = Assumption(error.cause, error.option, "", error.choices)
            self._ask_and_retry(request, error.path, question)
        else:
            self._window.show_error("It cannot be opened", str(error))

    def _loaded(self, request: Request, read_into: Study, read: Opened | Path) -> None:
        if isinstance(read, Path):
            self._replace_study(lambda: self._open_study(request, read))
            return
        if request.adding and self._window.session.study.log != read_into.log:
            self._queue.insert(0, request)  # or it would overwrite what was done meanwhile
            return
        for path, found in read.assumptions:
            if found.ask and found.option not in request.answers.get(path, {}):
                self._ask_and_retry(request, path, found)
                return
        for path in request.paths:
            self.assumptions[os.path.abspath(path)] = [
                found for of, found in read.assumptions if of == path
            ]
        if not read.edit.apply(Study()).value("simulated"):
            preferences.put("folder", str(request.paths[0].parent))
        if request.adding:
            self._window.session.edit(lambda _: read.edit)
        else:
            self._replace_study(lambda: self._show(Document(read.edit.apply(Study()))))

    def _show(self, document: Document) -> None:
        window, sources = self._window, {r.source.path for r in document.study.recordings}

        def found(drafts: list[Draft]) -> None:
            self.drafts = [draft for draft in drafts if draft.sources[0] in sources]
            window.refresh()

        window.show_document(document)
        window.session.jobs.run("Looking for unsaved work", recoverable, found)

    def _replace_study(self, replace_it: Callable[[], object]) -> None:
        if self._window.saving.may_close(lambda: self._replace_study(replace_it)):
            replace_it()

    def _open_study(self, request: Request, path: Path) -> None:
        window = self._window

        def loaded(document: Document) -> None:
            self._show(document)
            others = [other for other in request.paths if other != path]
            self.submit(replace(request, paths=others, adding=True))

        def ended() -> None:
            window.saving.keep_after_all()
            self._ended()

        self._reading.append(request)
        window.jobs.run(
            f"Opening {path.name}",
            partial(Document.open, path),
            loaded,
            ended=ended,
            cancellable=False,
        )

    def _ask_and_retry(self, request: Request, path: Path, question: Assumption) -> None:
        options = {**request.options, **request.answers.get(path, {})}
        self._ask(path, question, options, lambda given: self.submit(request.answered(path, given)))

    def _ask(
        self, path: Path, question: Assumption, options: Mapping[str, str], answered: Answered
    ) -> None:
        ask_how_to_read(self._window, self._window.jobs, path, question, options, answered)


def _read(request: Request, study: Study) -> Opened | Path:
    """The edit that adds the files, or the path of the study that is among them."""
    studies = [path for path in request.paths if is_study_file(path)]
    if len(studies) > 1:
        raise InputError(studies[1], "A window shows one study. Open them one at a time.")
    if studies:
        return studies[0]
    choices = choices_of(request.options)
    first = [*settings_edit(study, choices.settings).changes] if choices.settings else []
    if request.replacing:
        first += remove_recording(study, request.replacing).changes
        first += stages_removal(study, request.replacing)
    opened = open_files(
        apply_changes(study, first),
        request.paths,
        choices.reading,
        channel_kinds=choices.channel_kinds,
        answers=request.answers,
        fullest_first=request.unordered,
    )
    return replace(opened, edit=replace(opened.edit, changes=[*first, *opened.edit.changes]))
