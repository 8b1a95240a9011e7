"""Writes and reads the rows of a store."""

from __future__ import annotations

import contextlib
import json
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from attrs import field, frozen

from hyflex_py.core.costs import exceeds_float
from hyflex_py.core.data.result import Result, plain_number
from hyflex_py.core.data.step_log import StepLog, pack_log, unpack_log
from hyflex_py.core.errors import strip_colours
from hyflex_py.experiments.provenance.origin import Observation, Origin
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.storage.connection import Connection
from hyflex_py.experiments.storage.opening import open_database

OK, INFEASIBLE, FAILED = "ok", "infeasible", "failed"
_WHERE_LABEL = "WHERE study = ? AND task = ? AND strategy = ? AND code = ?"
JOIN_KEYS = "JOIN tasks ON tasks.id = task JOIN strategies ON strategies.id = strategy"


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
    observation: Observation = field(factory=Observation)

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
        return cls(status=FAILED, error=_encodable(strip_colours(reason)))


class StoredRun(NamedTuple):
    """A row of the table `runs`, with the keys of its `task` and its `strategy`."""

    id: int
    task: str
    strategy: str
    seed: int
    status: str
    evaluations: int | None
    seconds: float | None
    version: str | None
    error: str | None
    cost: float | None
    origin: Origin


class Store:
    """An open store. Get one from `open_store`, and write to it within a `transaction`."""

    def __init__(self, database: Connection, path: Path) -> None:
        self._database, self.path, self.query = database, path, database.query
        self._ids: dict[str, int] = {}  # Of tasks and strategies, by their keys.
        self._origin_ids: dict[Origin, int] = {}
        self._origins: dict[int, Origin] = {}

    @contextlib.contextmanager
    def transaction(self, kind: str = "EXCLUSIVE") -> Iterator[None]:
        try:
            with self._database.transaction(kind):
                yield
        except BaseException:  # Cached origins may have been rolled back.
            self._origin_ids.clear()
            self._origins.clear()
            raise

    def register(self, study: str, cells: Sequence[Cell]) -> None:
        """Add a revision of a study: the cells that it asks for, and its names for them."""
        add = self._database.find_or_insert
        for task in dict.fromkeys(cell.task for cell in cells):
            row = json.dumps(task.settings), task.loaded.domain.maximise, None
            self._ids[task.key] = add("tasks", "key", task.key, *row)
            best_known = _encode_cost(task.best_known)
            self.query("UPDATE tasks SET best_known = ? WHERE key = ?", best_known, task.key)
        for strategy in dict.fromkeys(cell.strategy for cell in cells):
            settings = json.dumps(strategy.settings)
            self._ids[strategy.key] = add("strategies", "key", strategy.key, settings)
        [(revision,)] = self.query("SELECT coalesce(max(revision), 0) + 1 FROM labels")
        for cell in cells:
            self.query(f"DELETE FROM labels {_WHERE_LABEL}", study, *self.ids_of(cell))
        for cell in cells:
            (task_id, strategy_id, code_id), block = self.ids_of(cell), cell.task.block
            names = (
                block.group,
                _encodable(cell.task.loaded.name),
                cell.strategy.configuration.name,
            )
            seeds = json.dumps(cell.task.seeds, separators=(",", ":"))
            label = study, revision, task_id, strategy_id, *names, seeds, code_id, "[]", "{}"
            self._database.insert("labels", *label)

    def accept(self, study: str, cell: Cell, origins: Iterable[Origin]) -> None:
        """Count the cell's runs of these origins for the study, beside those that already count."""
        key = (study, *self.ids_of(cell))
        [(known,)] = self.query(f"SELECT origins FROM labels {_WHERE_LABEL} LIMIT 1", *key)
        ids = sorted({*json.loads(known), *map(self._origin_id, origins)})
        self.query(f"UPDATE labels SET origins = ? {_WHERE_LABEL}", json.dumps(ids), *key)

    def reuse(self, study: str, cell: Cell, changes: Mapping[Origin, Sequence[str]]) -> None:
        """Let stale runs of these origins, the first by preference, stand in for missing runs."""
        text = json.dumps({self._origin_id(origin): names for origin, names in changes.items()})
        self.query(f"UPDATE labels SET reused = ? {_WHERE_LABEL}", text, study, *self.ids_of(cell))

    def add(self, run: PlannedRun, outcome: Outcome, origin: Origin, peers: set[Origin]) -> None:
        """Store an outcome. It replaces only a failure, of its own origin or one of its `peers`."""
        key = (*self.ids_of(run.cell)[:2], run.seed)
        for replaced in {origin, *peers}:
            self.query(
                "DELETE FROM runs "
                "WHERE task = ? AND strategy = ? AND seed = ? AND origin = ? AND status = ?",
                *(*key, self._origin_id(replaced), FAILED),
            )
        run_id = self._database.insert(
            *("runs", None, *key, outcome.status, _encode_cost(outcome.cost), outcome.evaluations),
            *(outcome.seconds, outcome.error, outcome.version),
            *(datetime.now(UTC).isoformat(timespec="seconds"), self._origin_id(origin)),
        )
        for table, data in (("results", outcome.data), ("step_logs", outcome.steps)):
            if run_id and data is not None:
                self._database.insert(table, run_id, data)

    def runs(self, after: int = 0) -> list[StoredRun]:
        """Return the runs that were stored after the one with this id, in that order."""
        rows = self.query(
            "SELECT runs.id, tasks.key, strategies.key, seed, status, evaluations, seconds, "
            f"version, error, cost, origin FROM runs {JOIN_KEYS} WHERE runs.id > ? "
            "ORDER BY runs.id",
            after,
        )
        return [
            StoredRun._make((*row, decode_cost(cost), self.origin(origin)))
            for *row, cost, origin in rows
        ]

    def origin(self, number: int) -> Origin:
        if number not in self._origins:
            [(facts,)] = self.query("SELECT facts FROM origins WHERE id = ?", number)
            self._origins[number] = Origin.from_json(facts)
        return self._origins[number]

    def result(self, run: int | None) -> dict[str, Any] | None:
        """Return the content of a run's result file. A failed run has none."""
        rows = self.query("SELECT data FROM results WHERE run = ?", run)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def steps(self, run: int) -> StepLog | None:
        """Return a run's step log, if its study asked for one."""
        rows = self.query("SELECT data FROM step_logs WHERE run = ?", run)
        return unpack_log(rows[0][0]) if rows else None

    def ids_of(self, cell: Cell) -> tuple[int, int, int]:
        """Return the ids of a registered cell's task, strategy and expected origin."""
        origin_id = self._origin_id(cell.expected_origin)
        return self._ids[cell.task.key], self._ids[cell.strategy.key], origin_id

    def _origin_id(self, origin: Origin) -> int:
        if origin not in self._origin_ids:
            self._origin_ids[origin] = self._database.find_or_insert(
                "origins", "facts", origin.json
            )
        return self._origin_ids[origin]


def _encode_cost(cost: float | None) -> float | str | None:
    return None if cost is None else str(cost) if exceeds_float(cost) else float(cost)


def decode_cost(cost: float | str | None) -> float | None:
    return None if cost is None else int(cost) if isinstance(cost, str) else plain_number(cost)


def _encodable(text: str) -> str:
    """SQLite refuses the lone surrogates by which Python keeps an undecodable file name."""
    return text.encode(errors="replace").decode()


@contextlib.contextmanager
def open_store(path: Path, *, write: bool = False) -> Iterator[Store]:
    """Open a store. For writing, it is created if it is absent and migrated if it is older."""
    with open_database(path, write) as database:
        yield Store(database, path)
