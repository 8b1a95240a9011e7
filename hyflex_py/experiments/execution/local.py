"""Carries out runs in worker processes on this machine."""

from __future__ import annotations

import contextlib
import functools
import logging
import time
from collections.abc import Generator, Iterable
from typing import Any

from attrs import frozen

from hyflex_py.experiments.execution.cores import RETRY_SECONDS, CoreLocks
from hyflex_py.experiments.execution.fork_server import ForkServer, fork_server
from hyflex_py.experiments.execution.supervisor import POLL_SECONDS, Supervisor, wait_for_any
from hyflex_py.experiments.execution.workload import Workload, pack_instance
from hyflex_py.experiments.spec.cells import PlannedRun

# A study waits this many seconds for a free core before it says so.
QUIET_WAIT_SECONDS = 2.0


@frozen
class Waiting:
    """Says that no run is under way, and why."""

    reason: str


# A run with its worker's reply, which is an `Outcome` unless the action has an `Answer`.
Finished = tuple[PlannedRun, Any]
# Yields each finished run, and None or `Waiting` at each poll while none finishes.
Events = Generator[Finished | Waiting | None, None, None]


def run_locally(runs: Iterable[PlannedRun], workload: Workload, jobs: int) -> Events:
    """Start the runs in their order, `jobs` at a time. Each is drawn only when it can start."""
    with fork_server() as server:
        yield (warming_up := Waiting("warming up"))
        for _ in server.warm_up(workload):
            yield warming_up
        with contextlib.closing(_WorkerPool(runs, workload, jobs, server)) as pool:
            yield from pool.events()


class _WorkerPool:
    """Up to `jobs` workers. In a timed study, each holds a core's lock while it is busy."""

    def __init__(
        self, runs: Iterable[PlannedRun], workload: Workload, jobs: int, server: ForkServer
    ) -> None:
        self._runs, self._workload, self._jobs, self._server = iter(runs), workload, jobs, server
        self._cores = CoreLocks(jobs) if workload.timed else None
        self._idle: list[Supervisor] = []
        self._busy: dict[Supervisor, tuple[PlannedRun, Any]] = {}
        self._awaiting_core: PlannedRun | None = None

    def events(self) -> Events:
        last_busy, has_warned = time.monotonic(), False
        while True:
            # The next runs start first, so that they are under way while these are stored.
            yield from self._collect() + self._fill()
            if self._busy:
                last_busy = time.monotonic()
            elif not self._awaiting_core:
                return
            if time.monotonic() - last_busy < QUIET_WAIT_SECONDS:
                yield None
            else:
                yield Waiting("waiting for a free core")
                if not has_warned:
                    has_warned = True
                    logging.getLogger("hyflex").warning(
                        "The timed runs of another study hold every core. The two take turns."
                    )
            wait_for_any(self._busy, RETRY_SECONDS if self._awaiting_core else POLL_SECONDS)

    def close(self) -> None:
        for supervisor in (*self._idle, *self._busy):
            supervisor.close()
        if self._cores:
            self._cores.close()

    def _collect(self) -> list[Finished]:
        finished = []
        for supervisor, (run, core) in list(self._busy.items()):
            if reply := supervisor.poll():
                finished.append((run, reply))
                self._idle.append(supervisor)
                del self._busy[supervisor]
                if core:
                    core.release()
        return finished

    def _fill(self) -> list[Finished]:
        """Start runs while there is room. Return those whose warm-up is already known to fail."""
        failed, failures = [], self._server.failed_warm_ups
        while len(self._busy) < self._jobs:
            run, self._awaiting_core = self._awaiting_core or next(self._runs, None), None
            if run is None:
                break
            if failure := failures.get(self._workload.warm_up_key(run.cell)):
                failed.append((run, failure))
                continue
            core = self._cores and self._cores.take()
            if self._cores and not core:
                self._awaiting_core = run
                break
            supervisor = self._idle.pop() if self._idle else Supervisor(self._server.fork, failures)
            self._busy[supervisor] = run, core
            instance = functools.partial(pack_instance, run.cell.task)
            supervisor.submit(self._workload.item_for(run), instance)
        return failed
