"""Turns planned runs into work items, with their timeouts and their warm-ups."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Collection, Mapping

from attrs import evolve, field, frozen

from hyflex_py.core.contracts.plugin_errors import plugin_name
from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.experiments.execution.work_item import STALL_SECONDS, Action, WorkItem
from hyflex_py.experiments.spec.cells import Cell, PlannedRun, Task
from hyflex_py.experiments.spec.study_file import StudySpec
from hyflex_py.processes import pack

# By default a timed run may take twice its time limit, and this many seconds more.
GRACE_SECONDS = 30.0
MIN_WARM_UP_TIMEOUT = 2.0
PROBE_SECONDS = 0.4
PROBE_TIMEOUT = 10.0


@frozen(eq=False)
class Workload:
    """The work to be done in some cells of a study.

    Attributes:
        without: The heuristics to leave out in each cell that has any.
    """

    study: StudySpec
    cells: Collection[Cell]
    track_files: bool
    without: Mapping[Cell, tuple[str, ...]] = field(factory=dict)
    action: Action = Action.RUN
    _warm_up_keys: dict[tuple[Task, str], str] = field(factory=dict)

    @functools.cached_property
    def timed(self) -> bool:
        """Whether the clock can end any of the runs, so that each needs a core to itself."""
        limits = (cell.task.limits for cell in self.cells if self.action != Action.LIST_HEURISTICS)
        return any(limit.time_limit or limit.stall_seconds for limit in limits)

    @functools.cached_property
    def _plugins(self) -> tuple[PluginFile | bytes, ...]:
        return tuple(
            pack(plugin, f"the plugin {plugin.__name__}") if isinstance(plugin, type) else plugin
            for plugin in self.study.registry.given
        )

    def require_picklable(self) -> None:
        """Raise `InputError` now if a domain, a strategy or a plugin cannot be sent to a worker."""
        for task in {cell.task.settings["domain"]: cell.task for cell in self.cells}.values():
            pack_instance(task)
        for cell in {cell.strategy: cell for cell in self.cells}.values():
            self.item_for(PlannedRun(cell, 1))

    def item_for(self, run: PlannedRun) -> WorkItem:
        task, strategy, block = run.cell.task, run.cell.strategy, run.cell.task.block
        configuration = evolve(strategy.configuration, without=self.without.get(run.cell, ()))
        limits, slack = task.limits, task.loaded.domain.longest_call
        timeout, stall_timeout = block.timeout, block.stall_timeout
        if limits.time_limit:
            timeout = timeout or 2 * limits.time_limit + GRACE_SECONDS + slack
        if not timeout:
            stall_timeout = stall_timeout or STALL_SECONDS + slack
        if self.action is Action.PROBE:
            limits, timeout = evolve(limits, time_limit=PROBE_SECONDS), PROBE_TIMEOUT
        default = max(STALL_SECONDS, timeout or stall_timeout or 0.0)
        plugins = (*task.code.plugins, *strategy.code.plugins)
        return WorkItem(
            action=self.action,
            instance_key=(task.key, task.code.key, task.loaded.name),
            plugins=self._plugins,
            configuration=pack(configuration, f"configuration '{configuration.name}'"),
            seed=run.seed,
            limits=limits,
            step_log=block.step_log,
            timeout=timeout,
            stall_timeout=stall_timeout,
            warm_up_key=self.warm_up_key(run.cell),
            warm_up_timeout=max(
                block.timeout or block.stall_timeout or default, MIN_WARM_UP_TIMEOUT
            ),
            timed=self.timed,
            folder=self.study.folder,
            installed={**task.code.installed, **strategy.code.installed},
            scopes={plugin.name: plugin.scope for plugin in plugins},
            track_files=self.track_files,
            time_selector=self.study.time_selector,
        )

    def warm_up_key(self, cell: Cell) -> str:
        """Return a key that is the same for all cells that need the same compiled code."""
        task, pool = cell.task, cell.strategy.configuration.pool
        if (task, pool) not in self._warm_up_keys:
            domain, variant = task.loaded.domain, task.key
            with contextlib.suppress(Exception):  # The worker meets the same fault, and reports it.
                sample = domain.sample_for(task.loaded.instance, pool)
                variant = "" if sample is None else domain.fingerprint(sample)
            self._warm_up_keys[task, pool] = (
                f"{type(domain)} {plugin_name(domain)} {pool} {variant}"
            )
        return self._warm_up_keys[task, pool]


def pack_instance(task: Task) -> bytes:
    """Pickle a task's domain and instance for a worker."""
    title = f"instance '{task.loaded.name}' of domain '{task.settings['domain']}'"
    return pack(task.loaded, title)
