"""A work item: an order, with what its worker is to do and how its warm-up is supervised."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Collection
from enum import Enum, auto

from attrs import frozen

from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.experiments.execution.cores import any_timed
from hyflex_py.experiments.execution.request import STALL_SECONDS, Order
from hyflex_py.experiments.spec.cells import Cell, PlannedRun, Task

SHORTEST_WARM_UP_TIMEOUT = 2.0


class Action(Enum):
    RUN = auto()
    WARM_UP = auto()
    LIST_HEURISTICS = auto()


@frozen(kw_only=True)
class Work:
    """What a supervisor hands to its worker.

    Attributes:
        warm_up: The same for all runs that need the same compiled code.
        warm_up_timeout: Seconds that the warm-up may take, apart from compiling.
        timed: Whether the study has timed runs, so that this one must keep to one core.
    """

    action: Action
    order: Order
    warm_up: str
    warm_up_timeout: float
    timed: bool


class Workload:
    """Makes the work items for the runs of these cells."""

    def __init__(self, cells: Collection[Cell], order_for: Callable[[PlannedRun], Order]) -> None:
        self._order_for = order_for
        self._warm_ups: dict[tuple[Task, str], str] = {}
        self.timed = any_timed(cells)
        self.cell_by_warm_up = {self.warm_up_of(cell): cell for cell in cells}

    def work_for(self, run: PlannedRun, action: Action = Action.RUN) -> Work:
        order, block = self._order_for(run), run.cell.task.block
        default = max(STALL_SECONDS, order.timeout or order.stall_timeout or 0.0)
        timeout = block.timeout or block.stall_timeout or default
        return Work(
            action=action,
            order=order,
            warm_up=self.warm_up_of(run.cell),
            warm_up_timeout=max(timeout, SHORTEST_WARM_UP_TIMEOUT),
            timed=self.timed,
        )

    def warm_up_of(self, cell: Cell) -> str:
        task, pool = cell.task, cell.strategy.configuration.pool
        if (task, pool) not in self._warm_ups:
            domain, variant = task.subject.domain, task.key
            with contextlib.suppress(Exception):  # The worker meets the same fault, and reports it.
                sample = domain.sample_for(task.subject.instance, pool)
                variant = "" if sample is None else domain.fingerprint(sample)
            self._warm_ups[task, pool] = f"{type(domain)} {plugin_name(domain)} {pool} {variant}"
        return self._warm_ups[task, pool]
