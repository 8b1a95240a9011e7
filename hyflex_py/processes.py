"""Starts worker processes that leave Ctrl-C to their parent.

A terminal signals the whole process group, so a worker must be deaf from its first instruction.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any

from hyflex_py.core.errors import InputError
from hyflex_py.core.system.signals import TERMINATION_SIGNALS, InterruptHandler

_may_fork = sys.platform == "linux"
_swapping_main = threading.Lock()


def forbid_fork() -> None:
    """Make this process spawn its workers from now on.

    Call it on loading something that does not survive a fork, such as a virtual machine.
    """
    global _may_fork
    _may_fork = False


def start_method() -> str:
    """Forked workers are preferred: they start at once, with the compiled code."""
    return "fork" if _may_fork else "spawn"


def pack(value: object, title: str) -> bytes:
    """A pickle for a worker, with the code of classes that a script or a notebook defines."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(
            f"{title} cannot be sent to a worker, as it does not pickle: {error}"
        ) from error


def start_worker(
    method: str, target: Callable[..., None], *args: Any, ignoring: Sequence[int] = ()
) -> BaseProcess:
    """Run `target` in a daemon process, started by "fork" or "spawn".

    It ignores Ctrl-C and the signals in `ignoring`.
    """
    ignored = (signal.SIGINT, *ignoring)
    context: Any = multiprocessing.get_context(method)
    process: BaseProcess = context.Process(target=_deaf, args=(ignored, target, *args), daemon=True)
    with _held_back(ignored, method), _script_not_run_again(method, target):
        process.start()
    return process


@contextlib.contextmanager
def _script_not_run_again(method: str, target: Callable[..., None]) -> Iterator[None]:
    """A spawned child imports the user's script, which should need no `__main__` guard."""
    if method == "fork" or target.__module__ == "__main__":
        yield
        return
    with _swapping_main:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


@contextlib.contextmanager
def _held_back(signals: Sequence[int], method: str) -> Iterator[None]:
    """A child inherits the blocked signals, and the parent gets them when the block ends."""
    if sys.platform == "win32":
        yield
        return
    if method == "spawn":
        resource_tracker.ensure_running()  # Its first start unblocks the signal.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _deaf(ignored: Sequence[int], target: Callable[..., None], *args: Any) -> None:
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)  # This also drops one that is waiting.
    for number in TERMINATION_SIGNALS:
        if isinstance(signal.getsignal(number), InterruptHandler):  # Inherited through a fork.
            signal.signal(number, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ignored)
    target(*args)
