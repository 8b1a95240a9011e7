"""A connection to SQLite that waits for other programs' locks, and can still be interrupted."""

from __future__ import annotations

import contextlib
import logging
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# Ctrl-C cannot reach SQLite while it waits for a lock, so it waits only this long at a time.
BUSY_SECONDS = 2
SILENT_ATTEMPTS = 5


class Connection(sqlite3.Connection):
    """Each statement commits by itself, unless it is within a `transaction`."""

    def query(self, sql: str, *arguments: object) -> list[Any]:
        """Execute a statement and return its rows, however long another program holds the lock."""
        attempts = 0
        while True:
            try:
                return self.execute(sql, arguments).fetchall()
            except sqlite3.OperationalError as error:
                if error_code(error) != sqlite3.SQLITE_BUSY:
                    raise
            if (attempts := attempts + 1) == SILENT_ATTEMPTS:
                logging.getLogger("hyflex").warning(
                    "Waiting for another program to unlock the store."
                )

    def insert(self, table: str, *row: object) -> int | None:
        """Add a row and return its id, or None if that would repeat a unique value."""
        placeholders = ", ".join("?" * len(row))
        cursor = self.execute(f"INSERT OR IGNORE INTO {table} VALUES ({placeholders})", row)
        return cursor.lastrowid if cursor.rowcount else None

    def find_or_insert(self, table: str, column: str, value: object, *rest: object) -> int:
        """Return the id of the row with this value in its `column`, which is the unique second."""
        self.insert(table, None, value, *rest)
        return int(self.query(f"SELECT id FROM {table} WHERE {column} = ?", value)[0][0])

    @contextlib.contextmanager
    def transaction(self, kind: str = "EXCLUSIVE") -> Iterator[None]:
        self.query(f"BEGIN {kind}")
        with self:
            yield


def connect(path: Path, options: str, timeout: float = BUSY_SECONDS) -> Connection:
    """Open a file with the options of an SQLite URI, such as "mode=ro"."""
    address = path.absolute().as_uri().removeprefix("file:")
    # The URI's authority must be empty, so the server of a Windows share goes into its path.
    uri = f"file:{'' if address.startswith('///') else '//'}{address}?{options}"
    return sqlite3.connect(uri, timeout=timeout, isolation_level=None, factory=Connection, uri=True)


def error_code(error: Exception) -> int:
    """Return SQLite's primary result code. An error without one means that data are damaged."""
    return int(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)) & 0xFF
