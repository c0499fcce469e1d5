"""The head of the first page: whose night it is, and its main figures."""

from collections.abc import Iterator
from datetime import date

from core.export.material import Material
from core.report.blocks import Beside, Block, Facts, Paragraph, Tile, Tiles
from core.report.breathing import ahi_name, ahi_text
from core.report.figures import number
from core.study.wall_clock import clock_text, duration_text

_MOST_FILES = 6
_SIGNAL_NAMES = {
    "ecg": "ECG",
    "resp": "respiration",
    "ppg": "pulse wave",
    "spo2": "SpO2",
    "pulse": "pulse",
    "audio": "sound",
    "accel": "acceleration",
    "gyro": "rotation",
    "activity": "activity",
    "position": "position",
}


def subject(material: Material) -> str:
    patient, study = material.patient, material.summary["study"]
    who = ", ".join(filter(None, (patient.get("name"), patient.get("code")))) or study["name"]
    return f"{who} · night of {study['start'][:10]}" if study["start"] else who


def front(material: Material, anonymous: bool) -> list[Block]:
    patient = [("Name", "left out of this anonymous copy")] if anonymous else _patient(material)
    blocks: list[Block] = []
    if material.summary["study"]["simulated"]:
        blocks.append(Paragraph("This night is simulated: it is no real person's.", "warning"))
    if reason := material.summary["signature"]["reason"]:
        blocks.append(Paragraph(f"Changed since signed. {reason}", "warning"))
    recording = Facts("Recording", _recording(material, anonymous), prose=True)
    blocks.append(Beside([[Facts("Patient", patient, prose=True)], [recording]]))
    tiles = list(_tiles(material))[:6]
    nothing = "These files give no figures of sleep, breathing or the heart."
    return [*blocks, Tiles(tiles) if tiles else Paragraph(nothing, "remark")]


def _patient(material: Material) -> list[tuple[str, str]]:
    patient = material.patient
    born = patient.get("birth_date", "")
    rows = {"Code": patient.get("code"), "Sex": patient.get("sex"), "Born": born}
    if material.dated and material.start and (age := _age(born, material.start.date())) is not None:
        rows["Age"] = f"{age} on that night"
    known = [(name, text) for name, text in rows.items() if text]
    return [("Name", patient.get("name") or "not given"), *known]


def _age(birth_date: str, day: date) -> int | None:
    try:
        born = date.fromisoformat(birth_date)
    except ValueError:
        return None
    years = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
    return years if years >= 0 else None


def _recording(material: Material, anonymous: bool) -> list[tuple[str, str]]:
    study, summary = material.study, material.summary["study"]
    rows = [("Date", (summary["start"] or "")[:10] or ("left out" if anonymous else "not known"))]
    if material.start:
        first, last = (clock_text(study, time_s) for time_s in (0, study.duration_s))
        rows.append(("Time", f"{first} to {last} ({summary['clock']})"))
    hours, minutes, seconds = map(int, duration_text(summary["duration_s"]).split(":"))
    rows.append(("Length", f"{hours} h {minutes} min" if hours else f"{minutes} min {seconds} s"))
    kinds = {channel.kind for recording in study.recordings for channel in recording.channels}
    if signals := [name for kind, name in _SIGNAL_NAMES.items() if kind in kinds]:
        rows.append(("Signals", ", ".join(signals)))
    files = summary["files"]
    more = f" and {len(files) - _MOST_FILES} more" if len(files) > _MOST_FILES else ""
    return [*rows, ("Files", ", ".join(files[:_MOST_FILES]) + more)]


def _tiles(material: Material) -> Iterator[Tile]:
    sleep, breathing, hrv = (material.summary[name] for name in ("sleep", "breathing", "hrv"))
    if sleep["total_sleep_min"] is not None:
        efficiency = f"efficiency {number(sleep['efficiency_pct'])} %"
        yield Tile("Total sleep", number(sleep["total_sleep_min"]), "min", efficiency)
    if breathing["ahi"] is not None:
        unreviewed = breathing["events_counted"] > breathing["events_accepted"]
        doubt = ", partly reviewed" if breathing["events_accepted"] else ", unreviewed"
        remark = breathing["ahi_class"] + (doubt if unreviewed else "")
        if breathing["hours_of"] != "sleep":
            remark += f"; per hour of {breathing['hours_of']}"
        yield Tile(ahi_name(breathing), ahi_text(breathing["ahi"]), "/h", remark)
    if breathing["odi3"] is not None:
        yield Tile("ODI 3 %", number(breathing["odi3"]), "/h", f"of {breathing['spo2_hours_of']}")
    if breathing["spo2_nadir_pct"] is not None:
        below = f"{number(breathing['t90_min'])} min under 90 %"
        yield Tile("Lowest SpO2", number(breathing["spo2_nadir_pct"], 0), "%", below)
    if hrv.get("mean_hr_bpm") is not None:
        yield Tile("Mean heart rate", number(hrv["mean_hr_bpm"]), "/min", "whole recording")
    elif breathing["pulse_mean_bpm"] is not None:
        yield Tile(
            "Mean pulse", number(breathing["pulse_mean_bpm"]), "/min", "as the device gave it"
        )
    if hrv["rmssd_ms"] is not None:
        yield Tile("RMSSD", number(hrv["rmssd_ms"]), "ms", f"SDNN {number(hrv['sdnn_ms'])} ms")
