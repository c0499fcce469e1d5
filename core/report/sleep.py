"""The sleep figures."""

from core.export.material import Material
from core.report.blocks import Block, Facts, Paragraph, Table, beside, section
from core.report.figures import Row, fact_rows, number
from core.study.wall_clock import clock_text

_FIGURES = (
    Row("Time in bed", "time_in_bed_min", "min"),
    Row("Total sleep", "total_sleep_min", "min"),
    Row("Sleep efficiency", "efficiency_pct", "%"),
    Row("Sleep latency", "sleep_latency_min", "min"),
    Row("REM latency, from sleep onset", "rem_latency_min", "min"),
    Row("Wake after sleep onset", "waso_min", "min"),
    Row("Awakenings", "awakenings"),
    Row("Sleep cycles", "cycles"),
)
_STAGE_NAMES = {"W": "W (wake)", "NREM": "All NREM", "R": "R (REM)"}


def sleep(material: Material) -> list[Block]:
    figures, review = material.summary["sleep"], material.summary["review"]
    if figures["total_sleep_min"] is None:
        return []
    stages = [
        [_STAGE_NAMES.get(stage, stage), number(minutes), number(figures["stage_pct"].get(stage))]
        for stage, minutes in figures["stage_min"].items()
        if minutes is not None
    ]
    if figures["unscored_min"]:
        stages.append(["Unscored", number(figures["unscored_min"]), number(None)])
    remarks = [_lights(material, "off", "first"), _lights(material, "on", "last")]
    if material.study.lights == (None, None):
        remarks = ["Lights are not marked: time in bed is from the first scored epoch to the last."]
    if suggested := review["epochs_from_suggestions"]:
        remarks.append(f"{suggested} of the stages are accepted suggestions, made without EEG.")
    return section(
        "Sleep",
        *beside(
            [Facts("The night", fact_rows(figures, _FIGURES))],
            [Table(["Stage", "min", "% of sleep"], stages)],
        ),
        Paragraph(" ".join(remarks), "remark"),
    )


def _lights(material: Material, state: str, end: str) -> str:
    time_s = material.summary["sleep"][f"lights_{state}_s"]
    if time_s is None:
        return f"Lights {state} is not marked: the {end} scored epoch stands in."
    return f"Lights {state} at {clock_text(material.study, time_s)}."
