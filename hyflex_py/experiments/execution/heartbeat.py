"""The messages by which a worker shows its supervisor that it has not hung."""

from __future__ import annotations

import contextlib
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection

from attrs import frozen

from hyflex_py.core.contracts.strategy import Observer, State

# The phases of a work item. A worker announces each but the first.
LOADING, WARMING_UP, RUNNING = "loading", "warming up", "running"
NEEDS_INSTANCE, PROGRESSED = "needs instance", "progressed"
BEAT_SECONDS = 0.1
# A warm-up with one of these on its stack is compiling, or waits for a process that is.
COMPILER_MODULES = ("numba.", "llvmlite.", "hyflex_py.compiled.", "filelock.")


@frozen
class Compiling:
    """Says that the warm-up has just spent so many seconds on compiling or importing."""

    seconds: float


class Heartbeat(Observer):
    """Sends a worker's messages. A thread of its own sends the signs of progress."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._send_lock = pipe, threading.Lock()
        self._main_thread = threading.get_ident()
        self._state: State | None = None
        self.warming_up = False
        threading.Thread(target=self._beat, daemon=True).start()

    def start(self, state: State) -> None:
        self._state = state

    def send(self, message: object) -> None:
        with self._send_lock:
            self._pipe.send(message)

    def _beat(self) -> None:
        evaluations = 0
        with contextlib.suppress(OSError):  # The supervisor has closed the pipe.
            while True:
                before, modules = time.monotonic(), len(sys.modules)
                time.sleep(BEAT_SECONDS)
                if self.warming_up and (len(sys.modules) > modules or self._is_compiling()):
                    self.send(Compiling(time.monotonic() - before))
                if self._state is not None and self._state.evaluations != evaluations:
                    evaluations = self._state.evaluations
                    self.send(PROGRESSED)

    def _is_compiling(self) -> bool:
        frames = traceback.walk_stack(sys._current_frames()[self._main_thread])
        modules = (str(frame.f_globals.get("__name__")) for frame, _ in frames)
        return any(module.startswith(COMPILER_MODULES) for module in modules)
