"""Which sound to play for a place in a study, and between which of its samples."""

from pathlib import Path

from core.atomic import same_file
from core.errors import UserError
from core.sound.listening import Listening, full_scale_of
from core.sound.player import Cue
from core.sound.wav import save_excerpt
from core.study import Channel, Study, derived


def channel_for(
    study: Study, start_s: float, end_s: float, wanted: tuple[str, int] | None = None
) -> Channel:
    """The sound that is first heard in a stretch of study time; `wanted` where several are."""
    found = [
        (max(study_time_s(study, c, 0), start_s), c.key != wanted, rank, c)
        for rank, c in enumerate(study.channels("audio"))
        if study_time_s(study, c, 0) < end_s and study_time_s(study, c, _length_s(c)) > start_s
    ]
    if not found:
        raise UserError("No sound was recorded here.")
    return min(found)[-1]


def cue_for(
    study: Study,
    channel: Channel,
    stretch_s: tuple[float, float],
    from_s: float,
    loop: bool,
    listening: Listening,
) -> Cue:
    """Play a stretch of study time, beginning at `from_s`. May read a little of the sound."""
    first_s, last_s, start_s = (sound_time_s(study, channel, t) for t in (*stretch_s, from_s))
    scale = _full_scale(study, *channel.key)
    loop_from_s = first_s if loop else None
    return Cue(channel.signal, channel.rate_hz, start_s, last_s, loop_from_s, listening, scale)


def save_stretch(
    study: Study, channel: Channel, stretch_s: tuple[float, float], path: Path
) -> None:
    """Write a stretch of study time as a WAV file, as it was recorded."""
    if any(same_file(path, r.source.path) for r in study.recordings):
        raise UserError(f"{path.name} is a recording of this study. Choose another name.")
    samples = slice(*(round(sound_time_s(study, channel, t) * channel.rate_hz) for t in stretch_s))
    save_excerpt(path, channel.signal, channel.rate_hz, samples, _full_scale(study, *channel.key))


def study_time_s(study: Study, channel: Channel, sound_s: float) -> float:
    return float(study.clock(channel.recording).to_study(channel.start_s + sound_s))


def sound_time_s(study: Study, channel: Channel, study_s: float) -> float:
    """Seconds from the channel's first sample, held within the channel."""
    own_s = float(study.clock(channel.recording).to_own(study_s))
    return min(max(own_s - channel.start_s, 0.0), _length_s(channel))


def _length_s(channel: Channel) -> float:
    return channel.end_s - channel.start_s


@derived
def _full_scale(study: Study, recording_id: str, index: int) -> float:
    channel = study.channel(recording_id, index)
    return full_scale_of(channel.signal, channel.unit)
