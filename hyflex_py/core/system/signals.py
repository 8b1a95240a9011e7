"""Ctrl-C, and the signals by which a scheduler or a closed terminal asks a process to end."""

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
    """A handler that raises `KeyboardInterrupt`, as Python's for Ctrl-C does.

    Attributes:
        received: The number of the first signal, if there has been one.
        raised: Whether it has raised `KeyboardInterrupt`.
        patient: If set, the first signal only calls this, and only Ctrl-C insists. A request to
            end often comes twice, once to the process and once to its group.
    """

    def __init__(self, patient: Callable[[], None] | None = None) -> None:
        self.received: int | None = None
        self.patient = patient
        self.raised = False
        self.open = True
        self.overdue = False

    def __call__(self, number: int, _: object) -> None:
        first, self.received = self.received is None, self.received or number
        if first and self.patient:
            self.patient()
        elif self.open and (number == signal.SIGINT or self.overdue or not self.patient):
            self.raised = True
            raise KeyboardInterrupt


class Guard(InterruptHandler):
    """Raises at once until a search has ended. Its result is then worth a moment's patience."""


@contextlib.contextmanager
def _handled_by(handler: InterruptHandler, also_unhandled: bool = False) -> Iterator[list[Any]]:
    """Take over the signals that now interrupt, and give the handlers that were replaced."""
    replaced: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, *TERMINATION_SIGNALS):
            now = signal.getsignal(number)
            interrupts = now is signal.default_int_handler or isinstance(now, InterruptHandler)
            if interrupts or (also_unhandled and now is signal.SIG_DFL):
                replaced[number] = signal.signal(number, handler)
    try:
        yield list(replaced.values())
    finally:
        for number, earlier in replaced.items():
            if isinstance(earlier, InterruptHandler):
                earlier.received = earlier.received or handler.received
            signal.signal(number, earlier)


@contextlib.contextmanager
def signals_as_ctrl_c() -> Iterator[InterruptHandler]:
    """For a command: a request to end interrupts it, unless the signal is being ignored."""
    with _handled_by(handler := InterruptHandler(), also_unhandled=True):
        yield handler


@contextlib.contextmanager
def protect_result() -> Iterator[None]:
    """Around a search and the saving of its result: one signal cannot come between the two."""
    with _handled_by(Guard()):
        yield


@contextlib.contextmanager
def graceful_stop(
    end: Callable[[], None], *, grace: float | None = SECONDS_TO_FINISH_A_STEP
) -> Iterator[InterruptHandler]:
    """Around a search: a signal calls `end`, and a second Ctrl-C raises `KeyboardInterrupt`.

    So does a wait of `grace` seconds. Clear the handler's `open` to prevent both.
    """

    def begin_to_end() -> None:
        end()
        if grace is not None and handler.open:
            patience.start()

    def run_out() -> None:
        handler.overdue = True
        number = signal.Signals(handler.received or signal.SIGINT)
        if hasattr(signal, "pthread_kill"):  # Only a real signal wakes a call that waits.
            signal.pthread_kill(threading.main_thread().ident or 0, number)
        else:
            _thread.interrupt_main(number)

    handler = InterruptHandler(begin_to_end)
    patience = threading.Timer(grace or 0.0, run_out)
    with _handled_by(handler) as outer:
        try:
            earlier = (other for other in outer if getattr(other, "patient", None))
            if number := next((other.received for other in earlier if other.received), None):
                handler(number, None)
            yield handler
        finally:
            handler.open = False
            patience.cancel()
            if patience.is_alive():
                patience.join()
            for it in outer:
                if isinstance(it, Guard):
                    it.patient = lambda: None
