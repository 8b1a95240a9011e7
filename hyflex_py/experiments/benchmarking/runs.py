"""Carries out the bench's runs as studies, and returns their costs and results."""

from __future__ import annotations

import hashlib
import math
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import platformdirs
from attrs import evolve, fields_dict, frozen

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import file_errors
from hyflex_py.core.loading.registry import Registry
from hyflex_py.core.search.limits import Limits
from hyflex_py.domain_tools.bad_heuristics import bad_heuristics
from hyflex_py.experiments.benchmarking.speedup import FACTORS
from hyflex_py.experiments.benchmarking.strategies import reference_strategy
from hyflex_py.experiments.benchmarking.tasks import STANDARD, TaskGroup
from hyflex_py.experiments.experiment import Experiment
from hyflex_py.experiments.progress import run_with_progress
from hyflex_py.experiments.spec.configurations import Configuration
from hyflex_py.experiments.spec.instances import InstanceObject
from hyflex_py.experiments.spec.study_file import InstanceBlock, StudySpec
from hyflex_py.experiments.storage.store import open_store
from hyflex_py.text import counted, one_line
from hyflex_py.version import __version__

BAD_HEURISTICS = tuple(bad_heuristics(6, slow_repeats=3, tunable=False))
# A strategy that hangs on this many first tasks of a domain is not tried on the others.
PILOT_TASKS = 3
NO_SOLUTION = "it found no feasible solution"
NOT_TRIED = f"not tried, as the first {PILOT_TASKS} runs in this domain hung"


class Run(NamedTuple):
    """A run as the bench scores it. `cost` is minimised, and is infinite if `failure` says why."""

    instance: str
    seed: int
    cost: float
    failure: str | None
    stored_as: int | None = None


class Batch(NamedTuple):
    """A run on each task of a group, with this seed and this multiple of its budget."""

    group: TaskGroup
    factor: float
    seeds: tuple[int, ...]


# The runs of one strategy at one budget, in the order of each group's instances.
Runs = dict[TaskGroup, list[Run]]


def reference_store() -> Path:
    """Return the store of the reference's runs, which is in the user's cache."""
    folder = Path(
        os.environ.get("HYFLEX_CACHE") or platformdirs.user_cache_dir("hyflex", appauthor=False)
    )
    with file_errors(f"cannot write {folder}"):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"bench-reference-{__version__}.sqlite"


@frozen(kw_only=True)
class Runner:
    """What all of a bench's studies share. The arguments are those of `bench`."""

    groups: Sequence[TaskGroup]
    registry: Registry
    jobs: int | None
    scheduler: str | None
    stall_timeout: float
    progress: bool

    def run_strategy(self, strategy: Configuration, seed: int, store: Path, retry: bool) -> Runs:
        """Run a strategy once on each task. Its seeds are odd, and the reference's are even."""

        def seeds(group: TaskGroup) -> tuple[int, ...]:
            return tuple(_hash(seed, loaded.name) | 1 for loaded in group.instances)

        def run(groups: list[TaskGroup], title: str) -> Runs:
            batches = [Batch(group, 1.0, seeds(group)) for group in groups]
            return dict(zip(groups, self._run(strategy, batches, store, retry, title), strict=True))

        pilots = [
            evolve(group, instances=group.instances[:PILOT_TASKS])
            for group in self.groups
            if group.suite is STANDARD
        ]
        hung = {
            group.name: runs
            for group, runs in run(pilots, f"Trying {strategy.name} in each domain").items()
            if all((run.failure or "").startswith("timed out") for run in runs)
        }
        found = run([group for group in self.groups if group.name not in hung], strategy.name)
        for group in self.groups:
            if group.name in hung:
                tried = hung[group.name] if group.suite is STANDARD else []
                rest = list(zip(group.instances, seeds(group), strict=True))[len(tried) :]
                skipped = (Run(loaded.name, seed, math.inf, NOT_TRIED) for loaded, seed in rest)
                found[group] = [*tried, *skipped]
        return {group: found[group] for group in self.groups}

    def run_reference(self, entrants: Sequence[Runs], store: Path) -> list[Runs]:
        """Return the reference's runs at each of `FACTORS`, doing those that are not cached."""
        if all(run.failure for runs in entrants for listed in runs.values() for run in listed):
            # They rank last whatever the reference's costs are.
            unknown = {
                group: [Run("", 0, 0.0, None)] * len(group.instances) for group in self.groups
            }
            return [unknown] * len(FACTORS)
        batches = []
        for index, factor in enumerate(FACTORS):
            for group in self.groups:
                # The suites share a run wherever they give an instance the same pool and budget.
                key = group.limits(factor), FACTORS[:index].count(factor)
                seeds = tuple(_hash(key, loaded.name) & ~1 for loaded in group.instances)
                batches.append(Batch(group, factor, seeds))
        title = "Uniform choice at several budgets, which is then cached"
        found = iter(self._run(reference_strategy(), batches, store, True, title))
        return [{group: next(found) for group in self.groups} for _ in FACTORS]

    def _run(
        self, strategy: Configuration, batches: list[Batch], store: Path, retry: bool, title: str
    ) -> list[list[Run]]:
        if not batches:
            return []
        study = StudySpec(
            path=Path("bench"),
            folder=Path.cwd(),
            name=f"bench {strategy.name}",
            registry=self.registry,
            configurations=[strategy],
            blocks=[self._block(*batch) for batch in batches],
            time_selector=True,
        )
        experiment = Experiment(study, store, self.jobs, retry)
        if experiment.missing and self.progress:
            print(f"{one_line(title)}: {counted(len(experiment.missing), 'run')}.", file=sys.stderr)
            run_with_progress(experiment, self.scheduler)
        elif experiment.missing:
            experiment.finish(self.scheduler)
        runs = _runs_of(experiment)
        return [[next(runs) for _ in batch.seeds] for batch in batches]

    def _block(self, group: TaskGroup, factor: float, seeds: Sequence[int]) -> InstanceBlock:
        sources = (
            InstanceObject(loaded.name, loaded, numbered=False, seeds=(seed,))
            for loaded, seed in zip(group.instances, seeds, strict=True)
        )
        return InstanceBlock(
            domain=group.domain,
            sources=tuple(sources),
            options={},
            group=group.suite.name,
            limits=dict.fromkeys(fields_dict(Limits)) | group.limits(factor),
            stall_timeout=self.stall_timeout + group.domain.longest_call,
            overrides={"pool": group.pool, "heuristics": BAD_HEURISTICS * group.suite.polluted},
        )


def results_of(runs: Sequence[Run], store: Path) -> Iterator[Result]:
    """Yield the result of each run that has one, without its trace."""
    if numbers := [run.stored_as for run in runs if run.stored_as]:
        with open_store(store) as opened:
            for data in filter(None, map(opened.result, numbers)):
                yield Result.from_dict(data | {"trace": [], "trace_effort": []})


def _runs_of(experiment: Experiment) -> Iterator[Run]:
    for planned, stored in experiment.stored_runs():
        loaded = planned.cell.task.loaded
        if stored.cost is None:
            cost, failure = math.inf, stored.error or NO_SOLUTION
        else:
            cost, failure = -stored.cost if loaded.domain.maximise else stored.cost, None
        yield Run(loaded.name, planned.seed, cost, failure, stored.id)


def _hash(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:4])
