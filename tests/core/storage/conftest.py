import pytest

from core.demo import write_demo
from core.opening import open_files
from core.storage.document import Document
from core.study import Beats, Edit, PatchTable


@pytest.fixture(scope="session")
def night_files(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("night"), 0.1, 1, devices=["psg", "scoring"])[:2]


@pytest.fixture
def document(tmp_path, night_files):
    """A simulated night in `tmp_path/night`, opened but neither edited nor saved."""
    (tmp_path / "night").mkdir()
    copies = [tmp_path / "night" / file.name for file in night_files]
    for file, copy in zip(night_files, copies, strict=True):
        copy.write_bytes(file.read_bytes())
    opened = Document.new()
    opened.commit(open_files(opened.study, copies).edit)
    beats = Beats(time_s=range(1, 300), source="auto")
    opened.commit(Edit("Detect", [PatchTable(f"beats/{opened.study.primary}", beats)], True))
    yield opened
    opened.close(discard=True)


@pytest.fixture
def saved(document, tmp_path):
    document.save(tmp_path / "night" / "a.veglia")
    return document
