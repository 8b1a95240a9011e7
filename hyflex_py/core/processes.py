"""Starts worker processes that leave Ctrl-C to their parent.

A terminal signals the whole process group, so a worker must be deaf from its first instruction.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any


def start_worker(method: str, target: Callable[..., None], *args: Any) -> BaseProcess:
    """Run `target` in a daemon process, started by "fork" or "spawn"."""
    context: Any = multiprocessing.get_context(method)
    process: BaseProcess = context.Process(target=_deaf, args=(target, *args), daemon=True)
    with _ctrl_c_held_back(method):
        process.start()
    return process


@contextlib.contextmanager
def _ctrl_c_held_back(method: str) -> Iterator[None]:
    """A child inherits the blocked signal, and the parent gets it when the block ends."""
    if sys.platform == "win32":
        yield
        return
    if method == "spawn":
        resource_tracker.ensure_running()  # Its first start unblocks the signal.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _deaf(target: Callable[..., None], *args: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # This also drops one that is waiting.
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    target(*args)
