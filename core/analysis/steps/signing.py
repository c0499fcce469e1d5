"""Signing a study's results, and telling whether they are still the ones that were signed."""

from dataclasses import replace
from typing import Any, NamedTuple

from core.analysis import outputs
from core.analysis.figure_names import flat_figures
from core.errors import UserError
from core.study import Edit, SetValue, Study
from core.study.signature import CHANGED, KEY, SIGNED, digest_of, signing_state, work_digest

_DIGITS = 6  # the last ones of a float differ from processor to processor


class Signing(NamedTuple):
    state: str
    name: str | None = None
    time: str | None = None  # ISO 8601 with its offset
    digest: str | None = None  # of the results when they were signed
    reason: str | None = None  # why it counts as changed


def results_digest(study: Study) -> str:
    """Of the study's work and of every number in its summary."""
    sections = {
        name: outputs.section(study, name) for name in outputs.section_names() if name != KEY
    }
    numbers = {
        key: f"{round(value, _DIGITS) + 0.0:.{_DIGITS}g}"
        for key, value in flat_figures(sections).items()
        if isinstance(value, int | float)
    }
    return digest_of([work_digest(study), numbers])


def check_signer(name: str) -> str:
    if not name.strip():
        raise UserError("A signature needs a name.")
    return " ".join(name.split())


def sign(study: Study, name: str) -> Edit:
    """Slow. Run the detectors first, or what they find will count as a change."""
    name = check_signer(name)
    for recording in study.recordings:
        if recording.missing:
            raise UserError(
                f"The signals of {recording.name} cannot be read, so some results are missing. "
                "Locate the file before signing."
            )
    edit = Edit(f"Sign as {name}", [])
    digests = {"digest": results_digest(study), "work": work_digest(study)}
    return replace(edit, changes=[SetValue(KEY, {"name": name, "time": edit.time, **digests})])


def withdraw_signature() -> Edit:
    return Edit("Withdraw the signature", [SetValue(KEY, None)])


def signing(study: Study) -> Signing:
    """Beyond `signing_state`, it notices the same work giving other numbers."""
    state, stored = signing_state(study), study.value(KEY)
    if not stored:
        return Signing(state)
    reason = None
    if state == CHANGED:
        reason = "The study was edited after it was signed."
    elif any(recording.missing for recording in study.recordings):
        reason = "Signals that the signed results came from cannot be read now."
    elif stored["digest"] != results_digest(study):
        reason = "The same work now gives other results, as another version of Veglia may."
    return Signing(
        CHANGED if reason else SIGNED, stored["name"], stored["time"], stored["digest"], reason
    )


@outputs.summary_section(KEY, order=99)
def signature_summary(study: Study) -> dict[str, Any]:
    return signing(study)._asdict()
