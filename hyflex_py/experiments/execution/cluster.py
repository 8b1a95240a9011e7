"""Carries out runs on a Dask cluster that shares no files with this machine."""

from __future__ import annotations

import contextlib
import itertools
import logging
import math
import multiprocessing
import queue
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import Any

from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.experiments.execution.cores import RETRY_SECONDS, Cores
from hyflex_py.experiments.execution.fork_server import template
from hyflex_py.experiments.execution.local import Outcomes, Waiting
from hyflex_py.experiments.execution.request import Order, pack
from hyflex_py.experiments.execution.supervisor import TICK_SECONDS, Worker, started_by
from hyflex_py.experiments.execution.workload import Work, Workload
from hyflex_py.experiments.spec.cells import Cell, PlannedRun, Task
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.text import counted, listed

CONNECT_SECONDS = 10
SHORTEST_QUEUE = 4
SUBMITTED_AT_ONCE = 50
LOOK_SECONDS = 1.0
ANSWER_SECONDS = 5.0
# A run that was under way on so many workers when they died may be what kills them.
MOST_LOSSES = 6
# By each thread, so that two commands can take turns without starting afresh.
KEPT_PROCESSES = 2

NO_WORKERS = Waiting("the cluster has no workers")
NO_ANSWER = Waiting("the scheduler does not answer")

# On a Dask worker: each thread's own processes, and the failed warm-ups of each command.
_of_thread = threading.local()
_failed_warm_ups: dict[str, dict[str, Outcome]] = defaultdict(dict)


def connect(address: str) -> Any:
    """A client of the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "--scheduler needs Dask: install the 'cluster' extra, as in `pip install '.[cluster]'`"
        ) from error
    if not address.strip():
        raise InputError("--scheduler needs an address such as tcp://HOST:8786")
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at '{address}': {error}") from error


def run_on_cluster(
    runs: Iterable[PlannedRun],
    order_for: Callable[[PlannedRun], Order],
    client: Any,
    cells: Collection[Cell],
) -> Outcomes:
    """Submit the runs in their order. Dask moves those of a lost worker to another."""
    submissions = _Submissions(client, runs, Workload(cells, order_for))
    trouble, looked, length, lately_ended = None, -math.inf, SHORTEST_QUEUE, 0
    try:
        while submissions.fill_to(length):
            if ended := submissions.next_ended():
                lately_ended += 1
            yield ended or trouble
            if time.monotonic() - looked > LOOK_SECONDS:
                earlier, (threads, trouble) = trouble, _state_of(client)
                # Enough to keep the workers busy. The rest are left to any other command.
                length = max(2 * threads + lately_ended, SHORTEST_QUEUE)
                looked, lately_ended = time.monotonic(), 0
                if trouble != earlier:
                    yield trouble
                    logging.getLogger("hyflex").warning(_news_of(trouble))
    except _ClusterError as error:
        raise HyflexError(
            f"the cluster failed ({error}). Check that the scheduler is up and that it and its "
            "workers have this version of hyflex-py. Finished runs are stored; run the study "
            "again to go on."
        ) from error
    if lost := submissions.given_up:
        raise HyflexError(
            f"every Dask worker that took {counted(len(lost), 'run')} died: "
            f"{listed([str(run) for run in lost])}. Check the workers' memory and walltime. "
            "All other runs are stored; run the study again to go on."
        )


class _ClusterError(Exception):
    """A fault of the cluster. A run's own faults come back as outcomes."""


def _ask(client: Any, question: Callable[[], Any]) -> Any:
    """Call a method of the client, but raise `TimeoutError` rather than wait for ever."""
    if client.status != "running":
        raise _ClusterError("the connection to the scheduler closed")
    from distributed import KilledWorker

    try:
        return client.sync(question, callback_timeout=ANSWER_SECONDS)
    except (TimeoutError, KilledWorker):
        raise
    except Exception as error:
        raise _ClusterError(f"{type(error).__name__}: {error}") from error


def _state_of(client: Any) -> tuple[int, Waiting | None]:
    """The cluster's threads, and the reason if it has none."""
    try:
        threads = sum(_ask(client, client.nthreads).values())
    except TimeoutError:
        return 0, NO_ANSWER
    return threads, None if threads else NO_WORKERS


def _news_of(trouble: Waiting | None) -> str:
    if trouble is None:
        return "The cluster has workers, and the study goes on."
    return (
        f"Waiting, as {trouble.reason}. The study goes on when that changes. Finished runs are "
        "stored, so you can also stop it with Ctrl-C and run it again later."
    )


class _Submissions:
    """The runs that the scheduler has been given.

    Attributes:
        given_up: Runs that kept being lost with their workers. They have no outcome.
    """

    def __init__(self, client: Any, runs: Iterable[PlannedRun], workload: Workload) -> None:
        self._client, self._waiting, self._workload = client, enumerate(runs), workload
        self._topic = f"hyflex-{uuid.uuid4().hex}"
        with template() as shared:
            self._command = shared.name
        self._instances: dict[Task, Any] = {}
        self._runs: dict[Any, tuple[int, PlannedRun]] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.given_up: list[PlannedRun] = []

    def fill_to(self, length: int) -> int:
        """Submit a few, so that results are stored while the queue fills. Give its length."""
        room = min(SUBMITTED_AT_ONCE, max(length - len(self._runs), 0))
        for position, run in itertools.islice(self._waiting, room):
            self._submit(position, run)
        return len(self._runs)

    def next_ended(self) -> tuple[PlannedRun, Outcome] | None:
        """Wait a tick for one."""
        try:
            future = self._ended.get(timeout=TICK_SECONDS)
        except queue.Empty:
            return None
        if future.status == "cancelled":
            raise _ClusterError("the scheduler has gone, or has cancelled the runs")
        if future.status in ("finished", "error"):
            with contextlib.suppress(TimeoutError):
                return self._collect(future)
        # Its outcome left with its worker, and Dask will run it again.
        time.sleep(TICK_SECONDS)
        self._ended.put(future)
        return None

    def _collect(self, future: Any) -> tuple[PlannedRun, Outcome] | None:
        from distributed import KilledWorker

        client, (position, run) = self._client, self._runs[future]
        ended = None
        try:
            ended = run, _ask(client, lambda: client.gather(future))
        except KilledWorker:
            # Dask blames all that a dead worker held, the runs that were only waiting included.
            starts = _ask(client, lambda: client.get_events(self._topic))
            if sum(started == position for _, started in starts) < MOST_LOSSES:
                self._submit(position, run)
            else:
                self.given_up.append(run)
        del self._runs[future]
        return ended

    def _submit(self, position: int, run: PlannedRun) -> None:
        task, instances = run.cell.task, self._instances
        # Unlike scattered data, this outlives the worker that has it.
        if task not in instances or instances[task].status == "error":
            instances[task] = self._call("instance", _keep, pack(task))
        start = self._topic, position
        arguments = self._workload.work_for(run), instances[task], self._command, start
        future = self._call("run", _supervise, *arguments, priority=-position)
        self._runs[future] = position, run
        future.add_done_callback(self._ended.put)

    def _call(self, kind: str, function: Callable[..., Any], *args: Any, priority: int = 0) -> Any:
        key = f"{kind}-{uuid.uuid4().hex}"
        try:
            return self._client.submit(function, *args, key=key, priority=priority)
        except Exception as error:
            raise _ClusterError(f"{type(error).__name__}: {error}") from error


def _keep(instance: bytes) -> bytes:
    return instance


def _worker_for(command: str) -> Worker:
    """Each command has its own process, as that keeps whatever its plugins read on import."""
    # Dask marks its workers as daemons, which may not have children. Ours end with it.
    multiprocessing.current_process().daemon = False
    workers: dict[str, Worker] = vars(_of_thread).setdefault("workers", {})
    workers[command] = workers.pop(command, Worker(started_by("spawn")))  # The latest is last.
    if len(workers) > KEPT_PROCESSES:
        workers.pop(next(iter(workers))).close()
    return workers[command]


def _supervise(work: Work, instance: bytes, command: str, start: tuple[str, int]) -> Outcome:
    """Run in a child of the Dask worker, which can be killed when the run hangs."""
    from distributed import Reschedule, Status, get_worker

    def leave_if_closing() -> None:
        if host.status in (Status.closing, Status.closed):
            worker.close()
            raise Reschedule

    host, worker, failed_warm_ups = get_worker(), _worker_for(command), _failed_warm_ups[command]
    with contextlib.ExitStack() as stack:
        if work.timed:
            cores = stack.enter_context(contextlib.closing(Cores()))
            while not cores.take():
                leave_if_closing()
                time.sleep(RETRY_SECONDS)
        if failure := failed_warm_ups.get(work.warm_up):
            return failure
        host.log_event(*start)
        worker.begin(work, lambda: instance, failed_warm_ups)
        while True:
            outcome: Outcome | None = worker.poll()
            leave_if_closing()  # A run that was cut short as its worker left has not failed.
            if outcome:
                return outcome
            Worker.wait([worker])
