"""The runs of one or more studies, as their SQLite file holds them."""

from __future__ import annotations

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from attrs import field, frozen

from hyflex_py.core.costs import MAX_EXACT_INTEGER
from hyflex_py.core.data.result import Result, plain_number
from hyflex_py.core.data.step_log import StepLog, pack_log, unpack_log
from hyflex_py.core.errors import strip_colours
from hyflex_py.experiments.provenance.origin import Observed, Origin
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.storage.database import execute, open_database, transaction

OK, INFEASIBLE, FAILED = "ok", "infeasible", "failed"
_LABEL = "study = ? AND task = ? AND strategy = ? AND code = ?"


@frozen(kw_only=True)
class Outcome:
    """How a run ended. `data` is its result file and `steps` its step log, both compressed."""

    status: str
    cost: float | None = None
    evaluations: int | None = None
    effort: int | None = None
    seconds: float | None = None
    error: str | None = None
    version: str | None = None
    data: bytes | None = None
    steps: bytes | None = None
    observed: Observed = field(factory=Observed)

    @classmethod
    def of(cls, result: Result) -> Outcome:
        return cls(
            status=OK if result.feasible else INFEASIBLE,
            cost=result.cost,
            evaluations=result.evaluations,
            effort=result.effort,
            seconds=result.seconds,
            version=result.versions.get("hyflex-py"),
            data=zlib.compress(result.to_json().encode()),
            steps=None if result.steps is None else pack_log(result.steps),
        )

    @classmethod
    def failure(cls, reason: str) -> Outcome:
        plain = strip_colours(reason)
        return cls(status=FAILED, error=plain.encode(errors="replace").decode())


class StoredRun(NamedTuple):
    """`task` and `strategy` are keys."""

    id: int
    task: str
    strategy: str
    seed: int
    origin: Origin
    status: str
    seconds: float | None


class Store:
    """An open store. Make one with `open_store`, and write to it within a `transaction`."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._ids: dict[str, int] = {}
        self._origin_ids: dict[Origin, int] = {}
        self._origins: dict[int, Origin] = {}

    def query(self, sql: str, *arguments: object) -> list[Any]:
        return execute(self._database, sql, *arguments).fetchall()

    @contextlib.contextmanager
    def transaction(self, kind: str = "EXCLUSIVE") -> Iterator[None]:
        try:
            with transaction(self._database, kind):
                yield
        except BaseException:  # Some may have been rolled back.
            self._origin_ids.clear()
            self._origins.clear()
            raise

    def enrol(self, study: str, cells: Sequence[Cell]) -> None:
        """Note what a study now asks for, and its names for it. Earlier runs keep theirs."""
        for task in dict.fromkeys(cell.task for cell in cells):
            self._identify("tasks", task.key, task.settings, task.subject.domain.maximise, None)
            best_known = cost_to_store(task.best_known)
            self.query("UPDATE tasks SET best_known = ? WHERE key = ?", best_known, task.key)
        for strategy in dict.fromkeys(cell.strategy for cell in cells):
            self._identify("strategies", strategy.key, strategy.settings)
        [(revision,)] = self.query("SELECT coalesce(max(revision), 0) + 1 FROM labels")
        places = [self.ids_of(cell) for cell in cells]
        self._database.executemany(
            f"DELETE FROM labels WHERE {_LABEL}",
            ((study, *place) for place in places),
        )
        self._database.executemany(
            "INSERT INTO labels VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, '[]', '{}')",
            (
                (study, revision, task, strategy, *_names(cell), code)
                for cell, (task, strategy, code) in zip(cells, places, strict=True)
            ),
        )

    def accept(self, study: str, cell: Cell, origins: Iterable[Origin]) -> None:
        """Count the runs of these origins as the study's, beside those that it has."""
        place = (study, *self.ids_of(cell))
        known = self.query(f"SELECT origins FROM labels WHERE {_LABEL} LIMIT 1", *place)
        ids = sorted({*json.loads(known[0][0]), *map(self._origin_id, origins)})
        self.query(f"UPDATE labels SET origins = ? WHERE {_LABEL}", json.dumps(ids), *place)

    def reuse(self, study: str, cell: Cell, changes: Mapping[Origin, Sequence[str]]) -> None:
        """Let runs of these origins, the first by preference, stand in for those that it lacks."""
        text = json.dumps({self._origin_id(origin): names for origin, names in changes.items()})
        self.query(f"UPDATE labels SET reused = ? WHERE {_LABEL}", text, study, *self.ids_of(cell))

    def record(
        self, run: PlannedRun, outcome: Outcome, origin: Origin, alike: Iterable[Origin]
    ) -> None:
        """Keep a run's outcome. It replaces only a failure, of its own origin or one `alike`."""
        place = (*self.ids_of(run.cell)[:2], run.seed)
        for other in {origin, *alike}:
            self.query(
                "DELETE FROM runs "
                "WHERE task = ? AND strategy = ? AND seed = ? AND origin = ? AND status = ?",
                *(*place, self._origin_id(other), FAILED),
            )
        cursor = execute(
            self._database,
            "INSERT OR IGNORE INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(*place, outcome.status, cost_to_store(outcome.cost), outcome.evaluations),
            *(outcome.seconds, outcome.error, outcome.version),
            *(datetime.now(UTC).isoformat(timespec="seconds"), self._origin_id(origin)),
        )
        for table, data in (("results", outcome.data), ("step_logs", outcome.steps)):
            if cursor.rowcount and data is not None:
                self.query(f"INSERT INTO {table} VALUES (?, ?)", cursor.lastrowid, data)

    def runs_after(self, last: int) -> list[StoredRun]:
        """Those that were stored after the run with this id, in that order."""
        rows = self.query(
            "SELECT runs.id, tasks.key, strategies.key, seed, origin, status, seconds FROM runs "
            "JOIN tasks ON tasks.id = task JOIN strategies ON strategies.id = strategy "
            "WHERE runs.id > ? ORDER BY runs.id",
            last,
        )
        origins = self.origins()
        return [StoredRun._make((*row[:4], origins[row[4]], *row[5:])) for row in rows]

    def origins(self) -> Mapping[int, Origin]:
        """By their ids."""
        last = max(self._origins, default=0)
        for number, facts in self.query("SELECT id, facts FROM origins WHERE id > ?", last):
            self._origins[number] = Origin.from_json(facts)
        return self._origins

    def result(self, run: int | None) -> dict[str, Any] | None:
        """The content of a run's result file. A failed run has none."""
        rows = self.query("SELECT data FROM results WHERE run = ?", run)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def steps(self, run: int) -> StepLog | None:
        """A run's step log, if its study asked for one."""
        rows = self.query("SELECT data FROM step_logs WHERE run = ?", run)
        return unpack_log(rows[0][0]) if rows else None

    def ids_of(self, cell: Cell) -> tuple[int, int, int]:
        """Those of an enrolled cell's task, strategy and code."""
        return self._ids[cell.task.key], self._ids[cell.strategy.key], self._origin_id(cell.code)

    def _origin_id(self, origin: Origin) -> int:
        if origin not in self._origin_ids:
            self.query("INSERT OR IGNORE INTO origins VALUES (NULL, ?)", origin.json)
            [(self._origin_ids[origin],)] = self.query(
                "SELECT id FROM origins WHERE facts = ?", origin.json
            )
        return self._origin_ids[origin]

    def _identify(self, table: str, key: str, settings: object, *rest: object) -> None:
        row = (key, json.dumps(settings), *rest)
        self.query(f"INSERT OR IGNORE INTO {table} VALUES (NULL{', ?' * len(row)})", *row)
        [(self._ids[key],)] = self.query(f"SELECT id FROM {table} WHERE key = ?", key)


def cost_to_store(cost: float | None) -> float | str | None:
    if isinstance(cost, int) and abs(cost) > MAX_EXACT_INTEGER:
        return str(cost)
    return None if cost is None else float(cost)


def stored_cost(cost: float | str | None) -> float | None:
    return None if cost is None else int(cost) if isinstance(cost, str) else plain_number(cost)


def _names(cell: Cell) -> tuple[str, str, str, str]:
    block, name = cell.task.block, cell.strategy.configuration.name
    instance = cell.task.subject.name.encode(errors="replace").decode()
    return block.group, instance, name, json.dumps(block.seeds, separators=(",", ":"))


@contextlib.contextmanager
def open_store(path: Path, *, write: bool = False) -> Iterator[Store]:
    """Open a store. For writing it is made if absent, and migrated if it is older."""
    with open_database(path, write) as database:
        yield Store(database)
