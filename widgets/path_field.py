"""A path that can be typed or browsed for."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget

Browse = Callable[[QWidget, str], str]  # given the present text, returns the choice or ""


def browse_for_folder(parent: QWidget, start: str) -> str:
    return QFileDialog.getExistingDirectory(parent, "Choose a folder", start)


def browse_for_file(title: str, kinds: str) -> Browse:
    return lambda parent, start: QFileDialog.getOpenFileName(parent, title, start, kinds)[0]


class PathField(QWidget):
    def __init__(self, path: Path | None = None, browse: Browse = browse_for_folder) -> None:
        super().__init__()
        self.line = QLineEdit(str(path or ""))
        self.line.selectAll()
        button = QPushButton("Browse…", autoDefault=False)
        button.clicked.connect(lambda: self.line.setText(browse(self, self.text) or self.text))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.line, 1)
        row.addWidget(button)
        self.setFocusProxy(self.line)

    def setAccessibleName(self, name: str) -> None:
        super().setAccessibleName(name)
        self.line.setAccessibleName(name)

    @property
    def text(self) -> str:
        return self.line.text().strip().strip('"')  # Windows copies a path with quotes

    @property
    def path(self) -> Path:
        return Path(self.text).expanduser()
