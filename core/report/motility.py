"""Turns and postures."""

from core.export.material import Material
from core.motion.features import QUANTITIES
from core.report.blocks import Block, Facts, Table, beside, section
from core.report.figures import Row, capitalised, fact_rows, number

_TOTALS = (Row("Turns in bed", "number_turns"), Row("Recorded by the sensor", "tot_hrs", "h", 2))
_SPREADS = (
    Row("Time between turns", "turning_interval", "min"),
    Row("Peak speed", "peak_angular_velocity", "°/s"),
    Row("Acceleration", "angular_acceleration", "°/s²"),
    Row("Length of a turn", "turn_duration", "s", 2),
    Row("Tilt of the trunk", "tilt", "°"),
    Row("Activity index", "activity_index", "", 3),
)
_STATISTICS = {"mean": "Mean", "sd": "SD", "p25": "25 %", "p75": "75 %"}


def motility(material: Material) -> list[Block]:
    features, summary = material.summary["motility"], material.summary
    rows = fact_rows(features, _TOTALS)
    rows += [
        (capitalised(material.text(posture)), f"{number(minutes)} min")
        for posture, minutes in summary["posture"]["time_min"].items()
    ]
    rows += fact_rows(summary["movement"], [Row("Lying still", "still_pct", "% of the time")])
    spreads = []
    for row in _SPREADS:
        values = [features[f"{row.key}_{name}{QUANTITIES[row.key]}"] for name in _STATISTICS]
        if values[0] is not None:
            spreads.append([row.title, *(number(value, row.decimals) for value in values)])
    return section(
        "Motility",
        *beside(
            [Facts("Movement and posture", rows)] if rows else [],
            [Table(["", *_STATISTICS.values()], spreads)] if spreads else [],
        ),
    )
