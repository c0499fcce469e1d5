"""The cache of entries, in SQLite. One that is damaged or of another version is started anew."""

import json
import os
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from core import __version__
from core.atomic import remove
from core.folders import user_folder
from core.library.entry import Entry

_SCHEMA = "CREATE TABLE IF NOT EXISTS studies (path BLOB PRIMARY KEY, version TEXT, entry TEXT)"


def index_path() -> Path:
    return user_folder("cache") / "library.sqlite"


class Index:
    """`entries` is right even where nothing can be written. Use it on one thread."""

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        for attempt in ("as it is", "anew", "in memory"):
            try:
                self._open(":memory:" if attempt == "in memory" else index_path())
                return
            except sqlite3.OperationalError:
                pass  # locked by another window, or read-only: no reason to delete it
            except (sqlite3.DatabaseError, ValueError, TypeError):
                remove(index_path())
            except OSError:
                pass

    def put(self, entries: Iterable[Entry]) -> None:
        entries = list(entries)
        self.entries |= {entry.path: entry for entry in entries}
        rows = [(os.fsencode(e.path), __version__, json.dumps(e._asdict())) for e in entries]
        self._write("INSERT OR REPLACE INTO studies VALUES (?, ?, ?)", rows)

    def drop(self, paths: Iterable[str]) -> None:
        paths = list(paths)
        for path in paths:
            del self.entries[path]
        self._write("DELETE FROM studies WHERE path = ?", [(os.fsencode(p),) for p in paths])

    def close(self) -> None:
        self._connection.close()

    def _open(self, path: Path | str) -> None:
        self._connection = sqlite3.connect(path)
        try:
            self._connection.execute("PRAGMA synchronous = OFF")  # it can be made again
            self._connection.execute(_SCHEMA)
            query = "SELECT entry FROM studies WHERE version = ?"
            rows = self._connection.execute(query, [__version__])
            self.entries = {e.path: e for e in (Entry(**json.loads(text)) for (text,) in rows)}
        except BaseException:
            self._connection.close()
            raise

    def _write(self, statement: str, rows: Iterable[tuple[object, ...]]) -> None:
        with suppress(sqlite3.Error), self._connection:
            self._connection.executemany(statement, rows)
