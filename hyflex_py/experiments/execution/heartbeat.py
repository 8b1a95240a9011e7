"""How a worker tells its supervisor what it is doing."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
import time
import traceback
from multiprocessing.connection import Connection
from typing import Any

from attrs import frozen

from hyflex_py.core.contracts.strategy import Observer, State

WANTS_INSTANCE, WARMING_UP, STARTED, PROGRESSED = "instance", "warming up", "started", "progressed"
BEAT_SECONDS = 0.1
# A warm-up that is inside these is compiling, or waits for another process to do so.
_COMPILING = ("numba.", "llvmlite.", "hyflex_py.compiled.", "filelock.")


@frozen
class Compiled:
    """So many seconds of the warm-up have just gone into compiling or importing."""

    seconds: float


class Heartbeat(Observer):
    """Sends the worker's messages, and from a thread of its own the signs of progress."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._sending = pipe, threading.Lock()
        self._main = threading.get_ident()
        self._state: State | None = None
        self.warming_up = False
        threading.Thread(target=self._beat_until_orphaned, daemon=True).start()

    def start(self, state: State) -> None:
        self._state = state

    def send(self, message: object) -> None:
        with self._sending:
            self._pipe.send(message)

    def _beat_until_orphaned(self) -> None:
        parent: Any = multiprocessing.parent_process()
        evaluations = 0
        try:
            while parent.is_alive():
                before, modules = time.monotonic(), len(sys.modules)
                parent.join(BEAT_SECONDS)
                if self.warming_up and (len(sys.modules) > modules or self._is_compiling()):
                    self.send(Compiled(time.monotonic() - before))
                if self._state is not None and self._state.evaluations != evaluations:
                    evaluations = self._state.evaluations
                    self.send(PROGRESSED)
        finally:
            os._exit(1)

    def _is_compiling(self) -> bool:
        frames = traceback.walk_stack(sys._current_frames()[self._main])
        modules = (str(frame.f_globals.get("__name__")) for frame, _ in frames)
        return any(module.startswith(_COMPILING) for module in modules)
