"""Opens a store's file: checks that it is a store, and migrates it if its format is older.

A store uses SQLite's rollback journal, since the write-ahead log fails on a network file system.
"""

from __future__ import annotations

import functools
import logging
import shutil
import sqlite3
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.experiments.storage.connection import Connection, connect, error_code
from hyflex_py.experiments.storage.migrations import APPLICATION_ID, FORMAT, upgrade


@contextmanager
def open_database(path: Path, write: bool) -> Iterator[Connection]:
    """Open a store in the current format. Any other file is refused and left untouched."""
    if not write and not path.is_file():
        raise InputError(f"{path}: no such store")
    try:
        with _open_to_write(path) if write else _open_to_read(path) as database:
            yield database
    except (sqlite3.Error, zlib.error) as error:
        if error_code(error) == sqlite3.SQLITE_NOTADB:
            raise InputError(f"{path} is not a store of `hyflex experiment`") from error
        if error_code(error) == sqlite3.SQLITE_CORRUPT:
            raise InputError(f"{path} is damaged: {error}") from error
        raise HyflexError(f"cannot use the store {path}: {error}") from error


@contextmanager
def _open_to_write(path: Path) -> Iterator[Connection]:
    with closing(connect(path, "mode=rwc")) as database:
        if version := _format_of(database, path):
            _leave_write_ahead_mode(database, path)
        if version != FORMAT:
            database.execute("PRAGMA secure_delete = ON")  # No dropped path stays in a free page.
            _migrate(database, path)
        if 0 < version < FORMAT:
            logging.getLogger("hyflex").warning(
                f"{path} now has format {FORMAT}, which earlier releases cannot open. "
                "It has kept all its runs."
            )
            with suppress(sqlite3.OperationalError):  # The disk may have no room for the copy.
                database.execute("VACUUM")
        yield database


def _migrate(database: Connection, path: Path) -> None:
    with database.transaction():
        # Read the format within the transaction, since another command may have been quicker.
        upgrade(database, _format_of(database, path), path.absolute().parent)


def _leave_write_ahead_mode(database: Connection, path: Path) -> None:
    """Version 0.1.0 leaves a store in that mode if it is killed."""
    if database.query("PRAGMA journal_mode") == [("wal",)]:
        try:
            database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.OperationalError as error:
            if error_code(error) != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(
                f"{path} is open in another program, such as a study of an earlier release; "
                "let that end first"
            ) from error


@contextmanager
def _open_to_read(path: Path) -> Iterator[Connection]:
    """Leave an older store as it is, and read it through a migrated copy."""
    with _readable(path) as database:
        if _format_of(database, path) == FORMAT:
            yield database
            return
    statuses = [file.stat() for file in (path, *_journals(path, "wal"))]
    stamps = ((status.st_ino, status.st_size, status.st_mtime_ns) for status in statuses)
    yield _migrated_copy(path.absolute(), *stamps)


@functools.lru_cache(1)
def _migrated_copy(path: Path, *_stamps: object) -> Connection:
    """A database without a name is a temporary file, which SQLite deletes when it is closed."""
    copy = sqlite3.connect("", isolation_level=None, check_same_thread=False, factory=Connection)
    with _readable(path) as database:
        database.backup(copy)
    _migrate(copy, path)
    return copy


@contextmanager
def _readable(path: Path) -> Iterator[Connection]:
    """SQLite must write to recover a killed study's store. If it may not, it recovers a copy."""
    with closing(connect(path, "mode=ro" if _journals(path, "wal") else "mode=rw")) as database:
        try:
            database.query("SELECT 1 FROM sqlite_master")
        except sqlite3.OperationalError as error:
            if error_code(error) not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
                raise
        else:
            yield database
            return
    if not (journals := _journals(path, "wal", "journal")):
        with closing(connect(path, "immutable=1")) as database:
            yield database
        return
    with tempfile.TemporaryDirectory(prefix="hyflex-store-") as scratch:
        for file in (path.resolve(), *journals):
            shutil.copyfile(file, Path(scratch, file.name))
        with closing(connect(Path(scratch, path.resolve().name), "mode=rw")) as database:
            yield database


def _journals(path: Path, *endings: str) -> list[Path]:
    journals = (Path(f"{path.resolve()}-{ending}") for ending in endings)
    return [journal for journal in journals if journal.exists() and journal.stat().st_size]


def _format_of(database: Connection, path: Path) -> int:
    """Return the store's format, or 0 for an empty database."""
    [(application, version, tables)] = database.query(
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
