"""What each column of an unknown table holds: as the user says, or as names and values suggest.

The `columns` option lists them as NAME=ROLE or NUMBER=ROLE, with `:UNIT` after a role if wanted:
`Time=time:ms,2=ecg:uV`. Columns that it leaves out are not read.
"""

import re
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.formats.dates import split_moment
from core.formats.kinds import guess_kind
from core.formats.reading import Reading
from core.formats.stage_names import stage_of
from core.formats.tables.numbers import parse_numbers
from core.formats.tables.table import Table
from core.formats.text import key, plain, quoted

IGNORE, TIME, CLOCK, DATE, INTERVAL, STAGE = "ignore", "time", "clock", "date", "rr", "stage"
ROLE_TITLES = {
    IGNORE: "Leave out",
    TIME: "Time, as a number",
    CLOCK: "Clock time",
    DATE: "Date",
    INTERVAL: "Beat intervals",
    STAGE: "Sleep stage",
    "ecg": "ECG",
    "ppg": "Pulse wave (PPG)",
    "resp": "Respiration",
    "spo2": "SpO₂",
    "pulse": "Heart rate",
    "audio": "Sound",
    "accel": "Acceleration",
    "gyro": "Gyroscope",
    "mag": "Magnetic field",
    "activity": "Activity counts",
    "position": "Body position",
    "other": "Another signal",
}
SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
UNIX_S = (1e9, 4e9)

_TIME_NAME = re.compile(r"time|stamp|elapsed|unix|\b(t|ts|secs?|seconds|ms|zeit|temps|tempo)\b")
_COUNTER_NAME = re.compile(
    r"|n|i|no|nr|id|idx|index|row|seq|unnamed0|(sample|packet)(no|nr|number)?"
)
_UNIT_WORDS = {
    "ms": "ms msec millis milliseconds",
    "us": "us usec micros microseconds",
    "ns": "ns nanos nanoseconds",
    "min": "min minutes",
    "h": "h hours",
    "s": "s sec secs seconds",
}
_PULSE_BPM = (30, 200)


class Role(NamedTuple):
    name: str  # a key of ROLE_TITLES
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.name}:{self.unit}" if self.unit else self.name


def unit_in(name: str) -> str:
    """`uV` in `ECG [uV]` or `ecg_uV`."""
    found = re.search(r"(?<!/)(?:\[([^\]]*)\]|\(([^)]*)\))|[_ ]([muµ]?[vV]|m?g|bpm|dps)$", name)
    return (found[1] or found[2] or found[3] or "").strip() if found else ""


def column_label(table: Table, column: int) -> str:
    return table.names[column] or f"column {column + 1}"


def describe(table: Table, roles: list[Role]) -> str:
    """The roles as the `columns` option has them. Names are used where they tell columns apart."""

    def name(column: int) -> str:
        words = plain(table.names[column]).replace(" ", "_")
        unique = table.find(words) == column and not words.isdecimal()
        return words if words and unique else str(column + 1)

    return ",".join(f"{name(i)}={role}" for i, role in enumerate(roles) if role.name != IGNORE)


def stated_roles(table: Table, reading: Reading) -> list[Role] | None:
    """The roles in the `columns` option, or None if it is not about this table."""
    given = reading.options.get("columns", "")
    roles = [Role(IGNORE)] * len(table.names)
    for item in filter(str.strip, given.split(",")):
        name, equals, text = item.rpartition("=")
        role, _, unit = (part.strip() for part in text.partition(":"))
        if not equals or role.lower() not in ROLE_TITLES:
            raise reading.error(
                f"columns cannot hold {quoted(item)}. Write NAME=ROLE or NUMBER=ROLE, where ROLE "
                f"is one of {', '.join(ROLE_TITLES)}."
            )
        column = int(name) - 1 if name.strip().isdecimal() else table.find(name)
        if column is None or not 0 <= column < len(roles):
            return None
        roles[column] = Role(role.lower(), unit)
    return roles if given.strip() else None


def sample_numbers(table: Table, column: int) -> Floats | None:
    """The first values of a column, or None if it does not hold numbers."""
    cells = [row[column] for row in table.sample]
    values = parse_numbers(cells, lenient=True)[0]
    values = values[np.isfinite(values)]
    return values if len(values) > 0.8 * sum(map(bool, cells)) else None


def guessed_roles(table: Table) -> list[Role]:
    numbers = [sample_numbers(table, column) for column in range(len(table.names))]
    roles = [
        _text_role(table, column) if values is None else _signal_role(table.names[column], values)
        for column, values in enumerate(numbers)
    ]
    rising = [i for i, values in enumerate(numbers) if values is not None and _rises(values)]
    named = [i for i in rising if _TIME_NAME.search(plain(table.names[i]))]
    counters = [i for i in rising if np.all(np.diff(np.asarray(numbers[i])) == 1)]
    counters = [i for i in counters if _COUNTER_NAME.fullmatch(table.keys[i])]
    bare = [i for i in rising[:1] if i == 0 and not table.has_header and len(roles) > 1]
    for column in (*named, *counters):
        roles[column] = Role(IGNORE)
    for column in (named or [i for i in bare if i not in counters])[:1]:
        unit = _time_unit(table.names[column], np.asarray(numbers[column]), roles)
        roles[column] = Role(TIME, unit) if unit else Role(IGNORE)
    for name in (CLOCK, DATE, STAGE):  # the first of each
        for column in [i for i, role in enumerate(roles) if role.name == name][1:]:
            roles[column] = Role(IGNORE)
    return roles


def _text_role(table: Table, column: int) -> Role:
    cells = [row[column] for row in table.sample[:50] if row[column]]
    if cells and all(map(split_moment, cells)):
        return Role(CLOCK if any(":" in cell for cell in cells) else DATE)
    is_stage = cells and all(stage_of(cell, short=True) for cell in cells)
    return Role(STAGE if is_stage else IGNORE)


def _signal_role(name: str, values: Floats) -> Role:
    unit = unit_in(name)
    kind = guess_kind(name, unit)
    axis = re.fullmatch(r"([agm]?)[xyz]", key(re.sub(r"[\[(].*", "", name)))
    if axis and kind == "other":
        kind = {"g": "gyro", "m": "mag"}.get(axis[1], "accel")
    positive = values[values > 0]
    like_pulse = len(positive) and _PULSE_BPM[0] < np.median(positive) < _PULSE_BPM[1]
    if kind == "pulse" and len(positive) and not like_pulse:
        kind = "other"
    if not name and like_pulse and values.min() >= 0 and np.std(positive) < 0.3 * positive.mean():
        kind = "spo2" if 88 <= np.median(positive) <= positive.max() <= 100 else "pulse"
    return Role(kind, unit)


def _rises(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(values[-1] > values[0] and np.mean(steps >= 0) > 0.9)


def _time_unit(name: str, values: Floats, roles: list[Role]) -> str | None:
    """None for a column that may as well count samples."""
    words = plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)).split()
    for unit, spellings in _UNIT_WORDS.items():
        if set(words) & set(spellings.split()):
            return unit
    for unit in ("s", "ms", "us", "ns"):
        if UNIX_S[0] < values[0] * SECONDS_IN[unit] < UNIX_S[1]:
            return unit
    step = (values[-1] - values[0]) / (len(values) - 1)
    kinds = {role.name for role in roles}
    is_wave = kinds & {"ecg", "ppg", "accel"} or not kinds & {"pulse", "spo2", "activity", STAGE}
    if step < 0.5 or not is_wave:
        return "ms" if step >= 250 else "s"
    if step == 1 and values[0] in (0, 1):
        return None
    return "ms" if step < 250 else "us" if step < 250_000 else "ns"
