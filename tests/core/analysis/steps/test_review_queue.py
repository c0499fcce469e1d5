from dataclasses import replace

import numpy as np
import pytest

from core.analysis import outputs
from core.analysis.detectors import analyse
from core.analysis.steps import review_queue as queue_module
from core.analysis.steps.beat_shapes import label_groups, realign_groups, shape_groups
from core.analysis.steps.intervals import SUSPECTS, beat_summary, epoch_shares, intervals
from core.analysis.steps.review_queue import (
    QueueItem,
    accept_items,
    items_like,
    keep_items,
    review_queue,
)
from core.errors import UserError
from core.storage.document import Document
from core.study.beat_edits import add_beat, delete_beats, label_beats, move_beats
from core.study.derived import Cache
from core.study.event_edits import mark_artefact
from core.suspects.fixes import Fix
from tests.hearts import RATE_HZ, ecg_study, with_early
from tests.simulated_ecg import beat_times, ecg
from tests.studies import channel, make_study


def queue(study):
    return review_queue(study, "psg")


def reasons(study):
    return [item.reason for item in queue(study)]


def accepted(study, items):
    return accept_items(study, "psg", items).apply(study)


def test_accepting_every_fix_restores_the_true_beats():
    study, true_s = ecg_study(ventricular=[40, 120], missed=[80, 120], extra_s=[160.9])
    assert reasons(study) == ["premature and odd shape", "missed beat", "missed beat", "extra beat"]
    assert queue(study)[0].rank == 4
    for _ in range(5):  # the ventricular beat that is put back is a suspect in its turn
        study = accepted(study, queue(study)[:1])
    beats = study.beats("psg")
    assert not queue(study)
    np.testing.assert_allclose(beats.time_s, true_s, atol=0.004)
    assert np.flatnonzero(beats.label == "ectopic").tolist() == [40, 120]


def test_an_odd_beat_that_is_on_time_is_found_by_its_shape_in_any_unit():
    study, true_s = ecg_study(ventricular=[50], by=0)
    volts = [channel("ecg", -1e-3 * study.channel("psg", 0).signal, RATE_HZ)]
    assert reasons(study) == reasons(make_study(channels=volts, beats_s=true_s)) == ["odd shape"]


def test_a_change_of_posture_makes_no_suspects():
    time_s = beat_times(240)
    lead = ecg(time_s, 240, RATE_HZ)
    lead[100 * RATE_HZ :] *= -0.4
    assert len(queue(make_study(channels=[channel("ecg", lead, RATE_HZ)], beats_s=time_s))) <= 1


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_beats_over_a_dead_lead_are_judged_by_their_timing(value):
    lead = channel("ecg", np.full(120 * RATE_HZ, value), RATE_HZ)
    study = make_study(channels=[lead], beats_s=with_early(beat_times(120), [50]))
    assert reasons(study) == ["premature"]
    assert sum(len(group.time_s) for group in shape_groups(study, "psg")) == len(study.beats("psg"))


def test_a_true_pause_gets_no_invented_beat_and_stays_out_of_nn_until_its_interval_changes():
    time_s = np.delete(beat_times(120), 60)
    study = make_study(
        channels=[channel("ecg", ecg(time_s, 120, RATE_HZ), RATE_HZ)], beats_s=time_s
    )
    assert reasons(study) == ["pause"]
    after = accepted(study, queue(study))
    assert not queue(after) and after.beats("psg") == study.beats("psg")
    assert intervals(after, "psg").nn_ms[60] == pytest.approx(1000, abs=60)
    filled = add_beat(after, "psg", time_s[59:61].mean()).apply(after)
    assert intervals(filled, "psg").normal[1:].all()


@pytest.mark.parametrize("rule", ["veglia", "lipponen", "kemper", "percent", "pulse-window"])
def test_keeping_empties_the_queue_and_counts_the_intervals_as_measured(rule):
    study = make_study(beats_s=np.delete(with_early(beat_times(400), [200]), 300))
    study = SUSPECTS.edit(study, rule=rule).apply(study)
    kept = keep_items(study, "psg", queue(study)).apply(study)
    found = intervals(kept, "psg")
    assert not queue(kept)
    np.testing.assert_array_equal(found.nn_ms, found.rr_ms)


@pytest.mark.parametrize("rule", ["veglia", "lipponen", "kemper", "none"])
def test_a_label_settles_a_beat_and_its_pause(rule):
    time_s = with_early(beat_times(400, swing=0.005), [200])
    study = make_study(beats_s=time_s)
    study = SUSPECTS.edit(study, rule=rule).apply(study)
    found = intervals(label_beats(study, "psg", [time_s[200]], "ectopic").apply(study), "psg")
    assert not found.reason.any()
    assert found.nn_ms[200:202] == pytest.approx(1000, abs=10)


def test_bigeminy_is_one_item_whose_beats_keep_their_own_reasons():
    early = [*range(60, 160, 2), 200]
    study, true_s = ecg_study(ventricular=early)
    assert reasons(study) == ["frequent ectopy", "premature and odd shape"]
    assert np.flatnonzero(outputs.table(study, "beats")["suspect"] != "").tolist() == early
    edit = accept_items(study, "psg", items_like(queue(study), queue(study)[1]))
    beats = edit.apply(study).beats("psg")
    np.testing.assert_array_equal(beats.time_s[beats.label == "ectopic"], true_s[early])
    assert edit.inverse(study, "").apply(edit.apply(study)).parts == study.parts


def test_atrial_fibrillation_is_one_item_and_accepting_it_changes_no_beat():
    rr_s = np.diff(beat_times(1500))
    rr_s[300:1100] = np.random.default_rng(1).lognormal(np.log(0.7), 0.22, 800)
    study = make_study(beats_s=np.cumsum(rr_s))
    assert reasons(study) == ["irregular rhythm"]
    after = accepted(study, queue(study))
    assert not queue(after) and after.beats("psg") == study.beats("psg")


def test_a_noisy_stretch_is_one_item_that_becomes_an_artefact():
    random = np.random.default_rng(2)
    time_s = beat_times(240)
    lead = ecg(time_s, 240, RATE_HZ)
    lead[100 * RATE_HZ : 130 * RATE_HZ] += random.normal(0, 1.5, 30 * RATE_HZ)
    false_s = 100 + np.cumsum(random.uniform(0.25, 1.0, 46))
    marks_s = np.sort(np.r_[time_s[(time_s < 100) | (time_s > 130)], false_s[false_s < 130]])
    study = make_study(channels=[channel("ecg", lead, RATE_HZ)], beats_s=marks_s)
    assert reasons(study) == ["noisy stretch"]
    after = accepted(study, queue(study))
    assert not queue(after)
    assert after.events().spans.tolist() == [pytest.approx([100, 130], abs=3)]


@pytest.mark.parametrize("decide", [accept_items, keep_items])
def test_what_the_detector_gave_up_on_is_one_item_and_a_gap_is_none(decide):
    lead = ecg(beat_times(120), 120, RATE_HZ)
    for start_s, value in ((30, 0), (42, 0), (90, np.nan)):
        lead[start_s * RATE_HZ : (start_s + 6) * RATE_HZ] = value
    study = analyse(make_study(channels=[channel("ecg", lead, RATE_HZ)], gaps=[90, 96]))
    (item,) = queue(study)
    assert item.reason == "after unusable signal" and item.start_s == pytest.approx(48.5, abs=1)
    after = decide(study, "psg", [item]).apply(study)
    assert not queue(after) and after.events() == study.events()


def test_a_beat_that_fades_from_the_lead_is_not_called_ectopic():
    time_s = beat_times(120)
    lead = channel("ecg", ecg(np.delete(time_s, 60), 120, RATE_HZ), RATE_HZ)
    assert reasons(make_study(channels=[lead], beats_s=time_s)) == ["noise"]


def test_what_was_reviewed_is_saved(tmp_path):
    time_s = with_early(beat_times(300), [50, 100, 250])
    time_s[200:] += 0.6
    study = make_study(beats_s=time_s)
    assert reasons(study) == ["premature", "premature", "pause", "premature"]
    document = Document(study)
    document.commit(keep_items(study, "psg", queue(study)[:1]))
    document.commit(accept_items(document.study, "psg", queue(study)[1:3]))
    document.save(tmp_path / "night.veglia")
    document.close()
    again = Document.open(tmp_path / "night.veglia")
    again.close()
    assert [item.start_s for item in queue(again.study)] == [time_s[250]]
    assert np.flatnonzero(intervals(again.study, "psg").corrected).tolist() == [
        100,
        101,
        200,
        250,
        251,
    ]


def test_results_after_edits_equal_a_fresh_computation():
    study, true_s = ecg_study(700, ventricular=range(20, 680, 17), missed=[302])
    for edit in (
        lambda s: delete_beats(s, "psg", true_s[[290, 610]]),
        lambda s: move_beats(s, "psg", [true_s[320]], [true_s[320] + 0.2]),
        lambda s: add_beat(s, "psg", true_s[302]),
    ):
        intervals(study, "psg")
        study = edit(study).apply(study)
        fresh = intervals(replace(study, cache=Cache()), "psg")
        np.testing.assert_equal(vars(intervals(study, "psg")), vars(fresh))


def test_shares_usable_and_corrected():
    study = make_study(beats_s=with_early(np.arange(121.0), [100]))
    study = mark_artefact(study, "psg", 30.5, 44.5).apply(study)
    shares, summary = epoch_shares(study), beat_summary(study)
    assert shares["valid_pct"].tolist() == [100, 50, 100, 100]
    assert shares["corrected_pct"].tolist() == [0, 0, 0, 6.67]
    assert summary["usable_pct"] == pytest.approx(100 * 105 / 120)
    assert summary["corrected_pct"] == pytest.approx(100 * 2 / 105)


@pytest.mark.parametrize("count", [0, 1, 2, 6])
def test_a_few_beats_are_no_problem(count):
    lead = channel("ecg", ecg(np.arange(count) + 0.5, 10, RATE_HZ), RATE_HZ)
    study = make_study(channels=[lead], beats_s=np.arange(count) + 0.5)
    assert not queue(study) and beat_summary(study)["count"] == count
    assert sum(len(group.time_s) for group in shape_groups(study, "psg")) == count
    assert epoch_shares(study)["valid_pct"] == pytest.approx([10 * max(count - 1, 0)])


def test_another_source_adds_items_until_they_are_kept(monkeypatch):
    def doubts(study, recording_id):
        beats_s = study.beats(recording_id).time_s
        return [QueueItem("doubted", beats_s[[i]], 0.1, Fix) for i in (20, 50)]

    monkeypatch.setattr(queue_module, "_sources", [doubts])
    study = make_study(beats_s=with_early(beat_times(100), [50]))
    assert reasons(study) == ["doubted", "premature"]
    assert reasons(keep_items(study, "psg", queue(study)[:1]).apply(study)) == ["premature"]


def test_shapes_are_grouped_and_labelled_at_once_without_grouping_again():
    early = list(range(10, 230, 7))
    study, true_s = ecg_study(ventricular=early)
    groups = shape_groups(study, "psg")
    assert len(groups) == 2
    np.testing.assert_array_equal(groups[1].time_s, true_s[early])
    labelled = label_groups(study, "psg", groups[1:], "ectopic").apply(study)
    assert not queue(labelled) and shape_groups(labelled, "psg") is groups


def test_realigning_takes_the_jitter_out_of_a_group():
    study, true_s = ecg_study()
    with pytest.raises(UserError, match="aligned already"):
        realign_groups(study, "psg", shape_groups(study, "psg"))
    off_s = true_s + np.where(np.arange(len(true_s)) % 5, 0, 0.025)
    study = make_study(channels=study.channels(), beats_s=off_s)
    (group,) = shape_groups(study, "psg")
    aligned = realign_groups(study, "psg", [group]).apply(study)
    np.testing.assert_allclose(aligned.beats("psg").time_s, true_s, atol=0.002)


@pytest.mark.parametrize(
    ("fix", "end_s", "rr_ms"),
    [
        (Fix(add_s=(3.25,)), [3.25, 4], [1250, 750]),
        (Fix(delete_s=(1.0,)), [2], [2000]),
        (Fix(move_s=((2.0, 2.5),)), [2.5, 4], [1500, 1500]),
        (Fix(ectopic_s=(1.0,)), [], []),
    ],
)
def test_a_fix_tells_the_intervals_that_it_would_make(fix, end_s, rr_ms):
    made = fix.new_intervals(np.array([0.0, 1, 2, 4, 5]))
    assert [values.tolist() for values in made] == [end_s, rr_ms]
