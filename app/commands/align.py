"""`veglia align`"""

from pathlib import Path
from typing import Annotated

import typer

from app import console
from app.options import ChannelOption, JsonOption, RateOption, SetOption, parse_options
from core.errors import InputError


def command(
    reference: Annotated[
        Path, typer.Argument(metavar="REFERENCE", help="The recording whose clock counts.")
    ],
    other: Annotated[Path, typer.Argument(metavar="OTHER", help="The recording to place on it.")],
    as_json: JsonOption = False,
    channel: ChannelOption = None,
    rate: RateOption = None,
    settings: SetOption = None,
) -> None:
    """Find the offset and drift between two recordings of one night.

    t_reference = offset_s + (1 + drift_ppm / 1e6) * t_other, each from its own file's start.
    """
    from core.alignment.result import described
    from core.analysis.detectors import next_detection
    from core.analysis.steps.alignment import find_alignment
    from core.analysis.steps.overview import recording_notices
    from core.opening.night import read_night

    with console.showing_progress(f"Read {reference.name} and {other.name}") as next_step:
        options = parse_options(settings, channel, rate)
        study, notices = read_night([reference, other], options, apart=True)
        for recording in (study.recordings[0], study.recordings[-1]):
            if not recording.channels and not len(study.beats(recording.id)):
                raise InputError(recording.source.path, "It has no signals or beats to align.")
        while (detection := next_detection(study)) and detection.key.startswith("beats/"):
            next_step(detection.title)
            study = detection.edit(study, detection.run()).apply(study)
        next_step(f"Align {other.name}")
        facts = find_alignment(study, study.recordings[-1].id).facts
    console.warn([*notices, *recording_notices(study), *facts["notes"]])
    if as_json:
        console.say_json(facts)
    else:
        console.say_table(described(facts))
