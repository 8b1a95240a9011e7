"""Does the runs that a study asks for and its store lacks."""

from __future__ import annotations

import contextlib
import itertools
import logging
import math
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from random import Random

from attrs import evolve, frozen

from hyflex_py.core.errors import HyflexError, InputError
from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.core.run.stages.resolve import require_positive
from hyflex_py.experiments.execution.cluster import connect, run_on_cluster
from hyflex_py.experiments.execution.cores import jobs_for, usable_cores
from hyflex_py.experiments.execution.exclusions import omissions
from hyflex_py.experiments.execution.local import Outcomes, Waiting, run_locally
from hyflex_py.experiments.execution.request import Order, order_for, pack, plugins_of
from hyflex_py.experiments.execution.supervisor import TICK_SECONDS
from hyflex_py.experiments.provenance.origin import this_environment
from hyflex_py.experiments.scheduling.dispatcher import Share
from hyflex_py.experiments.scheduling.schedule import Schedule
from hyflex_py.experiments.spec.cells import Cell, PlannedRun, Task, cells_of
from hyflex_py.experiments.spec.study_file import StudySpec, read_study
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE, StoredRun, open_store
from hyflex_py.files import require_writable
from hyflex_py.text import listed

STORE_SUFFIX = ".sqlite"
PROBES = 12
PROBE_SECONDS = 0.4
PROBE_TIMEOUT = 10.0


@frozen(kw_only=True)
class Tally:
    """The state of a study.

    Attributes:
        store: Where its runs are.
        total: The runs that it asks for.
        stored: Those in the store, however they ended.
        new: Those done by this call.
        failed: Those that raised, hung or killed their worker, now or earlier.
        infeasible: Those that ended without a feasible solution.
    """

    store: Path
    total: int
    stored: int
    new: int
    failed: int
    infeasible: int


class Experiment:
    """A checked study, set against its store. Making one writes nothing."""

    def __init__(
        self,
        study: Path | StudySpec,
        store: Path | None,
        jobs: int | None,
        retry_failed: bool = False,
        reuse_stale: bool = False,
    ) -> None:
        jobs = require_positive("--jobs", jobs, int)
        self.study = study if isinstance(study, StudySpec) else read_study(study)
        path = self.study.path
        self.store = store or path.with_suffix(STORE_SUFFIX)
        if self.store.resolve() == path.resolve():
            raise InputError(f"cannot write {self.store}: it is the study file; give --store")
        self.cells = cells_of(self.study)
        require_writable(self.store, self._inputs())
        stored: list[StoredRun] = []
        if self.store.exists():
            with open_store(self.store) as opened:
                stored = opened.runs_after(0)
        self._schedule = Schedule(self.cells, stored, retry_failed, reuse_stale)
        self.missing, self.forecast = [*self._schedule.waiting.values()], self._schedule.forecast
        self._new = 0
        self._watched = any(cell.code.plugins for cell in self.cells)
        self._unfinished = unfinished = dict.fromkeys(run.cell for run in self.missing)
        self.jobs = jobs_for(jobs, unfinished)
        for task in {cell.task.settings["domain"]: cell.task for cell in unfinished}.values():
            pack(task)
        narrowed = any(cell.strategy.configuration.without for cell in unfinished)
        self._plugins = plugins_of(self.study.registry)
        self._without: dict[Cell, tuple[str, ...]] = {}
        self._without = omissions(self.study, self.cells if narrowed else (), self._order)
        for run in {run.cell.strategy: run for run in self.missing}.values():
            self._order(run)
        this_environment()  # Forked workers inherit it, and so record no later edit.

    def notes(self) -> list[str]:
        """What its user should know before trusting the stored runs."""
        return self._schedule.notes()

    def log_notes(self) -> None:
        for note in self.notes():
            logging.getLogger("hyflex").warning(note)

    def finish(self, scheduler: str | None = None) -> None:
        """Do the missing runs, and show nothing."""
        with contextlib.closing(self.outcomes(scheduler)) as outcomes:
            for _ in outcomes:
                pass

    def tally(self) -> Tally:
        statuses = self._schedule.statuses
        return Tally(
            store=self.store,
            total=self._schedule.total,
            stored=statuses.total(),
            new=self._new,
            failed=statuses[FAILED],
            infeasible=statuses[INFEASIBLE],
        )

    def outcomes(self, scheduler: str | None = None) -> Outcomes:
        """Do the missing runs, storing each as it ends. The first item, None, marks the start."""
        with contextlib.ExitStack() as stack:
            client = None
            if scheduler is not None and self.missing:
                client = stack.enter_context(contextlib.closing(connect(scheduler)))
                self.jobs = sum(client.nthreads().values()) or 1
            store = stack.enter_context(open_store(self.store, write=True))
            share = Share(store, self.store, self.study, self.cells, self._schedule)
            stack.callback(share.close)
            yield None
            while self._schedule.waiting:
                if share.claim():
                    yield from self._carry_out(share, client)
                elif self._schedule.waiting:
                    yield Waiting("waiting for the runs of another command")
                    time.sleep(TICK_SECONDS)
        if changed := list(self._schedule.conflicts):
            raise HyflexError(
                f"the runs found {listed(changed)} in different states: it changed during the "
                "study, or differs between machines. Such runs are stored apart. Run the study "
                "again to complete it with one state."
            )

    def _carry_out(self, share: Share, client: object) -> Outcomes:
        """The runs that no other command has claimed."""
        if client is None:
            source = run_locally(share.runs(), self._order, self.jobs, self._unfinished)
        else:
            source = run_on_cluster(share.runs(), self._order, client, self._unfinished)
        with contextlib.closing(source):
            for event in source:
                if isinstance(event, tuple):
                    self._new += share.add(*event)
                share.tick()
                yield event

    def probe(self) -> None:
        """Time the beginning of a few runs for the forecast, and store nothing."""
        tasks = self.forecast.unmeasured()
        if not tasks:
            return
        cells: dict[Task, list[Cell]] = defaultdict(list)
        for cell in dict.fromkeys(run.cell for run in self.missing):
            cells[cell.task].append(cell)
        rng = Random(0)
        rng.shuffle(tasks)
        drawn = itertools.islice(itertools.cycle(tasks), PROBES)
        runs = [
            PlannedRun(cell, 1) for cell in dict.fromkeys(rng.choice(cells[task]) for task in drawn)
        ]
        jobs = min(self.jobs, usable_cores())
        probes = run_locally(runs, self._probe_order, jobs, [run.cell for run in runs])
        for run, outcome in (event for event in probes if isinstance(event, tuple)):
            limits = run.cell.task.limits
            share = max(
                (outcome.evaluations or 0) / (limits.max_evals or math.inf),
                (outcome.effort or 0) / (limits.max_effort or math.inf),
            )
            if outcome.seconds and share:
                seconds = min(outcome.seconds / share, limits.time_limit or math.inf)
                self.forecast.learn(run.cell.task, seconds)

    def _order(self, run: PlannedRun) -> Order:
        folder = self.study.path.absolute().parent
        return order_for(run, self._plugins, self._without.get(run.cell, ()), folder, self._watched)

    def _probe_order(self, run: PlannedRun) -> Order:
        order = self._order(run)
        limits = evolve(order.limits, time_limit=PROBE_SECONDS)
        return evolve(order, limits=limits, timeout=PROBE_TIMEOUT)

    def _inputs(self) -> Iterator[Path]:
        """The files of instances and plugins, and those that their parameters name."""
        for block in self.study.blocks:
            named = (*block.sources, *block.options.values())
            yield from (path for path in named if isinstance(path, Path))
        for file in self.study.registry.given:
            if isinstance(file, PluginFile):
                yield from (module.path for module in (file.module, *file.imports))
        for code in {code for cell in self.cells for code in (cell.task.code, cell.strategy.code)}:
            yield from (Path(path) for plugin in code.plugins for path in plugin.known_files)


def run_study(
    study: str | Path,
    store: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    reuse_stale: bool = False,
) -> Tally:
    """Do what `hyflex experiment` does, without its display.

    Args:
        study: The study file.
        store: By default the study's path, ending in ".sqlite".
        jobs: Local processes. By default one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        retry_failed: Whether to repeat the runs that the store holds as failed.
        reuse_stale: Whether to keep stored runs whose code or data has changed since.

    Raises:
        InputError: The study, an instance or the store is wrong. Nothing has run.
    """
    path = None if store is None else Path(store)
    experiment = Experiment(Path(study), path, jobs, retry_failed, reuse_stale)
    experiment.log_notes()
    experiment.finish(scheduler)
    return experiment.tally()
