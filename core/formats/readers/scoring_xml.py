"""Scorings in XML: Compumedics Profusion (`CMPStudyConfig`) and NSRR (`PSGAnnotation`)."""

import math
import re
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from core.formats import limits
from core.formats.dates import is_dated, parse_times, split_moment
from core.formats.registry import Reader
from core.formats.scoring import Entry, scoring_contents, stage_runs
from core.formats.source import Source
from core.formats.stage_names import code_of, decode_stages, stage_of
from core.formats.tables.numbers import parse_number
from core.formats.text import key, quoted
from core.study.contents import Contents
from core.study.rows import EPOCH_S

_FORMATS = {"CMPStudyConfig": "Compumedics XML", "PSGAnnotation": "NSRR XML"}
_MAX_ELEMENTS = 2_000_000


def read(source: Source) -> Contents:
    root = _parse(source)
    format = _FORMATS.get(root.tag)
    if format is None:
        raise source.error(
            f"It is XML of an unknown kind, {quoted(root.tag)}. Veglia reads Compumedics and NSRR."
        )
    entries, start = [], None
    for event in root.iter("ScoredEvent"):
        label = _label(event)
        if key(label) == "recordingstarttime":
            # The date is withheld or made up, so only the time of day counts.
            clock = _text(event, "ClockTime").rpartition(" ")[2].replace(".", ":", 2)
            start = parse_times(source, [clock]).first() if split_moment(clock) else None
            continue
        onset_s = parse_number(_text(event, "Start"))
        if math.isnan(onset_s):
            source.warn("Events without a start were left out.")
            continue
        duration_s = float(np.nan_to_num(parse_number(_text(event, "Duration"))))
        channel = _text(event, "Input") or _text(event, "SignalLocation")
        entries.append(Entry(onset_s, duration_s, label, channel, text=_text(event, "Notes")))
    contents = scoring_contents(source, format, entries, labels_are_types=True)

    if codes := [(stage.text or "").strip() for stage in root.iter("SleepStage")]:
        epoch_s = parse_number(_text(root, "EpochLength"))
        if not epoch_s > 0:
            source.warn("It gives no epoch length; 30 s was taken.")
            epoch_s = EPOCH_S
        stages = decode_stages(source, [_stage_name(code) for code in codes])
        runs = stage_runs(source, np.arange(len(codes)) * epoch_s, epoch_s, stages)
        contents = replace(contents, stages=runs)
    return replace(contents, start=start, dated=is_dated(start))


def _parse(source: Source) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    text = source.text()
    limits.check_count(source.path, text.count("<") / 2, _MAX_ELEMENTS, "XML elements")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except DefusedXmlException:
        raise source.error("Its XML defines entities, which Veglia does not expand.") from None
    except ParseError as error:
        raise source.error(f"Its XML is damaged ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(parent: Element, name: str) -> str:
    return (parent.findtext(name) or "").strip()


def _label(event: Element) -> str:
    """NSRR writes a concept and the scorer's own word for it: `Stage 2 sleep|2`."""
    concept, _, original = _text(event, "EventConcept").partition("|")
    if _text(event, "EventType").startswith("Stages") and not stage_of(concept):
        return _stage_name(original or concept)
    return concept or _text(event, "Name")


def _stage_name(code: str) -> str:
    """Both formats fix their codes: 3 and 4 are deep sleep, and 5 is REM."""
    name = f"Stage {code_of(code) or code}"
    return name if stage_of(name) else "Unscored"


READER = Reader(
    "Compumedics and NSRR XML",
    lambda source: bool(re.match(r"\s*<[?!\w]", source.text_head)),
    read,
    priority=1,
)
