"""Sets a study's runs against the stored ones: which are done, which are stale, which are left."""

from __future__ import annotations

from collections import Counter, OrderedDict, defaultdict
from collections.abc import Iterable, Sequence

from attrs import define, field

from hyflex_py.experiments.provenance.origin import (
    EARLIER_RELEASE,
    Changes,
    Origin,
    short_name,
    this_environment,
)
from hyflex_py.experiments.scheduling.forecast import Forecast
from hyflex_py.experiments.spec.cells import Cell, PlannedRun
from hyflex_py.experiments.storage.store import FAILED, StoredRun
from hyflex_py.text import counted, listed


@define(eq=False)
class Entry:
    """The runs of a cell, which a study may have under several names.

    Attributes:
        origins: Those of its runs that are up to date.
        reused: What has changed since each origin whose runs stand in, the best first.
    """

    cell: Cell
    origins: set[Origin] = field(factory=set)
    reused: dict[Origin, tuple[str, ...]] = field(factory=dict)


Place = tuple[Entry, int]  # With a seed.


class Schedule:
    """The state of a study's runs.

    Attributes:
        waiting: The runs that are neither stored nor started, in the order to start them.
        unsaved: Entries whose origins the store has yet to hear of.
        last_seen: The id of the last stored run that is taken into account.
        conflicts: Files and code that this command's runs found in two states.
    """

    def __init__(
        self, cells: Sequence[Cell], stored: Sequence[StoredRun], retry: bool, reuse: bool
    ) -> None:
        self._entries: dict[tuple[str, str], dict[Origin, Entry]] = defaultdict(dict)
        self._changes = Changes()
        self._states: dict[str, str] = {}
        self._accepted: set[Origin] = set()
        self._stale: dict[Place, list[StoredRun]] = defaultdict(list)
        self._reuses = reuse
        self.statuses: Counter[str] = Counter()
        self.unsaved: set[Entry] = set()
        self.conflicts: dict[str, None] = {}
        self.last_seen = stored[-1].id if stored else 0
        wanted = self._wanted(cells)
        self.total = len(wanted)
        done = self._up_to_date(stored)
        if retry:
            done = {place: run for place, run in done.items() if run.status != FAILED}
        stale = {place: self._nearest(place) for place in wanted.keys() - done.keys()}
        self._outdated = {place: run for place, run in stale.items() if run}
        if reuse:
            self._outdated = self._reuse(self._outdated)
            done |= self._outdated
        self.waiting = OrderedDict(item for item in wanted.items() if item[0] not in done)
        self.forecast = Forecast(self.waiting.values())
        self._done = {place: done[place] for place in wanted if place in done}
        for (entry, _), run in self._done.items():
            self.statuses[run.status] += 1
            self.forecast.learn(entry.cell.task, run.seconds)

    def entries(self) -> list[Entry]:
        return [entry for entries in self._entries.values() for entry in entries.values()]

    def entry_of(self, cell: Cell) -> Entry:
        return self._entries[cell.task.key, cell.strategy.key][cell.code]

    def notes(self) -> list[str]:
        """What has changed since the stored runs, and what follows from it."""
        notes = []
        if self._outdated:
            changes = (self._since(run, entry) for (entry, _), run in self._outdated.items())
            names = sorted({name for names in changes for name in names})
            runs = counted(len(self._outdated), "stored run")
            notes.append(
                f"Changed since {runs}: {listed(names)}. "
                + (
                    "They are reused, as asked, and reports say so."
                    if self._reuses
                    else "They are done again, and the old ones are kept apart. "
                    "To reuse them instead, give --reuse-stale."
                )
            )
        environments = {run.origin.environment for run in self._done.values()}
        for fact in ("software", "machine"):
            others = {getattr(environment, fact) for environment in environments}
            if others := others - {getattr(this_environment(), fact), None}:
                words = "; ".join(sorted(others))
                notes.append(f"The {fact} of some stored runs was not this one's: {words}.")
        return notes

    def hear(self, stored: Iterable[StoredRun]) -> None:
        """Take in runs that were stored since the last, by this command or another."""
        for run in stored:
            self.last_seen = run.id
            for entry in self._entries.get((run.task, run.strategy), {}).values():
                if not self._since(run, entry) and not self._conflicts_of(run.origin):
                    self._take_over((entry, run.seed), run)

    def finish(self, run: PlannedRun, origin: Origin, status: str, seconds: float | None) -> bool:
        """Count a run of this command, unless it found other files than the runs before it."""
        entry = self.entry_of(run.cell)
        if conflicts := self._conflicts_of(origin):
            self.conflicts |= dict.fromkeys(conflicts)
            self.forecast.strike(run.cell.task)
            return False
        unseen = origin not in self._accepted
        self._accept(entry, origin)
        self._count(run, status, seconds)
        if unseen and self._changes.since(origin, run.cell.task.code, run.cell.strategy.code):
            self._trust(origin, run.cell.code)
        return True

    def _trust(self, origin: Origin, code: Origin) -> None:
        """A cluster has its own files. Stored runs count if they found what a worker just has."""
        for place, runs in self._stale.items():
            for run in runs if place[0].cell.code == code and place in self.waiting else ():
                same = (run.origin.task, run.origin.strategy) == (origin.task, origin.strategy)
                if same and run.status != FAILED:
                    self._take_over(place, run)

    def _take_over(self, place: Place, stored: StoredRun) -> None:
        self._accept(place[0], stored.origin)
        if run := self.waiting.pop(place, None):
            self._count(run, stored.status, stored.seconds)

    def _count(self, run: PlannedRun, status: str, seconds: float | None) -> None:
        self.statuses[status] += 1
        self.forecast.strike(run.cell.task)
        self.forecast.learn(run.cell.task, seconds)

    def _accept(self, entry: Entry, origin: Origin) -> None:
        if origin not in entry.origins:
            entry.origins.add(origin)
            self.unsaved.add(entry)
        if origin not in self._accepted:
            self._accepted.add(origin)
            code = entry.cell.task.code, entry.cell.strategy.code
            for side, own in zip((origin.task, origin.strategy), code, strict=True):
                self._states |= {name: side.code[name] for name in own.installed} | dict(side.files)

    def _conflicts_of(self, origin: Origin) -> list[str]:
        if origin in self._accepted:
            return []
        sides = (origin.task, origin.strategy)
        states = (item for side in sides for item in (*side.code.items(), *side.files.items()))
        return [short_name(name) for name, own in states if self._states.get(name, own) != own]

    def _since(self, run: StoredRun, entry: Entry) -> tuple[str, ...]:
        return self._changes.since(run.origin, entry.cell.task.code, entry.cell.strategy.code)

    def _wanted(self, cells: Sequence[Cell]) -> dict[Place, PlannedRun]:
        """A seed at a time, so that a partial study is balanced."""
        rounds: dict[int, list[tuple[Place, PlannedRun]]] = defaultdict(list)
        for cell in cells:
            namesakes = self._entries[cell.task.key, cell.strategy.key]
            entry = namesakes.setdefault(cell.code, Entry(cell))
            for position, seed in enumerate(cell.task.block.seeds):
                rounds[position].append(((entry, seed), PlannedRun(cell, seed)))
        wanted: dict[Place, PlannedRun] = {}
        for position in sorted(rounds):
            for place, run in rounds[position]:
                wanted.setdefault(place, run)
        return wanted

    def _up_to_date(self, stored: Sequence[StoredRun]) -> dict[Place, StoredRun]:
        done: dict[Place, StoredRun] = {}
        for run in stored:
            entries = self._entries.get((run.task, run.strategy), {})
            for entry in entries.values():
                if not (changes := self._since(run, entry)):
                    self._accept(entry, run.origin)
                    if done.setdefault((entry, run.seed), run).status == FAILED:
                        done[entry, run.seed] = run
                # Two objects of one class differ only in their code, and share no run.
                elif len(entries) == 1 or _same_plugins(changes, entry.cell):
                    self._stale[entry, run.seed].append(run)
        return done

    def _nearest(self, place: Place) -> StoredRun | None:
        """Of the stale runs, the latest of those since which least has changed."""
        runs = self._stale.get(place, ())
        return min(runs, key=lambda run: self._distance(run, place[0]), default=None)

    def _distance(self, run: StoredRun, entry: Entry) -> tuple[bool, bool, int, int]:
        changes = self._since(run, entry)
        return run.status == FAILED, EARLIER_RELEASE in changes, len(changes), -run.id

    def _reuse(self, stale: dict[Place, StoredRun]) -> dict[Place, StoredRun]:
        """A failure is not worth keeping. Each run comes from the first origin that has it."""
        kept = [(place, run) for place, run in stale.items() if run.status != FAILED]
        for (entry, _), run in sorted(kept, key=lambda item: self._distance(item[1], item[0][0])):
            entry.reused.setdefault(run.origin, self._since(run, entry))
        chosen = {}
        for place, _ in kept:
            runs = {run.origin: run for run in self._stale[place] if run.status != FAILED}
            chosen[place] = next(runs[origin] for origin in place[0].reused if origin in runs)
        return chosen


def _same_plugins(changes: Sequence[str], cell: Cell) -> bool:
    names = {plugin.name for plugin in (*cell.task.code.plugins, *cell.strategy.code.plugins)}
    return names.isdisjoint(changes) and EARLIER_RELEASE not in changes
