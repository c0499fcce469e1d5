"""`veglia info`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app import console
from app.options import ChannelOption, JsonOption, RateOption, SetOption, parse_options

if TYPE_CHECKING:
    from core.study import Study


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A recording, scoring or study.")],
    as_json: JsonOption = False,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Say what a file holds. Nothing is detected."""
    from core.analysis.steps.overview import recording_notices
    from core.opening.night import read_night
    from core.storage.loading import is_study_file

    study, notices = read_night([file], parse_options(settings, channel, rate))
    warnings = [*notices, *recording_notices(study)]
    console.warn(warnings)
    facts = _facts(study)
    if not is_study_file(file):  # a list of intervals holds one beat a row
        facts["beats"] -= study.recordings[0].implied_beats
    if as_json:
        console.say_json({**facts, "warnings": warnings})
    else:
        _print(facts)


def _facts(study: "Study") -> dict[str, Any]:
    from core.analysis.steps.overview import study_summary
    from core.study import STAGES

    stages = study.hypnogram().stage.tolist()
    return {
        "format": ", ".join(recording.format for recording in study.recordings),
        "start": study_summary(study)["start"],
        "duration_s": study.duration_s,
        "channels": [
            {"label": c.label, "kind": c.kind, "unit": c.unit, "rate_hz": c.rate_hz}
            for recording in study.recordings
            for c in recording.channels
        ],
        "gaps": study.recordings[0].gaps.tolist() if study.recordings else [],
        "beats": len(study.beats(study.primary)) if study.primary else 0,
        "stages": {stage: stages.count(stage) for stage in STAGES if stage in stages},
        "events": int((study.events().status != "rejected").sum()),
    }


def _print(facts: dict[str, Any]) -> None:
    from core.study.wall_clock import duration_text

    gap_s = sum(end_s - start_s for start_s, end_s in facts["gaps"])
    stages = ", ".join(f"{count} {stage}" for stage, count in facts["stages"].items())
    console.say_table(
        [
            ("Format", facts["format"]),
            ("Start", (facts["start"] or "not given").replace("T", " ")),
            ("Duration", duration_text(facts["duration_s"])),
            ("Gaps", f"{len(facts['gaps'])}, {duration_text(gap_s)} in all" if gap_s else "none"),
            ("Beats", facts["beats"]),
            ("Epochs", stages or "none scored"),
            ("Events", facts["events"]),
            ("Channels", len(facts["channels"])),
        ]
    )
    console.say_table(
        [(c["label"], c["kind"], f"{c['rate_hz']:g} Hz", c["unit"]) for c in facts["channels"]],
        indent="  ",
    )
