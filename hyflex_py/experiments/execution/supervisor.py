"""Supervises one worker process, so that no run or warm-up can take the study down with it."""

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

from hyflex_py.experiments.execution.heartbeat import (
    PROGRESSED,
    STARTED,
    WANTS_INSTANCE,
    WARMING_UP,
    Compiled,
)
from hyflex_py.experiments.execution.request import STALL_SECONDS
from hyflex_py.experiments.execution.worker import Answer, end_process, serve
from hyflex_py.experiments.execution.workload import Work
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_worker

TICK_SECONDS = 0.25
# A worker may be killed from outside, so a run is blamed only for the second death.
ATTEMPTS = 2
# A longer gap between two looks means that the whole study was suspended.
LONGEST_TICK = 2.0
LONGEST_COMPILATION = 900.0
# A compiler or an import may keep the heartbeat's thread from running for a while.
SILENT_COMPILATION = 5.0
# Windows cannot wait for more. The others are attended to after a tick.
MOST_PIPES = 60 if sys.platform == "win32" else None

# Kills a process unless it ends within so many seconds, and gives its exit code.
End = Callable[[float], int | None]
# Starts a process that serves this pipe.
Start = Callable[[Connection], End]


def started_by(method: str) -> Start:
    return lambda pipe: functools.partial(end_process, start_worker(method, serve, pipe))


@define
class Watch:
    """Tells when one phase of a work item hangs."""

    phase: str
    timeout: float | None
    stall_timeout: float | None = None
    running: float = 0.0
    stalled: float = 0.0
    compiling: float = 0.0
    looked: float = field(factory=time.monotonic)

    def complaint(self) -> str | None:
        now = time.monotonic()
        tick, self.looked = min(now - self.looked, LONGEST_TICK), now
        self.running += tick
        self.stalled += tick
        excused = self.compiling and min(self.compiling + SILENT_COMPILATION, LONGEST_COMPILATION)
        if self.timeout and self.running - excused > self.timeout:
            return f"timed out: still {self.phase} after {self.timeout:g} s (see 'timeout')"
        if (stall := self.stall_timeout) and self.stalled > stall:
            return f"timed out: no evaluation ended for {stall:g} s (see 'stall_timeout')"
        return None

    def note_progress(self) -> None:
        self.stalled = self.looked - time.monotonic()  # The next look adds that time again.


class Worker:
    """A process that lives from run to run, and is replaced when a run kills or blocks it."""

    def __init__(self, start: Start) -> None:
        self._start = start
        self._end: End | None = None
        self.pipe: Any = None

    @property
    def is_started(self) -> bool:
        return self._end is not None

    def begin(
        self, work: Work, instance: Callable[[], bytes], failed_warm_ups: dict[str, Outcome]
    ) -> None:
        """Hand over a work item.

        Args:
            instance: Called if the process does not have the instance yet.
            failed_warm_ups: The failure of each, which all workers of a study share.
        """
        self._work, self._instance, self._deaths = work, instance, 0
        self._failed_warm_ups = failed_warm_ups
        self._send_work()

    def poll(self) -> Any:
        """Attend to the process without waiting. Give its `Outcome` or `Answer`, if it has one."""
        reply = self._reply()
        if self._watch.phase == WARMING_UP:
            if isinstance(reply, Outcome):
                self._failed_warm_ups[self._work.warm_up] = reply
            elif reply is None and (reply := self._failed_warm_ups.get(self._work.warm_up)):
                self.close()  # It has failed in another worker meanwhile.
        return reply

    def close(self, grace: float = 0.0) -> int | None:
        """End the process, and give its exit code. The next work item starts another."""
        end, self._end = self._end, None
        if end is None:
            return None
        with self.pipe:
            return end(grace)

    @staticmethod
    def wait(workers: Iterable[Worker], seconds: float = TICK_SECONDS) -> None:
        """Sleep until one of these busy workers needs attention, or for so long."""
        if pipes := [worker.pipe for worker in workers]:
            wait(pipes[:MOST_PIPES], seconds)
        else:
            time.sleep(seconds)

    def _reply(self) -> Outcome | Answer | None:
        try:
            while self.pipe.poll():
                if isinstance(message := self.pipe.recv(), Outcome | Answer):
                    return message
                self._hear(message)
        except (EOFError, OSError):
            return self._after_death()
        if complaint := self._watch.complaint():
            self.close()
            return Outcome.failure(complaint)
        return None

    def _hear(self, message: object) -> None:
        work = self._work
        if message == WANTS_INSTANCE:
            self.pipe.send_bytes(self._instance())
        elif message == WARMING_UP:
            self._watch = Watch(WARMING_UP, work.warm_up_timeout)
        elif message == STARTED:
            self._watch = Watch("running", work.order.timeout, work.order.stall_timeout)
        elif message == PROGRESSED:
            self._watch.note_progress()
        elif isinstance(message, Compiled) and self._watch.phase != "running":
            self._watch.compiling += message.seconds

    def _send_work(self) -> None:
        self._watch = Watch("loading", max(self._work.warm_up_timeout, STALL_SECONDS))
        if self.is_started:
            with contextlib.suppress(OSError):  # It died while it was idle.
                self.pipe.send(self._work)
                return
            self.close()
        self.pipe, theirs = multiprocessing.Pipe()
        with theirs:
            self._end = self._start(theirs)
        with contextlib.suppress(OSError):  # It has just died, which the next poll finds.
            self.pipe.send(self._work)

    def _after_death(self) -> Outcome | None:
        code = self.close(LONGEST_TICK)
        self._deaths += 1
        if self._deaths < ATTEMPTS:
            self._send_work()
            return None
        when = " while warming up" if self._watch.phase == WARMING_UP else ""
        return Outcome.failure(f"its worker process died twice{when}, {_cause(code)}")


def _cause(code: int | None) -> str:
    if code is None or code >= 0:
        return f"with exit status {code}"
    names = {number.value: number.name for number in signal.Signals}
    return f"killed by {names.get(-code, f'signal {-code}')}"
