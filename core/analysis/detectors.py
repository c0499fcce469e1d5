"""Detectors: analyses whose findings are stored in the study, where people can correct them."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from core.analysis import load_steps
from core.study import Change, Edit, PatchTable, SetValue, Study

Merge = Callable[[Study], Sequence[Change]]


@dataclass(frozen=True)
class Detection:
    """One run of a detector. It is due whenever its `inputs` differ from those of its last run.

    `run` does the slow work. It returns a quick function that gives the changes for the study
    as it is by then, since the user may have edited on.
    """

    key: str  # unique in the study: "beats/<recording id>"
    title: str  # "Detecting beats in night.edf"
    inputs: object  # JSON: all that the findings depend on, such as settings and table digests
    run: Callable[[], Merge]
    undo_keys: Sequence[str] = ()  # the parts that Undo takes back, without it running again

    @property
    def signature(self) -> str:
        text = json.dumps(self.inputs, sort_keys=True)
        return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()

    def edit(self, study: Study, merge: Merge) -> Edit:
        changes = merge(study)
        # Finding the same again is not worth a line in the log.
        found_new = any(c.apply(study) is not study for c in changes if _is_finding(c))
        done = SetValue(f"detected/{self.key}", self.signature)
        return Edit(
            self.title if found_new else "",
            [*changes, done],
            True,
            "Veglia",
            undo_keys=self.undo_keys,
        )


Detector = Callable[[Study], Iterable[Detection]]

_detectors: list[tuple[int, Detector]] = []


def detector(order: int) -> Callable[[Detector], Detector]:
    """Register a quick function that lists a study's detections. Lower orders run first."""

    def register(function: Detector) -> Detector:
        _detectors.append((order, function))
        _detectors.sort(key=lambda entry: (entry[0], entry[1].__module__))
        return function

    return register


def next_detection(study: Study, skip: Collection[str] = ()) -> Detection | None:
    """The first detection that is due, leaving out the keys in `skip`."""
    load_steps()
    if any(recording.missing for recording in study.recordings):
        return None  # without the signals, a detector would take back what it found in them
    for _, list_detections in _detectors:
        for detection in list_detections(study):
            last_run = study.value(f"detected/{detection.key}")
            if detection.key not in skip and last_run != detection.signature:
                return detection
    return None


def analyse(study: Study, announce: Callable[[str], None] = lambda title: None) -> Study:
    """The study once every detection that is due has run. `announce` is given each title."""
    while detection := next_detection(study):
        announce(detection.title)
        study = detection.edit(study, detection.run()).apply(study)
    return study


def _is_finding(change: Change) -> bool:
    return isinstance(change, PatchTable) or (
        isinstance(change, SetValue) and change.key.startswith("clock/")
    )
