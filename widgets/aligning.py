"""Aligning by hand: which recording moves, and the features picked so far."""

from typing import Literal

from core.alignment.by_hand import SameMoment, clock_through
from core.analysis.steps.alignment import align_edit, alignable
from core.errors import UserError
from widgets.session import Session

Mode = Literal["", "drag", "pick"]


class Aligning:
    """`session.service(Aligning)` gives it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._chosen = ""
        self.mode: Mode = ""
        self.moments: list[SameMoment] = []
        self.study_s: float | None = None  # the two halves of the next moment
        self.own_s: float | None = None

    @property
    def recording_id(self) -> str:
        """The recording that moves; empty if the study has none that could."""
        ids = [recording.id for recording in alignable(self._session.study)]
        return self._chosen if self._chosen in ids else next(iter(ids), "")

    @property
    def hint(self) -> str:
        name = self._session.study.recording(self.recording_id).name
        if self.mode == "drag":
            return f"Drag to move {name}. Ctrl+D ends this."
        if self.study_s is not None:
            return f"Now click the same feature in {name}."
        feature = "a second feature, far from the first," if self.moments else "a feature"
        return (
            f"Click {'the same feature' if self.own_s is not None else feature} in the reference."
        )

    def choose(self, recording_id: str) -> None:
        self._chosen = recording_id
        self.use(self.mode)

    def use(self, mode: Mode) -> None:
        self.mode, self.moments, self.study_s, self.own_s = mode, [], None, None
        self._session.view.set_options()

    def shift(self, by_s: float) -> None:
        id = self.recording_id
        if self._session.edit(align_edit, id, self._session.study.clock(id).shifted(by_s)):
            name = self._session.study.recording(id).name
            self._session.message.emit(f"Moved {name} by {1000 * by_s:+,.0f} ms")

    def pick(self, time_s: float, in_moving: bool) -> None:
        """A feature at a study time, in the recording that moves or in one that stays."""
        id = self.recording_id
        clock = self._session.study.clock(id)
        if in_moving:
            self.own_s = float(clock.to_own(time_s))
        else:
            self.study_s = time_s
        if self.own_s is not None and self.study_s is not None:
            moments = [*self.moments, SameMoment(self.own_s, self.study_s)]
            self.study_s = self.own_s = None
            try:
                self._session.edit(align_edit, id, clock_through(clock, moments))
                self.moments = moments
            except UserError as error:
                self._session.message.emit(str(error))
        self.use("") if len(self.moments) == 2 else self._session.view.set_options()
