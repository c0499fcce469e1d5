"""The current study, with unlimited undo and redo."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from core.study.edit import Edit, SetValue, system_user
from core.study.edits import belongings_removal
from core.study.study import Study


class _Step(NamedTuple):
    description: str
    reverse: Edit


class History:
    """Undo and redo are edits too, so the log and the journal hold them like any other.

    Automatic edits without `undo_keys` are no steps of their own: undoing what caused one makes
    its detector run again. `record` is given each edit before it takes effect, and stops it by
    raising.
    """

    def __init__(self, study: Study, record: Callable[[Edit], None] = lambda edit: None) -> None:
        self.study = study
        self.author = system_user()
        self._record = record
        self._undo: list[_Step] = []
        self._redo: list[_Step] = []

    @property
    def undo_text(self) -> str | None:
        return self._undo[-1].description if self._undo else None

    @property
    def redo_text(self) -> str | None:
        return self._redo[-1].description if self._redo else None

    def commit(self, edit: Edit) -> bool:
        """Apply an edit. Returns whether it changed anything."""
        before = self.study
        self._apply(edit)
        if self.study is not before and not edit.automatic:
            self._undo.append(_Step(edit.description, edit.inverse(before, "")))
            self._redo.clear()
        elif any(self.study.parts.get(key) != before.parts.get(key) for key in edit.undo_keys):
            back = [SetValue(key, before.parts.get(key)) for key in edit.undo_keys]
            self._undo.append(_Step(edit.description, Edit("", back)))
        return self.study is not before

    def undo(self) -> None:
        self._reverse("Undo", self._undo, self._redo)

    def redo(self) -> None:
        self._reverse("Redo", self._redo, self._undo)

    def _reverse(self, verb: str, source: list[_Step], target: list[_Step]) -> None:
        if source:
            step, before = source[-1], self.study
            changes, after = list(step.reverse.changes), step.reverse.apply(before)
            for id in set(before.value("recordings", ())) - set(after.value("recordings", ())):
                changes += belongings_removal(after, id)  # no detector will look at it again
            edit = Edit(f"{verb}: {step.description}", changes)
            self._apply(edit)
            source.pop()
            target.append(_Step(step.description, edit.inverse(before, "")))

    def _apply(self, edit: Edit) -> None:
        edit = replace(edit, author="Veglia" if edit.automatic else self.author)
        after = edit.apply(self.study)
        if after is not self.study:
            self._record(edit)
            self.study = after
