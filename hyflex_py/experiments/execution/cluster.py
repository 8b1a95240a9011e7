"""Carries out runs on a Dask cluster that shares no files with this machine."""

from __future__ import annotations

import contextlib
import functools
import itertools
import logging
import math
import queue
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.experiments.execution.cores import RETRY_SECONDS, CoreLocks
from hyflex_py.experiments.execution.fork_server import fork_server
from hyflex_py.experiments.execution.local import Events, Finished, Waiting
from hyflex_py.experiments.execution.supervisor import (
    POLL_SECONDS,
    Supervisor,
    start_process,
    wait_for_any,
)
from hyflex_py.experiments.execution.work_item import WorkItem
from hyflex_py.experiments.execution.workload import Workload, pack_instance
from hyflex_py.experiments.spec.cells import PlannedRun, Task
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.text import counted, listed

CONNECT_SECONDS = 10
REPLY_SECONDS = 5.0
STATUS_SECONDS = 1.0
MIN_QUEUE_LENGTH = 4
SUBMIT_BATCH = 50
# A run that was under way on so many Dask workers when they died may be what kills them.
MAX_LOSSES = 6
# Each Dask thread keeps so many processes, so that two commands can alternate without restarts.
PROCESSES_PER_THREAD = 2

NO_WORKERS = Waiting("the cluster has no workers")
NO_ANSWER = Waiting("the scheduler does not answer")

# On a Dask worker: each thread's supervisors, and the failed warm-ups of each command.
_thread_state = threading.local()
_failed_warm_ups: dict[str, dict[str, Outcome]] = defaultdict(dict)


def connect(address: str) -> Any:
    """Return a Dask client of the scheduler at this address."""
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


def run_on_cluster(runs: Iterable[PlannedRun], workload: Workload, client: Any) -> Events:
    """Submit the runs in their order. Dask moves those of a lost worker to another."""
    submitted = _RunQueue(client, runs, workload)
    waiting, checked_at, length, recently_finished = None, -math.inf, MIN_QUEUE_LENGTH, 0
    while submitted.fill_to(length):
        if finished := submitted.next_finished():
            recently_finished += 1
        yield finished or waiting
        if time.monotonic() - checked_at > STATUS_SECONDS:
            previous, (threads, waiting) = waiting, _status(client)
            # Queue enough to keep the workers busy, and leave the rest to any other command.
            length = max(2 * threads + recently_finished, MIN_QUEUE_LENGTH)
            checked_at, recently_finished = time.monotonic(), 0
            if waiting != previous:
                yield waiting
                logging.getLogger("hyflex").warning(_status_message(waiting))
    if lost := submitted.abandoned:
        raise HyflexError(
            f"every Dask worker that took {counted(len(lost), 'run')} died: "
            f"{listed([str(run) for run in lost])}. Check the workers' memory and walltime. "
            "All other runs are stored; run the study again to go on."
        )


def _cluster_error(cause: str) -> HyflexError:
    """Describe a fault of the cluster. A run's own faults come back as outcomes."""
    return HyflexError(
        f"the cluster failed ({cause}). Check that the scheduler is up and that it and its "
        "workers have this version of hyflex-py. Finished runs are stored; run the study "
        "again to go on."
    )


def _call(client: Any, method: Callable[..., Any], *arguments: object) -> Any:
    """Call a method of the client, but raise `TimeoutError` rather than wait for ever."""
    from distributed import KilledWorker

    if client.status != "running":
        raise _cluster_error("the connection to the scheduler closed")
    try:
        return client.sync(method, *arguments, callback_timeout=REPLY_SECONDS)
    except (TimeoutError, KilledWorker):
        raise
    except Exception as error:
        raise _cluster_error(f"{type(error).__name__}: {error}") from error


def _status(client: Any) -> tuple[int, Waiting | None]:
    """Return the number of the cluster's threads, and the reason if it has none."""
    try:
        threads = sum(_call(client, client.nthreads).values())
    except TimeoutError:
        return 0, NO_ANSWER
    return threads, None if threads else NO_WORKERS


def _status_message(waiting: Waiting | None) -> str:
    if waiting is None:
        return "The cluster has workers, and the study goes on."
    return (
        f"Waiting, as {waiting.reason}. The study goes on when that changes. Finished runs are "
        "stored, so you can also stop it with Ctrl-C and run it again later."
    )


class _RunQueue:
    """The runs that have been submitted. Those that kept losing their workers are `abandoned`."""

    def __init__(self, client: Any, runs: Iterable[PlannedRun], workload: Workload) -> None:
        self._client, self._unsubmitted, self._workload = client, enumerate(runs), workload
        self._topic = f"hyflex-{uuid.uuid4().hex}"  # Workers log each start of a run under this.
        with fork_server() as server:
            self._command = server.name
        self._instances: dict[Task, Any] = {}
        self._runs: dict[Any, tuple[int, PlannedRun]] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.abandoned: list[PlannedRun] = []

    def fill_to(self, length: int) -> int:
        """Submit one batch, so that results are stored while the queue fills. Return its length."""
        room = min(SUBMIT_BATCH, max(length - len(self._runs), 0))
        for position, run in itertools.islice(self._unsubmitted, room):
            self._submit_run(position, run)
        return len(self._runs)

    def next_finished(self) -> Finished | None:
        """Wait up to `POLL_SECONDS` for a run to finish."""
        try:
            future = self._done.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return None
        if future.status == "cancelled":
            raise _cluster_error("the scheduler has gone, or has cancelled the runs")
        if future.status in ("finished", "error"):
            with contextlib.suppress(TimeoutError):
                return self._collect(future)
        # The outcome was lost with its worker, and Dask will run it again.
        time.sleep(POLL_SECONDS)
        self._done.put(future)
        return None

    def _collect(self, future: Any) -> Finished | None:
        from distributed import KilledWorker

        client, (position, run), finished = self._client, self._runs[future], None
        try:
            finished = run, _call(client, client.gather, future)
        except KilledWorker:
            # Dask blames all that a dead worker held, even the runs that had not started.
            starts = _call(client, client.get_events, self._topic)
            if sum(started == position for _, started in starts) < MAX_LOSSES:
                self._submit_run(position, run)
            else:
                self.abandoned.append(run)
        del self._runs[future]
        return finished

    def _submit_run(self, position: int, run: PlannedRun) -> None:
        task, instances = run.cell.task, self._instances
        # Unlike scattered data, the result of a task is made again when its worker is lost.
        if task not in instances or instances[task].status == "error":
            instances[task] = self._submit("instance", bytes, pack_instance(task))
        item, event = self._workload.item_for(run), (self._topic, position)
        arguments = item, instances[task], self._command, event
        future = self._submit("run", _supervise, *arguments, priority=-position)
        self._runs[future] = position, run
        future.add_done_callback(self._done.put)

    def _submit(self, kind: str, function: Any, *arguments: Any, priority: int = 0) -> Any:
        key = f"{kind}-{uuid.uuid4().hex}"
        try:
            return self._client.submit(function, *arguments, key=key, priority=priority)
        except Exception as error:
            raise _cluster_error(f"{type(error).__name__}: {error}") from error


def _supervisor_for(command: str) -> Supervisor:
    """Give each command its own process, since that keeps whatever its plugins read on import."""
    kept: dict[str, Supervisor] = vars(_thread_state).setdefault("supervisors", {})
    new = Supervisor(functools.partial(start_process, "spawn"), _failed_warm_ups[command])
    kept[command] = kept.pop(command, new)  # The one that was used last goes to the end.
    if len(kept) > PROCESSES_PER_THREAD:
        kept.pop(next(iter(kept))).close()
    return kept[command]


def _supervise(item: WorkItem, instance: bytes, command: str, event: tuple[str, int]) -> Any:
    """On a Dask worker, do the run in a child process, which can be killed if the run hangs."""
    from distributed import Reschedule, Status, get_worker

    def reschedule_if_closing() -> None:
        if host.status in (Status.closing, Status.closed):
            supervisor.close()
            raise Reschedule

    host, supervisor = get_worker(), _supervisor_for(command)
    with contextlib.ExitStack() as stack:
        cores = stack.enter_context(contextlib.closing(CoreLocks())) if item.timed else None
        while cores and not cores.take():
            reschedule_if_closing()
            time.sleep(RETRY_SECONDS)
        if outcome := _failed_warm_ups[command].get(item.warm_up_key):
            return outcome
        host.log_event(*event)
        supervisor.submit(item, lambda: instance)
        while not outcome:
            wait_for_any([supervisor])
            outcome = supervisor.poll()
            reschedule_if_closing()  # A run that is cut short as its worker leaves has not failed.
        return outcome
