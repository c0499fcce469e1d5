"""The AHI, over the list of events, its breakdown and the comparison of two scorings."""

from typing import Any

from PySide6.QtWidgets import QTabWidget, QVBoxLayout

from core.analysis.steps.breathing_summary import breathing_summary
from core.study import Study
from core.study.scorings import working_name
from widgets.dock import Dock
from widgets.events.comparing import Comparing
from widgets.events.event_list import EventList
from widgets.events.indices import Indices
from widgets.queues.events import EventQueue
from widgets.session import Session
from widgets.text import label, tooltip


class EventsDock(Dock):
    title = "Events"
    order = 60
    layouts = ("night", "scoring")
    leads = ("scoring",)
    queue = EventQueue

    @classmethod
    def suits(cls, study: Study) -> bool:
        return bool(len(study.events())) or any(r.channels for r in study.recordings)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.headline, self.basis = label(), label()
        font = self.headline.font()
        font.setBold(True)
        font.setPointSizeF(font.pointSizeF() + 2)
        self.headline.setFont(font)
        self.listing, self.indices, self.comparing = EventList(self), Indices(self), Comparing(self)
        self._pages = {"List": self.listing, "Indices": self.indices, "Compare": self.comparing}
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName("Views of the events")
        for title, page in self._pages.items():
            self.tabs.addTab(page, title)
        self.tabs.currentChanged.connect(self.refresh_soon)
        self.view.options_changed.connect(self.refresh_soon)

        column = QVBoxLayout(self)
        column.setContentsMargins(4, 6, 4, 4)
        column.setSpacing(3)
        column.addWidget(self.headline)
        column.addWidget(self.basis)
        column.addWidget(self.tabs, 1)

    def refresh(self) -> None:
        if figures := self.results.get(breathing_summary):
            self._show_ahi(figures)
        list(self._pages.values())[self.tabs.currentIndex()].refresh()

    def _show_ahi(self, figures: dict[str, Any]) -> None:
        if figures["ahi"] is None:
            self.headline.setText("No AHI")
            nothing = "No signal or scoring tells of breathing events yet."
            no_hours = "There are no hours of sleep or of valid recording to divide by."
            self.basis.setText(no_hours if figures["ahi_basis"] else nothing)
            return
        if working_name(self.study) and not figures["events_counted"]:
            self.headline.setText("No AHI")
            self.basis.setText("No breathing event is counted in this scoring yet.")
            return
        name = "Estimated AHI" if figures["ahi_is_estimate"] else "AHI"
        self.headline.setText("{name} {ahi:.1f}/h, {ahi_class}".format(name=name, **figures))
        text = (
            "{events_counted:,} events in {hours:.2f} h of {hours_of}\n"
            "{events_accepted:,} accepted, {events_proposed:,} proposed, "
            "{events_rejected:,} rejected\n"
            "Basis: {ahi_method}"
        ).format(**figures)
        self.basis.setText(text)
        self.basis.setToolTip(tooltip(", ".join(figures["signals"])))
