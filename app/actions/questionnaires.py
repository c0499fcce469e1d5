"""Filling in and importing questionnaires."""

from app.action import action
from app.window import Window
from core.questionnaires.items import Questionnaire
from core.questionnaires.stored import QUESTIONNAIRES, answers_of, set_answers
from widgets.dialogs.questionnaire import QuestionnaireDialog


def _declare(form: Questionnaire, order: int) -> None:
    def fill_in(window: Window) -> None:
        session = window.session
        dialog = QuestionnaireDialog(window, form, answers_of(session.study, form))
        dialog.ask(lambda: session.commit(set_answers(form, dialog.answers)))

    fill_in.__name__ = f"fill_in_{form.name}"
    action("Edit", f"{form.title}…", order)(fill_in)


for _order, _form in enumerate(QUESTIONNAIRES.values(), 45):
    _declare(_form, _order)


@action("Edit", "Import questionnaire answers…", 49)
def import_answers(window: Window) -> None:
    if paths := window.files.browse("Import questionnaire answers"):
        window.files.add(paths)
