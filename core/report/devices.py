"""How well further devices agree with the one that the results come from."""

from collections.abc import Mapping
from typing import Any

from core.export.material import Material
from core.report.blocks import Block, Paragraph, Table, beside, section
from core.report.figures import Row, number

_ROWS = (
    Row("Compared", "compared_min", "min"),
    Row("Coverage", "coverage_pct", "%"),
    Row("Beats matched", "matched_beats"),
    Row("Sensitivity", "sensitivity_pct", "%", 2),
    Row("Positive predictivity", "positive_predictivity_pct", "%", 2),
    Row("RR bias", "rr_bias_ms", "ms", 2),
    Row("RR lower 95 % limit", "rr_lower_limit_ms", "ms", 2),
    Row("RR upper 95 % limit", "rr_upper_limit_ms", "ms", 2),
    Row("RR concordance", "rr_concordance", "", 4),
    Row("Movement correlation", "movement_correlation", "", 2),
)
_STRETCHES = {"all": "All", "still": "Lying still"}


def devices(material: Material) -> list[Block]:
    blocks: list[Block] = []
    for key, stretches in material.summary["agreement"].items():
        name = material.summary["study"]["files"][int(key.removeprefix("device_")) - 1]
        rows = [
            [
                row.title,
                *(number(of[row.key], row.decimals) for of in stretches.values()),
            ]
            for row in _ROWS
            if any(of[row.key] is not None for of in stretches.values())
        ]
        header, half = ["", *(_STRETCHES[kind] for kind in stretches)], (len(rows) + 1) // 2
        halves = ([Table(header, part)] if part else [] for part in (rows[:half], rows[half:]))
        blocks += [Paragraph(_comparison(material, name), "strong"), *beside(*halves)]
        clock = _clock(material.summary["alignment"].get(key))
        blocks.append(Paragraph(f"Differences are this device less the other.{clock}", "remark"))
    return section("Device agreement", *blocks)


def _comparison(material: Material, name: str) -> str:
    study = material.study
    reference = study.recording(study.primary) if study.primary else study.recordings[0]
    return f"{name} against {material.text(reference.name)}"


def _clock(placed: Mapping[str, Any] | None) -> str:
    if not placed:
        return ""
    return (
        f" Placed by {placed['placed_by']}: at its start, the offset is "
        f"{number(placed['offset_s'], 2)} s and the drift {number(placed['drift_ppm'])} ppm."
    )
