"""Supervises one worker process, so that no crash or hang in a run can end the study."""

from __future__ import annotations

import contextlib
import functools
import multiprocessing
import signal
import sys
import time
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection, wait
from typing import Any

from attrs import define, field

from hyflex_py.experiments.execution import heartbeat
from hyflex_py.experiments.execution.heartbeat import LOADING, RUNNING, WARMING_UP
from hyflex_py.experiments.execution.work_item import STALL_SECONDS, Answer, WorkItem
from hyflex_py.experiments.execution.worker import serve
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_worker, stop_worker

POLL_SECONDS = 0.25
# A longer gap between two polls means that the whole study was suspended, so it does not count.
MAX_POLL_GAP = 2.0
MAX_COMPILE_SECONDS = 900.0
# A compiler or an import may keep the heartbeat's thread from running for this many seconds.
SILENT_COMPILE_SECONDS = 5.0
# Windows cannot wait on more pipes at once. The others are polled after `POLL_SECONDS`.
MAX_PIPES = 60 if sys.platform == "win32" else None

# Kills a process unless it ends within so many seconds, and returns its exit code.
StopProcess = Callable[[float], int | None]


def start_process(method: str, pipe: Connection) -> StopProcess:
    """Start a worker that serves this pipe, by "fork" or "spawn"."""
    return functools.partial(stop_worker, start_worker(method, serve, pipe))


@define
class _PhaseTimer:
    """Detects that one phase of a work item hangs. All times are in seconds."""

    phase: str
    timeout: float | None
    stall_timeout: float | None = None
    elapsed: float = 0.0
    stalled: float = 0.0
    compiling: float = 0.0
    last_poll: float = field(factory=time.monotonic)

    def timeout_message(self) -> str | None:
        now = time.monotonic()
        gap, self.last_poll = min(now - self.last_poll, MAX_POLL_GAP), now
        self.elapsed += gap
        self.stalled += gap
        excused = self.compiling and min(
            self.compiling + SILENT_COMPILE_SECONDS, MAX_COMPILE_SECONDS
        )
        if self.timeout and self.elapsed - excused > self.timeout:
            return f"timed out: still {self.phase} after {self.timeout:g} s (see 'timeout')"
        if (limit := self.stall_timeout) and self.stalled > limit:
            return f"timed out: no evaluation ended for {limit:g} s (see 'stall_timeout')"
        return None

    def note_progress(self) -> None:
        self.stalled = self.last_poll - time.monotonic()  # The next poll adds that time again.


class Supervisor:
    """Keeps a worker from run to run, and replaces it when a run kills or blocks it.

    Args:
        start: Starts a worker process that serves the given pipe.
        failed_warm_ups: The failure of each warm-up by its key, shared by a study's supervisors.
    """

    def __init__(
        self, start: Callable[[Connection], StopProcess], failed_warm_ups: dict[str, Outcome]
    ) -> None:
        self._start, self._failed_warm_ups = start, failed_warm_ups
        self._stop: StopProcess | None = None
        self.pipe: Any = None

    @property
    def has_worker(self) -> bool:
        return self._stop is not None

    def submit(self, item: WorkItem, instance: Callable[[], bytes]) -> None:
        """Hand over a work item. `instance` is called only if the worker lacks the instance."""
        self._item, self._instance, self._has_died = item, instance, False
        self._send_item()

    def poll(self) -> Any:
        """Attend to the worker without waiting. Return its `Outcome` or `Answer`, if it has one."""
        reply = self._receive()
        if self._timer.phase == WARMING_UP:
            if isinstance(reply, Outcome):
                self._failed_warm_ups[self._item.warm_up_key] = reply
            elif reply is None and (reply := self._failed_warm_ups.get(self._item.warm_up_key)):
                self.close()  # The same warm-up has meanwhile failed in another worker.
        return reply

    def close(self, grace: float = 0.0) -> int | None:
        """Stop the worker, and return its exit code. The next work item starts another."""
        stop, self._stop = self._stop, None
        if stop is None:
            return None
        with self.pipe:
            return stop(grace)

    def _receive(self) -> Outcome | Answer | None:
        try:
            while self.pipe.poll():
                if isinstance(message := self.pipe.recv(), Outcome | Answer):
                    return message
                self._handle(message)
        except (EOFError, OSError):
            return self._handle_death()
        if reason := self._timer.timeout_message():
            self.close()
            return Outcome.failure(reason)
        return None

    def _handle(self, message: object) -> None:
        match message:
            case heartbeat.NEEDS_INSTANCE:
                self.pipe.send_bytes(self._instance())
            case heartbeat.WARMING_UP:
                self._timer = _PhaseTimer(WARMING_UP, self._item.warm_up_timeout)
            case heartbeat.RUNNING:
                self._timer = _PhaseTimer(RUNNING, self._item.timeout, self._item.stall_timeout)
            case heartbeat.PROGRESSED:
                self._timer.note_progress()
            case heartbeat.Compiling(seconds) if self._timer.phase != RUNNING:
                self._timer.compiling += seconds

    def _send_item(self) -> None:
        self._timer = _PhaseTimer(LOADING, max(self._item.warm_up_timeout, STALL_SECONDS))
        if self.has_worker:
            with contextlib.suppress(OSError):  # It died while it was idle.
                self.pipe.send(self._item)
                return
            self.close()
        self.pipe, worker_end = multiprocessing.Pipe()
        with worker_end:
            self._stop = self._start(worker_end)
        with contextlib.suppress(OSError):  # It has just died, which the next poll finds.
            self.pipe.send(self._item)

    def _handle_death(self) -> Outcome | None:
        """A worker may be killed from outside, so only a second death fails the run."""
        code = self.close(MAX_POLL_GAP)
        if not self._has_died:
            self._has_died = True
            self._send_item()
            return None
        cause = f"with exit status {code}"
        if code and code < 0:
            names = {number.value: number.name for number in signal.Signals}
            cause = f"killed by {names.get(-code, f'signal {-code}')}"
        phase = " while warming up" if self._timer.phase == WARMING_UP else ""
        return Outcome.failure(f"its worker process died twice{phase}, {cause}")


def wait_for_any(supervisors: Iterable[Supervisor], seconds: float = POLL_SECONDS) -> None:
    """Sleep until one of these supervisors has a message, but for no more than so many seconds."""
    if pipes := [supervisor.pipe for supervisor in supervisors]:
        wait(pipes[:MAX_PIPES], seconds)
    else:
        time.sleep(seconds)
