"""The report as it will print, to look through, sign and save."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPalette, QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from core.errors import UserError
from core.report.content import build_report
from core.study import Study
from widgets import preferences
from widgets.controls import button, enable
from widgets.jobs import Job
from widgets.report.pages import PAPERS, Pages
from widgets.report.pdf import pdf_bytes, save_pdf
from widgets.session import Session
from widgets.signing import ask_to_sign
from widgets.text import label, show_error

_PIXELS_A_POINT = 1.45
_WAIT = "The report is being made…"


class Made(NamedTuple):
    study: Study
    pdf: bytes
    images: list[QImage]  # painted by the same code as the PDF
    remark: str


def _make(study: Study, paper: str, anonymous: bool, density: float) -> Made:
    pages = Pages(build_report(study, anonymous), paper)
    images = [pages.image(index, _PIXELS_A_POINT * density) for index in range(len(pages))]
    for image in images:
        image.setDevicePixelRatio(density)
    remark = f"{len(pages)} pages, {pages.report.state}. {pages.problem}"
    return Made(study, pdf_bytes(pages), images, remark.strip())


class ReportDialog(QDialog):
    """It follows the study, and what it saves is what it shows."""

    def __init__(self, session: Session, folder: Path) -> None:
        super().__init__(session.window)
        self.setWindowTitle("Report")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.made: Made | None = None
        self._session, self._folder = session, folder
        self._job: Job | None = None

        self.paper = QComboBox()
        self.paper.setAccessibleName("Paper")
        self.paper.addItems(list(PAPERS))
        self.paper.setCurrentText(preferences.get("report/paper", "A4"))
        self.anonymous = QCheckBox("&Anonymous")
        self.anonymous.setToolTip("Leave out names, birth date, notes, captions and true dates")
        self.remark = label()
        self.sign_button = button("S&ign…", partial(ask_to_sign, session, self))
        self.save_button = button("&Save PDF…", self._ask_to_save)
        self.save_button.setDefault(True)
        self.sheets = QScrollArea(widgetResizable=True)
        self.sheets.setAccessibleName("Pages")
        self.sheets.setBackgroundRole(QPalette.ColorRole.Mid)

        row = QHBoxLayout()
        for control in (label("Paper", wrap=False), self.paper, self.anonymous):
            row.addWidget(control)
        row.addSpacing(12)
        row.addWidget(self.remark, 1)
        for command in (self.sign_button, self.save_button, button("Close", self.reject)):
            row.addWidget(command)
        column = QVBoxLayout(self)
        column.addWidget(self.sheets, 1)
        column.addLayout(row)
        self.resize(960, max(session.window.height() - 60, 400))
        self.sheets.setFocus()

        for signal in (self.paper.currentTextChanged, self.anonymous.toggled, session.changed):
            signal.connect(self._remake)
        session.destroyed.connect(self.reject)
        self.finished.connect(self._stop)
        self._remake()

    def _remake(self) -> None:
        self._stop()
        self._offer(None, _WAIT)
        paper = self.paper.currentText()
        preferences.put("report/paper", paper)
        study, anonymous = self._session.document.study, self.anonymous.isChecked()

        problem = ["The report was not made."]

        def failed(error: UserError) -> None:
            problem[0] = str(error)

        def ended() -> None:
            if job is self._job and self.made is None:
                self._offer(None, problem[0])

        work = partial(_make, study, paper, anonymous, self.devicePixelRatio())
        self._job = job = self._session.jobs.run(
            "Making the report", work, self._show, failed, ended
        )

    def _stop(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None

    def _show(self, made: Made) -> None:
        stack, place = QWidget(), self.sheets.verticalScrollBar().value()
        stack.setBackgroundRole(QPalette.ColorRole.Mid)
        column = QVBoxLayout(stack)
        column.setSpacing(12)
        for number, image in enumerate(made.images, 1):
            sheet = QLabel(pixmap=QPixmap.fromImage(image))
            sheet.setAccessibleName(f"Page {number} of {len(made.images)}")
            column.addWidget(sheet, 0, Qt.AlignmentFlag.AlignHCenter)
        self.sheets.setWidget(stack)
        self.sheets.verticalScrollBar().setValue(place)
        self._offer(made, made.remark)

    def _offer(self, made: Made | None, remark: str) -> None:
        self.made = made
        self.remark.setText(remark)
        if stack := self.sheets.widget():
            stack.setEnabled(made is not None)  # greyed while it is out of date
        for control in (self.sign_button, self.save_button):
            enable(control, "" if made else remark)

    def _ask_to_save(self) -> None:
        made, session = self.made, self._session
        if made is None:
            return
        name = "anonymous" if self.anonymous.isChecked() else made.study.name
        usual = str(self._folder / f"{name}-report.pdf")
        text, _ = QFileDialog.getSaveFileName(self, "Save the report", usual, "PDF (*.pdf)")
        if not text:
            return
        path = Path(text) if Path(text).suffix else Path(f"{text}.pdf")

        def saved(_: None) -> None:
            session.message.emit(f"Saved {path}")

        def failed(error: UserError) -> None:
            show_error(session.window, "The report was not saved", str(error))

        session.jobs.run(
            "Saving the report", partial(save_pdf, made.pdf, path, made.study), saved, failed
        )
        self.accept()
