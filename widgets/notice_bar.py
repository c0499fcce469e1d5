"""A line above the panes for what the user should know, without a dialog in the way."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy

from widgets import theme
from widgets.controls import button, icon_button
from widgets.text import label, tooltip

LONGEST = 400  # characters; the tooltip and the summary have the rest


class Notice(NamedTuple):
    text: str
    verb: str = ""  # of the button that puts it right
    act: Callable[[], object] = lambda: None


class NoticeBar(QFrame):
    """Shows one at a time, until each is dismissed or no longer holds."""

    def __init__(self, dismissed: set[str]) -> None:
        super().__init__()
        self._dismissed = dismissed
        self.notices: list[Notice] = []
        self.text = label()
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.act = button("", lambda: self.notices[0].act())
        self._next = button("", lambda: self._dismiss(self.notices[:1]))
        self.setObjectName("notices")
        self.setAccessibleName("Notices")
        tint = theme.ORANGE(0.16).name(theme.ORANGE().NameFormat.HexArgb)
        self.setStyleSheet(f"#notices {{ background: {tint}; }}")
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 2, 2, 2)
        row.addWidget(self.text, 1)
        row.addWidget(self.act)
        row.addWidget(self._next)
        row.addWidget(
            icon_button(
                "close",
                "Dismiss. Warnings stay in the summary.",
                lambda: self._dismiss(self.notices),
            )
        )
        self.hide()

    def show_notices(self, notices: Sequence[Notice]) -> None:
        self.notices = [notice for notice in notices if notice.text not in self._dismissed]
        for first in self.notices[:1]:
            self.text.setText(
                first.text if len(first.text) <= LONGEST else f"{first.text[:LONGEST]}…"
            )
            self.text.setToolTip(tooltip(first.text))
            self.act.setText(first.verb)
            self.act.setVisible(bool(first.verb))
            self._next.setText(f"Next ({len(self.notices) - 1} more)")
            self._next.setVisible(len(self.notices) > 1)
        self.setVisible(bool(self.notices))

    def _dismiss(self, notices: Sequence[Notice]) -> None:
        self._dismissed.update(notice.text for notice in notices)
        self.show_notices(self.notices)
