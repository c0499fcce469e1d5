"""The form in which a user says what to ask of a cohort."""

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from core.cohort.classifiers import Learning
from core.cohort.cohort import Cohort
from core.cohort.questions import Questions, offered_questions, usual_comparison
from widgets.controls import enable

_CLASSIFIERS = {"svc": "SVC", "knn": "k-NN", "forest": "Forest", "boosting": "Boosting"}
_TITLES = {
    "compare": "Two groups by",
    "paired": "Paired nights by",
    "classify": "Classify",
    "score": "Sleep score for",
}


class QuestionForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        usual = Questions()
        self.columns = {name: QComboBox(minimumContentsLength=10) for name in _TITLES}
        self.features = QLineEdit(placeholderText="The usual, or as hrv.*")
        self.features.setToolTip("Patterns of the columns of nights.csv, with spaces between them.")
        self.classifiers = {n: QCheckBox(text) for n, text in _CLASSIFIERS.items()}
        self.least_r = QDoubleSpinBox(maximum=1, singleStep=0.05, value=usual.learning.least_r)
        self.permutations = QSpinBox(maximum=9999, value=usual.learning.permutations)
        self.specificity = QSpinBox(minimum=50, maximum=100, suffix=" %")
        self.specificity.setValue(round(100 * usual.specificity))
        boxes = QWidget()
        grid = QGridLayout(boxes)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, box in enumerate(self.classifiers.values()):
            box.setChecked(True)
            grid.addWidget(box, *divmod(place, 2))
        for choice in self.columns.values():
            choice.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for title, field in (
            *((_TITLES[name], choice) for name, choice in self.columns.items()),
            ("Features", self.features),
            ("Classifiers", boxes),
            ("Select |r| above", self.least_r),
            ("Shuffles", self.permutations),
            ("Wake specificity", self.specificity),
        ):
            field.setAccessibleName(title)
            form.addRow(title, field)
        self.offer(None)

    def offer(self, cohort: Cohort | None) -> None:
        """List what can be asked of this cohort."""
        usual = usual_comparison(cohort) if cohort else {}
        for name, choice in self.columns.items():
            offered = offered_questions(cohort, graded=name == "score") if cohort else []
            choice.clear()
            choice.addItem("Nothing", "")
            for question in offered:
                choice.addItem(question, question)
            choice.setCurrentIndex(max(choice.findData(usual.get(name, "")), 0))
            enable(choice, "" if offered else "It needs a manifest with a group or a label.")

    @property
    def questions(self) -> Questions:
        names = [name for name, box in self.classifiers.items() if box.isChecked()]
        return Questions(
            **{name: choice.currentData() for name, choice in self.columns.items()},
            features=self.features.text().replace(",", " ").split(),
            learning=Learning(names, self.least_r.value(), self.permutations.value()),
            specificity=self.specificity.value() / 100,
        )
