"""Opens a store's SQLite file, in the current format.

It has a rollback journal, since SQLite's write-ahead log does not work on a network file system.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import logging
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.experiments.storage.migrations import APPLICATION_ID, FORMAT, upgrade

# SQLite waits for a lock where Ctrl-C cannot reach it, so it waits this long at a time.
BUSY_SECONDS = 2
_PATIENT_TRIES = 5
_UNWRITABLE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)


def execute(database: sqlite3.Connection, sql: str, *arguments: object) -> sqlite3.Cursor:
    """Wait for as long as another program holds the lock."""
    for tries in itertools.count(1):
        try:
            return database.execute(sql, arguments)
        except sqlite3.OperationalError as error:
            if error_code(error) != sqlite3.SQLITE_BUSY:
                raise
        if tries == _PATIENT_TRIES:
            logging.getLogger("hyflex").warning("Waiting for another program to unlock the store.")
    raise AssertionError


@contextlib.contextmanager
def transaction(database: sqlite3.Connection, kind: str = "EXCLUSIVE") -> Iterator[None]:
    execute(database, f"BEGIN {kind}")
    with database:
        yield


def error_code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT)) & 0xFF


@contextlib.contextmanager
def open_database(path: Path, write: bool) -> Iterator[sqlite3.Connection]:
    """For writing it is made or migrated. Any other file is refused untouched."""
    if not write and not path.is_file():
        raise InputError(f"{path}: no such store")
    try:
        with _to_write(path) if write else _to_read(path) as database:
            yield database
    except (sqlite3.Error, zlib.error) as error:
        if error_code(error) == sqlite3.SQLITE_NOTADB:
            raise InputError(f"{path} is not a store of `hyflex experiment`") from error
        if error_code(error) == sqlite3.SQLITE_CORRUPT:
            raise InputError(f"{path} is damaged: {error}") from error
        raise HyflexError(f"cannot use the store {path}: {error}") from error


@contextlib.contextmanager
def _to_write(path: Path) -> Iterator[sqlite3.Connection]:
    with _connected(path, "mode=rwc") as database:
        if version := _format(database, path):
            # As an earlier release leaves it when it is killed.
            _leave_write_ahead(database, path)
        if version != FORMAT:
            database.execute("PRAGMA secure_delete = ON")  # No dropped path stays in a free page.
            with transaction(database):
                if (now := _format(database, path)) != FORMAT:  # Another may have been quicker.
                    upgrade(database, now, path.absolute().parent)
            if version:
                logging.getLogger("hyflex").warning(
                    f"{path} now has format {FORMAT}, which earlier releases cannot open. "
                    "It has kept all its runs."
                )
                with contextlib.suppress(sqlite3.OperationalError):  # It needs room for a copy.
                    database.execute("VACUUM")
        yield database


def _leave_write_ahead(database: sqlite3.Connection, path: Path) -> None:
    if execute(database, "PRAGMA journal_mode").fetchone() == ("wal",):
        try:
            database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.OperationalError as error:
            if error_code(error) != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(
                f"{path} is open in another program, such as a study of an earlier release; "
                "let that end first"
            ) from error


@contextlib.contextmanager
def _to_read(path: Path) -> Iterator[sqlite3.Connection]:
    """An older store is left as it is, and read through a migrated copy."""
    with _readable(path) as database:
        if _format(database, path) == FORMAT:
            yield database
            return
    files = [file.stat() for file in (path, *_journals(path, "wal"))]
    state = ((file.st_ino, file.st_size, file.st_mtime_ns) for file in files)
    yield _migrated(path.absolute(), *state)


@functools.lru_cache(1)
def _migrated(path: Path, *_state: object) -> sqlite3.Connection:
    """A database without a name is a temporary file, which goes when it is closed."""
    copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
    with _readable(path) as database:
        database.backup(copy)
    with transaction(copy):
        if (version := _format(copy, path)) != FORMAT:
            upgrade(copy, version, path.parent)
    return copy


@contextlib.contextmanager
def _readable(path: Path) -> Iterator[sqlite3.Connection]:
    """A killed study leaves a store that SQLite opens only by writing. If it cannot, a copy can."""
    with _connected(path, "mode=ro" if _journals(path, "wal") else "mode=rw") as database:
        try:
            execute(database, "SELECT 1 FROM sqlite_master").fetchall()
        except sqlite3.OperationalError as error:
            if error_code(error) not in _UNWRITABLE:
                raise
        else:
            yield database
            return
    if not (journals := _journals(path, "wal", "journal")):
        with _connected(path, "immutable=1") as database:
            yield database
        return
    with tempfile.TemporaryDirectory(prefix="hyflex-store-") as scratch:
        for file in (path.resolve(), *journals):
            shutil.copyfile(file, Path(scratch, file.name))
        with _connected(Path(scratch, path.resolve().name), "mode=rw") as database:
            yield database


def _journals(path: Path, *endings: str) -> list[Path]:
    journals = (Path(f"{path.resolve()}-{ending}") for ending in endings)
    return [journal for journal in journals if journal.exists() and journal.stat().st_size]


def connect(path: Path, options: str, timeout: float = BUSY_SECONDS) -> sqlite3.Connection:
    # With an empty authority, so that a Windows share's server is part of the path.
    address = path.absolute().as_uri().removeprefix("file:")
    address = address if address.startswith("///") else f"//{address}"
    return sqlite3.connect(
        f"file:{address}?{options}", timeout=timeout, isolation_level=None, uri=True
    )


def _connected(path: Path, options: str) -> contextlib.closing[sqlite3.Connection]:
    return contextlib.closing(connect(path, options))


def _format(database: sqlite3.Connection, path: Path) -> int:
    """0 for an empty database, as a study leaves if it is killed as it begins."""
    [(application, version, tables)] = execute(
        database,
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version",
    )
    if application == APPLICATION_ID:
        if not 1 <= version <= FORMAT:
            raise InputError(
                f"{path}: store format {version} is unknown; this version reads up to {FORMAT}"
            )
        return int(version)
    if application or tables or path.stat().st_size == 1:  # SQLite takes one byte for none.
        raise InputError(f"{path} is not a store of `hyflex experiment`")
    return 0
