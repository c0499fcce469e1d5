import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from core.analysis.options import settings_edit
from core.analysis.outputs import section, table, warnings
from core.analysis.stage_drafts import accept_draft, doubtful_epochs, stage_draft
from core.analysis.steps.staging import STAGING, suggested_stages
from core.errors import InputError, UserError
from core.export import export_study
from core.staging.model import shipped_model
from core.study.edits import score_epochs, set_lights, set_primary
from core.training.stages import write_model
from tests.breathing_nights import night_study
from tests.command_line import veglia
from tests.slpdb import read_rows
from tests.staged_nights import beats_study, coarse, simulated, write_scored_nights
from tests.studies import channel, make_study, with_recording


@pytest.fixture(scope="module")
def study():
    return beats_study()


def test_a_simulated_night_is_staged_but_not_scored(study):
    epochs = table(study, "epochs")
    assert cohen_kappa_score(coarse(simulated(1).stages), epochs["suggested_stage"]) > 0.45
    assert ((epochs["suggested_confidence"] > 0) & (epochs["suggested_confidence"] <= 1)).all()
    assert set(epochs["stage"]) == {"?"} and set(epochs["stage_source"]) == {""}
    assert section(study, "sleep")["total_sleep_min"] is None


def test_the_scoring_has_no_say(study):
    scored = suggested_stages(beats_study(scored=True))
    np.testing.assert_array_equal(scored.confidence, suggested_stages(study).confidence)


def test_the_shipped_model_fits_the_measures_as_they_are(data, tmp_path):
    """Its own training night, so this shows only that the model needs no rebuilding."""
    beats, stages = (data / "slpdb" / f"slp16_{part}.csv" for part in ("beats", "stages"))
    assert veglia("analyze", beats, stages, "--out", tmp_path).status == 0
    rows = [row for row in read_rows(tmp_path / "epochs.csv") if row["stage"] != "?"]
    scored, given = ([row[name] for row in rows] for name in ("stage", "suggested_stage"))
    assert cohen_kappa_score(coarse(scored), given) > 0.7


def test_a_gap_gets_no_suggestion(study):
    beats_s = simulated(1).beat_times_s
    found = suggested_stages(beats_study(beats_s=beats_s[(beats_s < 3000) | (beats_s > 3600)]))
    assert np.flatnonzero(found.stage == "").tolist() == list(range(100, 120))
    assert np.isnan(found.confidence[100:120]).all()
    assert np.mean(found.stage == suggested_stages(study).stage) > 0.85


@pytest.mark.parametrize(
    "beats_s", [[], [1.0, 2.0], np.arange(0, 3600, 0.85)], ids=["none", "two", "paced"]
)
def test_nothing_is_suggested_without_a_varying_rhythm(beats_s):
    study = make_study(beats_s=beats_s, duration_s=3600)
    assert set(table(study, "epochs")["suggested_stage"]) == {""}
    with pytest.raises(UserError, match="5 minutes of beats"):
        accept_draft(study, stage_draft(study))


def test_a_second_device_is_staged_in_study_time(study):
    night = simulated(1)
    both = make_study(duration_s=night.duration_s + 600)
    both = with_recording(both, "strap", beats_s=night.beat_times_s, offset_s=600)
    found = suggested_stages(set_primary(both, "strap").apply(both))
    assert set(found.stage[:20]) == {""}
    assert np.mean(found.stage[20:] == suggested_stages(study).stage) > 0.97


def test_movement_speaks_for_wake(study):
    counts = np.zeros(int(study.duration_s))
    counts[4500:4800] = 200
    moving = beats_study(channels=[channel("activity", counts, 1)])
    with_it, without = suggested_stages(moving), suggested_stages(study)
    assert set(without.stage[150:160]) == {"NREM"}
    assert ((with_it.stage == "W") | (with_it.confidence < without.confidence))[150:160].all()
    assert section(moving, "staging")["signals"] == ["beats", "movement"]
    ignored = suggested_stages(STAGING.edit(moving, use_movement=False).apply(moving))
    np.testing.assert_array_equal(ignored.confidence, without.confidence)


def test_a_belt_raises_the_confidence_in_nrem(study):
    belted = night_study(simulated(1), "beats", "effort", staged=False)
    with_it, without = suggested_stages(belted), suggested_stages(study)
    deep = (simulated(1).stages == "N3") & (with_it.stage == "NREM")
    assert with_it.confidence[deep].mean() > without.confidence[deep].mean()
    assert section(belted, "staging")["signals"] == ["beats", "respiration"]


def test_less_than_a_night_carries_a_caution(study):
    assert section(study, "staging")["caution"] is None
    assert "hour" in section(set_lights(study, "on", 1800).apply(study), "staging")["caution"]


def test_accepting_keeps_every_scored_epoch(study):
    draft = stage_draft(study)
    first, second, third, *rest = np.flatnonzero(draft.confidence >= 0.8)
    study = score_epochs(study, [first, second], ["N1", "?"]).apply(study)
    study = score_epochs(study, third, "N2", source="imported").apply(study)
    study = accept_draft(study, draft).apply(study)
    epochs = table(study, "epochs")
    assert epochs["stage"][[first, second, third]].tolist() == ["N1", "?", "N2"]
    assert np.flatnonzero(epochs["stage_source"] == "auto").tolist() == rest
    assert (epochs["stage"] == epochs["suggested_stage"])[rest].all()
    assert doubtful_epochs(study, draft).tolist() == np.flatnonzero(draft.confidence < 0.8).tolist()
    assert any("accepted suggestions" in warning for warning in warnings(study))
    with pytest.raises(UserError, match="no confident suggestion"):
        accept_draft(study, draft)


@pytest.mark.parametrize("format", ["edf", "wfdb", "nsrr", "bids"])
def test_formats_without_columns_mark_accepted_runs(study, format, tmp_path):
    accepted = accept_draft(study, stage_draft(study), np.r_[10:20, 30:40]).apply(study)
    written = b"".join(path.read_bytes() for path in export_study(accepted, tmp_path, format))
    assert written.count(b"note: stage_source auto") == (4 if format == "nsrr" else 2)


def test_a_chosen_model_travels_with_the_study(tmp_path):
    model, path = shipped_model(), tmp_path / "always awake.npz"
    calibration = model.calibration._replace(offset=np.array([50.0, 0, 0]))
    write_model(replace(model, calibration=calibration), path)
    beats = write_scored_nights(tmp_path, [1]) / "P1_beats.csv"
    assert not veglia("analyze", beats, "--out", tmp_path / "a", "--set", f"staging.model={path}")[
        0
    ]
    path.unlink()
    study = tmp_path / "a" / "study.veglia"
    assert not veglia("analyze", study, "--out", tmp_path / "b", "--set", "confident_from=0.9")[0]
    assert {row["suggested_stage"] for row in read_rows(tmp_path / "b" / "epochs.csv")} == {"W"}


@pytest.mark.parametrize(("content", "cause"), [(None, "cannot be read"), (b"x", "not a staging")])
def test_a_model_that_cannot_be_used_is_refused(study, tmp_path, content, cause):
    if content:
        (tmp_path / "m.npz").write_bytes(content)
    with pytest.raises(InputError, match=f"m.npz.*{cause}"):
        settings_edit(study, {"staging.model": tmp_path / "m.npz"})


def test_suggesting_needs_no_scikit_learn():
    code = (
        "import sys; from tests.staged_nights import beats_study;"
        "from core.analysis.steps.staging import suggested_stages;"
        "assert not suggested_stages(beats_study(hours=0.5)).reason;"
        "assert 'sklearn' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
