"""Lets several commands share a store's runs: each claims a run before it starts it.

A command's claims hold while it keeps a lock on an empty file beside the store. The system frees
that lock however the command ends, so no clocks are compared. The lock is SQLite's, and so works
wherever the store does.
"""

from __future__ import annotations

import contextlib
import glob
import itertools
import secrets
import sqlite3
from collections.abc import Iterable
from pathlib import Path

from hyflex_py.experiments.spec.cells import PlannedRun
from hyflex_py.experiments.storage.connection import connect, error_code
from hyflex_py.experiments.storage.store import Store


class Claims:
    """One command's claims. Create and use it within transactions of the store."""

    def __init__(self, store: Store) -> None:
        self._store, self._prefix = store, f"{store.path.resolve()}-claims-"
        for file in glob.glob(glob.escape(self._prefix) + "[0-9a-f]" * 12):
            self._expire(file.removeprefix(self._prefix))
        self._owner = secrets.token_hex(6)
        self._lock = connect(Path(self._prefix + self._owner), "mode=rwc")
        self._lock.execute("PRAGMA journal_mode = OFF")
        self._lock.execute("BEGIN EXCLUSIVE")

    def take(self, runs: Iterable[PlannedRun], count: int) -> list[PlannedRun]:
        """Claim and return the first `count` of these runs that no living command has claimed."""
        others = self._store.query(
            "SELECT DISTINCT owner FROM claims WHERE owner != ?", self._owner
        )
        for (owner,) in others:
            self._expire(owner)
        taken = set(self._store.query("SELECT task, strategy, code, seed FROM claims"))
        free = list(itertools.islice((run for run in runs if self._key(run) not in taken), count))
        for run in free:
            self._store.query(
                "INSERT INTO claims VALUES (?, ?, ?, ?, ?)", *self._key(run), self._owner
            )
        return free

    def release(self, runs: Iterable[PlannedRun]) -> None:
        sql = "DELETE FROM claims WHERE (task, strategy, code, seed, owner) = (?, ?, ?, ?, ?)"
        for run in runs:
            self._store.query(sql, *self._key(run), self._owner)

    def close(self) -> None:
        """Let the remaining claims expire. This needs no transaction."""
        self._lock.close()
        self._remove_file(self._owner)

    def _key(self, run: PlannedRun) -> tuple[int, int, int, int]:
        return (*self._store.ids_of(run.cell), run.seed)

    def _expire(self, owner: str) -> None:
        """Drop a command's claims, unless it still holds its lock."""
        try:
            with contextlib.closing(connect(Path(self._prefix + owner), "mode=ro", 0)) as lock:
                lock.execute("SELECT 1 FROM sqlite_master")
        except sqlite3.OperationalError as error:
            if error_code(error) == sqlite3.SQLITE_BUSY:
                return
        self._store.query("DELETE FROM claims WHERE owner = ?", owner)
        self._remove_file(owner)

    def _remove_file(self, owner: str) -> None:
        with contextlib.suppress(OSError):  # It may be another user's, or be gone.
            Path(self._prefix + owner).unlink()
