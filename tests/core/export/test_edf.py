from datetime import datetime

import edfio
import numpy as np
import pyedflib
import pytest

from core.export import export_study
from core.formats import read_file
from core.study import Clock
from core.study.edits import set_patient
from core.study.event_edits import add_event
from tests.studies import START, channel, make_study, set_clock, with_recording


def exported(study, folder):
    return export_study(study, folder, "edf")[0]


def test_pyedflib_reads_the_signals_stages_events_and_beats(night, tmp_path):
    patient = {"name": "Zoë Test", "code": "P 7", "sex": "F", "birth_date": "1970-05-04"}
    with pyedflib.EdfReader(str(exported(set_patient(patient).apply(night), tmp_path))) as file:
        assert file.getSignalLabels() == ["ECG", "EEG"]
        assert (file.getStartdatetime(), file.getPhysicalDimension(0)) == (START, "uV")
        assert (file.getPatientName(), file.getBirthdate()) == ("Zoe Test", "04 may 1970")
        for index, original in enumerate(night.channels()):
            assert file.getSampleFrequency(index) == original.rate_hz
            assert np.abs(file.readSignal(index) - original.signal).max() <= 1 / 65535 + 1e-9
        marks = list(zip(*file.readAnnotations(), strict=True))
    assert [(onset_s, text[12:]) for onset_s, _, text in marks if "stage" in text] == list(
        zip(range(0, 180, 30), ("W", "N1", "?", "N3", "N", "R"), strict=True)
    )
    assert [m[0] for m in marks if "Beat" in m[2]] == night.beats("psg").time_s.tolist()
    assert (40, 15.5, "apnea central") in marks
    assert not [mark for mark in marks if "snore" in mark[2]]  # it was rejected


def test_veglia_reads_back_what_it_wrote(night, tmp_path):
    study = night
    for text in ("Wake", "apnea", "QRS", "Lights on", "two\nlines", "a@@b", "snore: loud"):
        study = add_event(study, "note", 5, 5, text=text).apply(study)
    study = add_event(study, "position", 6, 9, subtype="left", text="a remark").apply(study)
    found = read_file(exported(study, tmp_path))
    assert found.stages.stage.tolist() == ["W", "N1", "?", "N3", "NREM", "R"]
    assert (found.lights_off_s, found.lights_on_s, found.warnings) == (12, None, ())
    assert found.beats.label[[19, 20, 100]].tolist() == ["normal", "ectopic", "artefact"]

    accepted, fields = study.events()[study.events().status == "accepted"], ("type", "subtype")
    back = {(e["onset_s"], e["duration_s"], *map(e.get, fields)) for e in found.events.rows()}
    assert back >= {(e["onset_s"], e["duration_s"], *map(e.get, fields)) for e in accepted.rows()}
    assert {*found.events.text, ""} >= set(accepted.text)


def test_fifty_long_annotations_on_ten_seconds_come_back_whole(tmp_path):
    study = make_study(channels=[channel("other", np.arange(100), 10)])
    wanted = [(n / 8, f"Remark {n}: " + "très long " * 20 + "end") for n in range(50)]
    for onset_s, text in wanted:
        study = add_event(study, "note", onset_s, onset_s + 1, text=text).apply(study)
    path = exported(study, tmp_path)
    edf = edfio.read_edf(path)
    assert edf.duration == 10
    assert [(mark.onset, mark.text) for mark in edf.annotations] == wanted
    with pyedflib.EdfReader(str(path)) as file:
        assert list(zip(*file.readAnnotations()[::2], strict=True)) == wanted


def test_a_second_device_is_put_on_the_time_base_of_the_first(tmp_path):
    def wave(study_s):
        return np.sin(2 * np.pi * 3 * study_s)

    clock = Clock.linear(10.37, drift_ppm=500)
    study = make_study(channels=[channel("other", wave(np.arange(6000) / 100), 100, "Wave")])
    other = wave(clock.to_study(np.arange(2190) / 54.75))
    steps = channel("position", [1, 4, 2], 0.1)
    study = with_recording(study, "band", channels=[channel("other", other, 54.75, "Wave"), steps])
    _, second, third = edfio.read_edf(
        exported(set_clock(study, "band", clock).apply(study), tmp_path)
    ).signals
    assert (second.label, second.sampling_frequency) == ("Wave 2", 55)
    time_s = np.arange(60 * 55) / 55
    inside = (time_s > 10.5) & (time_s < 50.2)
    assert np.abs(second.data - wave(time_s))[inside].max() < 1e-3
    assert np.abs(second.data[(time_s < 10.37) | (time_s > 50.4)]).max() < 1e-4
    assert third.data == pytest.approx([0] * 11 + [1] * 10 + [4] * 10 + [2] * 10 + [0] * 19)


def test_a_gap_stays_a_gap_with_an_event_on_its_samples(tmp_path):
    samples = np.arange(800.0)
    samples[100:700] = np.nan
    study = make_study(channels=[channel("other", samples, 10)], gaps=[(10, 70)])
    path = exported(add_event(study, "arousal", 75, 76).apply(study), tmp_path)
    edf = edfio.read_edf(path)
    assert (edf.reserved, edf.num_data_records, edf.annotations[0].onset) == ("EDF+D", 20, 75)
    found = read_file(path)
    assert (found.duration_s, found.gaps.tolist()) == (80, [[10, 70]])
    assert found.channels[0].signal[:] == pytest.approx(samples, abs=0.01, nan_ok=True)


def test_beats_alone_keep_their_gaps_and_a_start_between_seconds(tmp_path):
    start = datetime(2024, 3, 1, 23, 0, 0, 250000)
    path = exported(make_study(beats_s=[1, 2, 9, 10], gaps=[(2.1, 8.9)], start=start), tmp_path)
    edf = edfio.read_edf(path)
    assert edf.starttime == start.time()
    assert [(mark.onset, mark.duration) for mark in edf.annotations] == [
        (1, None),
        (2, None),
        (2.1, 6.8),
        (9, None),
        (10, None),
    ]
    assert read_file(path).events.type.tolist() == ["artefact"]


@pytest.mark.parametrize(
    "samples",
    [
        [0, 0],
        [5, 5],
        [-1.234e-4, 2e-4],
        [1e-9, 3e-9],
        [2.401e-6, 2.409e-6],
        [0.5, 0.5],
        [-2e9, 7e11],
    ],
)
def test_any_range_of_values_fits(tmp_path, samples):
    path = exported(make_study(channels=[channel("other", samples, 1)]), tmp_path)
    with pyedflib.EdfReader(str(path)) as file:
        assert file.readSignal(0) == pytest.approx(samples, abs=np.ptp(samples) / 3e4 + 1e-13)
