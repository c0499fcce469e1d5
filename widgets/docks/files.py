"""The study's files and their channels, and what each channel is taken for."""

from PySide6.QtWidgets import QAbstractItemView, QComboBox, QHBoxLayout, QVBoxLayout

from core.study import CHANNEL_KINDS, Channel, Recording
from core.study.edits import remove_recording, set_channel, set_primary
from widgets.controls import button, enable
from widgets.dock import Dock
from widgets.session import Session
from widgets.table import Column, Table
from widgets.text import label, span_text, unit_text


class FilesDock(Dock):
    title = "Files"
    order = 80
    layouts = ("night", "wearable")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.files, self.channels = (
            Table("Files", sortable=False),
            Table("Channels", sortable=False),
        )
        self._file_row = self._channel_row = 0
        self._filling = False
        for table in (self.files, self.channels):
            table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
            table.selectionModel().selectionChanged.connect(self._chosen)
        self.use_beats = button(
            "Use its beats", lambda: session.edit(set_primary, self._recording.id)
        )
        self.remove = button("Remove", lambda: session.edit(remove_recording, self._recording.id))
        self.kind = QComboBox()
        self.kind.setAccessibleName("Kind of the chosen channel")
        self.kind.addItems(CHANNEL_KINDS)
        self.kind.textActivated.connect(lambda kind: session.edit(set_channel, self._channel, kind))
        self.prefer = button(
            "Make it the main one",
            lambda: session.edit(set_channel, self._channel, self._channel.kind, True),
        )

        column = QVBoxLayout(self)
        add = button("Add…", session.actions["add_files"].trigger)
        for table, controls, share in (
            (self.files, (add, self.use_beats, self.remove), 1),
            (self.channels, (label("Kind", wrap=False), self.kind, self.prefer), 3),
        ):
            row = QHBoxLayout()
            for control in controls:
                row.addWidget(control)
            column.addWidget(table, share)
            column.addLayout(row)

    def refresh(self) -> None:
        study, self._filling = self.study, True
        recordings = study.recordings
        self._file_row = min(self._file_row, len(recordings) - 1)
        self.files.show_columns(
            Column("File", [r.name + (" (missing)" if r.missing else "") for r in recordings]),
            Column("Format", [r.format for r in recordings]),
            Column("Length", [span_text(r.duration_s) if r.duration_s else "" for r in recordings]),
        )
        self.files.select_row(self._file_row)
        recording, channels = self._recording, self._recording.channels
        self._channel_row = max(min(self._channel_row, len(channels) - 1), 0)
        self.channels.show_columns(
            Column("Channel", [c.label for c in channels]),
            Column("Kind", [c.kind + (" (main)" if c.preferred else "") for c in channels]),
            Column("Rate", [f"{c.rate_hz:.5g} Hz" for c in channels]),
            Column("Unit", [unit_text(c.unit) for c in channels]),
        )
        self.files.fit_columns()
        self.channels.fit_columns()
        if channels:
            self.channels.select_row(self._channel_row)
            self.kind.setCurrentText(self._channel.kind)
        for control in (self.kind, self.prefer):
            enable(control, "" if channels else "This file has no channels.")
        enable(self.remove, "" if self._file_row else "All times count from the first file.")
        enable(
            self.use_beats,
            "The night's results come from its beats already."
            if recording.id == study.primary
            else ""
            if recording.id in study.beat_recordings()
            else "This file has no beats.",
        )
        self._filling = False

    @property
    def _recording(self) -> Recording:
        return self.study.recordings[self._file_row]

    @property
    def _channel(self) -> Channel:
        return self._recording.channels[self._channel_row]

    def _chosen(self) -> None:
        if not self._filling:
            self._file_row = next(iter(self.files.selected_rows()), self._file_row)
            self._channel_row = next(iter(self.channels.selected_rows()), self._channel_row)
            self.refresh_soon()
