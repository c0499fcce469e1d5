import pytest
from PySide6.QtWidgets import QFileDialog

from core.demo import simulate_night, write_night


@pytest.fixture(scope="session")
def night_files(tmp_path_factory):
    """Half an hour of the demo night: its PSG and its scoring."""
    return write_night(simulate_night(0.5, 3), tmp_path_factory.mktemp("night"), ["psg", "scoring"])


@pytest.fixture
def choose_file(monkeypatch):
    """Sets what the user will choose in the next file dialogs."""

    def choose(path):
        for asking in ("getSaveFileName", "getOpenFileName"):
            monkeypatch.setattr(QFileDialog, asking, lambda *given: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *given: ([str(path)], ""))

    return choose
