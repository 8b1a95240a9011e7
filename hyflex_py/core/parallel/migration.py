"""What searches in several processes tell each other while they run."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from hyflex_py.core.contracts.plugin_errors import attributed_to
from hyflex_py.core.run.active_run import ActiveRun, Best

# Reporting its bests may take a worker so many seconds, and this share of its time.
REPORTING_SECONDS, REPORTING_SHARE = 0.25, 0.02
LOOK_EVERY = 0.05


class Parcel(NamedTuple):
    """An island's saved solutions. The occasion is infinite once it has ended."""

    sender: int
    occasion: float
    solutions: list[Any]


class Record(NamedTuple):
    """A worker's best solution so far, saved, in case it dies."""

    solution: Any
    evaluations: int
    effort: int
    seconds: float


class Mailbox:
    """One island's end of the trade. Another thread delivers to it."""

    def __init__(self, run: ActiveRun, number: int, send: Callable[[Parcel], None]) -> None:
        self._budget, self._number, self._send = run.budget, number, send
        others = [it for it in range(run.job.jobs) if it != number]
        self._parcels: dict[int, deque[Parcel]] = {it: deque() for it in others}
        self._reached = dict.fromkeys(others, -math.inf)
        self._delivery = threading.Condition()
        run.search.islands, run.search._post = run.job.jobs, self._trade

    def deliver(self, parcel: Parcel) -> None:
        with self._delivery:
            self._parcels[parcel.sender].append(parcel)
            self._reached[parcel.sender] = parcel.occasion
            self._delivery.notify()

    def _trade(self, occasion: int, solutions: list[Any]) -> list[Any]:
        self._send(Parcel(self._number, occasion, solutions))
        budget, received = self._budget, []
        latest = occasion if budget.limits.counted else math.inf
        with self._delivery:
            while min(self._reached.values()) < latest < math.inf and budget.time_left():
                self._delivery.wait(LOOK_EVERY)
            for parcels in self._parcels.values():
                while parcels and parcels[0].occasion <= latest:
                    received += parcels.popleft().solutions
        return received


def report_bests(run: ActiveRun, send: Callable[[Record], None]) -> None:
    """Have each new best sent before the next step, as far as that is cheap."""
    budget, spent = run.budget, 0.0
    sent: Best | None = None

    def report() -> None:
        nonlocal sent, spent
        if not run.bests or run.bests[-1] is sent:
            return
        if spent <= REPORTING_SECONDS + REPORTING_SHARE * (now := budget.elapsed()):
            sent = run.bests[-1]
            with attributed_to("the domain's", run.problem):
                saved = run.problem.save(sent.solution)
            send(Record(saved, sent.evaluations, run.trace_effort[-1], run.trace[-1].seconds))
            spent += budget.elapsed() - now

    budget.chore, budget.watchful = report, True
