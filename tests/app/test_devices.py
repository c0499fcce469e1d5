import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from core.analysis.steps.alignment import align_edit
from core.analysis.steps.movement import suggested_wake
from core.demo import simulate_night, synthesize_ecg, write_night
from core.demo.devices.wearable import true_clock
from core.formats.presets import load_preset
from core.study import Clock
from tests.files import lines, text_file
from tests.simulated_clocks import simulated_beats
from tests.studies import channel, make_study, with_recording

BEATS_S = simulated_beats(0.15)


def drop(user, path):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path))])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, files, *buttons))
    user.settle()


def test_a_dropped_wearable_lies_beat_on_beat_with_no_typing(user, tmp_path):
    night = simulate_night(0.25)
    psg, wearable = write_night(night, tmp_path, ["psg", "wearable"])
    drop(user.open(psg), wearable)
    assert user.dialog() is None
    id = user.study.recordings[1].id
    for start_s in (10, night.duration_s - 8):
        user.view.set_range(start_s + 0.9, 1.6)
        pane = user.settle().pane("ecg")
        pane.grab()
        beat_s = night.beat_times_s[night.beat_times_s > start_s + 1][0]
        for shown in (pane.shown, pane.overlaid[id][0]):
            near = np.abs(shown.time_s - beat_s) < 0.3
            assert shown.time_s[near][shown.high[near].argmax()] == pytest.approx(beat_s, abs=0.006)

    figures = dict(map(tuple, user.dock("Agreement").figures.texts()))
    assert float(figures["Sensitivity"].split()[0]) > 99
    user.run("accept_suggested_wake")
    assert np.array_equal(user.study.stages() == "W", suggested_wake(user.study))
    assert (
        suggested_wake(user.study)[(night.movements_s.mean(axis=1) // 30).astype(int)].mean() > 0.9
    )

    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.study.clock(id).method in ("header", "none")
    user.run("align_recording")
    assert "confident, by beats" in user.dialog().verdict.text()
    user.dialog().accept()
    ends_s = np.array([0, night.duration_s])
    assert user.study.clock(id).to_study(ends_s) == pytest.approx(
        true_clock(night).to_study(ends_s), abs=0.001
    )


def misplaced(user, true):
    study = make_study(
        beats_s=BEATS_S, channels=[channel("ecg", synthesize_ecg(BEATS_S, 100), 100)]
    )
    own_s = true.to_own(BEATS_S)
    study = with_recording(
        study, "patch", beats_s=own_s, channels=[channel("ecg", synthesize_ecg(own_s, 100), 100)]
    )
    user.show(align_edit(study, "patch", Clock()).apply(study))
    return own_s


def test_picking_a_beat_twice_gives_offset_and_drift(user):
    own_s = misplaced(user, Clock.linear(-0.3, 400))
    user.press("Ctrl+Shift+D")
    for beat in (5, 500):
        user.view.go_to(BEATS_S[beat], 10)
        user.settle().click("ecg", BEATS_S[beat] + 0.02)
        user.click("ecg", user.study.clock("patch").to_study(own_s[beat]) - 0.02)
    assert user.study.clock("patch").pieces[0][1:] == pytest.approx((-0.3, 400))
    assert np.array_equal(user.study.beats("psg").time_s, BEATS_S)


def test_dragging_and_nudging_move_the_device_and_undo(user):
    misplaced(user, Clock.linear(-0.3))
    user.press("Ctrl+D").drag("ecg", 12, 10).press("Ctrl+D", "Ctrl+Shift+Right")
    assert user.study.clock("patch").to_study(0.0) == pytest.approx(-2 + 0.03)
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.study.clock("patch") == Clock()


def test_the_dialog_applies_no_failed_match_but_takes_a_typed_offset(user):
    other_s = simulated_beats(0.15, seed=3)
    user.show(with_recording(make_study(beats_s=BEATS_S), "watch", beats_s=other_s))
    dialog = user.run("align_recording").dialog()
    dialog.accept()
    assert dialog.isVisible() and "different people" in dialog.verdict.text()
    dialog.offset.setValue(12.5)
    dialog.accept()
    assert user.settle().study.clock("watch") == Clock.linear(12.5)


def test_an_unknown_table_is_described_previewed_and_remembered(user, tmp_path):
    path = text_file(tmp_path, "a;b\n" + lines(f"{i % 7};{np.sin(i / 8):.3f}" for i in range(999)))
    dialog = user.open(path).dialog()
    dialog.accept()
    assert dialog.isVisible() and "rate is unknown" in dialog.problem.text()
    for kind, title in zip(dialog.kinds, ("Leave out", "Respiration"), strict=True):
        kind.setCurrentText(title)
    dialog.rate.setText("25")
    dialog.preset_name.setText("Belt")
    user.settle()
    assert "25 Hz over 40.0 s" in dialog.outcome.text()
    dialog.accept()
    assert [(c.label, c.kind, c.rate_hz) for c in user.settle().study.channels()] == [
        ("b", "resp", 25)
    ]
    assert load_preset("Belt") == {"columns": "b=resp", "rate": "25"}


def test_a_second_belt_and_oximeter_are_overlaid_or_stacked(user):
    def sensors(spo2_pct):
        return [
            channel("resp", np.sin(np.arange(3000) / 7), 10),
            channel("spo2", [spo2_pct] * 300, 1),
        ]

    study = with_recording(make_study(channels=sensors(96)), "ring", channels=sensors(93))
    user.show(align_edit(study, "ring", Clock.linear(2)).apply(study))
    assert user.pane("respiration").recording_ids == ["psg", "ring"]
    user.pane("spo2").grab()
    user.settle().pane("spo2").grab()
    assert "ring.edf" in dict(user.pane("spo2").axes.legend)
    panes = user.run("overlay_devices").window.panes.panes.values()
    assert [p.recording_ids for p in panes if p.role == "respiration"] == [["psg"], ["ring"]]
