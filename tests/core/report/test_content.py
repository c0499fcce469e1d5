import numpy as np
import pytest

from core.errors import UserError
from core.questionnaires.psqi import PSQI
from core.questionnaires.stored import set_answers
from core.report import blocks
from core.report.breathing import ahi_text
from core.report.content import build_report
from core.report.tracks import thinned
from core.study import Study
from core.study.beat_edits import add_beat, delete_beats
from core.study.bookmarks import Bookmark, bookmarks, remove_bookmark, set_bookmark
from core.study.edits import score_epochs, set_patient
from core.study.event_edits import add_event, mark_artefact, review_events
from tests.reports import edited
from tests.studies import channel, make_study, with_recording


def found(study, kind):
    def walk(items):
        for block in items:
            yield block
            if isinstance(block, blocks.Together):
                yield from walk(block.blocks)
            elif isinstance(block, blocks.Beside):
                yield from walk(each for column in block.columns for each in column)

    return [block for block in walk(build_report(study).blocks) if isinstance(block, kind)]


def facts(study):
    return dict(row for block in found(study, blocks.Facts) for row in block.rows)


def headings(study):
    return [heading.text for heading in found(study, blocks.Heading)]


def test_a_part_appears_only_where_there_are_data():
    always = ["What was reviewed, and what was not", "Signature", "Settings"]
    oximeter = make_study(channels=[channel("spo2", np.full(600, 96), 1)])
    assert headings(oximeter) == ["The whole night", "Breathing", *always]
    assert headings(make_study(stages=["W", "N2"])) == ["The whole night", "Sleep", *always]
    with pytest.raises(UserError, match="nothing to report"):
        build_report(Study())


def test_it_counts_what_was_reviewed_and_what_was_lost():
    spo2 = np.r_[np.full(120, 96.0), np.zeros(60)]
    study = edited(
        make_study(
            channels=[channel("spo2", spo2, 1)], beats_s=np.arange(180) + 0.5, stages=["W"] * 4
        ),
        lambda s: score_epochs(s, [1], "N2"),
        lambda s: score_epochs(s, [2, 3], "NREM", source="auto"),
        lambda s: delete_beats(s, "psg", [20.5, 40.5]),
        lambda s: add_beat(s, "psg", 20.52),
        lambda s: mark_artefact(s, "psg", 150, 180),
        lambda s: add_event(s, "snore", 70, 71),
        lambda s: review_events(s, s.events().standing("snore").id, "rejected"),
        lambda s: add_event(s, "arousal", 80, 85, status="proposed"),
    )
    said = facts(study)
    assert said["Stages"] == (
        "6 epochs: 1 scored by hand, 1 imported, 2 accepted from suggestions, 2 unscored."
    )
    assert "1 placed or relabelled, 2 removed" in said["Beats"]
    assert "1 suspect left" in said["Beats"]
    assert "1 only proposed, and not reviewed (arousal: 1). 1 rejected (snore: 1)" in said["Events"]
    assert "artefact 0.5 min; SpO2 not valid 1.0 min" in said["Signal lost"]


@pytest.mark.parametrize(("born", "age"), [("1970-03-01", "54"), ("1970-03-02", "53")])
def test_the_age_is_that_on_the_night(born, age):
    study = set_patient({"birth_date": born}).apply(make_study(stages=["W"]))
    assert facts(study)["Age"] == f"{age} on that night"


@pytest.mark.parametrize(("ahi", "text"), [(14.96, "14.96"), (15.04, "15.0"), (4.9996, "4.9996")])
def test_rounding_never_moves_the_ahi_into_another_class(ahi, text):
    assert ahi_text(ahi) == text


def test_a_thinned_curve_keeps_its_lowest_second_and_its_gaps():
    values = np.full(30_000, 96.0)
    values[12_345], values[20_000:21_000] = 71, np.nan
    time_s, drawn = thinned(np.arange(30_000.0), values)
    assert len(drawn) < 3000
    assert time_s[np.nanargmin(drawn)] == pytest.approx(12_345, abs=25)
    assert np.nanmin(drawn) == 71
    assert np.isnan(drawn[(time_s > 20_030) & (time_s < 20_970)]).all()


def test_a_strip_shows_another_device_on_the_study_clock():
    belt = np.zeros(1000)
    belt[200] = 5
    study = with_recording(
        make_study(stages=["W"] * 4), "belt", channels=[channel("resp", belt, 10)], offset_s=30
    )
    study = set_bookmark(study, Bookmark(45, 55, "A sigh")).apply(study)
    strip = found(study, blocks.Plot)[-1]
    assert strip.caption == "Strip 1: 10 s from 23:00:45, epoch 2 (W). A sigh"
    assert strip.tracks[0].time_s[strip.tracks[0].values.argmax()] == pytest.approx(50)


def test_bookmarks_keep_the_order_of_the_night():
    study = edited(
        make_study(stages=["W"] * 4),
        lambda s: set_bookmark(s, Bookmark(60, 90, "late")),
        lambda s: set_bookmark(s, Bookmark(0, 30, "erly")),
        lambda s: set_bookmark(s, Bookmark(0, 30, "early")),
    )
    assert [mark.text for mark in bookmarks(study)] == ["early", "late"]
    assert len(bookmarks(remove_bookmark(study, bookmarks(study)[0]).apply(study))) == 1
    with pytest.raises(UserError, match="30 min"):
        set_bookmark(study, Bookmark(0, 4000))


def test_two_scorers_and_a_questionnaire_are_reported():
    study = edited(
        make_study(stages=["W", "W", "N2", "N2"]),
        lambda s: score_epochs(s, range(4), ["W", "N2", "N2", "N2"], name="second"),
        lambda s: set_answers(PSQI, {"sleep_h": 5.5}),
    )
    said = facts(study)
    # By chance they would agree on half: (0.75 - 0.5) / (1 - 0.5).
    assert "75.0 % of 4 epochs agree, kappa 0.50. 1 of 1 disagreement" in said["Scorers"]
    assert (said["Total (above 4 is poor)"], said["Sleep duration"]) == ("incomplete", "2 of 3")
