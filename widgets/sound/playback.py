"""Plays a study's sound. The cursor is the play head, so every pane follows it."""

import math
from dataclasses import asdict, dataclass, replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from core.analysis.sound_cues import channel_for, cue_for, study_time_s
from core.errors import UserError
from core.sound import devices
from core.sound.listening import SPEEDS, Listening
from core.sound.player import Player
from core.study import Channel
from widgets import preferences
from widgets.session import Session
from widgets.sound.device_box import remember_device, remembered_device

AROUND_EVENT_S = 5.0
_TICK_MS = 33
_NONE_PRESENT = f"{devices.none_present('output')} Then refresh the list in the Sound menu."


def needs_sound(session: Session) -> str:
    has_sound = session.study.channels("audio")
    return "" if has_sound else "This study has no sound. Add a WAV, FLAC, OGG or MP3 file."


@dataclass(frozen=True)
class _Passage:
    """What is being played, in study time."""

    channel: Channel
    stretch_s: tuple[float, float]
    selection: tuple[float, float] | None
    event_ids: tuple[int, ...]
    back_to: tuple[float, float] | None  # the page and the cursor to show again at the end


class Playback(QObject):
    """`session.service(Playback)` is the instance."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._view = session, session.view
        self.listening = Listening(**preferences.get("playback/listening", {}))
        self.device = remembered_device("playback/device")
        self.outputs: list[devices.Device] = []
        self.wanted_channel: tuple[str, int] | None = None
        self._no_output = ""
        self._looked = self._had_output = False
        self._player: Player | None = None
        self._passage: _Passage | None = None  # kept while paused
        self._head_s = math.nan  # where playback last put the cursor
        self._timer = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self.changed.connect(session.view.options_changed)  # the commands and panes follow that
        session.changed.connect(self._study_changed)
        self._study_changed()

    @property
    def playing(self) -> bool:
        return self._player is not None

    @property
    def obstacle(self) -> str:
        """Why nothing can be played, or ""."""
        return needs_sound(self._session) or self._no_output

    def toggle(self) -> None:
        self.stop() if self.playing else self._play(around_event=True)

    def stop(self) -> None:
        if self._player:
            self._player.stop()
            self._player = None
            self._timer.stop()
            self.changed.emit()

    def close(self) -> None:
        player = self._player
        self.stop()
        if player:
            player.wait(1)

    def adjust(self, **values: float | str) -> None:
        """Change the gain, the filter or the speed, also while playing."""
        self.listening = replace(self.listening, **values)  # type: ignore[arg-type]
        preferences.put("playback/listening", asdict(self.listening) | {"speed": 1.0})
        if self._player:
            self._player.adjust(self.listening)
        self.changed.emit()

    def step_speed(self, by: int) -> None:
        index = min(max(SPEEDS.index(self.listening.speed) + by, 0), len(SPEEDS) - 1)
        self.adjust(speed=SPEEDS[index])
        self._session.message.emit(f"Playback speed ×{SPEEDS[index]:g}")

    def choose_device(self, device: devices.Device | None) -> None:
        was_playing = self.playing
        self.stop()
        self.device = device
        remember_device("playback/device", device)
        if was_playing:
            self._play(around_event=False)

    def choose_channel(self, key: tuple[str, int]) -> None:
        self.wanted_channel = key
        self._play(around_event=False)

    def look_for_devices(self) -> None:
        def found(present: dict[int, devices.Device], problem: str = "") -> None:
            self.outputs = list(present.values())
            self._had_output |= bool(present)  # then it may be plugged in again: Space looks for it
            self._no_output = "" if self._had_output else problem or _NONE_PRESENT
            self.changed.emit()

        self._looked = True
        self._session.jobs.run(
            "Looking for sound devices",
            lambda: devices.list_devices("output"),
            found,
            lambda error: found({}, str(error)),
        )

    def _play(self, around_event: bool) -> None:
        view, study = self._view, self._session.study
        try:
            passage, from_s = self._next_passage(around_event)
            loop = passage.selection is not None
            cue = cue_for(study, passage.channel, passage.stretch_s, from_s, loop, self.listening)
        except UserError as error:
            self.stop()
            self._session.message.emit(str(error))
            return
        self._passage, self._head_s = passage, view.cursor_s
        if self._player and self._player.playing:
            self._player.play(cue)
        else:
            self._player = Player(cue, self.device)
            self._timer.start()
            self.changed.emit()

    def _next_passage(self, around_event: bool) -> tuple[_Passage, float]:
        """A selection, or else the picked events, or else all from the cursor on."""
        view, study, picked = self._view, self._session.study, self._view.picked
        from_s, back_to = view.cursor_s, None
        stretch_s = view.selection or (from_s, math.inf)
        events = study.events().with_keys(picked.event_ids)
        if around_event and len(events) and not view.selection:
            stretch_s = events.onset_s.min() - AROUND_EVENT_S, events.end_s.max() + AROUND_EVENT_S
            last = self._passage
            if last and last.event_ids == picked.event_ids and from_s == self._head_s:
                back_to = last.back_to  # it was paused on the way
            if back_to is None:
                from_s, back_to = stretch_s[0], (view.start_s, view.cursor_s)
        if not stretch_s[0] <= from_s < stretch_s[1]:
            from_s = stretch_s[0]
        channel = channel_for(study, *stretch_s, self.wanted_channel)
        return _Passage(channel, stretch_s, view.selection, picked.event_ids, back_to), from_s

    def _tick(self) -> None:
        player, passage, view = self._player, self._passage, self._view
        assert player and passage
        if not player.playing:
            self._ended(player.problem, passage)
        elif view.cursor_s != self._head_s or view.selection != passage.selection:
            if view.selection and view.selection == passage.selection:
                first_s, last_s = view.selection
                if not first_s <= view.cursor_s < last_s:  # the user has left the loop
                    view.clear_selection()
            self._play(around_event=view.picked.event_ids != passage.event_ids)
        else:
            view.follow(study_time_s(self._session.study, passage.channel, player.position_s))
            self._head_s = view.cursor_s

    def _ended(self, problem: str, passage: _Passage) -> None:
        self.stop()
        self._passage = None
        if problem:
            self._session.message.emit(problem)
            self.look_for_devices()
        elif passage.back_to:
            self._view.set_range(passage.back_to[0])
            self._view.set_cursor(passage.back_to[1])

    def _study_changed(self) -> None:
        keys = [channel.key for channel in self._session.study.channels("audio")]
        if self._passage and self._passage.channel.key not in keys:
            self.stop()
        if keys and not self._looked:
            self.look_for_devices()
