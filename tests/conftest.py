import os

import pytest
from hypothesis import settings

from tests.data import data_folder

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings. A test that asks for it is skipped without them."""
    folder = data_folder()
    if folder is None:
        pytest.skip("needs the real recordings: set VEGLIA_DATA to their folder")
    return folder


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """Keep preferences, recent studies and journals out of the real home folder."""
    monkeypatch.setenv("VEGLIA_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture
def user(qtbot, user_folders):
    """An empty window, and the hands that work it."""
    from tests.driver import Driver

    driver = Driver()
    yield driver
    driver.close()
