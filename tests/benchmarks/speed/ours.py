"""Veglia's side. Each function runs in a process of its own and prints JSON."""

import itertools
import json
import os
import statistics
import sys
import time
from pathlib import Path

STEPS = 60


def driver():
    from app.launch import start_application
    from tests.driver import Driver

    return start_application(), Driver()


def step_ms(application, user, span_s, average=statistics.median):
    """A quarter of a page on, as the peer's key does, with everything that it repaints."""
    user.view.set_range(0, span_s)
    user.settle()
    times = []
    for step in range(STEPS):
        started = time.perf_counter()
        user.view.scroll(0.25 if step // 20 % 2 == 0 else -0.25)
        application.processEvents()
        application.processEvents()
        times.append(time.perf_counter() - started)
    return 1000 * average(times)


def scrolling(folder):
    application, user = driver()
    panes = user.open(folder / "six.edf").window.panes
    for offer in panes.offers:
        panes.set_shown(offer.key, offer.key == "ecg/0" or offer.key.startswith("channel/EEG"))
    for holder in user.window.docking.holders.values():
        holder.close()
    assert len(panes.panes) == 6
    return {f"{span_s} s": step_ms(application, user, span_s) for span_s in (30, 3600)}


def events(folder, count):
    application, user = driver()
    started = time.perf_counter()
    user.open(folder / "8h.edf", folder / f"events-{count}.csv").dock("Events")
    opened_s = time.perf_counter() - started
    assert (user.study.events().source == "imported").sum() == int(count)
    return {"open s": opened_s, "step ms": step_ms(application, user, 30)}


def everything(folder):
    """The frame with every pane and dock open, and the longest stalls of the GUI thread."""
    from PySide6.QtCore import QEventLoop, Qt, QTimer

    from core.study.beat_edits import delete_beats
    from tests.benchmarks.speed.nights import demo_paths

    application, user = driver()
    window, found = user.settle().window, {}

    def longest_stall_ms(start):
        loop, ticks, calm = QEventLoop(), [time.perf_counter()], [0]

        def tick():
            ticks.append(time.perf_counter())
            busy = window.jobs.running or (window.has_study and user.session.busy)
            calm[0] = 0 if busy else calm[0] + 1
            if calm[0] > 10:
                loop.quit()

        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        QTimer.singleShot(0, start)
        loop.exec()
        timer.stop()
        return 1000 * max(later - earlier for earlier, later in itertools.pairwise(ticks))

    def delete_a_beat():
        primary = user.study.primary
        user.session.edit(delete_beats, primary, user.study.beats(primary).time_s[10])

    found["opening and analysing"] = longest_stall_ms(lambda: window.files.open(demo_paths(folder)))
    found["editing"] = max(longest_stall_ms(delete_a_beat) for _ in range(5))
    found["saving"] = longest_stall_ms(lambda: window.saving.save_to(folder / "demo.veglia"))
    found["usual frame"] = step_ms(application, user, 30, average=statistics.mean)
    window.resize(2560, 1440)
    for offer in window.panes.offers:
        window.panes.set_shown(offer.key, True)
    for place, holder in enumerate(window.docking.holders.values()):
        holder.setFloating(True)  # tabs would hide all but one
        holder.setGeometry(40 * place, 0, 380, 600)
        holder.show()
    found["full frame"] = step_ms(application, user, 30, average=statistics.mean)
    return found


def first_trace(folder):
    from app.cli import main
    from widgets.plot.signal_pane import SignalPane

    paint = SignalPane.paintEvent

    def painted(pane, event):
        paint(pane, event)
        if pane.shown and not pane.shown.empty:
            finish({})

    SignalPane.paintEvent = painted
    main([str(folder / "2gb.edf")])


def finish(result):
    print(json.dumps(result), flush=True)
    os._exit(0)


if __name__ == "__main__":
    finish(globals()[sys.argv[1]](Path(sys.argv[2]), *sys.argv[3:]))
