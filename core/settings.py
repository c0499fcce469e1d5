"""Settings of a method: a frozen dataclass whose fields describe and check themselves.

A field is a bool, int, float, str or a Literal of strings, declared with `setting`. The
settings dialog, `--set` and the study file all work from that one declaration.
"""

import dataclasses
import math
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from core.errors import UserError

T = TypeVar("T")

_SWITCH_WORDS = {"true": True, "yes": True, "on": True, "1": True} | {
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def setting(
    default: T, label: str, help: str = "", low: float = -math.inf, high: float = math.inf
) -> T:
    """A dataclass field with the label (unit included) and the bounds that users are shown."""
    metadata = {"label": label, "help": help, "low": low, "high": high}
    return dataclasses.field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Setting:
    name: str
    type: type
    default: Any
    choices: tuple[str, ...]
    label: str
    help: str = ""
    low: float = -math.inf
    high: float = math.inf

    def parse(self, value: object, key: str) -> Any:
        """`value`, typed or as text, as this setting's type. `key` names it in an error."""
        text = str(value).strip()
        if self.choices:
            if text.lower() not in self.choices:
                raise UserError(f"{key} cannot be '{text}'. Use {', '.join(self.choices)}.")
            return text.lower()
        if self.type is bool:
            if text.lower() not in _SWITCH_WORDS:
                raise UserError(f"{key} cannot be '{text}'. Use true or false.")
            return _SWITCH_WORDS[text.lower()]
        return text if self.type is str else self._number(text, key)

    def _number(self, text: str, key: str) -> float:
        try:
            number: float = self.type(text)
        except ValueError:
            wanted = "a whole number" if self.type is int else "a number"
            raise UserError(f"{key} cannot be '{text}'. Give {wanted}.") from None
        if not (math.isfinite(number) and self.low <= number <= self.high):
            raise UserError(f"{key} cannot be {text}. It runs from {self.low:g} to {self.high:g}.")
        return number


def describe(settings_class: type) -> dict[str, Setting]:
    """The fields of a settings dataclass, by name."""
    return _described(settings_class)


@cache
def _described(settings_class: type) -> dict[str, Setting]:
    hints = get_type_hints(settings_class)
    described = {}
    for field in dataclasses.fields(settings_class):
        hint = hints[field.name]
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        metadata: dict[str, Any] = {"label": field.name.replace("_", " "), **field.metadata}
        described[field.name] = Setting(
            field.name, str if choices else hint, field.default, choices, **metadata
        )
    return described
