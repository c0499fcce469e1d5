"""The monitor without a window: a line of JSON a second, and alarms in words."""

import json
import sys
import threading
import time

from app import console
from core.opening.monitoring import DISCLAIMER
from core.sound.monitor.session import MonitorSession

_POLL_S = 0.1


def watch_in_console(session: MonitorSession) -> None:
    """Until the input ends and, at a terminal, its alarms are acknowledged; or until Ctrl+C."""
    attended = bool(sys.stdin and sys.stdin.isatty())
    threading.Thread(target=_acknowledge_on_enter, args=(session,), daemon=True).start()
    console.note(f"Listening to {session.source.name}. {DISCLAIMER}")
    console.note("Enter acknowledges an alarm; Ctrl+C stops.")
    told, problems, second = 0, set[str](), 0
    try:
        running = True
        while running:
            time.sleep(_POLL_S)
            running = session.listening or (attended and bool(session.reading.ringing))
            reading, now = session.reading, session.problems
            news = reading.alarms[told:]
            for alarm in news:
                console.note(str(alarm))
            console.warn(problem for problem in now if problem not in problems)
            if news or int(reading.time_s) > second or not running:
                print(json.dumps(session.state()), flush=True)
            told, problems, second = len(reading.alarms), set(now), int(reading.time_s)
    finally:
        session.close()
        for path in session.recorder.paths:
            console.note(f"Recorded in {path}")


def _acknowledge_on_enter(session: MonitorSession) -> None:
    try:
        # Not through sys.stdin, whose lock this thread would still hold when Python exits.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            while keys.readline():
                session.acknowledge(session.reading)
    except (OSError, AttributeError, ValueError):
        pass  # there is no standard input
