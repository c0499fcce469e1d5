"""Who changed what, and when."""

from datetime import datetime

from PySide6.QtWidgets import QVBoxLayout

from widgets.dock import Dock
from widgets.session import Session
from widgets.table import Column, Table


class LogDock(Dock):
    title = "Log"
    order = 90
    layouts = ("night", "beats")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.table = Table("Edit log")
        QVBoxLayout(self).addWidget(self.table)

    def refresh(self) -> None:
        entries = self.study.log[::-1]
        self.table.show_columns(
            Column("When", [entry.time for entry in entries], _short_time),
            Column("Who", [entry.author for entry in entries]),
            Column("What", [entry.description for entry in entries]),
        )


def _short_time(iso: str) -> str:
    moment = datetime.fromisoformat(iso).astimezone()
    return (
        f"{moment:%H:%M:%S}"
        if moment.date() == datetime.now().date()
        else f"{moment:%Y-%m-%d %H:%M}"
    )
