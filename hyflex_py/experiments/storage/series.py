"""Sorts a store's runs into series, so that runs of different code or data are never pooled."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from attrs import asdict, define, evolve, field

from hyflex_py.experiments.provenance.origin import EARLIER_RELEASE, Dependencies, Origin
from hyflex_py.experiments.spec.settings import key_of
from hyflex_py.experiments.storage.labels import Label
from hyflex_py.experiments.storage.store import FAILED


class Row(NamedTuple):
    """A row of the table `runs`."""

    id: int
    task: int
    strategy: int
    seed: int
    origin: int
    status: str
    cost: float | str | None
    evaluations: int | None
    seconds: float | None
    version: str | None
    error: str | None


@define
class Series:
    """The runs of one strategy on one task, under one name and in one state of their code.

    Attributes:
        task_code: A hash of that state, as is `strategy_code`.
        seeds: Those that a study now asks for.
        changes: For each stale run that was reused, by its id, what has changed since.
        superseded: Whether a study now runs other code or data in place of theirs.
    """

    label: Label
    task_code: str
    strategy_code: str
    seeds: set[int] = field(factory=set)
    by_seed: dict[int, Row] = field(factory=dict)
    changes: dict[int, list[str]] = field(factory=dict)
    superseded: bool = False

    @property
    def runs(self) -> list[Row]:
        return [self.by_seed[seed] for seed in sorted(self.by_seed)]


def series_of(
    labels: list[Label], rows: list[Row], origins: Mapping[int, Origin], only_asked: bool
) -> list[Series]:
    """What the studies now ask for, and then, unless `only_asked`, all other runs."""
    sorter = _Sorter(rows, origins)
    for label in labels:
        if label.current:
            sorter.add_current(label, only_asked)
    if not only_asked:
        sorter.add_earlier(labels)
    return list(sorter.series.values())


class _States:
    """The distinct states of the dependencies of each task or strategy."""

    def __init__(self) -> None:
        self._known: dict[int, list[tuple[Dependencies, str]]] = defaultdict(list)

    def hash_of(self, row: int, dependencies: Dependencies) -> str:
        """That of the first state with which they agree. It then has their files too."""
        known = self._known[row]
        for place, (state, key) in enumerate(known):
            if dependencies.agrees_with(state):
                known[place] = evolve(state, files={**state.files, **dependencies.files}), key
                return key
        key = dependencies.code.get(EARLIER_RELEASE) or key_of(asdict(dependencies))
        known.append((dependencies, key))
        return key


class _Sorter:
    def __init__(self, rows: list[Row], origins: Mapping[int, Origin]) -> None:
        self.series: dict[Hashable, Series] = {}
        self._origins = origins
        self._tasks, self._strategies = _States(), _States()
        self._current: dict[str, set[str]] = defaultdict(set)  # The states of each dependency.
        self._placed: set[tuple[int, str, str, str]] = set()
        self._rows: dict[tuple[int, int], dict[int, list[Row]]] = defaultdict(dict)
        for row in rows:
            self._rows[row.task, row.strategy].setdefault(row.origin, []).append(row)

    def add_current(self, label: Label, only_asked: bool) -> None:
        own, rows = json.loads(label.origins), self._rows[label.task, label.strategy]
        sides = []
        for side in ("task", "strategy"):
            files = (getattr(self._origins[number], side).files.items() for number in own)
            code = getattr(self._origins[label.code], side).code
            sides.append(Dependencies(code, dict(item for items in files for item in items)))
        for name, state in _states_in(sides):
            self._current[name].add(state)
        series = self._series(label, *sides)
        series.seeds |= (seeds := set(json.loads(label.seeds)))
        runs = [run for number in own for run in rows.get(number, ())]
        for run in sorted(runs, key=lambda run: (run.status == FAILED, run.id)):
            if run.seed in seeds or not only_asked:
                self._place(run, series)
        for number, changes in json.loads(label.reused).items():
            for run in rows.get(int(number), ()):
                if run.seed in seeds and run.status != FAILED and self._place(run, series):
                    series.changes[run.id] = changes

    def add_earlier(self, labels: list[Label]) -> None:
        """A run goes by each name that it had. If it has none left, by the latest of its cell."""
        named = {(one.task, one.strategy, own) for one in labels for own in json.loads(one.origins)}
        latest: dict[tuple[int, int], int] = {}
        for label in labels:
            cell, own = (label.task, label.strategy), json.loads(label.origins)
            is_latest = latest.setdefault(cell, label.revision) == label.revision
            for number, runs in self._rows[cell].items():
                if number in own or (is_latest and (*cell, number) not in named):
                    self._add_origin(label._replace(current=False), number, runs)

    def _add_origin(self, label: Label, number: int, runs: list[Row]) -> None:
        if not (runs := [run for run in runs if _name_of(run, label) not in self._placed]):
            return
        origin = self._origins[number]
        series = self._series(label, origin.task, origin.strategy)
        # They may be stale for a file that no newer run has read yet.
        if series.label.current or any(run.seed in series.by_seed for run in runs):
            apart = evolve(origin.strategy, code={**origin.strategy.code, "origin": origin.json})
            series = self._series(label, origin.task, apart)
            series.superseded = True
        series.superseded |= self._is_superseded(origin)
        for run in runs:
            self._place(run, series)

    def _is_superseded(self, origin: Origin) -> bool:
        if EARLIER_RELEASE in origin.task.code:
            return bool(self._current.keys() - {EARLIER_RELEASE})
        states = _states_in([origin.task, origin.strategy])
        return any(state not in self._current.get(name, [state]) for name, state in states)

    def _series(self, label: Label, task: Dependencies, strategy: Dependencies) -> Series:
        codes = (
            self._tasks.hash_of(label.task, task),
            self._strategies.hash_of(label.strategy, strategy),
        )
        key = (label.task, label.strategy, *codes, label.group, label.instance, label.configuration)
        return self.series.setdefault(key, Series(label, *codes))

    def _place(self, run: Row, series: Series) -> bool:
        if run.seed in series.by_seed:
            return False
        series.by_seed[run.seed] = run
        self._placed.add(_name_of(run, series.label))
        return True


def _states_in(sides: list[Dependencies]) -> list[tuple[str, str]]:
    return [item for side in sides for item in (*side.code.items(), *side.files.items())]


def _name_of(run: Row, label: Label) -> tuple[int, str, str, str]:
    return run.id, label.group, label.instance, label.configuration
