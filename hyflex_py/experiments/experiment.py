"""Carries out the runs that a study asks for and its store lacks."""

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
from hyflex_py.core.run.resolve import require_positive
from hyflex_py.experiments.execution.cluster import connect, run_on_cluster
from hyflex_py.experiments.execution.cores import job_count, usable_cores
from hyflex_py.experiments.execution.exclusions import resolve_exclusions
from hyflex_py.experiments.execution.local import Events, Waiting, run_locally
from hyflex_py.experiments.execution.supervisor import POLL_SECONDS
from hyflex_py.experiments.execution.work_item import Action
from hyflex_py.experiments.execution.workload import Workload
from hyflex_py.experiments.provenance.origin import this_environment
from hyflex_py.experiments.scheduling.dispatcher import Dispatcher
from hyflex_py.experiments.scheduling.schedule import Schedule
from hyflex_py.experiments.spec.cells import PlannedRun, cells_of
from hyflex_py.experiments.spec.study_file import StudySpec, read_study
from hyflex_py.experiments.storage.store import FAILED, INFEASIBLE, StoredRun, open_store
from hyflex_py.files import is_same_file, require_writable
from hyflex_py.text import listed

STORE_SUFFIX = ".sqlite"
MAX_PROBES = 12


@frozen(kw_only=True)
class Tally:
    """The counts of a study's runs, as `run_study` and `Study.run` return them.

    Attributes:
        store: The file that holds the runs.
        total: The number of runs that the study asks for.
        stored: How many of them are in the store, however they ended.
        new: How many of them this call did.
        failed: How many raised an error, hung or killed their worker, in this call or earlier.
        infeasible: How many ended without a feasible solution.
    """

    store: Path
    total: int
    stored: int
    new: int
    failed: int
    infeasible: int


class Experiment:
    """A validated study, compared with its store. Creating one writes nothing.

    The arguments are those of `run_study`.

    Attributes:
        cells: Every configuration on every instance.
        missing: The runs that the store lacked when the experiment was created.
        jobs: How many runs may be under way at a time.
    """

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
        self.store = store or self.study.path.with_suffix(STORE_SUFFIX)
        if is_same_file(self.store, self.study.path):
            raise InputError(f"cannot write {self.store}: it is the study file; give --store")
        self.cells = cells_of(self.study)
        require_writable(self.store, self._input_files())
        stored = []
        if self.store.exists():
            with open_store(self.store) as opened:
                stored = opened.runs()
        self._schedule = Schedule(self.cells, stored, retry_failed, reuse_stale)
        self.missing, self.forecast = [*self._schedule.pending.values()], self._schedule.forecast
        self._new = 0

        unfinished = dict.fromkeys(run.cell for run in self.missing)
        has_plugins = any(cell.expected_origin.plugins for cell in self.cells)
        self._workload = workload = Workload(self.study, unfinished, track_files=has_plugins)
        self.jobs = job_count(jobs, workload.timed)
        workload.require_picklable()
        this_environment()  # Forked workers inherit the cached value, and so record no later edit.
        if any(cell.strategy.configuration.without for cell in unfinished):
            self._workload = evolve(workload, without=resolve_exclusions(workload, self.cells))

    def notes(self) -> list[str]:
        """Return what the user should know before trusting the stored runs."""
        return self._schedule.notes()

    def log_notes(self) -> None:
        for note in self.notes():
            logging.getLogger("hyflex").warning(note)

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

    def stored_runs(self) -> list[tuple[PlannedRun, StoredRun]]:
        """Return the study's runs that are stored and up to date, in the order of `cells`."""
        planned = (PlannedRun(cell, seed) for cell in self.cells for seed in cell.task.seeds)
        with open_store(self.store) as store:
            return self._schedule.stored_as(planned, store.runs())

    def finish(self, scheduler: str | None = None) -> None:
        """Do the missing runs without showing progress."""
        with contextlib.closing(self.events(scheduler)) as events:
            for _ in events:
                pass

    def events(self, scheduler: str | None = None) -> Events:
        """Do the missing runs, storing each as it ends. The first event, None, marks the start."""
        with contextlib.ExitStack() as stack:
            client = None
            if scheduler is not None and self.missing:
                client = stack.enter_context(contextlib.closing(connect(scheduler)))
                self.jobs = sum(client.nthreads().values()) or 1
            store = stack.enter_context(open_store(self.store, write=True))
            dispatcher = Dispatcher(store, self.study, self.cells, self._schedule)
            stack.callback(dispatcher.close)
            yield None
            while self._schedule.pending:
                if dispatcher.claim():
                    yield from self._run_unclaimed(dispatcher, client)
                elif self._schedule.pending:
                    yield Waiting("waiting for the runs of another command")
                    time.sleep(POLL_SECONDS)
        if changed := list(self._schedule.conflicts):
            raise HyflexError(
                f"the runs found {listed(changed)} in different states: it changed during the "
                "study, or differs between machines. Such runs are stored apart. Run the study "
                "again to complete it with one state."
            )

    def probe(self) -> None:
        """Time the beginning of a few runs for the forecast, and store nothing."""
        cells_by_task = defaultdict(list)
        for cell in self._workload.cells:
            cells_by_task[cell.task].append(cell)
        rng, tasks = Random(0), self.forecast.unmeasured()
        rng.shuffle(tasks)
        drawn = itertools.islice(itertools.cycle(tasks), MAX_PROBES)
        cells = dict.fromkeys(rng.choice(cells_by_task[task]) for task in drawn)
        workload = evolve(self._workload, cells=cells, action=Action.PROBE)
        runs = (PlannedRun(cell, 1) for cell in cells)
        events = run_locally(runs, workload, min(self.jobs, usable_cores()))
        for run, outcome in (event for event in events if isinstance(event, tuple)):
            limits = run.cell.task.limits
            budget_used = max(
                (outcome.evaluations or 0) / (limits.max_evals or math.inf),
                (outcome.effort or 0) / (limits.max_effort or math.inf),
            )
            if outcome.seconds and budget_used:
                seconds = min(outcome.seconds / budget_used, limits.time_limit or math.inf)
                self.forecast.measure(run.cell.task, seconds)

    def _run_unclaimed(self, dispatcher: Dispatcher, client: object) -> Events:
        """Do the runs that no other command has claimed."""
        if client is None:
            events = run_locally(dispatcher.runs(), self._workload, self.jobs)
        else:
            events = run_on_cluster(dispatcher.runs(), self._workload, client)
        with contextlib.closing(events):
            for event in events:
                if isinstance(event, tuple):
                    self._new += dispatcher.add(*event)
                dispatcher.commit_if_due()
                yield event

    def _input_files(self) -> Iterator[Path]:
        """Yield the files of the instances and the plugins, and those that parameters name."""
        for block in self.study.blocks:
            named = (*block.sources, *block.options.values())
            yield from (path for path in named if isinstance(path, Path))
        for file in self.study.registry.given:
            if isinstance(file, PluginFile):
                yield from (module.path for module in (file.module, *file.imports))
        for code in {part.code for cell in self.cells for part in (cell.task, cell.strategy)}:
            yield from (Path(path) for plugin in code.plugins for path in plugin.known_files)
