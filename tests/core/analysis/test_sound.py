import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.steps.sound import SOUND, stretches
from core.analysis.steps.sound_results import breaths, pauses
from core.demo import simulate_night, write_night
from core.opening.files import open_files
from core.sound.breaths import delete_breaths, draw_breath
from core.study import Study
from core.study.event_edits import add_event, review_events
from tests.sounds import RATE_HZ, breathing
from tests.studies import channel, make_study, with_recording


def audio(samples, rate_hz=RATE_HZ):
    return [channel("audio", samples, rate_hz, unit="FS")]


@pytest.fixture(scope="module")
def study():
    sound = breathing(120, pauses=[(32, 52)])
    sound[80 * RATE_HZ : 96 * RATE_HZ] = 0
    return analyse(make_study(channels=audio(sound)))


def test_a_study_of_sound_alone(study):
    expected_s = [s for s in 0.5 + 4 * np.arange(30) if not (32 < s < 52 or 80 < s < 96)]
    table = outputs.table(study, "breaths")
    assert table["onset_s"] == pytest.approx(expected_s, abs=0.4)
    assert table["relative_flow"] == pytest.approx(1, abs=0.15)
    summary = outputs.section(study, "sound")
    assert summary["breaths_per_min"] == pytest.approx(15, abs=0.2)
    assert (summary["pauses"], summary["longest_pause_s"]) == (1, pytest.approx(21, abs=1))
    assert study.events().standing("no_signal").spans == pytest.approx(
        np.array([[80, 96]]), abs=0.2
    )
    flow = outputs.table(study, "sound_flow")
    assert np.interp([29.1, 42], *flow.values()) == pytest.approx([1, 0], abs=0.15)
    assert np.isnan(np.interp(88, *flow.values()))


def test_edits_to_breaths_outlast_detecting_again_and_undo(study):
    onsets_s = breaths(study).onset_s
    edit = delete_breaths(study, "psg", 1, 1)
    edited = edit.apply(study)
    edited = draw_breath(edited, "psg", 40, 42).apply(edited)
    edited = draw_breath(edited, "psg", 5, 7, moved_s=onsets_s[1]).apply(edited)
    again = breaths(analyse(SOUND.edit(edited, threshold=4).apply(edited)))
    assert again.onset_s[again.source == "manual"].tolist() == [5, 40]
    assert (again.onset_s[0], len(again)) == (5, len(onsets_s))
    assert edit.inverse(study, "").apply(edit.apply(study)) == study


def test_breaths_follow_their_clock_and_two_microphones_count_once():
    study = make_study(duration_s=200)
    study = with_recording(study, "a", channels=audio(breathing(40)), offset_s=100)
    study = analyse(with_recording(study, "b", channels=audio(breathing(40)), offset_s=120))
    assert breaths(study).onset_s == pytest.approx(100.5 + 4 * np.arange(15), abs=0.4)


def test_sound_without_breathing_gives_no_rate_and_no_pause():
    study = analyse(make_study(channels=audio(breathing(40, pauses=[(0, 40)]))))
    summary = outputs.section(study, "sound")
    assert (summary["breaths_per_min"], summary["pauses"]) == (None, None)
    assert not len(study.events().standing("pause"))
    assert any("No breathing is heard" in text for text in outputs.warnings(study))


def test_a_slow_sound_channel_is_left_out_with_a_warning():
    study = analyse(make_study(channels=audio(np.ones(6000), 200)))
    assert set(outputs.section(study, "sound").values()) == {None}
    assert any("200 Hz" in text for text in outputs.warnings(study))


def test_the_demo_night_is_heard_as_it_was_simulated(tmp_path):
    night = simulate_night(0.25, 1)
    study = analyse(
        open_files(Study(), write_night(night, tmp_path, ["stethoscope"])).edit.apply(Study())
    )
    (recording,) = study.recordings
    assert recording.start == night.start
    apneas = [(e.onset_s, e.end_s) for e in night.events if e.type == "apnea"]
    assert stretches(study, recording.id, "pauses_s") == pytest.approx(np.array(apneas), abs=2)
    true_s = night.breaths.onset_s[night.breaths.flow > 0.1]
    assert np.mean(np.abs(breaths(study).onset_s[:, None] - true_s).min(axis=0) < 0.6) > 0.9
    assert len(study.events().standing("snore")) == sum(
        e.kind == "obstructive" for e in night.events
    )


def test_pauses_follow_corrected_breaths(study):
    split = analyse(draw_breath(study, "psg", 36, 38).apply(study))
    assert pauses(split) == pytest.approx(np.array([[38, 52.5]]), abs=0.4)
    opened = analyse(delete_breaths(study, "psg", 4, 16).apply(study))
    assert pauses(opened) == pytest.approx(np.array([[3.3, 16.5], [31.3, 52.5]]), abs=0.5)


def test_a_judged_pause_counts_as_it_was_judged(study):
    drawn = add_event(study, "pause", 35, 50).apply(study)
    assert outputs.section(drawn, "sound")["longest_pause_s"] == 15
    rejected = review_events(drawn, drawn.events().standing("pause").id, "rejected").apply(drawn)
    assert outputs.section(rejected, "sound")["pauses"] == 0
