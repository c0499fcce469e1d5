import csv
import json

import openpyxl
import pytest
from PySide6.QtTest import QTest

from core.analysis import outputs
from tests.command_line import veglia
from tests.files import ANSWER_ROWS, edf_file, lines, opened, text_file

B_TOTAL = 2 + 2 + 2 + 1 + 1


def answers(study):
    return outputs.section(study, "questionnaires")


def test_the_command_scores_every_row_and_leaves_incomplete_ones_empty(tmp_path):
    path, out = text_file(tmp_path, lines(ANSWER_ROWS), "answers.csv"), tmp_path / "scores.csv"
    outcome = veglia("questionnaires", path, "--out", out)
    rows = csv.DictReader(out.read_text("utf-8").splitlines())
    assert [(r["person"], r["psqi_total"], r["sleeps_total"]) for r in rows] == [
        ("A", "", ""),
        ("B", str(B_TOTAL), "41"),
        ("C", "", ""),
    ]
    assert "C: The PSQI has no total, since it lacks: coughing or snoring." in outcome.stderr
    assert veglia("questionnaires", path, "--out", path).status == 2


def test_answers_join_a_night_and_their_words_stay_out_of_an_anonymous_export(tmp_path):
    files = edf_file(tmp_path, seconds=60), text_file(tmp_path, lines(ANSWER_ROWS), "answers.csv")
    assert "person=A|B|C" in veglia("analyze", *files, "--out", tmp_path / "out").stderr
    assert veglia("analyze", *files, "--set", "person=b", "--out", tmp_path / "out").status == 0
    veglia("export", tmp_path / "out" / "study.veglia", "--anonymous", "--out", tmp_path / "anon")
    named, anonymous = ((tmp_path / d / "summary.json").read_text("utf-8") for d in ("out", "anon"))
    assert json.loads(anonymous)["questionnaires"]["psqi"]["total"] == B_TOTAL
    assert "Ada" in named and "Ada" not in anonymous


@pytest.mark.parametrize("layout", ["semicolons", "a row an item", "workbook"])
def test_other_layouts_give_the_same(tmp_path, layout):
    names, cells = ANSWER_ROWS[0].split(","), ANSWER_ROWS[2].split(",")
    if layout == "workbook":
        book, path = openpyxl.Workbook(), tmp_path / "answers.xlsx"
        book.active.append(names)
        book.active.append(cells)
        book.save(path)
    elif layout == "semicolons":
        text = lines(["Clinic", ";".join(names).upper(), ";".join(cells).replace(".", ",")])
        path = text_file(tmp_path, text, encoding="utf-16")
    else:
        path = text_file(tmp_path, lines(map(",".join, zip(names, cells, strict=True))))
    usual = opened(text_file(tmp_path, lines(ANSWER_ROWS), "usual.csv"), person="B")
    assert answers(opened(path)) == answers(usual)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("5.5,2,2", "5.5,2,7", "Line 3: Waking at night or early cannot be '7'"),
        ("5.5", "5,5", "Line 3 has more cells"),
        ("heat", "psqi_5i", "the same item"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, old, new, cause):
    outcome = veglia("questionnaires", text_file(tmp_path, lines(ANSWER_ROWS).replace(old, new)))
    assert outcome.status == 2 and cause in outcome.stderr


def test_the_form_scores_refuses_and_undoes(user, tmp_path):
    user.open(edf_file(tmp_path, seconds=60))
    user.window.files.add([text_file(tmp_path, lines([ANSWER_ROWS[0], ANSWER_ROWS[3]]))])
    user.settle()
    user.run("fill_in_psqi")
    form = user.dialog()
    assert "lacks: coughing or snoring" in form.score.text()
    QTest.keyClicks(form.fields["cough_or_snore"], "3")
    assert "Total:\xa01" in form.score.text()
    form.fields["sleep_h"].setText("lots")
    form.accept()
    assert form.isVisible() and "Hours slept cannot be" in form.problem.text()
    form.fields["sleep_h"].setText("6")
    form.accept()
    assert answers(user.study)["psqi"]["total"] == 3
    user.press("Ctrl+Z")
    assert answers(user.study)["psqi"]["total"] is None
