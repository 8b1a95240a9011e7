"""Sets the heuristics that a study leaves out against the pools of its domains."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.execution.fork_server import shared_fork_server
from hyflex_py.experiments.execution.local import heuristics_in
from hyflex_py.experiments.execution.request import Order
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.spec.study_file import StudySpec


def omissions(
    study: StudySpec, cells: Iterable[Cell], whole_order: Callable[[PlannedRun], Order]
) -> dict[Cell, tuple[str, ...]]:
    """The names in `without` that each cell's pool has. One that no pool has is refused.

    This compiles, as only a problem knows its heuristics. `whole_order` leaves none of them out.
    """
    pools: dict[tuple[object, ...], set[str] | None] = {}
    offered: dict[str, set[str]] = {}
    found = {}
    with shared_fork_server():
        for cell in (cell for cell in cells if cell.strategy.configuration.without):
            subject, configuration = cell.task.subject, cell.strategy.configuration
            key = (type(subject.domain), cell.task.settings.get("subdomain"), configuration.pool)
            if key not in pools:
                pools[key] = heuristics_in(PlannedRun(cell, 1), whole_order(PlannedRun(cell, 1)))
            # A domain that fails here may have any name, and its runs will report the fault.
            pool = pools[key] or set(configuration.without)
            if pools[key] and pool <= set(configuration.without):
                raise InputError(
                    f"{study.path}: configuration '{configuration.name}' on {subject.name}: "
                    "no heuristic is left in the pool"
                )
            found[cell] = tuple(name for name in configuration.without if name in pool)
            for name in configuration.without:
                offered.setdefault(name, set()).update(pool)
    for name, known in offered.items():
        if name not in known:
            hint = did_you_mean(name, known)
            raise InputError(f"{study.path}: 'without': unknown heuristic '{name}'. {hint}")
    return found
