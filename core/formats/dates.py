"""Dates and clock times in their many spellings. The system's time zone plays no part."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache

import numpy as np

from core.arrays import Floats
from core.formats.reading import Reading
from core.formats.text import plain, quoted
from core.study.wall_clock import DAY_S

NO_DATE = date(1900, 1, 1)  # carries a time of day whose date is not known
DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_MONTHS = (
    "jan gen ene", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mag mei maj",
    "jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out",
    "nov", "dec dez dic",
)  # fmt: skip
_ZONE = r"\s*(?P<zone>z|(?:utc|gmt)(?![+-])|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?"
_CLOCK = re.compile(
    r"(?:(?P<day>.*?\d\.?)[\s,t_-]+)??(?P<h>\d{1,3})(?P<mark>[:.h])(?P<m>\d\d)"
    r"(?:(?P=mark)(?P<s>\d\d?)(?:[.,:](?P<fraction>\d+))?)?\s*(?:(?P<half>[ap])\.?\s?m\.?)?" + _ZONE
)
_COMPACT = re.compile(r"(\d{8})[t _-]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)(z|[+-]\d{4})?")
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d[\d:.]*(?: ?[ap]m)?),? +(\w.{5,}\d)")  # 22:20:56 Mar 06 2025
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d\.\d\d")


@dataclass(frozen=True)
class Times:
    """A column of clock times, as seconds from the first. Midnight does not bend them."""

    seconds: Floats  # NaN for an empty cell
    start: datetime | None  # the first time, if it has a date; aware if it has a zone
    start_of_day_s: float  # the first time on the clock

    def first(self, later_s: float = 0.0) -> datetime:
        """The first time, or one so much later. Without a date, it is on `NO_DATE`."""
        start = self.start or datetime.combine(NO_DATE, time()) + timedelta(0, self.start_of_day_s)
        return start + timedelta(seconds=later_s)


def is_dated(start: datetime | None) -> bool:
    """False for a time of day that only `NO_DATE`, or a day beside it, carries."""
    return start is None or start.year > NO_DATE.year


def month_number(name: str) -> int | None:
    starts = plain(name)
    return next(
        (n for n, names in enumerate(_MONTHS, 1) if starts.startswith(tuple(names.split()))), None
    )


def split_moment(text: str) -> tuple[str, float, float | None] | None:
    """The date as written (or ""), the seconds since midnight and the zone's offset in seconds."""
    text = " ".join(text.lower().split())
    if ":" not in text and (compact := _COMPACT.fullmatch(text)):
        text = "{} {}:{}:{}{}".format(*compact.groups(""))
    if (turned := _CLOCK_FIRST.fullmatch(text)) and _dates(turned[2]):
        text = f"{turned[2]} {turned[1]}"
    match = _CLOCK.fullmatch(text) if len(text) < 64 else None
    if match is None or (match["mark"] == "." and match["s"] is None):
        return (text, 0.0, None) if len(text) < 64 and _dates(text) else None
    day, hour, minute = match["day"] or "", int(match["h"]), int(match["m"])
    second = float(f"{match['s'] or 0}.{match['fraction'] or 0}")
    if minute > 59 or second >= 61 or (day and (hour > 24 or not _dates(day))):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    zone_s = None
    if zone := match["zone"]:
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        zone_s = (int(digits[:2]) % 24 * 3600.0 + int(digits[2:]) % 60 * 60) * (-1) ** ("-" in zone)
    return day, hour * 3600 + minute * 60 + second, zone_s


def parse_moment(reading: Reading, text: str) -> datetime | None:
    """One date, with or without a time; None if the text has no date."""
    if _DOTTED_DATE.fullmatch(text.strip()):
        text += " 0:00"
    return parse_times(reading, [text]).start if split_moment(text) else None


def parse_times(reading: Reading, texts: list[str]) -> Times:
    """Read a column of times. Raises ValueError with the index of a cell that is none."""
    seconds = np.full(len(texts), np.nan)
    day_of_row, zones_s = np.full(len(texts), -1), np.full(len(texts), np.nan)
    days: dict[str, int] = {}
    for row, text in enumerate(texts):
        if text:
            parts = split_moment(text)
            if parts is None:
                raise ValueError(row)
            day, seconds[row], zone_s = parts
            if day:
                day_of_row[row] = days.setdefault(day, len(days))
            if zone_s is not None:
                zones_s[row] = zone_s
    rows = np.flatnonzero(np.isfinite(seconds))
    if not len(rows):
        return Times(seconds, None, 0.0)

    clock_s, day_of_row, zones_s = seconds[rows], day_of_row[rows], zones_s[rows]
    first_s = float(clock_s[0])
    dated = day_of_row >= 0
    start = None
    if dated[0]:
        dates = _settle_dates(reading, list(days))
        start = datetime.combine(dates[0], datetime.min.time()) + timedelta(seconds=first_s)
        day_s = np.array([(day - dates[0]).days * DAY_S for day in dates])
    if start and dated.all() and len(set(day_s)) > 1:
        clock_s = clock_s + day_s[day_of_row]
    else:
        # Without a date that changes, a step back of over half a day is the clock passing midnight.
        steps_s = np.diff(clock_s, prepend=first_s)
        passed = np.cumsum(steps_s < -DAY_S / 2)
        late = steps_s > DAY_S * 0.75  # a row a little out of order, from before midnight
        clock_s = clock_s + DAY_S * (passed - np.cumsum(late & (start is None or passed > 0)))
    if np.isfinite(zones_s).all():
        clock_s = clock_s - zones_s
        start = start and start.replace(tzinfo=timezone(timedelta(seconds=zones_s[0])))
    seconds[rows] = np.round(clock_s - clock_s[0], 6)
    return Times(seconds, start, first_s % DAY_S)


@lru_cache(maxsize=256)
def _dates(text: str) -> dict[str, date]:
    """The dates that a text can mean, by the order of its parts."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_]{3,}", text)
    months = [month for month in map(month_number, words) if month]
    if len(numbers) == 1 and len(numbers[0]) == 8 and not words:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if months and len(numbers) == 2:
        numbers.insert(1, str(months[-1]))
    if len(numbers) != 3 or ":" in text or max(map(len, numbers)) > 4:
        return {}
    orders = ["ymd"] if len(numbers[0]) == 4 else ["dmy"] if months else ["dmy", "mdy", "ymd"]
    found = {}
    for order in orders:
        part = dict(zip(order, numbers, strict=True))
        year = int(part["y"])
        if len(part["y"]) == 2:
            year += 1900 if year >= 85 else 2000
        try:
            if 1800 < year < 2200:
                found[order] = date(year, int(part["m"]), int(part["d"]))
        except ValueError:
            continue
    return found


def _settle_dates(reading: Reading, texts: list[str]) -> list[date]:
    """Day or month first: whichever fits every date, and keeps them closest together."""
    meanings = [_dates(text) for text in texts]
    if all(len(meaning) == 1 for meaning in meanings):
        return [next(iter(meaning.values())) for meaning in meanings]
    readings = {
        order: [meaning[order] for meaning in meanings]
        for order in DATE_ORDERS
        if all(order in meaning for meaning in meanings)
    }
    if not readings:
        raise reading.error(f"Its dates, such as {quoted(texts[-1])}, are not spelled alike.")
    if reading.options.get("date_order") in readings:
        return readings[reading.options["date_order"]]
    spread = {order: max(dates) - min(dates) for order, dates in readings.items()}
    likely = [order for order in readings if spread[order] == min(spread.values())]
    if len(likely) > 1 and "ymd" in likely:
        likely.remove("ymd")  # a short year is rarely written first
    if len(likely) == 1 or readings["dmy"] == readings["mdy"] or "." in texts[0]:
        return readings[likely[0]]
    choices = {order: f"{readings[order][0]:%Y-%m-%d} ({DATE_ORDERS[order]})" for order in likely}
    cause = f"The date {quoted(texts[0])} can have the day or the month first."
    return readings[reading.choose("date_order", cause, choices, usual="dmy")]
