import json

import numpy as np
import pytest

from core.alignment.beats import heart_rate
from core.analysis import outputs
from core.analysis.detectors import analyse, next_detection
from core.analysis.steps.alignment import align_edit, alignment_notices, find_alignment
from core.demo import simulate_night
from core.study import Clock, Edit
from core.study.beat_edits import delete_beats
from core.study.edits import clock_change
from core.study.history import History
from tests.command_line import veglia
from tests.files import lines, opened, text_file
from tests.simulated_clocks import second_device, simulated_beats
from tests.studies import channel, make_study, with_recording

NIGHT = simulated_beats(0.75)


def with_header(study, id, offset_s):
    return Edit("", [clock_change(id, Clock.linear(offset_s, method="header"))]).apply(study)


def watch_study(beats_s):
    return with_header(
        with_recording(make_study(beats_s=NIGHT), "watch", beats_s=beats_s), "watch", 77
    )


def align_json(*arguments):
    outcome = veglia("align", *arguments, "--json")
    assert outcome.status == 0, outcome.stderr
    return json.loads(outcome.stdout)


def test_an_alignment_is_one_step_to_undo_and_stays_undone():
    history = History(watch_study(second_device(NIGHT, -300, 120)))
    while detection := next_detection(history.study):
        history.commit(detection.edit(history.study, detection.run()))
    found = history.study.clock("watch")
    assert found.pieces[0][1:] == pytest.approx((-300, 120), abs=0.2)
    history.undo()
    assert analyse(history.study).clock("watch") == Clock.linear(77, method="header")
    history.redo()
    assert history.study.clock("watch") == found


def test_neither_a_corrected_beat_nor_a_detector_moves_a_device():
    study = analyse(watch_study(second_device(NIGHT, -300, 120)))
    edited = delete_beats(study, "psg", NIGHT[5:50]).apply(study)
    assert analyse(edited).clock("watch") == study.clock("watch")
    study = watch_study(second_device(NIGHT, -300, 120))
    chosen = align_edit(study, "watch", Clock.linear(1.5)).apply(study)
    assert analyse(chosen).clock("watch") == Clock.linear(1.5)


def test_without_a_match_nothing_is_applied_and_the_user_is_told():
    study = analyse(watch_study(simulated_beats(0.75, seed=5)))
    assert study.clock("watch") == Clock.linear(77, method="header")
    assert any("is not aligned" in text for text in alignment_notices(study))
    assert not outputs.section(study, "agreement")


@pytest.mark.parametrize(("header_s", "placed_s"), [(600, 600), (0, 606)])
def test_an_oximeters_delay_does_not_overrule_a_right_header(header_s, placed_s):
    late = heart_rate(NIGHT + 6)
    pulse = np.interp(np.arange(600, 2600), late.time_s, late.values)
    study = with_recording(make_study(beats_s=NIGHT), "ring", channels=[channel("pulse", pulse, 1)])
    placed = analyse(with_header(study, "ring", header_s)).clock("ring")
    assert placed.to_study(0.0) == pytest.approx(1200 - placed_s, abs=0.3)


def test_respiration_aligns_a_belt_worn_upside_down():
    night = simulate_night(0.5)
    chest = night.breaths.excursion(night.times(10), night.breaths.chest)
    own_s = 300.37 + np.arange(32 * 1200) / 32
    belly = -40 * night.breaths.excursion(own_s, night.breaths.abdomen)
    study = make_study(channels=[channel("resp", chest, 10)])
    found = find_alignment(
        with_recording(study, "belt", channels=[channel("resp", belly, 32)]), "belt"
    )
    assert (found.method, found.line.offset_s) == ("respiration", pytest.approx(300.37, abs=0.05))


def test_an_actigraph_is_aligned_through_another_devices_movement():
    rng = np.random.default_rng(0)
    night_s, counts = simulated_beats(3), np.zeros(10_800)
    for start in rng.integers(0, 10_700, 70):
        counts[start : start + rng.integers(2, 20)] = rng.uniform(100, 500)
    wrist = (counts * rng.uniform(0.3, 1.5, len(counts)))[1234:]
    patch = [channel("activity", counts[500:], 1)]
    study = make_study(beats_s=night_s)
    study = with_recording(study, "wrist", channels=[channel("activity", wrist, 1)])
    study = analyse(
        with_recording(study, "patch", beats_s=night_s[night_s > 500] - 500, channels=patch)
    )
    assert study.clock("wrist").to_study(0.0) == pytest.approx(1234, abs=1)
    assert outputs.section(study, "agreement")["device_3"]["all"]["movement_correlation"] > 0.9


def test_the_command_counts_from_each_files_time_zero(tmp_path):
    reference = text_file(tmp_path, "time_s\n" + lines(NIGHT.round(4)), "night.csv")
    other_s = second_device(NIGHT[NIGHT > 900], -4000.5, -250)
    other = text_file(tmp_path, "time_s\n" + lines(other_s.round(4)), "night_beats.csv")
    found = align_json(reference, other)
    assert found["confident"] and found["matched_beats"] > 0.97 * len(other_s) / 1.01
    assert found["offset_s"] == pytest.approx(-4000.5, abs=0.002)
    assert found["drift_ppm"] == pytest.approx(-250, abs=0.4)
    assert align_json(reference, reference)["offset_s"] == pytest.approx(0, abs=1e-9)
    paced = text_file(tmp_path, "time_s\n" + lines(np.arange(2000) * 0.857), "paced.csv")
    refused = align_json(reference, paced)
    assert (refused["confident"], refused["offset_s"]) == (False, None)
    stages = text_file(tmp_path, "onset_s,stage\n0,W\n30,N1\n", "stages.csv")
    assert veglia("align", stages, reference).status == 2


def test_santa_fe_belongs_to_slp60_alone(data):
    second_half = data / "santafe-b" / "b2.txt"
    found = align_json(data / "slpdb" / "slp60_beats.csv", second_half, "--rate", 2)
    assert (found["method"], found["offset_s"]) == ("heart rate", pytest.approx(8500, abs=1))
    assert not align_json(data / "slpdb" / "slp59_beats.csv", second_half, "--rate", 2)["confident"]


def test_polar_streams_come_together_by_beats_and_by_the_sensors_clock(data):
    paths = [data / "wearables" / f"polar_verity_{name}.txt" for name in ("PPG", "ACC", "PPI")]
    study = analyse(opened(*paths))
    _, movement, intervals = (study.clock(recording.id) for recording in study.recordings)
    assert movement.to_study(0.0) == pytest.approx(-0.33, abs=0.005)
    assert intervals.method == "pulse waves"
    assert any("pulse arrival time" in text for text in alignment_notices(study))
    assert outputs.section(study, "agreement")["device_3"]["all"]["sensitivity_pct"] > 97


def test_a_real_ecg_aligns_with_its_copy_by_a_slower_sensor_that_loses_packets(data, tmp_path):
    path = data / "edf" / "faros_25min.edf"
    ecg = opened(path).channels("ecg")[0].signal[:]
    sample = np.delete(np.arange(128 * 1300), np.r_[50_000:50_016, 90_000:92_560])
    true = Clock.linear(130.123, 700)
    counts = np.interp(true.to_study(sample / 128), np.arange(len(ecg)) / 1000, ecg).round()
    rows = lines(
        f"{7000 + i / 0.128:.0f},{count:.0f}" for i, count in zip(sample, counts, strict=True)
    )
    found = align_json(path, text_file(tmp_path, f"Timestamp,Count\n{rows}", "chest.csv"))
    assert len(found["pieces"]) == 1
    ends_s = np.array([0.0, 1300.0])
    mapped_s = Clock.linear(found["offset_s"], found["drift_ppm"]).to_study(ends_s)
    assert mapped_s == pytest.approx(true.to_study(ends_s), abs=0.002)
