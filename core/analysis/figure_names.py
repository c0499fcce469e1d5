"""The summary's keys and values as people read them."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

_UNITS = {
    "pct_min_per_h": "%·min/h",
    "per_min": "/min",
    "per_h": "/h",
    "pct": "%",
    "ms2": "ms²",
    "ms": "ms",
    "min": "min",
    "bpm": "/min",
    "ppm": "ppm",
    "deg": "°",
    "dps2": "°/s²",
    "dps": "°/s",
    "hz": "Hz",
    "nu": "n.u.",
    "s": "s",
    "h": "h",
}
_CAPITALS = (
    "ahi dfa ecg hf hr hrv lf n1 n2 n3 nn nrem ppg psqi rem rmssd rr sd sd1 sd2 "
    "sdann sdnn sdsd tinn ulf vlf"
)
_SPELLINGS = {word: word.upper() for word in _CAPITALS.split()} | {
    "spo2": "SpO₂",
    "a1": "α1",
    "a2": "α2",
    "p25": "25th percentile",
    "p75": "75th percentile",
    "1min": "over 1 min,",
    "2min": "over 2 min,",
    "sleeps": "SLEEPS",
    "pnn50": "pNN50",
    "pnn20": "pNN20",
    "waso": "wake after sleep onset",
}
# Keys that do not explain themselves, or do not end in their unit.
_NAMED = {
    "ahi": ("AHI", "/h"),
    "ahi_accepted": ("AHI of accepted events", "/h"),
    "ahi_is_estimate": ("AHI is an estimate", ""),
    "ahi_proposed": ("AHI of proposed events", "/h"),
    "apnea_index": ("Apnea index", "/h"),
    "breaths_per_min": ("Breathing rate", "/min"),
    "hours": ("Time counted", "h"),
    "hours_of": ("Time counted is", ""),
    "hypopnea_index": ("Hypopnea index", "/h"),
    "lights_off_s": ("Lights off, from the start", "s"),
    "lights_on_s": ("Lights on, from the start", "s"),
    "number_turns": ("Turns", ""),
    "odi3": ("ODI 3%", "/h"),
    "odi4": ("ODI 4%", "/h"),
    "reasons": ("Why some are missing", ""),
    "spo2_hours": ("SpO₂ time counted", "h"),
    "spo2_hours_of": ("SpO₂ time counted is", ""),
    "suspects_left": ("Single suspect beats left", ""),
    "t90_min": ("Time under 90% (T90)", "min"),
    "t90_pct": ("Share under 90% (T90)", "%"),
    "tot_hrs": ("Recorded", "h"),
    "tvar": ("Time-varying model", ""),
    "white_pct": ("Residuals are white", "%"),
}
_REMARKS = ("caution", "notes", "reason")  # shown only if there is one
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d)")


class Figure(NamedTuple):
    name: str
    text: str  # the value with its unit; empty for a heading
    parts: tuple["Figure", ...] = ()


def name_and_unit(key: str) -> tuple[str, str]:
    """`total_sleep_min` is "Total sleep" in "min"."""
    if key in _NAMED:
        return _NAMED[key]
    suffix = next((s for s in _UNITS if key.endswith(f"_{s}")), "")
    words = key.removesuffix(f"_{suffix}") if suffix else key
    name = " ".join(_SPELLINGS.get(word, word) for word in words.split("_"))
    name = name.replace("LF HF", "LF/HF")
    return name if name[1:2].isupper() else name[:1].upper() + name[1:], _UNITS.get(suffix, "")


def value_text(value: Any, unit: str = "") -> str:
    """A dash for what cannot be computed."""
    if value is None or value == "" or value == []:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value_text(item, unit) for item in value)
    if isinstance(value, str):
        return _ISO_TIME.sub(r"\1 \2", value) if _ISO_TIME.match(value) else value
    text = _rounded(value) if isinstance(value, float) else f"{value:,}"
    return text + unit if unit == "°" else f"{text} {unit}".strip()


def _rounded(value: float) -> str:
    """A share or a correlation that falls short of perfect is not rounded up to it."""
    if 99.95 <= value < 100 or 0.9995 <= value < 1:
        return f"{value:.8f}"[:6].rstrip("0")
    return f"{value:,.1f}" if abs(value) >= 10 or not value else f"{value:.3g}"


def figures(entries: Mapping[str, Any], unit: str = "") -> tuple[Figure, ...]:
    """A section of the summary as a tree. Entries without a unit take their heading's."""
    rows = []
    for key, value in entries.items():
        if key in _REMARKS and not value:
            continue
        name, own_unit = name_and_unit(key)
        if isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
            value = {
                item.get("type", str(number)): {k: v for k, v in item.items() if k != "type"}
                for number, item in enumerate(value, 1)
            }
        if isinstance(value, Mapping):
            heading = f"{name} ({own_unit})" if own_unit else name
            rows += [Figure(heading, "", figures(value, own_unit))] if value else []
        else:
            rows.append(Figure(name, value_text(value, own_unit or unit)))
    return tuple(rows)


def flat_figures(summary: Mapping[str, Any], within: str = "") -> dict[str, Any]:
    """The single values of a summary by dotted keys, such as `hrv.by_stage.N2.rmssd_ms`."""
    found: dict[str, Any] = {}
    for key, value in summary.items():
        if key == "reasons" or (not within and key in ("version", "study", "settings")):
            continue
        if isinstance(value, Mapping):
            found |= flat_figures(value, f"{within}{key}.")
        elif not isinstance(value, list):
            found[within + key] = value
    return found
