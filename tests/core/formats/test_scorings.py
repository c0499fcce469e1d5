import csv
import time
from datetime import datetime, timedelta

import numpy as np
import pytest

from core.errors import AmbiguousInputError, InputError
from core.formats import read_file
from tests.files import (
    HYPNOGRAMS,
    SCORINGS,
    STAGES,
    epoch_counts,
    lines,
    opened,
    text_file,
    warnings_of,
)


def test_every_sample_gives_its_expected_values(data):
    for row in csv.DictReader((data / "hypnograms/expected.csv").read_text("utf-8").splitlines()):
        study = opened(data / "hypnograms" / row["file"])
        row["?"] = row["other"]
        expected = {s: int(row[s]) for s in ("W", "N1", "N2", "N3", "R", "?") if row[s] != "0"}
        assert epoch_counts(study) == expected, row
        epochs, start = study.hypnogram().epoch, study.recordings[0].start
        assert np.ptp(epochs) + 1 - len(epochs) == int(row["missing_epochs"]), row
        assert (start.isoformat() if start else "") == row["start"], row
        assert len(study.events()) == int(row["other_events"]), row


def test_french_event_names_are_understood(data):
    types = read_file(data / "hypnograms/noxturnal_fr_apneas.csv").events.type.tolist()
    assert [types.count(t) for t in ("apnea", "hypopnea", "desaturation")] == [115, 89, 191]


@pytest.mark.parametrize("name", SCORINGS | HYPNOGRAMS)
def test_each_layout_gives_the_same_scoring(tmp_path, name):
    study = opened(text_file(tmp_path, (SCORINGS | HYPNOGRAMS)[name], name))
    assert study.stages().tolist() == STAGES
    events = [
        (e["onset_s"], e["duration_s"], e["type"], e["subtype"]) for e in study.events().rows()
    ]
    assert events == [(100, 12, "apnea", "obstructive")] * (name in SCORINGS)
    if name in ("noxturnal.csv", "remlogic.txt", "domino.txt"):
        assert study.recordings[0].start == datetime(2024, 3, 14, 23, 59)


@pytest.mark.parametrize(
    "text",
    [
        "Wake 59.99\nN1 119.99\nN2 299.99\n",
        "Wake,59.99\nN1,119.99\nN2,299.99\n",
        "*Duration_sec\t300.0\n*Datafile\tUnspecified\nWake\t59.99\nN1\t119.99\nN2\t299.99\n",
        "Stage\tDuration\nWake\t59.99\nN1\t119.99\nN2\t299.99\n",
        "stage,time\nWake,59.99\nN1,119.99\nN2,299.99\n",
        "stage,end_s\nWake,60\nN1,120\nN2,300\n",
        "stage,duration\nWake,60\nN1,60\nN2,180\n",
        "start (min);end (min);stage\n0;1;W\n1;2;N1\n2;5;N2\n",
        "0 60 W\n60 120 N1\n120 300 N2\n",
        "00:00,W\n00:30,W\n01:00,N1\n01:30,N1\n02:00,N2\n02:30,N2\n03:00,N2\n03:30,N2\n"
        "04:00,N2\n04:30,N2\n",
        "23:59-00:00 W\n00:00-00:01 N1\n00:01-00:04 N2\n",
        "onset\tduration\toffset\tai_psg\tmajority\n0\t60\t0\t1\t0\n60\t60\t0\t2\t1\n120\t180\t0\t3\t2\n",
        "Signal ID: a\nStart Time: 23.09.2020 23:00:00\nUnit:\nRate: 60 s\n\n"
        + lines(f"23.09.2020 23:0{n}:00,000; N{min(n, 2)}".replace("N0", "Wach") for n in range(5)),
        lines(f"{code:.18e}" for code in [0, 0, 1, 1, *[2] * 6]),
        "0,60,W\n60,60,N1\n120,180,N2\n",
        "0:00:00 Sleep stage W\n0:01:00 Sleep stage 1\n0:02:00 Sleep stage 2\n0:05:00 end\n",
        "11:59 PM Wake\n12:00 AM N1\n12:01 AM N2\n12:04 AM end\n",
        "onset\tduration\ttrial_type\tvalue\n0\t60\tstage\t0\n60\t60\tstage\t1\n120\t180\tstage\t2\n",
        "# 1 value per 1 second\n" + lines([0] * 60 + [1] * 60 + [2] * 180),
        "Epoch length: 20 s\n" + lines(["W"] * 3 + ["N1"] * 3 + ["N2"] * 9),
        "onset_s,stage\n"
        + lines(f"{s},{'W' if s < 60 else 'N1' if s < 120 else 'N2'}" for s in range(300)),
        "Stage\n" + lines(["w", "W", "n1", "N1", *["N2"] * 6]),
        lines(f"{n} {code}" for n, code in enumerate([0, 0, 1, 1, *[2] * 6], 1)),
    ],
)
def test_ways_to_write_the_same_five_minutes(tmp_path, text):
    assert (
        opened(text_file(tmp_path, text)).stages().tolist() == ["W"] * 2 + ["N1"] * 2 + ["N2"] * 6
    )


@pytest.mark.parametrize("values", [(0, 1, 2), ("Wake", "N1", "N2")])
def test_one_value_a_second_is_never_taken_for_epochs(tmp_path, values):
    path = text_file(tmp_path, lines(np.repeat(values, [60, 60, 180])))
    with pytest.raises(AmbiguousInputError, match="--set epoch_s="):
        read_file(path)
    assert epoch_counts(opened(path, epoch_s="1")) == {"W": 2, "N1": 2, "N2": 6}


def test_rising_numbers_after_stages_are_asked_about(tmp_path):
    path = text_file(tmp_path, "Wake 60\nN1 120\nN2 300\n")
    with pytest.raises(AmbiguousInputError, match="stage_times"):
        read_file(path)
    assert opened(path, stage_times="duration").duration_s == 480


@pytest.fixture(params=["UTC", "America/Los_Angeles"])
def system_zone(request, monkeypatch):
    set_zone = getattr(time, "tzset", lambda: None)  # Windows has none
    with monkeypatch.context() as patch:
        patch.setenv("TZ", request.param)
        set_zone()
        yield
    set_zone()


@pytest.mark.parametrize("ending", ["end 01:10", "01:10 end", "01:10 END"])
@pytest.mark.parametrize(("header", "separator"), [("", " "), ("", ","), ("time stage\n", ";")])
def test_clock_times_pass_midnight(tmp_path, system_zone, ending, header, separator):
    text = f"{header}23:30 W\n23:50 N2\n00:20 N3\n01:00 W\n{ending}\n".replace(" ", separator)
    stages = read_file(text_file(tmp_path, text)).stages
    assert (stages.onset_s / 60).tolist() == [0, 20, 50, 90]
    assert (stages.duration_s / 60).tolist() == [20, 30, 40, 10]


@pytest.mark.parametrize(
    ("first", "jump_h"), [(datetime(2020, 10, 25, 2, 55), -1), (datetime(2020, 3, 29, 1, 55), 1)]
)
def test_a_daylight_saving_change_bends_no_duration(tmp_path, first, jump_h):
    clocks = [first + timedelta(seconds=30 * n, hours=jump_h * (n >= 10)) for n in range(20)]
    rows = [f"{clock},{'W' if n < 10 else 'R'}" for n, clock in enumerate(clocks)]
    study = opened(text_file(tmp_path, "time,stage\n" + lines(rows)))
    assert study.stages().tolist() == ["W"] * 10 + ["R"] * 10
    assert "clock_change" in warnings_of(study)


@pytest.mark.parametrize(
    ("codes", "options", "stages"),
    [
        ([0, 1, 2, 3, 4, 2], {}, "W N1 N2 N3 R N2"),
        ([0, 1, 2, 3, 4, 5, -1], {}, "W N1 N2 N3 N3 R W"),
        ([0, 1, 2, 3, 4, 5], {"stage_codes": "W,R,N1,N2,N3,N3"}, "W R N1 N2 N3 N3"),
    ],
)
def test_numeric_codes_are_never_read_silently(tmp_path, codes, options, stages):
    study = opened(text_file(tmp_path, lines(codes)), **options)
    assert study.stages().tolist() == stages.split()
    assert study.hypnogram().restless.tolist() == [code == -1 for code in codes]
    assert ("--set stage_codes=" in warnings_of(study)) == (not options)


def test_of_several_scorings_the_human_one_is_taken(tmp_path):
    path = text_file(tmp_path, "onset\tstage_ai\tstage_hum\n0\tW\tN1\n30\tW\tN2\n")
    assert opened(path).stages().tolist() == ["N1", "N2"]
    assert "--set scoring=" in warnings_of(opened(path))
    assert opened(path, scoring="stage_ai").stages().tolist() == ["W", "W"]


def test_a_doubtful_date_is_read_day_first_and_reported(tmp_path):
    path = text_file(tmp_path, "start,stage\n01/02/2024 22:00:00,W\n01/02/2024 22:00:30,R\n")
    assert (read_file(path).start.month, read_file(path).assumptions[0].option) == (2, "date_order")
    assert read_file(path, {"date_order": "mdy"}).start.month == 1


@pytest.mark.parametrize("types", [["A"] * 3, ["A", "B", "A"], ["1", "2", "1"]])
def test_short_event_types_are_not_taken_for_stages(tmp_path, types):
    text = "onset_s,duration_s,type\n" + lines(f"{40 * n},12,{t}" for n, t in enumerate(types))
    found = read_file(text_file(tmp_path, text))
    assert (found.events.type.tolist(), len(found.stages)) == (types, 0)


def test_domino_events_with_a_range_of_clock_times(tmp_path):
    heading = "Signal ID: Flow\nStart Time: 23.09.2020 23:00:00\nUnit: s\nSignal Type: Impuls\n\n"
    rows = "23:10:05,000-23:10:25,000; 20;Zentrale Apnoe\n23:59:55,500-00:00:15,500; 20;Hypopnoe\n"
    found = read_file(text_file(tmp_path, heading + rows))
    assert found.start == datetime(2020, 9, 23, 23, 10, 5)
    assert found.events.end_s.tolist() == [20, 3010.5]
    assert found.events.type.tolist() == ["apnea", "hypopnea"]


def test_beats_with_numeric_labels_are_not_taken_for_stages(tmp_path):
    with pytest.raises(InputError, match="too close together"):
        read_file(text_file(tmp_path, "time_s,label\n0.5,0\n1.3,0\n2.2,1\n"))


def test_an_exported_proposal_is_still_a_proposal(tmp_path):
    text = (
        "onset\tduration\ttrial_type\n5\t12\tapnea central: proposed\n9\t3\tsnore: loud, proposed\n"
    )
    events = read_file(text_file(tmp_path, text)).events
    assert (events.type.tolist(), events.text.tolist()) == (["apnea", "snore"], ["", "loud"])
    assert set(events.status) == {"proposed"}


@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "beside.txt"'])
def test_xml_expands_no_entities(tmp_path, entity):
    text_file(tmp_path, "private", "beside.txt")
    text = f"<!DOCTYPE x [<!ENTITY a {entity}>]>" + SCORINGS["compumedics.edf.XML"]
    with pytest.raises(InputError, match="entities"):
        read_file(text_file(tmp_path, text.replace("Obstructive Apnea", "&a;")))
