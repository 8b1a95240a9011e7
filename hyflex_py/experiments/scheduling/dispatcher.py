"""Hands out a study's runs and stores their outcomes, beside other commands on the same store."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from hyflex_py.experiments.provenance.origin import Origin, origin_of
from hyflex_py.experiments.provenance.paths import portable_text
from hyflex_py.experiments.scheduling.claims import Claims
from hyflex_py.experiments.scheduling.schedule import Schedule
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.spec.study_file import StudySpec
from hyflex_py.experiments.storage.store import Outcome, Store

# A commit waits for the disk, so short runs are claimed and stored for this long at a time.
BATCH_SECONDS = 0.5
# Claimed runs that have not started by then are left to others.
HOLD_SECONDS = 2.0


class Share:
    """One command's share of a study."""

    def __init__(
        self, store: Store, path: Path, study: StudySpec, cells: list[Cell], schedule: Schedule
    ) -> None:
        self._store, self._study, self._schedule = store, study, schedule
        self._claimed: deque[PlannedRun] = deque()
        self._ended: list[tuple[PlannedRun, Outcome, Origin]] = []
        self._recent: deque[float] = deque()  # When runs were started.
        self._claimed_at = self._stored_at = -math.inf
        with store.transaction():
            store.enrol(study.name, cells)
            for entry in schedule.entries():
                if entry.reused:
                    store.reuse(study.name, entry.cell, entry.reused)
            self._catch_up()
            self._claims = Claims(store, path)
        schedule.unsaved.clear()

    def runs(self) -> Iterator[PlannedRun]:
        """Each run as it is claimed, until other commands have all that are left."""
        while self.claim():
            run = self._claimed.popleft()
            if self._schedule.waiting.pop((self._schedule.entry_of(run.cell), run.seed), None):
                self._recent.append(time.monotonic())
                yield run
            else:  # It has turned out to be stored.
                with self._store.transaction():
                    self._claims.release([run])

    def claim(self) -> bool:
        """Whether there is a run to start."""
        if self._schedule.waiting and not self._claimed:
            self._commit(claim=True)
        return bool(self._claimed)

    def add(self, run: PlannedRun, outcome: Outcome) -> bool:
        """Keep an outcome. False if it does not count for the study."""
        origin = origin_of(run.cell.task.code, run.cell.strategy.code, outcome.observed)
        if outcome.error:
            outcome = evolve(outcome, error=portable_text(outcome.error, self._study.path.parent))
        self._ended.append((run, outcome, origin))
        return self._schedule.finish(run, origin, outcome.status, outcome.seconds)

    def tick(self) -> None:
        """Store what has ended, if the last commit is long enough ago."""
        now = time.monotonic()
        if (self._ended and now - self._stored_at >= BATCH_SECONDS) or self._holds_too_long():
            self._commit()

    def close(self) -> None:
        try:
            if self._ended or self._schedule.unsaved:
                self._commit()
        finally:
            self._claims.close()

    def _holds_too_long(self) -> bool:
        return bool(self._claimed) and time.monotonic() - self._claimed_at > HOLD_SECONDS

    def _commit(self, claim: bool = False) -> None:
        now, schedule = time.monotonic(), self._schedule
        while self._recent and now - self._recent[0] > BATCH_SECONDS:
            self._recent.popleft()
        with self._store.transaction():
            for run, outcome, origin in self._ended:
                self._store.record(run, outcome, origin, schedule.entry_of(run.cell).origins)
            self._claims.release(run for run, _, _ in self._ended)
            if self._holds_too_long():
                self._claims.release(self._claimed)
                self._claimed.clear()
            self._catch_up()
            if claim:
                self._claimed += self._claims.take(
                    schedule.waiting.values(), len(self._recent) or 1
                )
                self._claimed_at = now
        if self._ended:
            self._stored_at = now
        self._ended.clear()
        schedule.unsaved.clear()

    def _catch_up(self) -> None:
        self._schedule.hear(self._store.runs_after(self._schedule.last_seen))
        for entry in self._schedule.unsaved:
            self._store.accept(self._study.name, entry.cell, entry.origins)
