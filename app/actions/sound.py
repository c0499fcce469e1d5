"""Listening, correcting breaths, and the live monitor."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QFileDialog, QMenu

from app.action import action, submenu
from app.window import Window
from core.analysis.sound_cues import channel_for, save_stretch
from core.analysis.steps.sound import SOUND
from core.sound.breaths import delete_breaths, draw_breath
from core.study import Channel, Edit
from core.study.event_edits import add_event
from widgets.dialogs.listening import ListeningDialog
from widgets.dialogs.settings import ask_for_settings
from widgets.panes.sound import MODES, set_sound_mode, sound_mode
from widgets.session import Session
from widgets.sound.playback import Playback, needs_sound
from widgets.targets import needs_selection, target_time_s

ON = ("sound",)


def _needs_selected_sound(session: Session) -> str:
    return needs_sound(session) or needs_selection(session)


@action(
    "Sound",
    "Play",
    10,
    keys=["Space"],
    icon="play-pause",
    toolbar=50,
    on=ON,
    unless=lambda session: session.service(Playback).obstacle,
    checked=lambda window: window.session.service(Playback).playing,
)
def play(window: Window) -> None:
    window.session.service(Playback).toggle()


@action("Sound", "Slower", 11, keys=["["], unless=needs_sound)
def play_slower(window: Window) -> None:
    window.session.service(Playback).step_speed(-1)


@action("Sound", "Faster", 12, keys=["]"], unless=needs_sound)
def play_faster(window: Window) -> None:
    window.session.service(Playback).step_speed(1)


@action(
    "Sound",
    "Device, gain and filter…",
    13,
    icon="tune-variant",
    toolbar=51,
    on=ON,
    unless=needs_sound,
)
def listening(window: Window) -> None:
    playback = window.session.service(Playback)
    dialog = window.findChild(ListeningDialog) or ListeningDialog(window, playback)
    dialog.show()
    dialog.activateWindow()


@submenu("Sound", "Show the sound as", 20, on=ON)
def sound_modes(window: Window, menu: QMenu) -> None:
    for mode in MODES:
        entry = menu.addAction(mode.capitalize(), partial(set_sound_mode, window.session, mode))
        entry.setCheckable(True)
        entry.setChecked(mode == sound_mode())


@action(
    "Sound", "Mark the selection as a breath", 30, keys=["B"], on=ON, unless=_needs_selected_sound
)
def mark_breath(window: Window) -> None:
    _edit_breaths(window, draw_breath)


@action("Sound", "Delete the breath", 31, keys=["Shift+B"], on=ON, unless=needs_sound)
def delete_breath(window: Window) -> None:
    _edit_breaths(window, delete_breaths)


@action("Sound", "Mark the selection as a pause", 32, on=ON, unless=_needs_selected_sound)
def mark_pause(window: Window) -> None:
    view, (channel, stretch_s) = window.session.view, _target(window)
    if window.session.edit(add_event, "pause", *stretch_s, recording=channel.recording):
        view.clear_selection()


@action("Sound", "Breath detection…", 33)
def sound_settings(window: Window) -> None:
    ask_for_settings(window.session, [SOUND])


@action("Sound", "Save the selection as WAV…", 40, on=ON, unless=_needs_selected_sound)
def save_sound(window: Window) -> None:
    study, (channel, stretch_s) = window.session.study, _target(window)
    offered = window.files.folder / f"{study.name}-{stretch_s[0]:.0f}s.wav"
    name, _ = QFileDialog.getSaveFileName(window, "Save the sound", str(offered), "WAV (*.wav)")
    if name:
        window.jobs.run(
            "Saving the sound",
            partial(save_stretch, study, channel, stretch_s, Path(name)),
            lambda _: window.status.say(f"Saved {name}"),
        )


@action("Sound", "Monitor live…", 50, study=False)
def monitor(window: Window) -> None:
    from app.monitor_launch import show_monitor
    from core.opening.monitoring import MonitorPlan

    show_monitor(MonitorPlan())


def _target(window: Window) -> tuple[Channel, tuple[float, float]]:
    """The sound that is being worked on, and the selection or else the instant pointed at."""
    session, pane = window.session, window.panes.current_pane()
    wanted = None
    if pane and pane.role == "sound":
        wanted = pane.offer.recording_id, pane.offer.channel_index
    stretch_s = session.view.selection or (target_time_s(session),) * 2
    return channel_for(session.study, *stretch_s, wanted), stretch_s


def _edit_breaths(window: Window, make: Callable[..., Edit]) -> None:
    session, (channel, stretch_s) = window.session, _target(window)
    own_s = session.study.clock(channel.recording).to_own(np.array(stretch_s))
    if session.edit(make, channel.recording, *own_s.tolist()):
        session.view.clear_selection()
