import pytest

from core.errors import UserError
from core.questionnaires.psqi import PSQI, doubts, score

DISTURBANCES = ("waking", "breathing", "cough_or_snore", "heat", "bad_dreams", "pain")
BEST = {item.key: 0 for item in PSQI.items} | {
    "bed_time": "23:00",
    "rise_time": "07:00",
    "sleep_h": 7.5,
}


def scored(component, **answers):
    return score(BEST | answers)[component]


@pytest.mark.parametrize(
    ("minutes", "expected"),
    [
        (15, [0, 1, 1, 2]),
        (15.5, [1, 1, 2, 2]),
        (30, [1, 1, 2, 2]),
        (31, [1, 2, 2, 3]),
        (60, [1, 2, 2, 3]),
        (61, [2, 2, 3, 3]),
    ],
)
def test_latency(minutes, expected):
    assert [
        scored("latency", latency_min=minutes, not_asleep_in_30=n) for n in range(4)
    ] == expected


def test_duration():
    expected = {7.01: 0, 7: 1, 6: 1, 5.99: 2, 5: 2, 4.99: 3, 0: 3}
    assert {hours: scored("duration", sleep_h=hours) for hours in expected} == expected


@pytest.mark.parametrize("times", [("23:00", "07:00"), ("01:20", "09:20"), ("16:00", "00:00")])
def test_efficiency(times):
    expected = {8.5: 0, 6.8: 0, 6.79: 1, 6: 1, 5.99: 2, 5.2: 2, 5.19: 3}
    night = dict(zip(("bed_time", "rise_time"), times, strict=True))
    assert {hours: scored("efficiency", sleep_h=hours, **night) for hours in expected} == expected


def test_disturbances():
    for total, expected in {0: 0, 1: 1, 6: 1, 7: 2, 12: 2, 13: 3, 18: 3}.items():
        answers = {key: (total + i) // 6 for i, key in enumerate(DISTURBANCES)}
        assert scored("disturbances", **answers) == expected


def test_daytime():
    found = [scored("daytime", staying_awake=n // 2, enthusiasm=(n + 1) // 2) for n in range(7)]
    assert found == [0, 1, 1, 2, 2, 3, 3]


def test_poor_sleep_begins_above_four():
    four = BEST | {"staying_awake": 3, "enthusiasm": 3, "pain": 1}
    assert [score(four)[key] for key in ("total", "poor_sleep")] == [4, False]
    assert [score(four | {"sleep_h": 7})[key] for key in ("total", "poor_sleep")] == [5, True]


@pytest.mark.parametrize("missing", PSQI.items, ids=lambda item: item.key)
def test_any_missing_answer_gives_no_total(missing):
    answers = {key: value for key, value in BEST.items() if key != missing.key}
    assert len(answers) == 12
    assert score(answers)["total"] is score(answers)["poor_sleep"] is None
    assert missing.label.lower() in doubts(answers)[0]


@pytest.mark.parametrize("bed_time", ["11:00", "07:00"])
def test_times_that_no_night_has_give_no_efficiency(bed_time):
    assert scored("total", bed_time=bed_time) is None
    assert "h in bed" in doubts(BEST | {"bed_time": bed_time})[0]


def test_spellings():
    times = {"11:30 PM": "23:30", "12 am": "00:00", "2330": "23:30", "730": "07:30"}
    for text, expected in (times | {"24:00": "00:00", "1899-12-30T06:45:00": "06:45"}).items():
        assert PSQI.parse({"bed_time": text}) == {"bed_time": expected}
    for text in ("6.5", "6,5", "6:30", "6h30", "6.5 hours"):
        assert PSQI.parse({"sleep_h": text, "pain": " "}) == {"sleep_h": 6.5}


@pytest.mark.parametrize(
    "given",
    [
        "pain=4",
        "pain=1.5",
        "pain=-1",
        "sleep_h=390",
        "sleep_h=6-7",
        "latency_min=1 h",
        "bed_time=25:00",
        "bed_time=23.5",
        "bed_time=23:75",
    ],
)
def test_an_answer_out_of_range_is_refused(given):
    with pytest.raises(UserError, match="cannot be"):
        PSQI.parse(dict([given.split("=")]))
