"""The scores of the questionnaires that were filled in."""

from core.export.material import Material
from core.questionnaires.psqi import POOR_ABOVE
from core.report.blocks import Block, Facts, beside, section
from core.report.figures import Row, fact_rows

_COMPONENTS = (
    Row("Sleep latency", "latency", "of 3"),
    Row("Sleep duration", "duration", "of 3"),
    Row("Sleep efficiency", "efficiency", "of 3"),
    Row("Disturbances", "disturbances", "of 3"),
    Row("Daytime dysfunction", "daytime", "of 3"),
)
_SLEEPS = (Row("Total, as entered", "total"), Row("Sleep quality (item 21)", "quality"))


def questionnaires(material: Material) -> list[Block]:
    filled = material.summary["questionnaires"]
    columns = []
    if psqi := filled.get("psqi"):
        total = "incomplete" if psqi["total"] is None else f"{psqi['total']} of 15"
        verdict = ", poor sleep" if psqi["poor_sleep"] else ""
        rows = [(f"Total (above {POOR_ABOVE} is poor)", total + verdict)]
        columns.append([Facts("Short PSQI: higher is worse", rows + fact_rows(psqi, _COMPONENTS))])
    if sleeps := filled.get("sleeps"):
        rows = fact_rows(sleeps, _SLEEPS) or [("Total", "not entered")]
        columns.append([Facts("SLEEPS", rows)])
    return section("Questionnaires", *beside(*columns))
