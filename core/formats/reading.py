"""The options with which one file is read, and what the user must be told about it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from core.errors import AmbiguousInputError, InputError
from core.formats import limits
from core.formats.tables.numbers import parse_number
from core.formats.text import quoted
from core.study.contents import Assumption


@dataclass
class Reading:
    path: Path
    options: Mapping[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)

    def error(self, cause: str) -> InputError:
        return InputError(self.path, cause)

    def warn(self, text: str) -> None:
        """Report a repair, as a sentence without the file's name."""
        if text not in self.warnings:
            self.warnings.append(text)

    def assume(self, assumption: Assumption) -> None:
        if all(made.option != assumption.option for made in self.assumptions):
            self.assumptions.append(assumption)

    def choose(
        self,
        option: str,
        doubt: str,
        choices: Mapping[str, str],
        usual: str | None = None,
        ask: bool = True,
    ) -> str:
        """One of `choices` (value: description): the option's, or else the usual one.

        Taking the usual one is recorded as an assumption. Without one, the user must answer.
        """
        if given := self.options.get(option):
            for value in choices:
                if value.casefold() == given.strip().casefold():
                    return value
            raise self.error(f"{option} cannot be {quoted(given)}. Use {', '.join(choices)}.")
        if usual is None:
            raise AmbiguousInputError(self.path, doubt, option, choices)
        self.assume(Assumption(f"{doubt} Taken: {choices[usual]}.", option, usual, choices, ask))
        return usual

    def number(self, option: str) -> float | None:
        """A positive number that the user gave, if any."""
        given = self.options.get(option)
        if not given:
            return None
        value = parse_number(str(given))
        if not value > 0:
            raise self.error(f"{option} cannot be {quoted(str(given))}. Give a number above 0.")
        return value

    def rate_hz(self, doubt: str) -> float:
        """The rate that the user gave. Without one, the user is asked."""
        rate_hz = self.number("rate")
        if rate_hz is None:
            raise AmbiguousInputError(self.path, doubt, "rate")
        limits.check_rate(self.path, rate_hz)
        return rate_hz
