"""Sorts a store's runs into series, so that runs of different code or data are never pooled."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Hashable

from attrs import asdict, define, evolve, field

from hyflex_py.experiments.provenance.digests import json_digest
from hyflex_py.experiments.provenance.origin import EARLIER_RELEASE, Dependencies, Origin
from hyflex_py.experiments.storage.labels import Label
from hyflex_py.experiments.storage.store import FAILED, StoredRun


@define
class Series:
    """The runs of one strategy on one task, under one name and in one state of their code and data.

    Attributes:
        task_code: The hash of that state for the task, as `strategy_code` is for the strategy.
        seeds: The seeds that a study currently asks for.
        runs: Each run by its seed.
        changes: What has changed since each stale run that was reused, by the run's id.
        superseded: Whether a study has since used other code or data.
    """

    label: Label
    task_code: str
    strategy_code: str
    seeds: set[int] = field(factory=set)
    runs: dict[int, StoredRun] = field(factory=dict)
    changes: dict[int, list[str]] = field(factory=dict)
    superseded: bool = False


def series_of(labels: list[Label], runs: list[StoredRun], only_current: bool) -> list[Series]:
    """Return the series that studies currently ask for, and then, if wanted, all other runs."""
    sorter = _SeriesSorter(runs)
    for label in labels:
        if label.current:
            sorter.add_current(label, only_current)
    if not only_current:
        sorter.add_earlier(labels)
    return list(sorter.series.values())


class _SeriesSorter:
    def __init__(self, runs: list[StoredRun]) -> None:
        self.series: dict[Hashable, Series] = {}
        # The distinct states of each task's or strategy's dependencies, by their hashes.
        self._states: dict[str, dict[str, Dependencies]] = defaultdict(dict)
        self._current_hashes: dict[str, set[str]] = defaultdict(set)  # Of each dependency.
        self._placed: set[Hashable] = set()
        self._runs: dict[Hashable, dict[Origin, list[StoredRun]]] = defaultdict(dict)
        for run in sorted(runs, key=lambda run: run.seed):
            self._runs[run.task, run.strategy].setdefault(run.origin, []).append(run)

    def add_current(self, label: Label, only_wanted_seeds: bool) -> None:
        expected, accepted = label.expected, label.accepted
        task = _with_files(expected.task, [origin.task for origin in accepted])
        strategy = _with_files(expected.strategy, [origin.strategy for origin in accepted])
        for name, state in task.states() + strategy.states():
            self._current_hashes[name].add(state)
        series = self._series(label, task, strategy)
        by_origin = self._runs[label.task, label.strategy]
        series.seeds |= (seeds := set(json.loads(label.seeds)))
        runs = [run for origin in accepted for run in by_origin.get(origin, ())]
        for run in sorted(runs, key=lambda run: (run.status == FAILED, run.id)):
            if run.seed in seeds or not only_wanted_seeds:
                self._place(run, series)
        for origin, changes in label.reused.items():
            for run in by_origin.get(origin, ()):
                if run.seed in seeds and run.status != FAILED and self._place(run, series):
                    series.changes[run.id] = changes

    def add_earlier(self, labels: list[Label]) -> None:
        """List a run under each name that it had, or else under its cell's latest name."""
        named = {
            (label.task, label.strategy, origin) for label in labels for origin in label.accepted
        }
        latest: dict[Hashable, int] = {}
        for label in labels:
            cell = label.task, label.strategy
            is_latest = latest.setdefault(cell, label.revision) == label.revision
            for origin, runs in self._runs[cell].items():
                if origin in label.accepted or (is_latest and (*cell, origin) not in named):
                    self._add_earlier_runs(label._replace(current=False), origin, runs)

    def _add_earlier_runs(self, label: Label, origin: Origin, runs: list[StoredRun]) -> None:
        if not (runs := [run for run in runs if (run.id, *_names(label)) not in self._placed]):
            return
        series = self._series(label, origin.task, origin.strategy)
        # They seem to agree with newer runs, but are stale for a file that those have not read.
        if series.label.current or any(run.seed in series.runs for run in runs):
            distinct = evolve(origin.strategy, code={**origin.strategy.code, "origin": origin.json})
            series = self._series(label, origin.task, distinct)
            series.superseded = True
        series.superseded |= self._is_superseded(origin)
        for run in runs:
            self._place(run, series)

    def _is_superseded(self, origin: Origin) -> bool:
        current = self._current_hashes
        if EARLIER_RELEASE in origin.task.code:
            return bool(current.keys() - {EARLIER_RELEASE})
        return any(state not in current[name] for name, state in origin.states() if name in current)

    def _series(self, label: Label, task: Dependencies, strategy: Dependencies) -> Series:
        codes = self._state_hash(label.task, task), self._state_hash(label.strategy, strategy)
        key = (label.task, label.strategy, *codes, *_names(label))
        return self.series.setdefault(key, Series(label, *codes))

    def _state_hash(self, owner: str, dependencies: Dependencies) -> str:
        """Return the hash of the first state that agrees with these, and add their files to it."""
        states = self._states[owner]
        key = next((key for key, state in states.items() if dependencies.agrees_with(state)), None)
        key = key or dependencies.code.get(EARLIER_RELEASE) or json_digest(asdict(dependencies))
        states[key] = _with_files(states.get(key, dependencies), [dependencies])
        return key

    def _place(self, run: StoredRun, series: Series) -> bool:
        """Add a run to a series, unless that has its seed already."""
        if run.seed in series.runs:
            return False
        series.runs[run.seed] = run
        self._placed.add((run.id, *_names(series.label)))
        return True


def _with_files(dependencies: Dependencies, others: list[Dependencies]) -> Dependencies:
    files = (pair for source in (dependencies, *others) for pair in source.files.items())
    return Dependencies(dependencies.code, dict(files))


def _names(label: Label) -> tuple[str, str, str]:
    return label.group, label.instance, label.configuration
