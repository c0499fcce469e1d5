"""The AHI with its breakdowns, oximetry and breath sounds."""

from collections.abc import Mapping
from typing import Any

from core.breathing.indices import ahi_class
from core.export.material import Material
from core.report.blocks import Block, Facts, Paragraph, Table, beside, section
from core.report.figures import Row, capitalised, counted, fact_rows, facts, number

_FEW_HOURS = 2
_EVENTS = (
    Row("Apnea index", "apnea_index", "/h"),
    Row("Hypopnea index", "hypopnea_index", "/h"),
    Row("Longest event", "longest_event_s", "s"),
    Row("Events counted", "events_counted"),
)
_OXIMETRY = (
    Row("Desaturation index, ODI 3 %", "odi3", "/h"),
    Row("Desaturation index, ODI 4 %", "odi4", "/h"),
    Row("Baseline SpO2", "spo2_baseline_pct", "%"),
    Row("Mean SpO2", "spo2_mean_pct", "%"),
    Row("Lowest SpO2", "spo2_nadir_pct", "%", 0),
    Row("Time under 90 %", "t90_min", "min"),
    Row("Share under 90 % (T90)", "t90_pct", "%"),
    Row("Hypoxic burden", "hypoxic_burden_pct_min_per_h", "%·min/h"),
    Row("Mean pulse", "pulse_mean_bpm", "/min"),
)
_SOUND = (
    Row("Breathing rate", "breaths_per_min", "/min"),
    Row("Breathing heard for", "heard_h", "h", 2),
    Row("Pauses", "pauses"),
    Row("Longest pause", "longest_pause_s", "s"),
    Row("Single snores", "snores"),
)


def ahi_name(figures: Mapping[str, Any]) -> str:
    return "Estimated AHI" if figures["ahi_is_estimate"] else "AHI"


def ahi_text(ahi: float) -> str:
    """14.96 is mild, so it is not shown as 15.0."""
    fitting = (places for places in range(1, 9) if ahi_class(round(ahi, places)) == ahi_class(ahi))
    return number(ahi, next(fitting, 1))


def breathing(material: Material) -> list[Block]:
    figures = material.summary["breathing"]
    title = "Pulse"
    if figures["spo2_hours"]:
        title = f"Oximetry, in {number(figures['spo2_hours'], 2)} h of {figures['spo2_hours_of']}"
    oximetry = facts(title, figures, _OXIMETRY)
    sound = facts("Breath sounds", material.summary["sound"], _SOUND)
    if figures["ahi"] is None:
        return section("Breathing", *beside(oximetry, sound))
    left: list[Block] = [_events(material), *_breakdown(material, "Stage", figures["by_stage"])]
    right = [*oximetry, *_breakdown(material, "Position", figures["by_position"])]
    min(right, left, key=_row_count).extend(sound)
    return section("Breathing", *beside(left, right), Paragraph(_basis(figures), "remark"))


def _row_count(column: list[Block]) -> int:
    return sum(len(block.rows) + 1 for block in column if isinstance(block, Facts | Table))


def _events(material: Material) -> Facts:
    figures = material.summary["breathing"]
    rows = [(f"{ahi_name(figures)} ({figures['ahi_class']})", f"{ahi_text(figures['ahi'])} /h")]
    if figures["events_counted"] > figures["events_accepted"] > 0:
        rows += fact_rows(figures, [Row("From accepted events alone", "ahi_accepted", "/h")])
    rows += fact_rows(figures, _EVENTS)
    rows += [(f"    {material.text(name)}", str(n)) for name, n in figures["by_type"].items()]
    return Facts(f"Events, in {number(figures['hours'], 2)} h of {figures['hours_of']}", rows)


def _breakdown(material: Material, name: str, groups: Mapping[str, Any]) -> list[Block]:
    rows = [
        [
            capitalised(material.text(group) if name == "Position" else group),
            number(of["hours"], 2),
            number(of["events"]),
            number(of["ahi"]),
        ]
        for group, of in groups.items()
    ]
    return [Table([name, "Hours", "Events", "AHI (/h)"], rows)] if rows else []


def _basis(figures: Mapping[str, Any]) -> str:
    text = (
        f"The AHI (apnea-hypopnea index) is per hour of {figures['hours_of']}; mild starts at 5, "
        f"moderate at 15 and severe at 30. Basis: {figures['ahi_method']}."
    )
    if unreviewed := figures["events_counted"] - figures["events_accepted"]:
        text += f" It includes {counted(unreviewed, 'proposed event')} that nobody has accepted."
    if "respiratory" in figures["by_type"]:
        text += " A 'respiratory' event is one of unknown kind."
    if figures["hours"] < _FEW_HOURS:
        text += f" It rests on less than {_FEW_HOURS} h, and may not stand for a whole night."
    return text
