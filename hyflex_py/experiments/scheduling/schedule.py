"""Compares a study's runs with the stored ones: which are done, which stale, and which pending."""

from __future__ import annotations

import itertools
from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterable, Sequence

from attrs import define, field

from hyflex_py.experiments.provenance.origin import (
    EARLIER_RELEASE,
    ChangeDetector,
    Origin,
    short_name,
    this_environment,
)
from hyflex_py.experiments.scheduling.forecast import Forecast
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.storage.store import FAILED, Outcome, StoredRun
from hyflex_py.text import counted, listed


@define(eq=False)
class CellState:
    """Which stored runs count for a cell. Cells that differ only in their names share one state.

    Attributes:
        accepted: The origins whose runs are up to date.
        reused: The origins whose stale runs stand in, the best first, with what has changed since.
    """

    cell: Cell
    accepted: set[Origin] = field(factory=set)
    reused: dict[Origin, tuple[str, ...]] = field(factory=dict)


RunKey = tuple[CellState, int]  # The number is a seed.


class Schedule:
    """The state of a study's runs.

    Attributes:
        pending: The runs that are neither stored nor started, in the order in which to start them.
        statuses: The number of the study's stored runs that have each status.
        unsaved: The cells with accepted origins that are not yet in the store.
        last_seen: The id of the last stored run that has been taken into account.
        conflicts: The files and modules that this command's runs have found in two states.
    """

    def __init__(
        self, cells: Sequence[Cell], stored: Sequence[StoredRun], retry: bool, reuse: bool
    ) -> None:
        self._cells: dict[tuple[str, str], dict[Origin, CellState]] = defaultdict(dict)
        self._detector = ChangeDetector()
        self._accepted: set[Origin] = set()
        self._accepted_hashes: dict[str, str] = {}
        self._stale: dict[RunKey, list[StoredRun]] = defaultdict(list)
        self._reuse = reuse
        self.unsaved: set[CellState] = set()
        self.conflicts: dict[str, None] = {}
        self.last_seen = stored[-1].id if stored else 0

        wanted = self._wanted(cells)
        done = self._classify(stored, retry)
        self._outdated = self._best_stale_runs(key for key in wanted if key not in done)
        if reuse:
            done |= self._outdated
        self.total = len(wanted)
        self.pending = OrderedDict((key, run) for key, run in wanted.items() if key not in done)
        self.forecast = Forecast(self.pending.values())
        done = {key: done[key] for key in wanted if key in done}
        self.statuses = Counter(run.status for run in done.values())
        self._environments = {run.origin.environment for run in done.values()}
        for (state, _), run in done.items():
            self.forecast.measure(state.cell.task, run.seconds)

    def states(self) -> list[CellState]:
        return [state for states in self._cells.values() for state in states.values()]

    def state_of(self, cell: Cell) -> CellState:
        states = self._cells[cell.task.key, cell.strategy.key]
        if (origin := cell.expected_origin) not in states:
            states[origin] = CellState(cell)
        return states[origin]

    def stored_as(
        self, runs: Iterable[PlannedRun], stored: Iterable[StoredRun]
    ) -> list[tuple[PlannedRun, StoredRun]]:
        """Pair each run with the up-to-date stored run that counts for it, if there is one."""
        found: dict[RunKey, StoredRun] = {}
        for row in stored:
            for state in self._cells.get((row.task, row.strategy), {}).values():
                key = state, row.seed
                if row.origin in state.accepted and found.setdefault(key, row).status == FAILED:
                    found[key] = row
        keys = ((run, (self.state_of(run.cell), run.seed)) for run in runs)
        return [(run, found[key]) for run, key in keys if key in found]

    def notes(self) -> list[str]:
        """Say what has changed since the stored runs, and what follows from that."""
        notes = []
        if outdated := self._outdated.items():
            names = {name for (state, _), run in outdated for name in self._changes(run, state)}
            consequence = (
                "They are reused, as asked, and reports say so."
                if self._reuse
                else "They are done again, and the old ones are kept apart. "
                "To reuse them instead, give --reuse-stale."
            )
            runs = counted(len(outdated), "stored run")
            notes.append(f"Changed since {runs}: {listed(sorted(names))}. {consequence}")
        for fact in ("software", "machine"):
            values = {getattr(environment, fact) for environment in self._environments}
            if others := "; ".join(sorted(values - {getattr(this_environment(), fact), None})):
                notes.append(f"The {fact} of some stored runs was not this one's: {others}.")
        return notes

    def update(self, stored: Iterable[StoredRun]) -> None:
        """Take account of the runs that this or another command has stored since `last_seen`."""
        for run in stored:
            self.last_seen = run.id
            for state in self._cells.get((run.task, run.strategy), {}).values():
                if not self._changes(run, state) and not self._conflicts_of(run.origin):
                    self._adopt((state, run.seed), run)

    def finish(self, run: PlannedRun, origin: Origin, outcome: Outcome) -> bool:
        """Count a run of this command, unless it found other code or files than earlier runs."""
        cell = run.cell
        if conflicts := self._conflicts_of(origin):
            self.conflicts |= dict.fromkeys(conflicts)
            self.forecast.remaining[cell.task] -= 1
            return False
        is_new = origin not in self._accepted
        self._accept(self.state_of(cell), origin)
        self._count(cell, outcome)
        if is_new and self._detector.since(origin, cell.task.code, cell.strategy.code):
            self._adopt_runs_like(origin, cell.expected_origin)
        return True

    def _adopt_runs_like(self, origin: Origin, expected: Origin) -> None:
        """A cluster's files may differ from ours. Runs that found the same ones are not stale."""
        for key, runs in self._stale.items():
            if key in self.pending and key[0].cell.expected_origin == expected:
                for run in runs:
                    same = (run.origin.task, run.origin.strategy) == (origin.task, origin.strategy)
                    if same and run.status != FAILED:
                        self._adopt(key, run)

    def _adopt(self, key: RunKey, stored: StoredRun) -> None:
        self._accept(key[0], stored.origin)
        if run := self.pending.pop(key, None):
            self._count(run.cell, stored)

    def _count(self, cell: Cell, ended: Outcome | StoredRun) -> None:
        self.statuses[ended.status] += 1
        self.forecast.remaining[cell.task] -= 1
        self.forecast.measure(cell.task, ended.seconds)

    def _accept(self, state: CellState, origin: Origin) -> None:
        if origin not in state.accepted:
            state.accepted.add(origin)
            self.unsaved.add(state)
        if origin not in self._accepted:
            self._accepted.add(origin)
            # The user's own code is left out: every worker is sent the same, and two objects of one
            # class have different hashes under one name.
            codes = state.cell.task.code, state.cell.strategy.code
            for found, code in zip((origin.task, origin.strategy), codes, strict=True):
                self._accepted_hashes |= {name: found.code[name] for name in code.installed}
                self._accepted_hashes |= found.files

    def _conflicts_of(self, origin: Origin) -> list[str]:
        """Return what this origin has in another state than the accepted ones have."""
        if origin in self._accepted:
            return []
        known = self._accepted_hashes
        return [short_name(name) for name, new in origin.states() if known.get(name, new) != new]

    def _changes(self, run: StoredRun, state: CellState) -> tuple[str, ...]:
        return self._detector.since(run.origin, state.cell.task.code, state.cell.strategy.code)

    def _wanted(self, cells: Sequence[Cell]) -> dict[RunKey, PlannedRun]:
        """Order the runs seed by seed, so that a partial study is balanced."""
        rounds: dict[int, list[tuple[CellState, PlannedRun]]] = defaultdict(list)
        for cell in cells:
            state = self.state_of(cell)
            for position, seed in enumerate(cell.task.seeds):
                rounds[position].append((state, PlannedRun(cell, seed)))
        wanted: dict[RunKey, PlannedRun] = {}
        for state, run in itertools.chain(*rounds.values()):
            wanted.setdefault((state, run.seed), run)
        return wanted

    def _classify(self, stored: Sequence[StoredRun], retry: bool) -> dict[RunKey, StoredRun]:
        """Return the stored runs that are up to date, and note the stale ones."""
        done: dict[RunKey, StoredRun] = {}
        for run in stored:
            states = self._cells.get((run.task, run.strategy), {})
            for state in states.values():
                if not (changes := self._changes(run, state)):
                    self._accept(state, run.origin)
                    if done.setdefault((state, run.seed), run).status == FAILED:
                        done[state, run.seed] = run
                # Two objects of one class differ only in their hashes, and must share no run.
                elif len(states) == 1 or _has_same_plugins(changes, state.cell):
                    self._stale[state, run.seed].append(run)
        return {key: run for key, run in done.items() if not (retry and run.status == FAILED)}

    def _best_stale_runs(self, missing: Iterable[RunKey]) -> dict[RunKey, StoredRun]:
        """Return for each missing run the latest of the stale runs with the fewest changes."""

        def rank(key: RunKey, run: StoredRun) -> tuple[bool, bool, int, int]:
            changes = self._changes(run, key[0])
            return run.status == FAILED, EARLIER_RELEASE in changes, len(changes), -run.id

        candidates = [(key, run) for key in missing for run in self._stale.get(key, ())]
        best: dict[RunKey, StoredRun] = {}
        for key, run in sorted(candidates, key=lambda candidate: rank(*candidate)):
            best.setdefault(key, run)
        if not self._reuse:
            return best
        # A failure is not reused. Reports take each run from the first reused origin that has it.
        best = {key: run for key, run in best.items() if run.status != FAILED}
        for (state, _), run in best.items():
            state.reused.setdefault(run.origin, self._changes(run, state))
        for key in best:
            runs = {run.origin: run for run in self._stale[key] if run.status != FAILED}
            best[key] = next(runs[origin] for origin in key[0].reused if origin in runs)
        return best


def _has_same_plugins(changes: Sequence[str], cell: Cell) -> bool:
    names = {plugin.name for plugin in (*cell.task.code.plugins, *cell.strategy.code.plugins)}
    return names.isdisjoint(changes) and EARLIER_RELEASE not in changes
