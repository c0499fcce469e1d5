"""How soon HRV and the poles on screen follow a beat edit in an 8 h night. The target is 300 ms.

    python -m tests.benchmarks.beat_edit

The real window shows the layout "HRV and poles", and Delete is pressed on a beat. Run it
on an idle machine: the workers and the GUI thread overlap, which only the elapsed time shows.
"""

import os
import tempfile
import time

import numpy as np
from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from core.demo import record_ecg, simulate_night
from tests.driver import Driver
from tests.studies import channel, make_study

EDITS = 11  # the first is left out


def delete_a_beat(user, dock, time_s):
    """Until all is drawn, in ms: elapsed; CPU of the workers, of the GUI, and at a stretch."""
    user.view.go_to(time_s)
    user.view.pick_beats("psg", [time_s])
    user.settle()
    count = len(user.study.beats("psg"))
    began, turns = np.array([time.perf_counter(), time.process_time()]), [time.thread_time()]
    QTest.keyClick(user.window.panes.overview, Qt.Key.Key_Delete)
    turns.append(time.thread_time())
    shown, calm, flags = [dock, *user.window.panes.panes.values()], 3, QEventLoop.ProcessEventsFlag
    pending = False
    while calm:
        QApplication.processEvents(flags.WaitForMoreEvents if pending else flags.AllEvents)
        turns.append(time.thread_time())
        pending = any(widget.results.pending for widget in shown)
        calm = 3 if pending else calm - 1
    elapsed_s, cpu_s = np.array([time.perf_counter(), time.process_time()]) - began
    assert len(user.study.beats("psg")) == count - 1
    return 1000 * np.r_[elapsed_s, cpu_s - np.ptp(turns), np.ptp(turns), np.diff(turns).max()]


def main():
    night = simulate_night(8, 0)
    ecg = channel("ecg", record_ecg(night, 250), 250)
    belt = channel("resp", np.sin(2 * np.pi * night.breaths.phase(night.times(25))), 25)
    beats_s = night.beat_times_s
    titles = ("elapsed", "worker CPU", "GUI CPU", "at a stretch")
    print(f"{'ms: median (largest)':28}" + "".join(f"{title:>14}" for title in titles))
    for name, channels in (("ECG and belt", [ecg, belt]), ("ECG alone", [ecg])):
        user = Driver()
        user.show(make_study(beats_s=beats_s, channels=channels, stages=night.stages))
        user.window.resize(1366, 768)
        user.press("Ctrl+5")
        for first, title in enumerate(("Poles", "HRV")):
            dock = user.dock(title)
            chosen_s = beats_s[1000 * (first + 1) :: 2500][:EDITS]
            taken = np.array([delete_a_beat(user, dock, time_s) for time_s in chosen_s])[1:]
            cells = (f"{np.median(column):.0f} ({column.max():.0f})" for column in taken.T)
            print(f"{f'{name}, {title} dock':28}" + "".join(f"{cell:>14}" for cell in cells))
        user.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as home:
        os.environ["VEGLIA_HOME"] = home
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        application = QApplication([])
        main()
