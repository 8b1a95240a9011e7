"""Migration: the exchange of solutions between islands."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from hyflex_py.core.run.active_run import ActiveRun

POLL_SECONDS = 0.05


class Migrants(NamedTuple):
    """The saved solutions that an island sends. `occasion` is infinite once it has ended."""

    island: int
    occasion: float
    solutions: list[Any]


class Migration:
    """One island's end of the exchange. It serves the run's `Search.trade`."""

    def __init__(self, run: ActiveRun, island: int, send: Callable[[Migrants], None]) -> None:
        self._budget, self._island, self._send = run.budget, island, send
        others = [other for other in range(run.job.jobs) if other != island]
        self._inboxes: dict[int, deque[Migrants]] = {other: deque() for other in others}
        self._latest_occasion = dict.fromkeys(others, -math.inf)
        self._arrival = threading.Condition()
        run.search.islands, run.search._migrate = run.job.jobs, self._exchange

    def deliver(self, migrants: Migrants) -> None:
        """Queue another island's migrants. The thread that reads the pipe calls this."""
        with self._arrival:
            self._inboxes[migrants.island].append(migrants)
            self._latest_occasion[migrants.island] = migrants.occasion
            self._arrival.notify()

    def _exchange(self, occasion: int, solutions: list[Any]) -> list[Any]:
        """Migrate synchronously under a counted budget, and otherwise take what has arrived."""
        self._send(Migrants(self._island, occasion, solutions))
        budget, received = self._budget, []
        until = occasion if budget.limits.counted else math.inf
        with self._arrival:
            while min(self._latest_occasion.values()) < until < math.inf and budget.time_left():
                self._arrival.wait(POLL_SECONDS)
            for inbox in self._inboxes.values():
                while inbox and inbox[0].occasion <= until:
                    received += inbox.popleft().solutions
        return received
