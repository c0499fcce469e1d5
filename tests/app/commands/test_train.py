import json
import shutil

import numpy as np
import pytest

from core.analysis.outputs import section, table
from core.analysis.stage_drafts import accept_draft, stage_draft
from core.analysis.steps.staging import STAGING
from core.errors import UserError
from core.training.stages import scored_night
from tests.command_line import veglia
from tests.staged_nights import beats_study, simulated, train_quickly, write_scored_nights


def test_a_laboratory_trains_four_classes_and_uses_them(tmp_path, monkeypatch):
    train_quickly(monkeypatch)
    nights, model = write_scored_nights(tmp_path / "nights", range(2, 7)), tmp_path / "lab.npz"
    (nights / "broken.csv").write_bytes(b"\0\1")
    for part in ("beats", "stages"):
        shutil.copy(nights / f"P2_{part}.csv", nights / f"P9_{part}.csv")
    outcome = veglia("train", nights, "--out", model, "--folds", 2, "--json")
    card = json.loads(outcome.stdout)
    assert (card["people"], card["epochs"], card["folds"]) == (5, 1800, 2)
    assert card["kappa"] > 0.7 and card["four_classes"]["kappa"] > 0.6
    assert "broken is left out" in outcome.stderr and "same beats as P2" in outcome.stderr

    study = beats_study(seed=1)
    study = STAGING.edit(study, model=model).apply(study)
    epochs, deep = table(study, "epochs"), simulated(1).stages == "N3"
    assert set(epochs["suggested_stage"]) == {"W", "NREM", "R"}
    assert np.mean((epochs["suggested_depth"] == "deep") == deep) > 0.85
    study = accept_draft(study, stage_draft(study), np.arange(360)).apply(study)
    minutes = section(study, "sleep")["stage_min"]
    assert minutes["N3"] == np.sum(epochs["suggested_depth"] == "deep") / 2
    assert minutes["N2"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--person", "P"], "at least 3 people"), (["--classes", "4"], "Four classes need")],
)
def test_too_little_is_refused(tmp_path, options, cause):
    nights = write_scored_nights(tmp_path / "nights", range(2, 5))
    outcome = veglia("train", nights, "--out", tmp_path / "lab.npz", *options)
    assert outcome.status == 2 and cause in " ".join(outcome.stderr.split())
    assert not (tmp_path / "lab.npz").exists()


def test_a_recording_is_not_written_over(tmp_path):
    beats = write_scored_nights(tmp_path, [2]) / "P2_beats.csv"
    assert "is no model" in veglia("train", tmp_path, "--out", beats).stderr
    assert beats.read_text("utf-8").startswith("time_s")


def test_accepted_suggestions_are_not_learnt_from():
    study = beats_study()
    with pytest.raises(UserError, match="no stages that a person scored"):
        scored_night(accept_draft(study, stage_draft(study)).apply(study), "night")
