"""Supervises one worker process, so that no run can take the study down with it."""

from __future__ import annotations

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterable
from multiprocessing.connection import wait
from typing import Any

from attrs import define, field

from hyflex_py.core.processes import start_worker
from hyflex_py.experiments.orders import Order
from hyflex_py.experiments.service import STARTED, WANTS_INSTANCE, serve
from hyflex_py.experiments.store import Outcome

TICK_SECONDS = 0.25
# A worker may be killed from outside, so a run is blamed only for the second death.
ATTEMPTS = 2
# A longer gap between two looks means that the whole study was suspended.
LONGEST_TICK = 2.0


@define
class Watch:
    """Tells when a run that has started hangs."""

    order: Order
    evaluations: int = -1
    running: float = 0.0
    stalled: float = 0.0
    looked: float = field(factory=time.monotonic)

    def complaint(self, evaluations: int) -> str | None:
        now = time.monotonic()
        tick, self.looked = min(now - self.looked, LONGEST_TICK), now
        self.running += tick
        self.stalled = self.stalled + tick if evaluations == self.evaluations else 0.0
        self.evaluations = evaluations
        timeout, stall_timeout = self.order.timeout, self.order.stall_timeout
        if timeout and self.running > timeout:
            return f"timed out: still running after {timeout:g} s (see 'timeout')"
        if stall_timeout and self.stalled > stall_timeout:
            return f"timed out: no evaluation ended for {stall_timeout:g} s (see 'stall_timeout')"
        return None


class Worker:
    """A process that lives from run to run, and is replaced when a run kills or blocks it."""

    def __init__(self, start_method: str) -> None:
        self._start_method = start_method
        self._evaluations = multiprocessing.RawValue("q", 0)
        self._process: Any = None
        self._pipe: Any = None
        self._watch: Watch | None = None

    def begin(self, order: Order, instance: Callable[[], bytes]) -> None:
        """Hand over a run. `instance` is called if the process does not have it yet."""
        self._order, self._instance, self._deaths = order, instance, 0
        self._send_order()

    def poll(self) -> Outcome | None:
        """Attend to the process without waiting, and return the outcome once there is one."""
        alive = self._process.is_alive()
        try:
            while self._pipe.poll():
                message = self._pipe.recv()
                if isinstance(message, Outcome):
                    return message
                if message == WANTS_INSTANCE:
                    self._pipe.send_bytes(self._instance())
                elif message == STARTED:
                    self._watch = Watch(self._order)
        except (EOFError, OSError):
            self._process.join(LONGEST_TICK)
            alive = False
        if not alive:
            return self._after_death()
        if self._watch and (complaint := self._watch.complaint(self._evaluations.value)):
            self.close()
            return Outcome.failure(complaint)
        return None

    def close(self) -> None:
        """End the process. The next run starts another."""
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None

    @staticmethod
    def wait(workers: Iterable[Worker]) -> None:
        """Sleep until one of these busy workers needs attention, or for one tick."""
        wait([worker._pipe for worker in workers], TICK_SECONDS)

    def _send_order(self) -> None:
        if self._process is None or not self._process.is_alive():
            self.close()
            self._pipe, theirs = multiprocessing.Pipe()
            self._process = start_worker(self._start_method, serve, theirs, self._evaluations)
            theirs.close()
        self._watch = None
        try:
            self._pipe.send(self._order)
        except OSError:  # It has just died, which the next poll finds.
            return

    def _after_death(self) -> Outcome | None:
        code = self._process.exitcode
        self.close()
        self._deaths += 1
        if self._deaths < ATTEMPTS:
            self._send_order()
            return None
        return Outcome.failure(f"its worker process died twice, {_cause(code)}")


def _cause(code: int | None) -> str:
    if code is None or code >= 0:
        return f"with exit status {code}"
    names = {number.value: number.name for number in signal.Signals}
    return f"killed by {names.get(-code, f'signal {-code}')}"
