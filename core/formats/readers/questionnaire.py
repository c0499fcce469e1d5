"""One person's answers, from a table of questionnaires."""

from core.formats.answer_table import holds_answers, respondents
from core.formats.registry import Reader
from core.formats.source import Source
from core.formats.text import quoted
from core.study import Contents

_FORMAT = "Questionnaire answers"


def read(source: Source) -> Contents:
    rows = respondents(source)
    people = [row.person.casefold() for row in rows]
    by_name = {
        row.person if people.count(row.person.casefold()) == 1 else f"{row.person}@{row.line}": row
        for row in rows
    }
    name = next(iter(by_name))
    if len(rows) > 1 or source.options.get("person"):
        choices = {name: f"{row.person} (line {row.line})" for name, row in by_name.items()}
        name = source.choose("person", f"It holds the answers of {len(rows)} people.", choices)
    answers = by_name[name].answers(source)
    if not answers:
        raise source.error(f"The row of {quoted(name)} holds no answers.")
    return Contents(_FORMAT, questionnaires=answers)


READER = Reader(
    _FORMAT,
    holds_answers,
    read,
    {"person": "Whose row to take from a table of questionnaire answers."},
    priority=1,
)
