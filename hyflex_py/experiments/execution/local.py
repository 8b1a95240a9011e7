"""Carries out runs in processes of this machine."""

from __future__ import annotations

import contextlib
import functools
import logging
import time
from collections.abc import Callable, Collection, Generator, Iterable
from typing import Any

from attrs import frozen

from hyflex_py.experiments.execution.cores import RETRY_SECONDS, Cores
from hyflex_py.experiments.execution.fork_server import Template, template
from hyflex_py.experiments.execution.request import Order, pack
from hyflex_py.experiments.execution.supervisor import TICK_SECONDS, Worker
from hyflex_py.experiments.execution.worker import Answer
from hyflex_py.experiments.execution.workload import Action, Workload
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.storage.store import Outcome

QUIET_WAIT_SECONDS = 2.0


@frozen
class Waiting:
    """No run is under way, for this reason."""

    reason: str


# Each finished run with its outcome, and None or `Waiting` now and then while nothing finishes.
Outcomes = Generator[tuple[PlannedRun, Outcome] | Waiting | None, None, None]


def run_locally(
    runs: Iterable[PlannedRun],
    order_for: Callable[[PlannedRun], Order],
    jobs: int,
    cells: Collection[Cell],
) -> Outcomes:
    """Start runs of these cells in their order, `jobs` at a time. Each is drawn when it is due."""
    workload = Workload(cells, order_for)
    with template() as warm:
        yield (warming_up := Waiting("warming up"))
        for _ in warm.warm_up(workload):
            yield warming_up
        with contextlib.closing(_Pool(runs, jobs, workload, warm)) as pool:
            yield from pool.outcomes()


def heuristics_in(run: PlannedRun, order: Order) -> set[str] | None:
    """The names in the run's pool, which only a problem knows. None if the domain fails."""
    workload = Workload([run.cell], lambda _: order)
    work = workload.work_for(run, Action.LIST_HEURISTICS)
    with template() as warm, contextlib.closing(Worker(warm.fork)) as worker:
        list(warm.warm_up(workload))
        if work.warm_up in warm.failed_warm_ups:
            return None
        worker.begin(work, functools.partial(pack, run.cell.task), warm.failed_warm_ups)
        while (reply := worker.poll()) is None:
            Worker.wait([worker])
    return reply.value if isinstance(reply, Answer) else None


class _Pool:
    """Up to `jobs` workers. In a timed study, each holds a core while it is busy."""

    def __init__(
        self, runs: Iterable[PlannedRun], jobs: int, workload: Workload, warm: Template
    ) -> None:
        self._runs, self._jobs, self._workload, self._warm = iter(runs), jobs, workload, warm
        self._cores = Cores(jobs) if workload.timed else None
        self._workers: list[Worker] = []
        self._busy: dict[Worker, tuple[PlannedRun, Any]] = {}
        self._lacking_core: PlannedRun | None = None

    def outcomes(self) -> Outcomes:
        last_busy, has_said = time.monotonic(), False
        while True:
            # The next runs start first, so that they are under way while these are stored.
            yield from self._collect() + self._employ()
            if self._busy:
                last_busy = time.monotonic()
            elif not self._lacking_core:
                return
            if time.monotonic() - last_busy < QUIET_WAIT_SECONDS:
                yield None
            else:
                yield Waiting("waiting for a free core")
                if not has_said:
                    has_said = True
                    logging.getLogger("hyflex").warning(
                        "The timed runs of another study hold every core. The two take turns."
                    )
            Worker.wait(self._busy, RETRY_SECONDS if self._lacking_core else TICK_SECONDS)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
        if self._cores:
            self._cores.close()

    def _collect(self) -> list[tuple[PlannedRun, Outcome]]:
        ended = []
        for worker in list(self._busy):
            if outcome := worker.poll():
                run, core = self._busy.pop(worker)
                ended.append((run, outcome))
                if core:
                    core.release()
        return ended

    def _employ(self) -> list[tuple[PlannedRun, Outcome]]:
        """Start runs while there is room. Give those whose warm-up is known to fail."""
        failed = []
        while len(self._busy) < self._jobs:
            run, self._lacking_core = self._lacking_core or next(self._runs, None), None
            if run is None:
                break
            if failure := self._warm.failed_warm_ups.get(self._workload.warm_up_of(run.cell)):
                failed.append((run, failure))
            elif not self._start(run):
                self._lacking_core = run
                break
        return failed

    def _start(self, run: PlannedRun) -> bool:
        core = None
        if self._cores and (core := self._cores.take()) is None:
            return False
        if len(self._workers) == len(self._busy):
            self._workers.append(Worker(self._warm.fork))
        worker = next(worker for worker in self._workers if worker not in self._busy)
        self._busy[worker] = run, core
        instance = functools.partial(pack, run.cell.task)
        worker.begin(self._workload.work_for(run), instance, self._warm.failed_warm_ups)
        return True
