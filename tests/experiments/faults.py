"""Selectors that misbehave in every way that a study must survive. A plugin file."""

import ctypes
import os
import signal
import sys
import time
from pathlib import Path

from attrs import define

from hyflex_py import Option, Selector, parameter


@define
class Faulty(Selector):
    name = "faulty"

    fault: str = parameter("raise", "What goes wrong")

    def select(self, candidates, state):
        if self.fault == "raise":
            raise ZeroDivisionError("no luck")
        if self.fault == "exit":
            sys.exit(4)
        if self.fault == "vanish":
            os._exit(7)
        if self.fault == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        while self.fault == "hang":
            block_every_thread()
        time.sleep(0.02)
        return candidates[0]


@define
class Gate(Selector):
    """Chooses uniformly. One run in a process leaves its id in a folder and blocks.

    It does so only while that folder, named by the environment, holds a file "shut".
    """

    name = "gate"

    run: int = parameter(3, "Which run blocks")

    def start(self, state):
        if isinstance(state.heuristics[0], Option):  # A loop that offers options starts it again.
            return
        STARTS.append(None)
        folder = Path(os.environ.get("TEST_GATE", "none"))
        if len(STARTS) == self.run and (folder / "shut").exists():
            (folder / f"{os.getpid()}.pid").touch()
            while True:
                block_every_thread()

    def select(self, candidates, state):
        return state.rng.choice(candidates)


STARTS = []


def block_every_thread():
    """Sleep holding the interpreter's lock, as stuck compiled code would."""
    ctypes.PyDLL(None).sleep(300)
