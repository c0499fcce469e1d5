"""Signing the open study, and keeping track of whether it is still as it was signed."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLabel, QWidget

from core.analysis.detectors import next_detection
from core.analysis.steps.signing import Signing, check_signer, sign, signing
from core.errors import UserError
from core.study import Edit, Study
from core.study.signature import DRAFT, KEY
from widgets import preferences
from widgets.dialogs.line import LineDialog
from widgets.session import Session
from widgets.text import show_error, tooltip


class _Watch(QObject):
    """A service of the session. `signing` is None until it is first known."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.signing: Signing | None = None
        self._session = session
        self._checking = False
        session.changed.connect(self._check)
        self._check()

    def _check(self) -> None:
        study = self._session.document.study

        def ended() -> None:
            self._checking = False
            if self._session.document.study is not study:
                self._check()

        if not study.value(KEY):
            self._show(Signing(DRAFT))
        elif not self._checking:
            self._checking = True
            self._session.jobs.run(
                "Computing the digest", lambda: signing(study), self._show, None, ended, False
            )

    def _show(self, found: Signing) -> None:
        if found != self.signing:
            self.signing = found
            self.changed.emit()


def show_signing(session: Session, field: QLabel) -> None:
    """Keep a label saying whether the study is a draft, signed or changed since."""
    watch = session.service(_Watch)

    def show() -> None:
        found, lines = watch.signing, []
        field.setText(f"Report: {found.state}  ·" if found else "")
        if found and found.name and found.time:
            lines = [f"Signed by {found.name}, {found.time[:16].replace('T', ' ')}.", found.reason]
        field.setToolTip(tooltip("\n".join(filter(None, lines))))

    watch.changed.connect(show)
    show()


def ask_to_sign(session: Session, parent: QWidget) -> None:
    def start() -> None:
        session.settling.emit()
        study, name = session.document.study, dialog.text
        preferences.put("signer", name)

        def done(edit: Edit) -> None:
            if session.document.study.parts is study.parts:
                session.commit_whole(edit)
            else:
                failed(UserError("The study changed meanwhile. Look at it, and sign again."))

        def failed(error: UserError) -> None:
            show_error(session.window, "The study was not signed", str(error))

        session.jobs.run("Signing", lambda: _sign_if_analysed(study, name), done, failed)

    dialog = LineDialog(
        parent,
        "Sign the report",
        "Your name",
        preferences.get("signer") or preferences.get("author") or "",
        "The study records your name, the time and a digest of the results. After any later "
        'edit, the report says "changed since signed".',
        check_signer,
    )
    dialog.ask(start)


def _sign_if_analysed(study: Study, name: str) -> Edit:
    if due := next_detection(study):
        raise UserError(f"The analysis has not finished ({due.title}). Sign once it has.")
    return sign(study, name)
