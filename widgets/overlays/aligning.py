"""Says how a second device is aligned, and lets the mouse align it."""

import numpy as np

from core.analysis.steps.alignment import is_aligned
from core.analysis.views.beats import tachogram
from widgets import theme
from widgets.aligning import Aligning
from widgets.plot.canvas import Canvas
from widgets.plot.gestures import GRAB_PX, Drag, Point
from widgets.plot.layer import Overlay
from widgets.plot.pane import Pane
from widgets.plot.signal_pane import Shown, SignalPane

WITH_BEATS = ("ecg", "tachogram")


class AligningByHand(Overlay):
    on = (*WITH_BEATS, "respiration", "spo2", "pulse", "sound", "movement", "channel")
    order = 90

    def __init__(self, pane: Pane) -> None:
        super().__init__(pane)
        self.aligning = pane.session.service(Aligning)

    @property
    def mode(self) -> str:
        return self.aligning.mode if self.aligning.mode and self.aligning.recording_id else ""

    def draw(self, canvas: Canvas) -> None:
        study, aligning = self.session.study, self.aligning
        if self.mode == "pick":
            canvas.verticals([m.study_s for m in aligning.moments], theme.MANUAL())
            if aligning.study_s is not None:
                canvas.verticals(aligning.study_s, theme.MANUAL(), dashed=True)
            if aligning.own_s is not None:
                own_s = study.clock(aligning.recording_id).to_study(aligning.own_s)
                canvas.verticals(own_s, theme.SECOND_DEVICE(), dashed=True)
        if self.mode:
            if aligning.recording_id in self.pane.recording_ids:
                canvas.legend.append((aligning.hint, theme.WARNING()))
        elif self.pane.role == "ecg":
            for id in self.pane.recording_ids[-1:]:
                if not is_aligned(study, id):
                    canvas.legend.append(("not aligned", theme.WARNING()))
                elif id != study.recordings[0].id:
                    how = study.clock(id).method.replace("manual", "hand")
                    canvas.legend.append((f"aligned by {how}", theme.MUTED()))

    def drag(self, at: Point) -> Drag | None:
        return _Sliding(self, at) if self.mode == "drag" else None

    def double_click(self, at: Point) -> bool:
        return self.click(at)

    def click(self, at: Point) -> bool:
        if self.mode != "pick":
            return False
        moving, shown = self.aligning.recording_id, self.pane.recording_ids
        # Where both share a pane, the first click is the reference's.
        in_moving = moving in shown and (len(shown) == 1 or self.aligning.study_s is not None)
        id = moving if in_moving else next((id for id in shown if id != moving), "")
        self.aligning.pick(self._snapped(id, at), in_moving)
        return True

    def _snapped(self, recording_id: str, at: Point) -> float:
        study = self.session.study
        clock, beats_s = study.clock(recording_id), study.beats(recording_id).time_s
        if self.pane.role not in WITH_BEATS or at.alt or not len(beats_s):
            return at.time_s
        beat_s = float(
            clock.to_study(beats_s[np.argmin(np.abs(beats_s - clock.to_own(at.time_s)))])
        )
        return beat_s if at.is_near(beat_s, 2 * GRAB_PX) else at.time_s


class _Sliding(Drag):
    def __init__(self, overlay: AligningByHand, start: Point) -> None:
        self._overlay, self._from_s, self._by_s = overlay, start.time_s, 0.0

    def move(self, to: Point) -> None:
        self._by_s = to.time_s - self._from_s

    def draw(self, canvas: Canvas) -> None:
        pane, id = self._overlay.pane, self._overlay.aligning.recording_id
        moved = Canvas(
            canvas.painter,
            canvas.rect,
            canvas.start_s - self._by_s,
            canvas.end_s - self._by_s,
            pane.gain,
        )
        moved.low, moved.high = canvas.low, canvas.high
        if isinstance(pane, SignalPane):
            for channel in pane.study.channels(pane.channel.kind, id)[:1]:
                shown = Shown(pane.session, pane.results, moved, channel, pane.filter)
                moved.set_scale(*shown.limits(moved))
                shown.draw(moved, theme.MANUAL())
        elif pane.role == "tachogram" and (found := pane.results.get(tachogram, id)):
            moved.series(found.raw, theme.MANUAL())
        to_s = self._from_s + self._by_s
        canvas.verticals([self._from_s, to_s], theme.MANUAL(), dashed=True)
        canvas.text(
            float(canvas.x(to_s)) + 4, canvas.top + 18, f"{self._by_s:+.3f} s", theme.TEXT()
        )

    def drop(self, at: Point) -> None:
        self._overlay.aligning.shift(at.time_s - self._from_s)
