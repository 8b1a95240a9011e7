"""Hands out a study's runs and stores their outcomes, beside other commands on the same store."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Iterator

from attrs import evolve

from hyflex_py.experiments.provenance.origin import Origin, origin_of
from hyflex_py.experiments.provenance.paths import portable_text
from hyflex_py.experiments.scheduling.claims import Claims
from hyflex_py.experiments.scheduling.schedule import Schedule
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.spec.study_file import StudySpec
from hyflex_py.experiments.storage.store import Outcome, Store

# A commit waits for the disk, so short runs are claimed and stored in batches of this length.
BATCH_SECONDS = 0.5
# Claimed runs that have not started within this time are released to other commands.
HOLD_SECONDS = 2.0


class Dispatcher:
    """Keeps one command's schedule and the store in step."""

    def __init__(
        self, store: Store, study: StudySpec, cells: list[Cell], schedule: Schedule
    ) -> None:
        self._store, self._study, self._schedule = store, study, schedule
        self._claimed: deque[PlannedRun] = deque()
        self._unstored: list[tuple[PlannedRun, Outcome, Origin]] = []
        self._start_times: deque[float] = deque()
        self._claimed_at = self._stored_at = -math.inf
        with store.transaction():
            store.register(study.name, cells)
            for state in schedule.states():
                if state.reused:
                    store.reuse(study.name, state.cell, state.reused)
            self._synchronise()
            self._claims = Claims(store)
        schedule.unsaved.clear()

    def runs(self) -> Iterator[PlannedRun]:
        """Claim and yield runs, until other commands have claimed all that remain."""
        while self.claim():
            run = self._claimed.popleft()
            if self._schedule.pending.pop((self._schedule.state_of(run.cell), run.seed), None):
                self._start_times.append(time.monotonic())
                yield run
            else:  # It has meanwhile turned out to be stored.
                with self._store.transaction():
                    self._claims.release([run])

    def claim(self) -> bool:
        """Claim more runs if none is in hand, and return whether there is one to start."""
        if self._schedule.pending and not self._claimed:
            self._commit(claim=True)
        return bool(self._claimed)

    def add(self, run: PlannedRun, outcome: Outcome) -> bool:
        """Queue an outcome for the store, and return whether it counts for the study."""
        origin = origin_of(run.cell.task.code, run.cell.strategy.code, outcome.observation)
        if outcome.error:
            outcome = evolve(outcome, error=portable_text(outcome.error, self._study.folder))
        self._unstored.append((run, outcome, origin))
        return self._schedule.finish(run, origin, outcome)

    def commit_if_due(self) -> None:
        batch_is_full = self._unstored and time.monotonic() - self._stored_at >= BATCH_SECONDS
        if batch_is_full or self._holds_too_long():
            self._commit()

    def close(self) -> None:
        try:
            if self._unstored or self._schedule.unsaved:
                self._commit()
        finally:
            self._claims.close()

    def _holds_too_long(self) -> bool:
        return bool(self._claimed) and time.monotonic() - self._claimed_at > HOLD_SECONDS

    def _commit(self, claim: bool = False) -> None:
        now, schedule = time.monotonic(), self._schedule
        while self._start_times and now - self._start_times[0] > BATCH_SECONDS:
            self._start_times.popleft()
        with self._store.transaction():
            for run, outcome, origin in self._unstored:
                self._store.add(run, outcome, origin, schedule.state_of(run.cell).accepted)
                self._claims.release([run])
            if self._holds_too_long():
                self._claims.release(self._claimed)
                self._claimed.clear()
            self._synchronise()
            if claim:  # Take as many runs as were started during the last batch.
                count = len(self._start_times) or 1
                self._claimed += self._claims.take(schedule.pending.values(), count)
                self._claimed_at = now
        if self._unstored:
            self._stored_at = now
        self._unstored.clear()
        schedule.unsaved.clear()

    def _synchronise(self) -> None:
        """Read the runs that are new in the store, and write the newly accepted origins."""
        self._schedule.update(self._store.runs(after=self._schedule.last_seen))
        for state in self._schedule.unsaved:
            self._store.accept(self._study.name, state.cell, state.accepted)
