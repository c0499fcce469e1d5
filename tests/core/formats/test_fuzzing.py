import pytest

from core.formats.registry import readers
from tests.data import data_folder
from tests.fuzzing import fuzz, seeds_by_reader


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    return seeds_by_reader(tmp_path_factory.mktemp("seeds"), data_folder())


@pytest.mark.parametrize("name", [reader.name for reader in readers()])
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, seeds, name):
    if name not in seeds:
        pytest.skip("no sample of this format: set VEGLIA_DATA to the real recordings")
    assert list(fuzz(tmp_path, seeds[name], runs=30)) == []
