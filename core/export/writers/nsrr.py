"""Stages and events as the XML of the National Sleep Research Resource."""

from itertools import groupby
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from core.export.format import Format
from core.export.marks import event_marks
from core.export.material import Material
from core.study import EPOCH_S

_STAGES = {
    "W": "Wake|0",
    "N1": "Stage 1 sleep|1",
    "N2": "Stage 2 sleep|2",
    "N3": "Stage 3 sleep|3",
    "R": "REM sleep|5",
    "NREM": "NREM sleep|NREM",  # the format has no code for it
    "?": "Unscored|9",
}
_CONCEPTS = {
    "apnea obstructive": "Obstructive apnea|Obstructive Apnea",
    "apnea central": "Central apnea|Central Apnea",
    "apnea mixed": "Mixed apnea|Mixed Apnea",
    "hypopnea": "Hypopnea|Hypopnea",
    "desaturation": "SpO2 desaturation|SpO2 desaturation",
    "arousal": "Arousal|Arousal ()",
}
_GROUPS = {
    **dict.fromkeys(("apnea", "hypopnea", "respiratory", "desaturation"), "Respiratory"),
    "arousal": "Arousals",
    "limb_movement": "Limb Movement",
}


def write(material: Material, folder: Path) -> None:
    root = Element("PSGAnnotation")
    SubElement(root, "SoftwareVersion").text = "Veglia"
    SubElement(root, "EpochLength").text = f"{EPOCH_S:g}"
    events = SubElement(root, "ScoredEvents")
    if start := material.start:
        day = f"{start:%d.%m.%y}" if material.dated else "00.00.00"
        first = _add(events, "", "Recording Start Time", 0, material.study.duration_s)
        SubElement(first, "ClockTime").text = f"{day} {start:%H.%M.%S}"
    for mark in event_marks(material):
        group = _GROUPS.get(mark.type, "Other")
        label = mark.label.replace("|", "/")
        concept = _CONCEPTS.get(label.lower(), f"{label}|{label}")
        event = _add(events, f"{group}|{group}", concept, mark.onset_s, mark.duration_s)
        if mark.channel:
            SubElement(event, "SignalLocation").text = mark.channel
    onset_s = 0.0
    for stage, run in groupby(material.study.stages().tolist()):
        duration_s = len(list(run)) * EPOCH_S
        _add(events, "Stages|Stages", _STAGES[stage], onset_s, duration_s)
        onset_s += duration_s
    indent(root)
    ElementTree(root).write(folder / "study-nsrr.xml", "UTF-8", xml_declaration=True)


def _add(events: Element, group: str, concept: str, onset_s: float, duration_s: float) -> Element:
    event = SubElement(events, "ScoredEvent")
    SubElement(event, "EventType").text = group
    SubElement(event, "EventConcept").text = concept
    SubElement(event, "Start").text = str(round(float(onset_s), 6))
    SubElement(event, "Duration").text = str(round(float(duration_s), 6))
    return event


FORMAT = Format("nsrr", "NSRR XML", 7, write)
