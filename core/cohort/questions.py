"""What is asked of a cohort, and the one path on which window and command answer it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations

import numpy as np

from core import progress
from core.cohort.classifiers import GRIDS, Learning, classify
from core.cohort.cohort import Cohort, Contrast, TooFewError
from core.cohort.finding import Finding, Titles
from core.cohort.groups import compare, people_of
from core.cohort.score import sleep_score
from core.cohort.stages import by_stage
from core.cohort.wake import wake_threshold
from core.errors import UserError
from core.motion.movement import MovementSettings


@dataclass(frozen=True)
class Questions:
    """The first four name a column, as `Cohort.contrast` takes it, or are empty."""

    compare: str = ""
    paired: str = ""
    classify: str = ""
    score: str = ""
    features: Sequence[str] = ()
    learning: Learning = field(default_factory=Learning)
    specificity: float = 0.95


def usual_comparison(cohort: Cohort) -> dict[str, str]:
    """The question that two values of `group` raise: paired if anyone has nights in both."""
    if len(cohort.values_of("group")) != 2:
        return {}
    reference, other = people_of(cohort, cohort.contrast("group"))
    return {"paired" if reference & other else "compare": "group"}


def offered_questions(cohort: Cohort, graded: bool = False) -> list[str]:
    """Columns with two values, and the pairs of those with a few; with `graded`, numbers too."""
    offered = []
    for name in cohort.outcomes():
        values = cohort.values_of(cohort.column(name))
        if len(values) == 2 or (graded and cohort.column(name) in cohort.numbers):
            offered.append(name)
        elif len(values) <= 5:
            offered += [f"{name}={a},{b}" for a, b in combinations(values, 2)]
    return offered


def answer(
    cohort: Cohort, questions: Questions, titles: Titles = str, jobs: int | None = None
) -> list[Finding]:
    """A question that the cohort is too small for gives a finding with a note and no rows."""
    if unknown := sorted(set(questions.learning.classifiers) - GRIDS.keys()):
        raise UserError(f"There is no classifier '{unknown[0]}'. Use {', '.join(GRIDS)}.")
    if questions.classify and not questions.learning.classifiers:
        raise UserError("Choose at least one classifier.")
    asked = _Asked(cohort, questions, titles, jobs)
    steps: list[tuple[str, str, object, Callable[[], list[Finding]]]] = [
        ("groups", "Two groups", questions.compare, partial(asked.comparison, False)),
        ("paired", "Paired nights", questions.paired, partial(asked.comparison, True)),
        ("stages", "Features by stage", True, partial(by_stage, cohort)),
        ("wake_threshold", "Wake threshold", asked.has_movement, asked.wake),
        ("score_test", "Sleep score", questions.score, asked.score),
        ("classifiers", "Classifiers", questions.classify, asked.classifiers),
    ]
    steps = [step for step in steps if step[2]]
    edges = np.cumsum([0, *(20 if name == "classifiers" else 1 for name, *_ in steps)])
    findings = []
    for place, (name, title, _, step) in enumerate(steps):
        try:
            with progress.portion(*edges[place : place + 2] / edges[-1]):
                findings += step()
        except TooFewError as error:
            findings.append(Finding(name, title, [str(error)]))
    return findings


@dataclass(frozen=True)
class _Asked:
    cohort: Cohort
    questions: Questions
    titles: Titles
    jobs: int | None

    @property
    def has_movement(self) -> bool:
        return bool(np.isfinite(self.cohort.epoch_features.get("movement", ())).any())

    def comparison(self, paired: bool) -> list[Finding]:
        contrast = self.cohort.contrast(self.questions.paired if paired else self.questions.compare)
        features = self.cohort.features(self.questions.features, contrast.column)
        return [compare(self.cohort, contrast, features, paired, self.titles)]

    def wake(self) -> list[Finding]:
        bridge_epochs = MovementSettings().wake_bridge_epochs
        return [wake_threshold(self.cohort, self.questions.specificity, bridge_epochs)]

    def classifiers(self) -> list[Finding]:
        contrast = self.cohort.contrast(self.questions.classify)
        features = self.cohort.features(self.questions.features, contrast.column)
        return classify(self.cohort, contrast, features, self.questions.learning, self.jobs)

    def score(self) -> list[Finding]:
        cohort, question = self.cohort, self.questions.score
        column = cohort.column(question.partition("=")[0].strip())
        graded = column in cohort.numbers and "=" not in question
        outcome: Contrast | str = (
            column if graded and len(cohort.values_of(column)) > 2 else cohort.contrast(question)
        )
        features = cohort.features(self.questions.features, column)
        return sleep_score(cohort, outcome, features, self.questions.learning)
