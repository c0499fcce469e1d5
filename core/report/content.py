"""Puts a night's report together. Each part appears only where there are data for it."""

from core import __version__
from core.analysis.detectors import analyse
from core.errors import UserError
from core.export.material import Material
from core.report import closing
from core.report.blocks import Report
from core.report.breathing import breathing
from core.report.devices import devices
from core.report.front import front, subject
from core.report.heart import heart
from core.report.motility import motility
from core.report.night import night
from core.report.questionnaires import questionnaires
from core.report.review import review
from core.report.sleep import sleep
from core.report.strips import strips
from core.study import Study

FOOTER = f"Veglia {__version__} is research and review software, not a certified medical device."


def build_report(study: Study, anonymous: bool = False) -> Report:
    """Slow. Detections that are due run first, so nothing in it is stale."""
    if not study.recordings:
        raise UserError("There is nothing to report on. Open a recording first.")
    material = Material(analyse(study), anonymous)
    blocks = [
        *front(material, anonymous),
        *night(material),
        *sleep(material),
        *breathing(material),
        *heart(material),
        *motility(material),
        *questionnaires(material),
        *devices(material),
        *strips(material, anonymous),
        *review(material, anonymous),
        *closing.notes(material, anonymous),
        *closing.signature(material),
        *closing.settings(material, anonymous),
    ]
    state = material.summary["signature"]["state"]
    return Report("Sleep study report", subject(material), state, FOOTER, anonymous, blocks)
