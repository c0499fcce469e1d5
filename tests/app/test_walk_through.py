"""The main job from end to end, on a real recording."""

import csv
from collections import Counter

import numpy as np
import pytest

from core.analysis.steps.respirogram import respirogram
from tests.driver import Driver


def exported(user, folder):
    user.press("Ctrl+E")
    user.dialog().folder_field.line.setText(str(folder))
    user.dialog().accept()
    user.settle()
    tables = {}
    for name in ("beats", "epochs", "events"):
        with open(folder / f"{name}.csv", encoding="utf-8", newline="") as file:
            tables[name] = list(csv.DictReader(file))
    return tables


def marks(beats):
    return {(round(float(row["time_s"]), 3), row["label"], row["source"]) for row in beats}


def test_edits_survive_saving_and_are_exactly_what_is_exported(user, data, tmp_path, choose_file):
    user.open(data / "edf/somnoscreen_psg.edf", data / "edf/somnoscreen_events.edf")
    assert user.dialog() is None
    assert user.window.windowTitle() == "somnoscreen_psg - Veglia"
    assert Counter(user.study.stages()) == {"N1": 5, "N2": 6, "N3": 9, "R": 10}
    assert len(user.study.events().standing("apnea")) == 8
    roles = {pane.role for pane in user.window.panes.panes.values()}
    assert roles >= {"ecg", "tachogram", "respiration", "spo2", "hypnogram"}
    assert np.isfinite(respirogram(user.study, user.study.primary).values).mean() > 0.99
    before = exported(user, tmp_path / "before")

    beats_s = user.study.beats(user.study.primary).time_s
    added_s = (beats_s[10] + beats_s[11]) / 2
    user.click("ecg", beats_s[5]).press("Del")
    user.click("ecg", added_s).press("Shift+A")
    user.click("ecg", beats_s[15]).press("E")
    user.click("ecg", beats_s[20]).press("Del", "Ctrl+Z")
    user.drag("ecg", (beats_s[24] + beats_s[25]) / 2, (beats_s[27] + beats_s[28]) / 2).press("X")
    user.press("Home", "W", "1", "R", "Ctrl+Z")
    choose_file(tmp_path / "night.veglia")
    user.press("Ctrl+S")
    assert user.window.windowTitle() == "night - Veglia"
    user.press("Ctrl+Q")
    assert not user.window.isVisible()

    again = Driver()
    try:
        after = exported(again.open(tmp_path / "night.veglia"), tmp_path / "after")
        again.click("ecg", added_s).press("Del")
        assert len(again.study.beats(again.study.primary)) == len(beats_s) - 1
    finally:
        again.close()

    gone = marks(before["beats"]) - marks(after["beats"])
    assert sorted(mark[0] for mark in gone) == pytest.approx(beats_s[[5, 15, 25, 26, 27]], abs=1e-3)
    new = sorted(marks(after["beats"]) - marks(before["beats"]))
    assert [mark[0] for mark in new] == pytest.approx(
        [added_s, *beats_s[[15, 25, 26, 27]]], abs=1e-3
    )
    assert [mark[1:] for mark in new] == [
        ("normal", "manual"),
        ("ectopic", "manual"),
        *[("artefact", "auto")] * 3,
    ]
    stages = [[(row["stage"], row["stage_source"]) for row in t["epochs"]] for t in (before, after)]
    assert stages[1] == [("W", "manual"), ("N1", "manual"), *stages[0][2:]]
    imported = [
        [row for row in t["events"] if row["source"] == "imported"] for t in (before, after)
    ]
    assert imported[0] == imported[1]
    assert [row["type"] for row in after["events"] if row["source"] == "manual"] == ["artefact"]
