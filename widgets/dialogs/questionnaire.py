"""A questionnaire's answers, with its score as they are typed."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from core.analysis.figure_names import figures
from core.errors import UserError
from core.questionnaires.items import Answers, Item, Questionnaire
from widgets.dialogs.form import FormDialog
from widgets.text import label

_HINTS = {"clock": "HH:MM", "hours": "6.5 or 6:30", "minutes": "minutes"}


class QuestionnaireDialog(FormDialog):
    def __init__(self, parent: QWidget, form: Questionnaire, answers: Answers) -> None:
        super().__init__(parent, form.title, form.about)
        self._questionnaire = form
        self.fields: dict[str, QComboBox | QLineEdit] = {}
        self.score = label()
        self.score.setAccessibleName("Score")
        self.score.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        halves, columns = (QFormLayout(), QFormLayout()), QHBoxLayout()
        columns.setSpacing(24)
        for half in halves:
            columns.addLayout(half, 1)
        self.form.addRow(columns)
        self.form.addRow(self.score)
        last: QWidget = self
        for place, item in enumerate(form.items):
            field = self.fields[item.key] = self._field(item, answers.get(item.key))
            field.setAccessibleName(item.label)
            halves[2 * place >= len(form.items)].addRow(label(item.label, wrap=False), field)
            self.setTabOrder(last, field)
            last = field
        self.fields[form.items[0].key].setFocus()
        self._show_score()

    @property
    def answers(self) -> Answers:
        texts = {
            key: field.text() if isinstance(field, QLineEdit) else field.currentData()
            for key, field in self.fields.items()
        }
        return self._questionnaire.parse(texts)

    def check(self) -> None:
        _ = self.answers

    def _field(self, item: Item, answer: object) -> QComboBox | QLineEdit:
        text = "" if answer is None else str(answer)
        if item.kind != "choice":
            line = QLineEdit(text, placeholderText=_HINTS.get(item.kind, ""))
            line.textChanged.connect(self._show_score)
            return line
        box = QComboBox()
        box.addItem("no answer", "")
        for points, meaning in enumerate(item.choices):
            box.addItem(f"{points}: {meaning}" if meaning else str(points), str(points))
        box.setCurrentIndex(box.findData(text))
        box.currentIndexChanged.connect(self._show_score)
        return box

    def _show_score(self) -> None:
        self.problem.hide()
        try:
            answers = self.answers
        except UserError as error:
            self.score.setText(str(error))
            return
        results = figures(self._questionnaire.results(answers))
        scores = " · ".join(f"{found.name}: {found.text}".replace(" ", "\xa0") for found in results)
        doubts = self._questionnaire.doubts(answers) if answers else []
        self.score.setText("\n".join([scores, *doubts]))
