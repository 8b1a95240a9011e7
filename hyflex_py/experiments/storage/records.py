"""Loads a store's runs as plain records."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import asdict, evolve, field, frozen

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.experiments.provenance.origin import Origin
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.storage.labels import Label, labels_of, told_apart
from hyflex_py.experiments.storage.series import Row, Series, series_of
from hyflex_py.experiments.storage.store import FAILED, Store, open_store, stored_cost
from hyflex_py.text import listed

Record = dict[str, Any]

OPTIONAL_LIMITS = ("max_effort", "target_cost", "stall_evals", "stall_seconds")
COLUMNS = (
    *("study", "domain", "group", "instance", "configuration"),
    *("loop", "selector", "acceptor", "pool", "seed", "status", "cost", "gap", "best_known"),
    *("maximise", "evaluations", "seconds", "time_limit", "max_evals", "parameters", "without"),
    *("options", "fingerprint", "version", "error", "run", "subdomain", *OPTIONAL_LIMITS),
    *("code", "software", "machine", "plugins", "stale", "superseded"),
)


@frozen
class StoreContents:
    """What a store holds, or one study's share of it.

    Attributes:
        missing: Runs that its studies ask for and that are not done yet.
        outdated: Runs that none of them asks for any longer, apart from the superseded.
        origins: How many of the records that did not fail have each.
    """

    records: list[Record]
    missing: int
    outdated: int
    origins: Mapping[Origin, int] = field(factory=dict)


def load_runs(store: str | Path, study: str | None = None) -> list[dict[str, Any]]:
    """A flat dictionary for each run, with the columns of `hyflex report --csv`.

    Args:
        store: The file that `hyflex experiment` wrote.
        study: Keep only the runs that the study of this name last asked for.
    """
    with open_store(Path(store)) as opened, error_prefix(store):
        return read_contents(opened, study).records


def load_result(store: str | Path, run: int) -> Result:
    """The whole result, with solution, trace and step log, of the record with this "run"."""
    with open_store(Path(store)) as opened:
        data, steps = opened.result(int(run)), opened.steps(int(run))
    if data is None:
        raise InputError(f"{store} has no result for run {run}: it failed, or there is none")
    return evolve(Result.from_dict(data), steps=steps)


def percent_worse(cost: float | None, reference: float | None, maximise: bool) -> float | None:
    if cost is None or not reference:
        return None
    return 100 * (reference - cost if maximise else cost - reference) / abs(reference)


def read_contents(store: Store, study: str | None) -> StoreContents:
    """The records in the order of their study file, whatever order the runs ended in."""
    with store.transaction("DEFERRED"):
        labels = labels_of(store, study)
        tasks = store.query("SELECT id, settings, maximise, best_known FROM tasks")
        strategies = store.query("SELECT id, settings FROM strategies")
        rows = store.query(f"SELECT {', '.join(Row._fields)} FROM runs ORDER BY seed, id")
        origins = store.origins()
    settings = [{row[0]: json.loads(row[1]) for row in table} for table in (tasks, strategies)]
    of_task = {row[0]: _task_columns(settings[0][row[0]], *row[2:]) for row in tasks}
    of_strategy = {number: _strategy_columns(own) for number, own in settings[1].items()}
    of_origin = {number: _origin_columns(origin) for number, origin in origins.items()}

    found = series_of(labels, list(map(Row._make, rows)), origins, only_asked=study is not None)
    records: list[Record] = []
    counts: Counter[int] = Counter()
    missing = outdated = 0
    for series, label in zip(found, _named(found, *settings), strict=True):
        shared = _label_columns(label) | {"superseded": series.superseded}
        shared |= of_task[series.label.task] | of_strategy[series.label.strategy]
        wanted = sum(run.seed in series.seeds for run in series.runs)
        missing += len(series.seeds) - wanted
        outdated += 0 if series.superseded else len(series.runs) - wanted
        for run in series.runs:
            stale = listed(series.changes.get(run.id, ()))
            records.append(shared | of_origin[run.origin] | _run_columns(run, shared, stale))
        counts.update(run.origin for run in series.runs if run.status != FAILED)
    return StoreContents(
        records, missing, outdated, {origins[key]: runs for key, runs in counts.items()}
    )


def _named(found: list[Series], tasks: dict[int, Any], strategies: dict[int, Any]) -> list[Label]:
    """A task or a strategy is another one in each state of its code."""
    numbers: dict[tuple[str, int, str], int] = {}
    settings: dict[int, Any] = {}

    def number(kind: str, row: int, code: str, own: Any) -> int:
        settings.setdefault(
            numbers.setdefault((kind, row, code), len(numbers)), own | {"code": code}
        )
        return numbers[kind, row, code]

    labels = []
    for series in found:
        task, strategy = series.label.task, series.label.strategy
        task = number("task", task, series.task_code, tasks[task])
        strategy = number("strategy", strategy, series.strategy_code, strategies[strategy])
        labels.append(series.label._replace(task=task, strategy=strategy))
    return told_apart(labels, settings, settings)


def _label_columns(label: Label) -> Record:
    names = ("study", "group", "instance", "configuration")
    return dict.fromkeys(COLUMNS) | {name: getattr(label, name) for name in names}


def _task_columns(settings: dict[str, Any], maximise: int, best_known: float | None) -> Record:
    return {
        **{key: settings[key] for key in ("domain", "fingerprint", "time_limit", "max_evals")},
        **{key: settings.get(key) for key in OPTIONAL_LIMITS},
        "subdomain": settings.get("subdomain", ""),
        "options": ",".join(f"{key}={value}" for key, value in settings["options"].items()),
        "maximise": bool(maximise),
        "best_known": stored_cost(best_known),
    }


def _strategy_columns(settings: dict[str, Any]) -> Record:
    parts = {role: settings[role] for role in STRATEGY_ROLES if settings[role]}
    return {
        **{role: part["name"] for role, part in parts.items()},
        "parameters": ",".join(
            f"{role}.{key}={value}"
            for role, part in parts.items()
            for key, value in part["parameters"].items()
        ),
        "pool": settings["pool"],
        "without": ",".join(settings["without"]),
    }


def _origin_columns(origin: Origin) -> Record:
    return {**asdict(origin.environment), "plugins": origin.plugins}


def _run_columns(run: Row, shared: Record, stale: str) -> Record:
    cost = stored_cost(run.cost)
    return {
        "seed": run.seed,
        "status": run.status,
        "cost": cost,
        "gap": percent_worse(cost, shared["best_known"], shared["maximise"]),
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "version": run.version,
        "error": run.error,
        "run": run.id,
        "stale": stale,
    }
