"""What the notice bar says about the open study, the most urgent first."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from app.demo_night import WEARABLE
from core.analysis.steps.detection import detection_notices
from core.study.scorings import working_name
from widgets.notice_bar import Notice
from widgets.session import Session

if TYPE_CHECKING:
    from app.window import Window


def study_notices(window: "Window") -> list[Notice]:
    session = window.session
    study, document = session.study, session.document
    notices = []
    if problem := document.journal_problem:
        notices.append(Notice(problem, "Save as…", window.saving.save_as))
    for draft in window.files.drafts:
        text = f"Work on this night from {draft.changed:%Y-%m-%d %H:%M} was never saved."
        notices.append(Notice(text, "Recover it", partial(window.files.open, [draft.path])))
    for recording in study.recordings:
        if recording.missing or recording.id in window.files.unreadable:
            text = f"The signals of {recording.name} cannot be read. Your work is whole."
            notices.append(Notice(text, "Locate…", partial(window.files.locate, recording.id)))
    for title in session.detecting.stopped.values():
        notices.append(
            Notice(
                f"{title}: it was stopped, so results are missing or out of date.",
                "Run it",
                session.detecting.resume,
            )
        )
    notices += map(Notice, document.notices)
    notices += _scoring_notices(session)
    if study.value("simulated"):
        notices.append(_simulated(window))
    for recording in study.recordings:
        assumed = {
            str(found): found for found in window.files.assumptions.get(recording.source.path, ())
        }
        for warning in recording.warnings:
            if found := assumed.get(warning):
                change = partial(window.files.read_otherwise, recording.id, found)
                notices.append(Notice(f"{recording.name}: {found.text}", "Change…", change))
            else:
                notices.append(Notice(f"{recording.name}: {warning}"))
    return [*notices, *map(Notice, detection_notices(study))]


def _scoring_notices(session: Session) -> list[Notice]:
    name = working_name(session.study)
    if session.study.blind:
        text = f"You are scoring '{name}' blind: other scorings and suggestions are hidden."
        return [Notice(text, "Finish…", session.actions["score_blind"].trigger)]
    text = f"The window shows the scoring '{name}'. Exports and the report use that of record."
    return (
        [Notice(text, "Make it the record", session.actions["make_of_record"].trigger)]
        if name
        else []
    )


def _simulated(window: "Window") -> Notice:
    text, recordings = (
        "This night is simulated: it is no real person's.",
        window.session.study.recordings,
    )
    wearable = Path(recordings[0].source.path).with_name(WEARABLE)
    if any(recording.name == WEARABLE for recording in recordings) or not wearable.exists():
        return Notice(text)
    return Notice(
        f"{text} It comes with a wearable whose clock is wrong.",
        "Add the wearable",
        partial(window.files.add, [wearable]),
    )
