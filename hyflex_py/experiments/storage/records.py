"""Loads a store's runs as flat records, which reports and users read."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from hyflex_py.core.contracts.parameters import format_spec
from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import InputError
from hyflex_py.experiments.provenance.origin import Origin
from hyflex_py.experiments.spec.cells import Settings
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.spec.section import error_prefix
from hyflex_py.experiments.storage.labels import labels_of
from hyflex_py.experiments.storage.series import Series, series_of
from hyflex_py.experiments.storage.store import FAILED, Store, StoredRun, decode_cost, open_store
from hyflex_py.experiments.storage.suffixes import distinct_names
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
        missing: The number of runs that its studies ask for and that are not yet done.
        outdated: The number of runs that no study asks for any longer, apart from superseded runs.
        origins: For each origin, the number of its records that did not fail.
    """

    records: list[Record]
    missing: int
    outdated: int
    origins: Mapping[Origin, int] = field(factory=dict)


def load_runs(store: str | Path, study: str | None = None) -> list[dict[str, Any]]:
    """Return a flat dictionary for each stored run, with the columns of `hyflex report --csv`.

    Args:
        store: The file that a study wrote.
        study: If given, only the runs that the study of this name last asked for are returned.

    Raises:
        InputError: The file is no store, or it has no study of that name.
    """
    with open_store(Path(store)) as opened, error_prefix(store):
        return read_contents(opened, study).records


def load_result(store: str | Path, run: int) -> Result:
    """Return the whole result of one stored run, with its solution, its trace and any step log.

    Args:
        store: The file that a study wrote.
        run: The run's number in the store, which its record has under the key "run".

    Raises:
        InputError: The store has no such run, or the run failed.
    """
    with open_store(Path(store)) as opened:
        data, steps = opened.result(int(run)), opened.steps(int(run))
    if data is None:
        raise InputError(f"{store} has no result for run {run}: it failed, or there is none")
    return evolve(Result.from_dict(data), steps=steps)


def percent_worse(cost: float | None, reference: float | None, maximise: bool) -> float | None:
    """Return the gap from a reference cost in percent, or None if the reference is unknown or 0."""
    if cost is None or not reference:
        return None
    return 100 * (reference - cost if maximise else cost - reference) / abs(reference)


def read_contents(store: Store, study: str | None) -> StoreContents:
    """Return the records in the order of their study file, whatever order the runs ended in."""
    with store.transaction("DEFERRED"):
        labels, runs = labels_of(store, study), store.runs()
        tasks = store.query("SELECT key, settings, maximise, best_known FROM tasks")
        strategies = store.query("SELECT key, settings FROM strategies")
    settings = {key: json.loads(text) for key, text, *_ in tasks + strategies}
    columns = {key: _task_columns(settings[key], *rest) for key, _, *rest in tasks}
    columns |= {key: _strategy_columns(settings[key]) for key, _ in strategies}

    all_series = series_of(labels, runs, only_current=study is not None)
    records: list[Record] = []
    origins: Counter[Origin] = Counter()
    missing = outdated = 0
    for series, names in zip(all_series, distinct_names(all_series, settings), strict=True):
        label = series.label
        shared = dict.fromkeys(COLUMNS) | columns[label.task] | columns[label.strategy]
        shared |= {"study": label.study, "group": label.group, "superseded": series.superseded}
        shared["instance"], shared["configuration"] = names
        records += (_record(run, series, shared) for _, run in sorted(series.runs.items()))
        origins.update(run.origin for run in series.runs.values() if run.status != FAILED)
        missing += len(series.seeds - series.runs.keys())
        outdated += 0 if series.superseded else len(series.runs.keys() - series.seeds)
    return StoreContents(records, missing, outdated, origins)


def _task_columns(settings: Settings, maximise: int, best_known: float | None) -> Record:
    keys = ("domain", "fingerprint", "time_limit", "max_evals", *OPTIONAL_LIMITS)
    return {key: settings.get(key) for key in keys} | {
        "subdomain": settings.get("subdomain", ""),
        "options": format_spec("", settings["options"]),
        "maximise": bool(maximise),
        "best_known": decode_cost(best_known),
    }


def _strategy_columns(settings: Settings) -> Record:
    columns = {"pool": settings["pool"], "without": ",".join(settings["without"])}
    parameters: Settings = {}
    for role in filter(settings.get, STRATEGY_ROLES):
        columns[role] = settings[role]["name"]
        parameters |= {
            f"{role}.{key}": value for key, value in settings[role]["parameters"].items()
        }
    return columns | {"parameters": format_spec("", parameters)}


def _record(run: StoredRun, series: Series, shared: Record) -> Record:
    environment = run.origin.environment
    return shared | {
        "run": run.id,
        "seed": run.seed,
        "status": run.status,
        "cost": run.cost,
        "gap": percent_worse(run.cost, shared["best_known"], shared["maximise"]),
        "evaluations": run.evaluations,
        "seconds": run.seconds,
        "version": run.version,
        "error": run.error,
        "code": environment.code,
        "software": environment.software,
        "machine": environment.machine,
        "plugins": run.origin.plugins,
        "stale": listed(series.changes.get(run.id, ())),
    }
