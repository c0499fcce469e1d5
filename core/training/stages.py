"""From scored studies to a staging model, with its cross-validated figures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from core import __version__, progress
from core.analysis.detectors import analyse
from core.analysis.steps.staging import staging_inputs
from core.arrays import Floats
from core.atomic import atomic_file, write_errors
from core.batch.night import Night, with_people
from core.batch.plan import plan
from core.errors import InputError, UserError
from core.opening.night import read_night
from core.staging.fit import Nights, ScoredNight, fit_model
from core.staging.inputs import FEWEST_EPOCHS
from core.staging.model import FOUR_CLASSES, THREE_CLASSES, StagingModel, shipped_model
from core.staging.validation import agreement, cross_validate
from core.storage.loading import is_study_file
from core.study import Study
from core.study.rows import UNSCORED

FEWEST_PEOPLE = 3
FOLDS = 5

_PEOPLE_FOR_DEPTH, _EPOCHS_FOR_DEPTH = 5, 20
_MOST_UNDIVIDED = 0.1  # of the NREM epochs


def train_to_file(
    sources: Sequence[Path],
    out: Path,
    warn: Callable[[str], object],
    options: Mapping[str, str] | None = None,
    person_pattern: str = "",
    class_count: int | None = None,
    folds: int = FOLDS,
) -> StagingModel:
    """Each source is a study, or a folder or manifest as a batch takes it."""
    if out.suffix.lower() != ".npz" and out.exists():
        raise InputError(out, "It exists and is no model. Give a name such as stages.npz.")
    listed = _listed_nights(sources, options, person_pattern)
    with progress.portion(0, 0.3):
        nights = _read_scored(listed, warn)
    if len({night.person for night in nights}) == len(nights) >= FEWEST_PEOPLE:
        warn("Each night counts as another person's. If two are of one, the kappa is too high.")
    with progress.portion(0.3, 1):
        model = train(nights, class_count, folds)
    write_model(model, out)
    return model


def _listed_nights(
    sources: Sequence[Path], options: Mapping[str, str] | None, person_pattern: str
) -> list[Night]:
    nights = []
    for source in sources:
        if source.is_file() and is_study_file(source):
            name = source.absolute().parent.name if source.stem == "study" else source.stem
            nights.append(Night(name, (source,), options=options or {}))
        else:
            nights += plan(source, options=options)
    return with_people(nights, person_pattern) if person_pattern else nights


def scored_night(study: Study, name: str, person: str = "") -> ScoredNight:
    """Accepted suggestions are left out: a model would only learn its own answers."""
    stages, scored = study.stages().copy(), study.hypnogram()
    stages[scored.epoch[scored.source == "auto"]] = UNSCORED
    if (stages == UNSCORED).all():
        raise UserError("It has no stages that a person scored.")
    inputs = staging_inputs(analyse(study))
    if inputs is None or np.count_nonzero(inputs.readable & (stages != UNSCORED)) < FEWEST_EPOCHS:
        raise UserError("It has too few beats in its scored epochs.")
    known = study.patient.get("code") or study.patient.get("name")
    return ScoredNight(name, person or known or name, inputs, stages)


def _read_scored(nights: Sequence[Night], warn: Callable[[str], object]) -> list[ScoredNight]:
    """The nights that can be learnt from. Each of the others gets a warning."""
    found: list[ScoredNight] = []
    for done, night in enumerate(nights):
        with progress.portion(done / len(nights), (done + 1) / len(nights)):
            progress.report(0)
            try:
                study, _ = read_night(
                    night.files, night.options, night.hypnogram, fullest_first=not night.ordered
                )
                scored = scored_night(study, night.name, night.person)
                _refuse_copy(scored, found)
            except UserError as error:
                warn(f"{night.name} is left out. {error}")
            else:
                found.append(scored)
    return found


def _refuse_copy(night: ScoredNight, others: Nights) -> None:
    """On both sides of a fold, one night would flatter the model."""
    for other in others:
        if np.array_equal(night.inputs.heart, other.inputs.heart, equal_nan=True):
            raise UserError(f"It has the same beats as {other.name}.")


def has_depth(nights: Nights) -> bool:
    """Whether enough people have enough deep sleep scored to tell it from light sleep."""
    deep = {n.person for n in nights if np.count_nonzero(n.labels(4) == 2) >= _EPOCHS_FOR_DEPTH}
    stages = np.concatenate([night.stages[night.labels(3) == 1] for night in nights])
    return len(deep) >= _PEOPLE_FOR_DEPTH and bool(np.mean(stages == "NREM") <= _MOST_UNDIVIDED)


def train(
    nights: Nights,
    class_count: int | None = None,
    folds: int = FOLDS,
    cue_prior: Floats | None = None,
) -> StagingModel:
    """A model of all the nights, whose card says how the same procedure did on people left out."""
    people = len({night.person for night in nights})
    _check(nights, people, class_count)
    classes = FOUR_CLASSES if class_count != 3 and has_depth(nights) else THREE_CLASSES
    if cue_prior is None:
        cue_prior = shipped_model().calibration.cue_weights
    folds = min(folds, people)
    with progress.portion(0, folds / (folds + 1)):
        suggested = cross_validate(nights, cue_prior, classes, folds)
    with progress.portion(folds / (folds + 1), 1):
        model = fit_model(nights, cue_prior, classes)
    card = {
        "version": __version__,
        "nights": len(nights),
        "people": people,
        "epochs": sum(int(np.count_nonzero(night.labels(3) >= 0)) for night in nights),
        "folds": folds,
        **agreement(nights, suggested),
        "four_classes": agreement(nights, suggested, classes) if classes == FOUR_CLASSES else None,
    }
    return replace(model, card=card | model.card)


def _check(nights: Nights, people: int, class_count: int | None) -> None:
    if people < FEWEST_PEOPLE:
        raise UserError(
            f"Training needs beats and scored stages of at least {FEWEST_PEOPLE} people, so that "
            f"it can be tested on people left out. These nights have them for {people}."
        )
    labels = np.concatenate([night.labels(3) for night in nights])
    if missing := [name for place, name in enumerate(THREE_CLASSES) if place not in labels]:
        raise UserError(f"No epoch is scored as {' or '.join(missing)}. Add nights that have some.")
    if class_count == 4 and not has_depth(nights):
        raise UserError(
            f"Four classes need {_PEOPLE_FOR_DEPTH} people with {_EPOCHS_FOR_DEPTH} epochs of N3 "
            "each, and NREM scored as N1, N2 and N3. Add nights, or train three classes."
        )


def write_model(model: StagingModel, path: Path) -> None:
    with write_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path) as temporary:
        temporary.write_bytes(model.to_bytes())


def card_text(model: StagingModel) -> str:
    card = model.card
    lines = [
        f"{card['nights']:,} nights of {card['people']:,} people, {card['epochs']:,} epochs; "
        f"cross-validated in {card['folds']} folds by person."
    ]
    for found in filter(None, (card, card["four_classes"])):
        lines.append(
            f"{', '.join(found['classes'])}: kappa {found['kappa']}, "
            f"accuracy {found['accuracy_pct']}%."
        )
    return "\n".join(lines)
