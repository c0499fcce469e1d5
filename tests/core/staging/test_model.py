import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from core.errors import UserError
from core.staging.fit import ScoredNight, fit_model, split_by_person
from core.staging.inputs import CUES, Inputs
from core.staging.model import THREE_CLASSES, StagingModel, choose, shipped_model
from core.staging.validation import agreement, cross_validate
from tests.staged_nights import train_quickly

NO_PRIOR = np.zeros((len(CUES), 3))


def invented_night(seed, signal=0.5, movement=False):
    """Three inputs that each tell of one stage, and twenty of noise."""
    random = np.random.default_rng(seed)
    labels = np.repeat(random.choice(3, 40, p=[0.25, 0.55, 0.2]), 10)
    heart = np.repeat(random.normal(size=(80, 23)), 5, axis=0).astype(np.float32)
    heart[:, :3] += 2 * signal * np.eye(3)[labels]
    moving = random.random(len(labels)) < np.where(labels == 0, 0.8, 0.05)
    cues = movement * np.column_stack([moving, ~moving, 0.0 * moving, 0.0 * moving])
    inputs = Inputs(np.ones(len(labels), bool), tuple(map(str, range(23))), heart, cues)
    return ScoredNight(str(seed), str(seed), inputs, np.array(THREE_CLASSES)[labels])


def test_nobody_is_on_both_sides_of_a_fold():
    nights = [replace(invented_night(n), person=str(n // 2)) for n in range(10)]
    splits = split_by_person(nights, 3)
    assert sorted(night.name for _, out in splits for night in out) == list("0123456789")
    for kept, out in splits:
        assert not {night.person for night in kept} & {night.person for night in out}


def test_noise_gets_no_kappa(monkeypatch):
    train_quickly(monkeypatch)
    nights = [invented_night(seed, signal=0) for seed in range(4)]
    found = cross_validate(nights, NO_PRIOR, THREE_CLASSES, folds=2)
    scored, given = np.hstack([n.stages for n in nights]), np.hstack([f.stage for f in found])
    assert agreement(nights, found)["kappa"] == round(cohen_kappa_score(scored, given), 3)
    assert abs(cohen_kappa_score(scored, given)) < 0.1


def test_confidence_is_the_share_that_is_right_and_movement_is_learnt():
    model = fit_model([invented_night(seed, movement=True) for seed in range(8)], NO_PRIOR)
    accuracy = {}
    for movement in (False, True):
        nights = [invented_night(seed, movement=movement) for seed in range(20, 40)]
        found = [model.suggest(night.inputs) for night in nights]
        right = np.hstack([f.stage == night.stages for f, night in zip(found, nights, strict=True)])
        assert np.mean([f.confidence for f in found]) == pytest.approx(right.mean(), abs=0.05)
        accuracy[movement] = right.mean()
    assert accuracy[True] > accuracy[False] + 0.05


def test_light_and_deep_count_together_as_nrem():
    chosen, confidence = choose(np.array([[0.4, 0.3, 0.25, 0.05]]), np.ones(4))
    assert (THREE_CLASSES[chosen[0]], confidence[0]) == ("NREM", 0.55)


def rewritten(**changed):
    arrays, file = dict(np.load(io.BytesIO(shipped_model().to_bytes()))), io.BytesIO()
    np.savez(file, **arrays | changed)
    return file.getvalue()


@pytest.mark.parametrize(
    "changed",
    [
        {"bias": np.array([{}, {}, {}])},  # pickled
        {"bias": np.zeros(4)},
        {"bias": np.full(3, np.nan)},
        {"about": np.frombuffer(b"[]", np.uint8)},
        {"about": np.frombuffer(b'{"format": 99}', np.uint8)},
        {"padding": np.zeros(1_000_000)},
    ],
)
def test_a_wrong_file_is_refused(changed):
    assert StagingModel.from_bytes(rewritten()).card == shipped_model().card
    with pytest.raises(UserError, match=r"[Tt]rain"):
        StagingModel.from_bytes(rewritten(**changed))


@given(st.floats(0, 0.999))
def test_a_cut_file_is_refused(share):
    data = rewritten()
    with pytest.raises(UserError, match="damaged"):
        StagingModel.from_bytes(data[: int(share * len(data))])
