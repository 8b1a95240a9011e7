"""Matches the heuristics that a study leaves out (`without`) with the pools of its domains."""

from __future__ import annotations

from collections import defaultdict

from attrs import evolve

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.execution.local import run_locally
from hyflex_py.experiments.execution.work_item import Action, Answer
from hyflex_py.experiments.execution.workload import Workload
from hyflex_py.experiments.spec.cells import Cell, PlannedRun


def resolve_exclusions(workload: Workload, cells: list[Cell]) -> dict[Cell, tuple[str, ...]]:
    """Return the names in `without` that each cell's pool has. Refuse a name that no pool has."""
    cells = [cell for cell in cells if cell.strategy.configuration.without]
    pools, path = _list_pools(workload, cells), workload.study.path
    choices: dict[str, set[str]] = defaultdict(set)
    exclusions = {}
    for cell in cells:
        configuration, pool = cell.strategy.configuration, pools.get(_pool_key(cell))
        if pool and pool <= set(configuration.without):
            raise InputError(
                f"{path}: configuration '{configuration.name}' on {cell.task.loaded.name}: "
                "no heuristic is left in the pool"
            )
        # A domain that failed to list its pool may have any name. Its runs will report the fault.
        pool = pool or set(configuration.without)
        exclusions[cell] = tuple(name for name in configuration.without if name in pool)
        for name in configuration.without:
            choices[name] |= pool
    for name, known in choices.items():
        if name not in known:
            hint = did_you_mean(name, known)
            raise InputError(f"{path}: 'without': unknown heuristic '{name}'. {hint}")
    return exclusions


def _list_pools(workload: Workload, cells: list[Cell]) -> dict[object, set[str]]:
    """Ask a worker for each distinct pool. Only a compiled problem knows its heuristics."""
    samples = list({_pool_key(cell): cell for cell in reversed(cells)}.values())
    listing = evolve(workload, cells=samples, action=Action.LIST_HEURISTICS)
    events = run_locally((PlannedRun(cell, 1) for cell in samples), listing, jobs=1)
    replies = (event for event in events if isinstance(event, tuple))
    return {_pool_key(run.cell): reply.value for run, reply in replies if isinstance(reply, Answer)}


def _pool_key(cell: Cell) -> object:
    task = cell.task
    return (
        type(task.loaded.domain),
        task.settings.get("subdomain"),
        cell.strategy.configuration.pool,
    )
