"""A questionnaire's answers, with its score as they are typed."""

from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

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
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        self.column.insertLayout(1, grid)
        self.column.insertWidget(2, self.score)
        last: QWidget = self
        for place, item in enumerate(form.items):
            field = self.fields[item.key] = self._field(item, answers.get(item.key))
            field.setAccessibleName(item.label)
            half, row = divmod(place, (len(form.items) + 1) // 2)
            grid.addWidget(label(item.label, wrap=False), row, 2 * half)
            grid.addWidget(field, row, 2 * half + 1)
            self.setTabOrder(last, field)
            last = field
        self.setMinimumWidth(max(grid.sizeHint().width() + 30, 600))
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
