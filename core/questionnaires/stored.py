"""The questionnaires that Veglia knows, and their answers in a study."""

from core.questionnaires.items import Answers, Questionnaire
from core.questionnaires.psqi import PSQI
from core.questionnaires.sleeps import SLEEPS
from core.study import Edit, SetValue, Study

QUESTIONNAIRES = {form.name: form for form in (PSQI, SLEEPS)}


def answers_of(study: Study, form: Questionnaire) -> Answers:
    return study.value(f"questionnaires/{form.name}", {})


def set_answers(form: Questionnaire, answers: Answers) -> Edit:
    change = SetValue(f"questionnaires/{form.name}", dict(answers) or None)
    return Edit(f"{'Fill in' if answers else 'Clear'} the {form.title}", [change])
