from dataclasses import replace

import numpy as np
import pytest

from core.analysis.detectors import analyse
from core.analysis.outputs import section, warnings
from core.analysis.steps.airflow import BREATHING
from core.analysis.steps.breathing_summary import tally
from core.analysis.steps.event_comparison import DETECTED, IMPORTED, comparison
from core.demo import simulate_night
from core.study import Edit, Events
from core.study.clock import Clock
from core.study.event_edits import add_event, added_events_change, change_events, review_events
from tests.breathing_nights import against_truth, analysed, night_study
from tests.files import lines, opened, text_file
from tests.simulated_ecg import beat_times
from tests.studies import channel, make_study, set_clock, with_recording

CASES = [
    ("auto", "flow", "flow"),
    ("auto", "effort", "effort"),
    ("auto", "spo2", "desaturations"),
    ("auto", "sound", "sound"),
    ("auto", "beats", "beats"),
    ("pulse", "pulse", "pulse"),
    ("pulse", "beats", "pulse"),
    ("spo2", "spo2", "spo2"),
    ("both", "spo2 pulse", "both"),
]


@pytest.fixture(scope="module")
def night():
    return simulate_night(2, 3, ahi=20)


@pytest.fixture(scope="module")
def quiet_night():
    return simulate_night(3, 3, ahi=0)


@pytest.mark.parametrize(("mode", "signals", "basis"), CASES)
def test_apneas_are_found_from_each_signal(night, quiet_night, mode, signals, basis):
    study = night_study(night, *signals.split(), mode=mode)
    found, figures = against_truth(tally(study).counted, night), section(study, "breathing")
    assert np.sum(found.missed.type == "apnea") <= 0.1 * len(night.events)
    assert len(found.extra) <= 0.15 * len(night.events)
    assert (figures["ahi_basis"], figures["ahi_is_estimate"]) == (basis, basis != "flow")
    assert section(night_study(quiet_night, *signals.split(), mode=mode), "breathing")["ahi"] < 1


def test_an_event_that_every_signal_saw_is_one_row_of_the_right_type(night):
    study = night_study(night, "flow", "effort", "spo2", "pulse", "sound")
    found = against_truth(study.events(), night)
    assert len(study.events()) == len(found.matched) == len(night.events)
    assert found.matched.type.tolist() == found.partners.type.tolist()
    assert found.matched.subtype.tolist() == found.partners.subtype.tolist()
    assert np.abs(found.matched.duration_s - found.partners.duration_s).max() < 5
    evidence = found.matched.evidence[0]
    assert all(signal in evidence for signal in ("flow", "SpO2", "pulse", "sound"))
    assert section(study, "breathing")["ahi"] == pytest.approx(night.ahi)


def test_what_one_signal_alone_saw_keeps_its_own_type(night):
    assert set(night_study(night, "sound").events().type) == {"pause"}
    assert set(night_study(night, "spo2").events().type) == {"desaturation"}
    assert np.mean(night_study(night, "spo2", "pulse").events().type == "respiratory") > 0.9


def breathing(*stretches):
    """Twenty minutes at 10 Hz, with other depths between a start and an end."""
    times_s = np.arange(12_000) / 10
    flow = np.sin(2 * np.pi * times_s / 4)
    for start_s, end_s, depth in stretches:
        flow[(times_s >= start_s) & (times_s < end_s)] *= depth
    return channel("resp", flow, 10, "Airflow")


def test_a_short_pause_a_lost_sensor_and_a_gap_are_no_apneas():
    flow = breathing((200, 206, 0), (300, 312, 0), (500, 800, 0), (1000, 1030, np.nan))
    study = analyse(make_study(channels=[flow]))
    assert study.events().onset_s == pytest.approx([300], abs=1.5)
    assert section(study, "breathing")["hours"] * 3600 == pytest.approx(870, abs=30)


def test_a_hypopnea_needs_a_desaturation_or_a_scored_arousal():
    spo2 = 96 - np.interp(np.arange(1200), [315, 335, 345], [0, 3, 0])
    channels = [breathing((300, 320, 0.55), (700, 720, 0.55)), channel("spo2", np.rint(spo2), 1)]
    study = analyse(make_study(channels=channels))
    assert study.events().standing("hypopnea").onset_s == pytest.approx([300], abs=3)
    assert any("Arousals" in text for text in warnings(study))
    study = analyse(add_event(study, "arousal", 721, 726).apply(study))
    assert study.events().standing("hypopnea").onset_s == pytest.approx([300, 700], abs=3)
    study = analyse(BREATHING.edit(study, desaturation_pct=4).apply(study))
    assert not len(study.events().standing("hypopnea"))


@pytest.mark.parametrize("signals", ["flow spo2", "spo2", "spo2 pulse"])
def test_detecting_again_keeps_what_was_reviewed_and_counts_nothing_twice(night, signals):
    study = night_study(night, *signals.split())
    ids, count = study.events().id, len(night.events)
    study = review_events(study, ids[:1], "accepted").apply(study)
    study = review_events(study, ids[1:3], "rejected").apply(study)
    study = change_events(study, ids[3:4], type="apnea", subtype="central").apply(study)
    study = add_event(study, "apnea", night.events[5].onset_s, night.events[5].end_s).apply(study)
    for mode in ("auto", "spo2", "auto"):
        study = analyse(BREATHING.edit(study, mode=mode).apply(study))
        figures = section(study, "breathing")
        assert (figures["events_accepted"], figures["events_rejected"]) == (3, 2)
        assert (figures["events_proposed"], figures["events_counted"]) == (count - 5, count - 2)


def test_rejecting_a_desaturation_lowers_the_odi(night):
    study = night_study(night, "spo2")
    before = section(study, "breathing")
    after = section(
        review_events(study, study.events().id[:1], "rejected").apply(study), "breathing"
    )
    assert before["odi3"] - after["odi3"] == pytest.approx(1 / before["spo2_hours"])


def test_an_import_decides_the_ahi_and_is_not_proposed_again(night):
    study = night_study(night, "flow", "spo2")
    scored = Events(onset_s=[e.onset_s + 2 for e in night.events[:10]], duration_s=15, type="apnea")
    change = added_events_change(study, scored.replaced(recording="psg"))
    figures = section(analyse(Edit("", [change]).apply(study)), "breathing")
    assert (figures["ahi_basis"], figures["events_counted"]) == ("imported", 10)
    assert figures["events_proposed"] == len(night.events) - 10


def test_events_follow_an_oximeter_that_is_realigned(night):
    spo2 = channel("spo2", np.rint(night.spo2_pct[600:]), 1)
    study = analyse(with_recording(make_study(stages=night.stages), "ring", channels=[spo2]))
    study = analyse(set_clock(study, "ring", Clock.linear(600)).apply(study))
    found = against_truth(study.events(), night)
    assert not len(found.extra)
    assert (found.missed.onset_s < 600).all()


def test_the_scored_apneas_of_a_real_psg(data):
    psg, scoring = (data / "edf" / f"somnoscreen_{name}.edf" for name in ("psg", "events"))
    study = analysed(psg, scoring)
    found, figures = comparison(study, DETECTED, IMPORTED), section(study, "breathing")
    assert (len(found.matched), len(found.extra)) == (8, 0)
    assert set(found.matched.subtype) == {"obstructive"}
    assert study.events().standing("apnea", "hypopnea").source.tolist() == ["imported"] * 8
    assert (figures["ahi"], figures["events_proposed"]) == (32, 0)
    assert not any("Unicode" in text for text in warnings(study))


def test_a_cpap_night_without_its_oximeter(data):
    names = ("BRP", "SA2", "EVE")
    study = analysed(*(data / "edf" / f"resmed_{name}.edf" for name in names))
    assert len(comparison(study, DETECTED, IMPORTED).matched) == 7
    assert section(study, "breathing")["odi3"] is None


def test_a_lone_belt_gives_no_kind():
    belt = replace(breathing((300, 320, 0.02), (600, 620, 0.4)), label="Thorax")
    events = analyse(make_study(channels=[belt])).events()
    assert events.type.tolist() == ["apnea", "hypopnea"]
    assert events.subtype.tolist() == ["", ""]


@pytest.mark.parametrize("rate_hz", [10, 25, 100, 200, 256])
def test_a_sensor_that_gave_only_noise_gives_no_ahi(rate_hz):
    noise = np.random.default_rng(0).normal(size=1200 * rate_hz)
    study = analyse(make_study(channels=[channel("resp", noise, rate_hz, "Airflow")]))
    assert section(study, "breathing")["ahi"] is None


@pytest.mark.parametrize(("seconds", "ahi"), [(20, None), (100, None), (600, 0)])
def test_an_ahi_from_few_beats_is_empty_or_comes_with_a_warning(tmp_path, seconds, ahi):
    study = analyse(opened(text_file(tmp_path, "time_s\n" + lines(beat_times(seconds)))))
    assert section(study, "breathing")["ahi"] == ahi
    assert ("too little to stand for a night" in " ".join(warnings(study))) == (ahi is not None)
