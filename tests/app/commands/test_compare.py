import json

import pytest
from sklearn.metrics import cohen_kappa_score

from core.storage.document import Document
from tests.command_line import veglia
from tests.scorings import ANNA_STAGES, MAIN_STAGES, scored_twice

KAPPA = cohen_kappa_score(MAIN_STAGES[:9], ANNA_STAGES[:9])


def stage_table(path, stages):
    path.write_text("onset_s,stage\n" + "".join(f"{30 * i},{s}\n" for i, s in enumerate(stages)))
    return path


def test_two_files(tmp_path):
    first = stage_table(tmp_path / "a.csv", MAIN_STAGES)
    second = stage_table(tmp_path / "b.csv", ANNA_STAGES)
    for arguments in ((first, second), (first, "--against", second)):
        found = json.loads(veglia("compare", *arguments, "--json").stdout)
        assert found["kappa"] == pytest.approx(KAPPA)
        assert (found["confusion"]["N2"]["N3"], found["confusion"]["N3"]["N2"]) == (1, 0)
    same = stage_table(tmp_path / "c.csv", MAIN_STAGES[:9])
    assert json.loads(veglia("compare", first, "--against", same, "--json").stdout)["kappa"] == 1
    alone = veglia("compare", first)
    assert alone.status == 2 and "--against" in alone.stderr


def test_a_study_and_its_export(tmp_path):
    path, document = tmp_path / "night.veglia", Document(scored_twice())
    document.save(path)
    document.close()
    assert f"{KAPPA:.3f}" in veglia("compare", path).stdout
    assert "only 'main', 'anna'" in veglia("compare", path, "--second", "bob").stderr

    assert veglia("export", path, "--out", tmp_path / "out").status == 0
    (found,) = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["scorers"][
        "comparisons"
    ]
    assert found["kappa"] == pytest.approx(KAPPA)
    assert found["events"] == [{"kind": "breathing", "both": 2, "first_only": 1, "second_only": 1}]
