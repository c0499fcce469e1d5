"""The header of an EDF+ file, after Kemp and Olivan (2003)."""

import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from core.export.anonymity import NO_DATE
from core.export.edf.traces import DIGITAL_RANGE
from core.export.material import Material

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
_IN_ASCII = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "ß": "ss", "Ω": "Ohm"})


class SignalHeader(NamedTuple):
    label: str
    unit: str
    limits: tuple[str, str]
    samples: int  # in a record


def header_bytes(
    material: Material, signals: Sequence[SignalHeader], records: int, continuous: bool
) -> bytes:
    """The last of `signals` holds the annotations. Records last 1 s, or 0 without signals."""
    start = material.start or datetime.combine(NO_DATE, time())
    simulated = "_simulated" if material.study.value("simulated") else ""
    short_date = f"{start:%d.%m.%y}" if 1985 <= start.year <= 2084 else f"{start:%d.%m}.yy"
    fields = [
        ("0", 8),
        (_patient(material), 80),
        (f"Startdate {_spelled(start) if material.dated else 'X'} X X Veglia{simulated}", 80),
        (short_date, 8),
        (f"{start:%H.%M.%S}", 8),
        (256 * (len(signals) + 1), 8),
        ("EDF+C" if continuous else "EDF+D", 44),
        (records, 8),
        (int(len(signals) > 1), 8),
        (len(signals), 4),
    ]
    rows = [(s.label, "", s.unit, *s.limits, *DIGITAL_RANGE, "", s.samples, "") for s in signals]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    for column, width in zip(zip(*rows, strict=True), widths, strict=True):
        fields += [(value, width) for value in column]
    return "".join(in_ascii(str(value))[:width].ljust(width) for value, width in fields).encode()


def in_ascii(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.translate(_IN_ASCII))
    return "".join(c if " " <= c <= "~" else "_" for c in letters if not unicodedata.combining(c))


def _patient(material: Material) -> str:
    patient = material.patient
    try:
        born = _spelled(date.fromisoformat(patient.get("birth_date", "")))
    except ValueError:
        born = "X"
    sex = patient.get("sex", "")[:1].upper()
    code, name = ("_".join(in_ascii(patient.get(f, "")).split()) or "X" for f in ("code", "name"))
    return f"{code[:30]} {sex if sex in ('M', 'F') else 'X'} {born} {name}"


def _spelled(day: date) -> str:
    return f"{day.day:02}-{_MONTHS.split()[day.month - 1]}-{day.year:04}"
