"""Study time as the time of day. For display and import only: it never bends a duration."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from core.errors import UserError
from core.settings import setting
from core.study.rows import EPOCH_S
from core.study.sections import Section
from core.study.study import Study

DAY_S = 86_400


@dataclass(frozen=True)
class TimeSettings:
    zone: str = setting(
        "",
        "Time zone",
        "Such as Europe/Berlin. Without one, times are the device's clock, which runs on "
        "through a daylight-saving change.",
    )

    def __post_init__(self) -> None:
        try:
            if self.zone:
                ZoneInfo(self.zone)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise UserError(
                f"'{self.zone}' is no time zone. Give one like Europe/Berlin."
            ) from None


TIME = Section("time", "Clock", TimeSettings)


def start_of(study: Study) -> datetime | None:
    ids = study.value("recordings")
    return study.recording(ids[0]).start if ids else None


def wall_time(study: Study, time_s: float) -> datetime | None:
    """None if the reference recording does not say when it began."""
    start, zone = start_of(study), TIME.of(study).zone
    if start is None:
        return None
    if not zone:
        return start + timedelta(seconds=time_s)
    placed = start if start.tzinfo else start.replace(tzinfo=ZoneInfo(zone))
    return (placed.astimezone(UTC) + timedelta(seconds=time_s)).astimezone(ZoneInfo(zone))


def clock_name(study: Study) -> str:
    """What the times of `clock_text` are."""
    return "elapsed time" if start_of(study) is None else TIME.of(study).zone or "device clock"


def clock_text(study: Study, time_s: float, decimals: int = 0) -> str:
    """HH:MM:SS by the clock, or since the start if the start is not known."""
    moment = wall_time(study, time_s)
    return duration_text(time_s if moment is None else seconds_of_day(moment), decimals)


def duration_text(seconds: float, decimals: int = 0) -> str:
    scale = 10**decimals
    whole, fraction = divmod(int(abs(seconds) * scale + 1e-3), scale)
    text = f"{'-' if seconds < 0 else ''}{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}"
    return f"{text}.{fraction:0{decimals}}" if decimals else text


def seconds_of_day(moment: datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6


def parse_position(study: Study, text: str) -> float:
    """The study time that a clock time (23:40, 1:05:30) or an epoch number (from 1) stands for."""
    text = text.strip()
    if text.isdecimal():
        if not 1 <= int(text) <= study.epoch_count:
            raise UserError(f"There is no epoch {text}: they run from 1 to {study.epoch_count}.")
        return (int(text) - 1) * EPOCH_S
    parts = re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", text)
    if not parts:
        raise UserError(f"'{text}' is neither a time like 23:40 or 1:05:30 nor an epoch number.")
    time_s = int(parts[1]) * 3600 + int(parts[2]) * 60 + float((parts[3] or "0").replace(",", "."))
    if start := wall_time(study, 0):
        if time_s > DAY_S:
            raise UserError(f"{text} is no time of day.")
        wanted = time_s
        time_s = (wanted - int(seconds_of_day(start))) % DAY_S - start.microsecond / 1e6
        shown = seconds_of_day(wall_time(study, time_s) or start)
        time_s += (wanted - shown + DAY_S / 2) % DAY_S - DAY_S / 2  # a daylight-saving change
    if time_s > study.duration_s:
        first, last = clock_text(study, 0), clock_text(study, study.duration_s)
        raise UserError(f"{text} is outside the study, which runs from {first} to {last}.")
    return max(time_s, 0.0)
