"""The nights and epochs of a cohort, as columns."""

import difflib
import fnmatch
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, Texts
from core.errors import UserError

LABEL = "label."  # before the name of a column that came from the manifest
FEWEST_PEOPLE = 4  # in each group of a test

_IDENTITY = ("night", "person", "group", "start", "duration_s")
# These say how a night was recorded or analysed, not how it was slept.
_NO_FEATURES = re.compile(
    r"(alignment|beats|tvar|staging|scorers|signature|questionnaires)\..*|sleep\.(lights_|unscored).*"
    r"|hrv\.(intervals|analysed_s|corrected_pct)|sound\.(heard_h|no_signal_min)"
    r"|breathing\.(events_.*|ahi_.*|.*hours)"
)
_REFERENCE_WORDS = re.compile(r"(?i)controls?|healthy|hc|normal|before|baseline|pre|placebo|good")


class TooFewError(UserError):
    """A cohort that cannot answer a question. The other analyses go on."""


class Contrast(NamedTuple):
    """Two values of a column."""

    column: str
    reference: str
    other: str
    nights: Bools  # those that have either
    is_other: Bools  # for every night


@dataclass(frozen=True)
class Cohort:
    texts: Mapping[str, Texts]  # every column of the nights, as written
    numbers: Mapping[str, Floats]  # those that hold numbers
    epoch_night: Ints  # the row of each epoch's night
    epoch_stage: Texts  # `?` for those that statistics leave out
    epoch_features: Mapping[str, Floats]

    @property
    def people(self) -> Texts:
        return self.texts["person"]

    @property
    def person_index(self) -> Ints:
        return np.unique(self.people, return_inverse=True)[1]

    @property
    def size_text(self) -> str:
        return f"{len(self.people):,} nights of {len(set(self.people)):,} people"

    def column(self, name: str) -> str:
        """The full name of a column; `label.` may be left out."""
        for full in (LABEL + name, name):
            if full in self.texts:
                return full
        known = [full.removeprefix(LABEL) for full in self.texts]
        close = difflib.get_close_matches(name, known) or self.outcomes()[:8]
        hint = f" Did you mean {' or '.join(close)}?" if close else ""
        raise UserError(f"The nights have no column '{name}'.{hint}")

    def values_of(self, column: str) -> list[str]:
        """In the order in which they are compared: what reads like a control comes first."""
        values = set(self.texts[column]) - {""}
        return sorted(values, key=lambda value: (not _REFERENCE_WORDS.fullmatch(value), value))

    def outcomes(self) -> list[str]:
        """The columns that one might compare by or predict."""
        return [
            name.removeprefix(LABEL)
            for name in self.texts
            if (name == "group" or name.startswith((LABEL, "questionnaires.")))
            and ".answers." not in name
            and len(self.values_of(name)) > 1
        ]

    def contrast(self, question: str) -> Contrast:
        """`COLUMN`, which must have two values, or `COLUMN=REFERENCE,OTHER`."""
        name, _, listed = question.partition("=")
        column = self.column(name.strip())
        values = self.values_of(column)
        chosen = [value.strip() for value in listed.split(",")] if listed else values
        if len(values) < 2:
            raise TooFewError(f"All nights have the same {name}, so there is nothing to compare.")
        if len(set(chosen)) != 2 or len(chosen) != 2 or not set(chosen) <= set(values):
            raise UserError(
                f"{name} has the values {', '.join(values[:8])}{', ...' if values[8:] else ''}. "
                f"Choose two, as in {name}={values[0]},{values[1]}."
            )
        cells = self.texts[column]
        return Contrast(column, chosen[0], chosen[1], np.isin(cells, chosen), cells == chosen[1])

    def features(self, patterns: Sequence[str] = (), outcome: str = "") -> dict[str, Floats]:
        """The nights' figures that match any pattern, or else the usual ones.

        Figures of the outcome's own section would give it away, so they are left out. Labels
        count only where they are asked for.
        """
        section = outcome.partition(".")[0] + "."
        offered = [
            name
            for name, values in self.numbers.items()
            if name not in (*_IDENTITY, outcome)
            and (section == LABEL or not name.startswith(section))
            and np.isfinite(values).any()
        ]
        if not patterns:
            return {name: self.numbers[name] for name in offered if _is_usual(name)}
        found: dict[str, Floats] = {}
        for pattern in patterns:
            names = [name for name in offered if _matches(name, pattern)]
            if not names:
                raise UserError(f"No feature matches '{pattern}'. Give one like 'hrv.*'.")
            found |= {name: self.numbers[name] for name in names}
        return found


def means_by(values: Floats, index: Ints, count: int) -> Floats:
    """The mean of the known values with each index; NaN where there is none."""
    known = np.isfinite(values)
    sums = np.bincount(index[known], values[known], count)
    counts = np.bincount(index[known], minlength=count)
    return np.divide(sums, counts, out=np.full(count, np.nan), where=counts > 0)


def _matches(name: str, pattern: str) -> bool:
    if name.startswith(LABEL) and not pattern.startswith(LABEL):
        return False
    return fnmatch.fnmatchcase(name, pattern)


def _is_usual(name: str) -> bool:
    shallow = name.count(".") <= 1 or name.startswith("sleep.stage_pct.")
    return shallow and not name.startswith(LABEL) and not _NO_FEATURES.fullmatch(name)
