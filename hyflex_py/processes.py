"""Worker processes that leave Ctrl-C to their parent, and never outlive it."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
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

__all__ = ["forbid_fork", "pack", "start_method", "start_worker", "stop_worker"]

_PR_SET_PDEATHSIG = 1  # From <linux/prctl.h>.

_may_fork = sys.platform == "linux"
_main_module_lock = threading.Lock()


def forbid_fork() -> None:
    """Make this process spawn its workers from now on, instead of forking them.

    Call it when you load something that does not survive a fork, such as a virtual machine.
    """
    global _may_fork
    _may_fork = False


def start_method() -> str:
    """Return "fork" where that is safe, and otherwise "spawn".

    A forked worker starts at once, and inherits the compiled code.
    """
    return "fork" if _may_fork else "spawn"


def pack(value: object, title: str) -> bytes:
    """Pickle a value for a worker, with the code of classes that a script or notebook defines.

    If that fails, the `InputError` calls the value by its `title`.
    """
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
    """Call `target(*args)` in a new daemon process, which exits if its parent dies.

    On Linux the worker is also killed when the thread that started it ends.

    Args:
        method: "fork" or "spawn", usually `start_method()`.
        target: The worker's main function.
        *args: Its arguments, which must pickle if the worker is spawned.
        ignoring: Signals that the worker ignores. It always ignores Ctrl-C, which a terminal
            sends to the whole process group.
    """
    ignored = (signal.SIGINT, *ignoring)
    context: Any = multiprocessing.get_context(method)
    process: BaseProcess = context.Process(target=_main, args=(ignored, target, *args), daemon=True)
    with _signals_blocked(ignored, method), _main_module_hidden(method, target):
        # Python denies a daemon any children, lest they be orphaned. The watchdog prevents that.
        current = multiprocessing.current_process()
        was_daemon, current.daemon = current.daemon, False
        try:
            process.start()
        finally:
            current.daemon = was_daemon
    return process


def stop_worker(process: BaseProcess, grace: float = 0.0) -> int | None:
    """Kill a worker unless it ends within `grace` seconds, and return its exit code."""
    process.join(grace)
    process.kill()
    process.join()
    return process.exitcode


@contextlib.contextmanager
def _main_module_hidden(method: str, target: Callable[..., None]) -> Iterator[None]:
    """Keep a spawned child from importing the user's script, which may lack a `__main__` guard."""
    if method == "fork" or target.__module__ == "__main__":
        yield
        return
    with _main_module_lock:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


@contextlib.contextmanager
def _signals_blocked(signals: Sequence[int], method: str) -> Iterator[None]:
    """Defer signals, so that a child is safe from them from its first instruction."""
    if sys.platform == "win32":
        yield
        return
    if method == "spawn":
        resource_tracker.ensure_running()  # Its first start would unblock the signals.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _main(ignored: Sequence[int], target: Callable[..., None], *args: Any) -> None:
    for number in ignored:
        signal.signal(number, signal.SIG_IGN)  # This also drops a signal that is pending.
    for number in TERMINATION_SIGNALS:
        if isinstance(signal.getsignal(number), InterruptHandler):  # Inherited through a fork.
            signal.signal(number, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, ignored)
    if sys.platform == "linux":
        _request_kill_with_parent()
        os.register_at_fork(after_in_child=_request_kill_with_parent)  # A plugin may fork too.
    threading.Thread(target=_watchdog, daemon=True).start()
    target(*args)


def _watchdog() -> None:
    """Exit as soon as the parent has died."""
    parent: Any = multiprocessing.parent_process()
    parent.join()
    os._exit(1)


def _request_kill_with_parent() -> None:
    """Unlike the watchdog's thread, Linux can end a worker that is stuck in compiled code."""
    import ctypes

    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
