"""How soon the library's window answers each key with 10,000 studies.

The peer is SQLite answering the same words with LIKE, without drawing anything.
With `--files N`, that many study files are also written and indexed, which takes minutes.
"""

import os
import shutil
import sqlite3
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

from core.library.catalogue import Catalogue
from core.library.index import Index
from core.library.scanning import scan
from tests.libraries import invented_entries, write_library_study
from widgets import theme
from widgets.jobs import Jobs
from widgets.library.window import LibraryWindow

STUDIES = 10_000
QUERIES = ("patient 1234", "p00042", "2023-05-17", "2021-01..2021-06", "mask leaked", "not rev")


def cpu_ms(work, *arguments):
    started = time.process_time()
    work(*arguments)
    return 1000 * (time.process_time() - started)


def typing_ms(window):
    def key(code):
        QTest.keyClick(window.search, code)
        QApplication.processEvents()  # until the table is drawn

    keys = [code for query in QUERIES for code in (*query, *[Qt.Key.Key_Backspace] * len(query))]
    return np.array([cpu_ms(key, code) for code in keys])


def peer_ms(entries):
    def like(text):
        words = [f"%{word}%" for word in text.split()]
        where = " AND ".join(["words LIKE ?"] * len(words))
        database.execute(f"SELECT * FROM studies WHERE {where}", words).fetchall()

    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE studies (words TEXT, path TEXT)")
        rows = [(f"{e.patient} {e.name} {e.state} {e.notes} {e.start}", e.path) for e in entries]
        database.executemany("INSERT INTO studies VALUES (?, ?)", rows)
        return np.array([cpu_ms(like, q[: n + 1]) for q in QUERIES for n in range(len(q))])


def read_cache():
    with closing(Index()) as index:
        return Catalogue(index.entries.values())


def measure_search():
    entries = invented_entries(STUDIES)
    with closing(Index()) as index:
        index.put(entries)
    print(f"{STUDIES:,} studies from the cache, off the GUI thread: {cpu_ms(read_cache):.0f} ms")
    theme.apply(dark=False)
    parent, jobs = QWidget(), Jobs()
    parent.resize(1366, 768)
    jobs.close()  # so that showing the window starts no scan
    window = LibraryWindow(parent, jobs)
    window.show()
    window.show_catalogue(read_cache())
    peer = np.median(peer_ms(entries))
    for title, column in (("by date", -1), ("sorted by patient", 0), ("sorted by AHI", 5)):
        window.table.sortByColumn(column, Qt.SortOrder.AscendingOrder)
        each = typing_ms(window)
        print(
            f"a key, {title}: median {np.median(each):.0f} ms, 95% {np.percentile(each, 95):.0f} ms"
            f", worst {each.max():.0f} ms; {np.median(each) / peer:.1f} x LIKE ({peer:.1f} ms)"
        )


def measure_files(folder, count):
    first = write_library_study(folder / "0.veglia", {"code": "P1"})
    for number in range(1, count):
        shutil.copyfile(first, folder / f"{number}.veglia")
    for title in ("first scan", "scan with nothing changed"):
        started = time.monotonic()
        found = len(scan([folder]).entries)
        print(f"{title}, {found:,} ten-minute studies: {time.monotonic() - started:.1f} s")


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with tempfile.TemporaryDirectory() as home:
        os.environ["VEGLIA_HOME"] = home
        measure_search()
        if "--files" in sys.argv:
            measure_files(Path(home) / "studies", int(sys.argv[-1]))
