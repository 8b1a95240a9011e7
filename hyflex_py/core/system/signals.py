"""Ctrl-C, and the signals by which a job scheduler or a closed terminal asks a process to end."""

from __future__ import annotations

import _thread
import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

SECONDS_TO_FINISH_A_STEP = 0.5
TERMINATION_SIGNALS = tuple(
    getattr(signal, name)
    for name in ("SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK")
    if hasattr(signal, name)
)


class InterruptHandler:
    """A signal handler that raises `KeyboardInterrupt`, as Python's own does for Ctrl-C.

    Attributes:
        received: The number of the first signal, if there has been one.
        raised: Whether it has raised `KeyboardInterrupt`.
        on_first: If set, the first signal only calls this function, and of later signals only
            Ctrl-C raises. The others often come twice, to the process and to its group.
        may_raise: Set it to False to keep any signal from raising.
        overdue: Whether the grace period after the first signal is over, so that all signals raise.
    """

    def __init__(self, on_first: Callable[[], None] | None = None) -> None:
        self.received: int | None = None
        self.on_first = on_first
        self.raised = False
        self.may_raise = True
        self.overdue = False

    def __call__(self, number: int, _: object) -> None:
        first, self.received = self.received is None, self.received or number
        if first and self.on_first:
            self.on_first()
        elif self.may_raise and (number == signal.SIGINT or self.overdue or not self.on_first):
            self.raised = True
            raise KeyboardInterrupt


class _ResultProtector(InterruptHandler):
    """Raises at once until a search has ended. After that it lets one signal pass."""


@contextlib.contextmanager
def _handled_by(handler: InterruptHandler, also_unhandled: bool = False) -> Iterator[list[Any]]:
    """Take over the signals that raise `KeyboardInterrupt`, and yield their previous handlers."""
    replaced: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, *TERMINATION_SIGNALS):
            current = signal.getsignal(number)
            raises = current is signal.default_int_handler or isinstance(current, InterruptHandler)
            if raises or (also_unhandled and current is signal.SIG_DFL):
                replaced[number] = signal.signal(number, handler)
    try:
        yield list(replaced.values())
    finally:
        for number, previous in replaced.items():
            if isinstance(previous, InterruptHandler):
                previous.received = previous.received or handler.received
            signal.signal(number, previous)


@contextlib.contextmanager
def signals_as_ctrl_c() -> Iterator[InterruptHandler]:
    """Within a command, treat a termination signal like Ctrl-C, unless it is being ignored."""
    with _handled_by(handler := InterruptHandler(), also_unhandled=True):
        yield handler


def protect_result() -> contextlib.AbstractContextManager[object]:
    """Wrap a search and the saving of its result, so that one signal cannot come between them."""
    return _handled_by(_ResultProtector())


@contextlib.contextmanager
def graceful_stop(
    stop: Callable[[], None], *, grace: float | None = SECONDS_TO_FINISH_A_STEP
) -> Iterator[InterruptHandler]:
    """Wrap a search, so that the first signal only calls `stop`.

    `KeyboardInterrupt` is raised by a second Ctrl-C, or if the block is still running `grace`
    seconds after the signal. Clear the handler's `may_raise` to prevent both.
    """

    def on_first_signal() -> None:
        stop()
        if grace is not None and handler.may_raise:
            timer.start()

    def on_timeout() -> None:
        handler.overdue = True
        number = signal.Signals(handler.received or signal.SIGINT)
        if hasattr(signal, "pthread_kill"):  # Only a real signal wakes a blocking call.
            signal.pthread_kill(threading.main_thread().ident or 0, number)
        else:
            _thread.interrupt_main(number)

    handler = InterruptHandler(on_first_signal)
    timer = threading.Timer(grace or 0.0, on_timeout)
    with _handled_by(handler) as outer_handlers:
        try:
            for outer in outer_handlers:
                if getattr(outer, "on_first", None) and outer.received:
                    handler(outer.received, None)  # An outer block has deferred this signal.
                    break
            yield handler
        finally:
            handler.may_raise = False
            timer.cancel()
            if timer.is_alive():
                timer.join()
            for outer in outer_handlers:
                if isinstance(outer, _ResultProtector):
                    outer.on_first = lambda: None
