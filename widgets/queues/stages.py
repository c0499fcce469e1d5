"""The queue of unscored epochs whose suggested stage is doubtful."""

import numpy as np

from core.analysis.stage_drafts import Draft, accept_draft, doubtful_epochs, stage_draft
from core.arrays import Ints
from widgets.review import Review, ReviewQueue
from widgets.session import Session


class StageQueue(ReviewQueue):
    """It waits until `begin`, so that Enter never scores an epoch for somebody who fixes beats."""

    title = "Doubtful epochs"
    order = 40

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = session.view
        self._begun = False
        self._shown: int | None = None
        self._pending = 0  # a step that waits for the suggestions
        self.results.changed.connect(self._catch_up)
        session.changed.connect(self._end_if_blind)
        self.view.picked_changed.connect(self._follow_pick)

    def begin(self) -> None:
        self._begun, self._shown = True, None
        self.session.service(Review).choose(self)
        self.step(1)

    def left(self) -> int | None:
        draft = self._draft()
        return None if draft is None else len(self._waiting(draft))

    def step(self, direction: int) -> None:
        """Goes round at the end of the night."""
        draft = self._draft()
        self._pending = direction if draft is None else 0
        if draft is None:
            return
        waiting = self._waiting(draft)
        if not len(waiting):
            self.session.message.emit(draft.reason or "No unscored epoch is doubtful.")
            return
        # A stage key moves on by one epoch, and that one may be doubtful too.
        start = self.view.epoch + (
            0 if direction > 0 and self.view.epoch != self._shown else direction
        )
        self._shown = int(waiting[np.argmin(direction * (waiting - start) % len(draft.stage))])
        self.view.clear_selection()
        self.view.go_to_epoch(self._shown)
        self.session.message.emit(f"{draft.text(self._shown)}. Enter accepts, K skips.")

    def accept(self) -> None:
        draft, epoch = self._draft(), self.view.epoch
        if draft is not None and epoch in self._waiting(draft):
            self.session.edit(accept_draft, draft, np.array([epoch]))
        self.step(1)

    def keep(self) -> None:
        """The epoch stays unscored, to come back to."""
        self._shown = self.view.epoch
        self.step(1)

    def _draft(self) -> Draft | None:
        in_use = self._begun and not self.session.study.blind
        return self.results.get(stage_draft) if in_use else None

    def _waiting(self, draft: Draft) -> Ints:
        return doubtful_epochs(self.session.study, draft)

    def _catch_up(self) -> None:
        if self._pending and not self.results.status:
            self.step(self._pending)

    def _end_if_blind(self) -> None:
        if self._begun and self.session.study.blind:
            self._begun, self._pending = False, 0
            self._give_up_keys()

    def _follow_pick(self) -> None:
        if self._begun and len(self.view.picked.beats_s):
            self._give_up_keys()

    def _give_up_keys(self) -> None:
        review = self.session.service(Review)
        if review.active is self:
            review.choose(None)
