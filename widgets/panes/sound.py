"""The stethoscope: waveform, envelope or spectrogram, with the breaths under it."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMenu

from core.analysis.views import sound_pictures
from core.analysis.views.sound_pictures import Picture
from core.arrays import Floats
from core.sound.frames import FRAME_HZ, LOWEST_RATE_HZ
from core.sound.spectrogram import top_hz
from core.sound.wav import FULL_SCALE_UNIT
from core.study import Channel, Study
from widgets import preferences, theme
from widgets.plot.canvas import Canvas, round_ticks
from widgets.plot.gestures import Point
from widgets.plot.heat import heat_image
from widgets.plot.pane import Offer, Pane
from widgets.plot.signal_pane import Shown
from widgets.session import Session
from widgets.sound.breath_strip import STRIP_PX, BreathStrip
from widgets.sound.playback import Playback

MODES = ("waveform", "envelope", "spectrogram")

# A page of fewer samples is read while it is drawn; one of more comes from the night's overview.
_PAGED_SAMPLES = (100_000, 12_000_000)
_RANGE_DB = 50


def sound_mode() -> str:
    return preferences.get("sound/mode", MODES[0])


def set_sound_mode(session: Session, mode: str) -> None:
    preferences.put("sound/mode", mode)
    session.view.set_options()


class SoundPane(Pane):
    role = "sound"
    order = 40
    weight = 80

    @classmethod
    def offers(cls, study: Study) -> Iterable[Offer]:
        firsts = (c for r in study.recordings for c in study.channels("audio", r.id)[:1])
        for number, channel in enumerate(firsts):
            title = channel.label
            if number:
                title += f", {study.recording(channel.recording).name}"
            yield Offer(f"sound/{number}", title, ("night", "scoring"), *channel.key)

    def __init__(self, session: Session, offer: Offer) -> None:
        super().__init__(session, offer)
        self.layers.append(BreathStrip(self))
        self._playback = session.service(Playback)
        self._coloured: tuple[Picture, float, QImage] | None = None

    @property
    def channel(self) -> Channel:
        return self.study.channel(self.offer.recording_id, self.offer.channel_index)

    def title(self) -> str:
        unit = {FULL_SCALE_UNIT: "full scale", "": "no unit"}.get(self.channel.unit)
        units = (unit or self.channel.unit, "relative flow", f"Hz; colours span {_RANGE_DB} dB")
        return f"{self.offer.title} ({units[MODES.index(sound_mode())]})"

    def scale(self, canvas: Canvas) -> None:
        if sound_mode() == "waveform":
            middle, swing, _ = self._levels() or (0, 2, 0)
            low, high = middle - 0.75 * swing / self.gain, middle + 0.75 * swing / self.gain
        elif sound_mode() == "envelope":
            low, high = -0.1 / self.gain, 2.2 / self.gain
        else:
            low, high = 0, top_hz(self.channel.rate_hz)
        height = canvas.height - STRIP_PX
        under_strip = (high - low) * STRIP_PX / height
        limits = low - under_strip, high
        if sound_mode() != "spectrogram":
            limits = canvas.under_title(*limits, spare=0.1)
        canvas.set_scale(*limits, round_ticks(low, high, height))

    def draw(self, canvas: Canvas) -> None:
        channel, clock = self.channel, self.study.clock(self.offer.recording_id)
        edges_s = clock.to_own(canvas.edges_s()) - channel.start_s
        if edges_s[-1] < 0 or edges_s[0] > channel.end_s - channel.start_s:
            canvas.notice("No sound here")
        else:
            drawers = (self._draw_waveform, self._draw_envelope, self._draw_spectrogram)
            drawers[MODES.index(sound_mode())](canvas, edges_s)
        gaps = self.study.recording(channel.recording).gaps
        canvas.bands(clock.to_study(gaps), theme.GREY(0.15))
        if heard_as := str(self._playback.listening):
            canvas.legend.append((f"heard with {heard_as}", theme.MUTED()))

    def fill_menu(self, menu: QMenu, at: Point) -> None:
        if len(self.study.channels("audio")) > 1:
            key = self.channel.key
            menu.addAction("Play this sound", partial(self._playback.choose_channel, key))

    def _levels(self) -> tuple[float, float, float] | None:
        return self.results.get(sound_pictures.levels, *self.channel.key)

    def _draw_waveform(self, canvas: Canvas, edges_s: Floats) -> None:
        fewest, most = _PAGED_SAMPLES
        if not self._levels():
            return
        if not fewest < self.view.span_s * self.channel.rate_hz < most:
            Shown(self.session, self.results, canvas, self.channel).draw(canvas, theme.TRACE())
        elif picture := self._pages(sound_pictures.waveform, edges_s):
            canvas.envelope(*picture.extremes(edges_s), theme.TRACE())

    def _draw_envelope(self, canvas: Canvas, edges_s: Floats) -> None:
        if self.channel.rate_hz < LOWEST_RATE_HZ:
            canvas.notice(f"The envelope takes sound of at least {LOWEST_RATE_HZ:g} Hz")
        elif flow := self.results.get(sound_pictures.flow, *self.channel.key):
            frames = edges_s * FRAME_HZ
            if frames[-1] - frames[0] > 2 * len(frames):
                canvas.envelope(*flow.extremes(frames.astype(np.int64)), theme.BREATH())
                return
            first = max(math.floor(frames[0]) - 1, 0)
            values = flow.signal[first : math.ceil(frames[-1]) + 1]
            time_s = self._study_time_s((first + 0.5 + np.arange(len(values))) / FRAME_HZ)
            canvas.line(time_s, values, theme.BREATH())

    def _draw_spectrogram(self, canvas: Canvas, edges_s: Floats) -> None:
        levels, picture = self._levels(), self._pages(sound_pictures.spectrogram, edges_s)
        if levels and picture:
            loud_db = levels[2] + 5 - 20 * math.log10(self.gain)
            if self._coloured is None or self._coloured[:2] != (picture, loud_db):
                image = heat_image(1 + (picture.values[::-1] - loud_db) / _RANGE_DB)
                self._coloured = picture, loud_db, image
            above_strip = Canvas(
                canvas.painter,
                canvas.rect.adjusted(0, 0, 0, -STRIP_PX),
                canvas.start_s,
                canvas.end_s,
            )
            ends_s = self._study_time_s(np.array([picture.start_s, picture.end_s]))
            above_strip.image(self._coloured[2], *ends_s)

    def _pages(self, function: Callable[..., Picture], edges_s: Floats) -> Picture | None:
        """What is shown and a page either side, so that turning the page leaves no blank."""
        page_s = self.view.span_s
        pages = range(math.floor(edges_s[1] / page_s) - 1, math.ceil(edges_s[-3] / page_s) + 1)
        return self.results.latest(function, self.channel.key, page_s, pages)

    def _study_time_s(self, sound_s: Floats) -> Floats:
        return self.study.clock(self.offer.recording_id).to_study(self.channel.start_s + sound_s)
