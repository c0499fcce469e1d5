"""Questionnaires in the summary."""

from collections.abc import Iterator
from typing import Any

from core.analysis.outputs import notices, summary_section
from core.questionnaires.items import Answers, Questionnaire
from core.questionnaires.stored import QUESTIONNAIRES, answers_of
from core.study import Study


@summary_section("questionnaires", order=70)
def questionnaire_summary(study: Study) -> dict[str, Any]:
    """Only those that have been filled in."""
    return {
        name: form.results(answers) | _listed(form, answers)
        for name, form in QUESTIONNAIRES.items()
        if (answers := answers_of(study, form))
    }


@notices
def questionnaire_notices(study: Study) -> Iterator[str]:
    for form in QUESTIONNAIRES.values():
        if answers := answers_of(study, form):
            yield from form.doubts(answers)


def _listed(form: Questionnaire, answers: Answers) -> dict[str, Any]:
    """Answers in words stand apart, as `notes`, which an anonymous export leaves out."""
    worded = [i for i in form.items if i.kind == "free" and isinstance(answers.get(i.key), str)]
    listed = {item.key: answers.get(item.key) for item in form.items if item not in worded}
    notes = "; ".join(f"{item.label}: {answers[item.key]}" for item in worded)
    return {"answers": listed} | ({"notes": notes} if notes else {})
