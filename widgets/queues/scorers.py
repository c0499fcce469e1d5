"""The queue of what two scorings disagree on. It works on the whole study, not the view of it."""

from core.analysis.steps.scorers import Disagreement, settle, unsettled
from core.study.scorings import parents, scoring_names, working_name
from core.study.wall_clock import clock_text
from widgets.queues.events import show_stretch
from widgets.review import Review, ReviewQueue
from widgets.session import Session


class ScorerQueue(ReviewQueue):
    title = "Disagreements"
    order = 90

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._chosen: tuple[str, ...] = ()
        self._shown: Disagreement | None = None

    @property
    def pair(self) -> tuple[str, ...]:
        """The two scorings that are compared, or none."""
        study = self.session.document.study
        names = scoring_names(study)
        if study.blind or len(names) < 2:
            return ()
        working = working_name(study)
        usual = (names[0], working if working and working != names[0] else names[1])
        wanted = (self._chosen, parents(study, working or names[0]), usual)
        return next(pair for pair in wanted if pair and set(pair) <= set(names))

    @property
    def items(self) -> list[Disagreement]:
        return unsettled(self.session.document.study, *self.pair) if self.pair else []

    @property
    def has_keys(self) -> bool:
        return self.session.service(Review).active is self

    def choose_pair(self, first: str, second: str) -> None:
        self._chosen = first, second
        self.changed.emit()

    def left(self) -> int | None:
        return len(self.items) if self.pair else None

    def show(self, item: Disagreement) -> None:
        view, (first, second) = self.session.view, self.pair
        self._shown = item
        view.pick_nothing()
        if item.epoch is None:
            show_stretch(view, item.onset_s, item.duration_s)
            view.select(item.onset_s, item.onset_s + item.duration_s)
        else:
            view.clear_selection()
            view.go_to_epoch(item.epoch)
        self.changed.emit()
        self.session.message.emit(
            f"{clock_text(self.session.study, item.onset_s)}: K for {item.said[0]} ({first}), "
            f"Enter for {item.said[1]} ({second})"
        )

    def current(self) -> Disagreement | None:
        """The one at the cursor. Nothing is settled unseen."""
        view = self.session.view
        here = [
            item
            for item in self.items
            if item.epoch == view.epoch or (item == self._shown and item.onset_s == view.cursor_s)
        ]
        return self._shown if self._shown in here else next(iter(here), None)

    def step(self, direction: int) -> None:
        """Goes round at the end of the night."""
        items, current = self.items, self.current()
        if not items:
            self.session.view.clear_selection()
            self.session.message.emit("No disagreements are left.")
            return
        if current and current == self._shown:
            place = items.index(current) + direction
        elif current:
            place = items.index(current)
        else:
            cursor_s = self.session.view.cursor_s
            place = sum(item.onset_s < cursor_s for item in items) - (direction < 0)
        self.show(items[place % len(items)])

    def accept(self) -> None:
        self._settle(1)

    def keep(self) -> None:
        self._settle(0)

    def _settle(self, side: int) -> None:
        current = self.current()
        if current and current == self._shown:
            pair = self._chosen = self.pair
            self.session.edit_whole(settle, *pair, current, side)
        self.step(1)
