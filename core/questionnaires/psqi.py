"""The short Pittsburgh Sleep Quality Index (Famodu et al., 2018): five components of 0 to 3."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from core.questionnaires.items import Answers, Item, Questionnaire

POOR_ABOVE = 4
_LONGEST_IN_BED_H = 16

_OFTEN = ("never", "under once a week", "once or twice a week", "more often")
_DISTURBANCES = (
    Item("waking", "Waking at night or early", "choice", _OFTEN, ("5b",)),
    Item("breathing", "Trouble breathing", "choice", _OFTEN, ("5d",)),
    Item("cough_or_snore", "Coughing or snoring", "choice", _OFTEN, ("5e", "coughsnore", "snore")),
    Item("heat", "Feeling hot", "choice", _OFTEN, ("5g", "toohot", "hot")),
    Item("bad_dreams", "Bad dreams", "choice", _OFTEN, ("5h", "dreams")),
    Item("pain", "Pain", "choice", _OFTEN, ("5i",)),
)
_ITEMS = (
    Item("bed_time", "Bed time", "clock", aliases=("1",)),
    Item("latency_min", "Minutes to fall asleep", "minutes", aliases=("2", "sleeplatencymin")),
    Item("rise_time", "Rise time", "clock", aliases=("3", "waketime", "getuptime")),
    Item("sleep_h", "Hours slept", "hours", aliases=("4", "sleephours", "hoursofsleep")),
    Item("not_asleep_in_30", "Not asleep in 30 min", "choice", _OFTEN, ("5a",)),
    *_DISTURBANCES,
    Item("staying_awake", "Trouble staying awake", "choice", _OFTEN),
    Item("enthusiasm", "Lack of enthusiasm", "choice", ("none", "slight", "some", "great")),
)


def score(answers: Answers) -> dict[str, Any]:
    """A component needs all of its answers, and the total needs all five components."""

    def given(rule: Callable[..., int], *keys: str) -> int | None:
        return rule(*(answers[key] for key in keys)) if answers.keys() >= set(keys) else None

    efficiency_pct = _efficiency_pct(answers)
    components = {
        "latency": given(_latency, "latency_min", "not_asleep_in_30"),
        "duration": given(lambda hours: (hours <= 7) + (hours < 6) + (hours < 5), "sleep_h"),
        "efficiency": None
        if efficiency_pct is None
        else sum(efficiency_pct < limit for limit in (85, 75, 65)),
        "disturbances": given(
            lambda *often: bisect_left((0, 6, 12), sum(often)), *(i.key for i in _DISTURBANCES)
        ),
        "daytime": given(_of_two, "staying_awake", "enthusiasm"),
    }
    known = [points for points in components.values() if points is not None]
    total = sum(known) if len(known) == len(components) else None
    return {
        "total": total,
        "poor_sleep": None if total is None else total > POOR_ABOVE,
        **components,
        "sleep_efficiency_pct": efficiency_pct,
    }


def doubts(answers: Answers) -> list[str]:
    found = []
    if missing := [item.label.lower() for item in _ITEMS if item.key not in answers]:
        found.append(f"The PSQI has no total, since it lacks: {', '.join(missing)}.")
    in_bed_h = _in_bed_h(answers)
    if in_bed_h is not None and not 0 < in_bed_h <= _LONGEST_IN_BED_H:
        found.append(
            f"The PSQI's times give {in_bed_h:.3g} h in bed, so it has no efficiency and no "
            "total. Write them by the 24-hour clock, or with am and pm."
        )
    elif (_efficiency_pct(answers) or 0) > 100:
        found.append("The PSQI gives more hours of sleep than of time in bed.")
    return found


def _latency(minutes: float, often: int) -> int:
    return _of_two(bisect_left((15, 30, 60), minutes), often)


def _of_two(first: int, second: int) -> int:
    return bisect_left((0, 2, 4), first + second)


def _in_bed_h(answers: Answers) -> float | None:
    if not answers.keys() >= {"bed_time", "rise_time"}:
        return None
    bed, rise = (str(answers[key]).split(":") for key in ("bed_time", "rise_time"))
    return ((int(rise[0]) - int(bed[0])) * 60 + int(rise[1]) - int(bed[1])) % 1440 / 60


def _efficiency_pct(answers: Answers) -> float | None:
    in_bed_h = _in_bed_h(answers)
    if not in_bed_h or in_bed_h > _LONGEST_IN_BED_H or "sleep_h" not in answers:
        return None
    return round(100 * float(answers["sleep_h"]) / in_bed_h, 6)  # 6.8 of 8 h is 85, not under it


PSQI = Questionnaire(
    "psqi",
    "Short PSQI",
    "Copy the answers from the printed questionnaire. They are about the past month.",
    _ITEMS,
    score,
    doubts,
)
