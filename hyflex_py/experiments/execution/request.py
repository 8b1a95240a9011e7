"""What a worker is sent: all that a run needs, with no file to read."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Mapping
from pathlib import Path

from attrs import evolve, frozen

from hyflex_py import processes
from hyflex_py.core.data.result import Result
from hyflex_py.core.loading.plugin_files import PluginFile, loaded_modules
from hyflex_py.core.loading.registry import Registry
from hyflex_py.core.search.limits import Limits
from hyflex_py.experiments.provenance import file_tracker
from hyflex_py.experiments.provenance.dependencies import installed_state
from hyflex_py.experiments.provenance.file_tracker import Readers, Reads
from hyflex_py.experiments.provenance.origin import Observed, this_environment
from hyflex_py.experiments.provenance.packages import PACKAGE, package_digest, packages_behind
from hyflex_py.experiments.provenance.paths import (
    SENTENCES,
    portable_text,
    relative_path,
    with_texts,
)
from hyflex_py.experiments.spec.cells import PlannedRun, Task
from hyflex_py.experiments.storage.store import Outcome

STALL_SECONDS = 60.0
GRACE_SECONDS = 30.0

# Files, and pickled classes.
Plugins = tuple[PluginFile | bytes, ...]


@frozen(kw_only=True)
class Order:
    """One run. Its instance travels apart, and only to a worker that lacks it.

    Attributes:
        subject: Identifies the instance in a worker's cache.
        configuration: A pickle, so that each run has strategies of its own.
        timeout: Seconds that the run may take.
        stall_timeout: Seconds that it may go without finishing an evaluation.
        folder: The study's.
        installed: The state of hyflex-py's modules and of the packages where the study runs.
        readers: The code of the run's plugins, by their names.
        watched: Whether to record what is read. It slows Python a little, so a study's runs agree.
    """

    subject: tuple[str, str]
    plugins: Plugins
    configuration: bytes
    seed: int
    limits: Limits
    step_log: bool
    timeout: float | None
    stall_timeout: float | None
    folder: Path
    installed: Mapping[str, str]
    readers: Mapping[str, Readers]
    watched: bool

    def begin(self) -> None:
        """Call this in the worker, before it loads any plugin."""
        if self.watched:
            file_tracker.watch()
        for readers in self.readers.values():
            for module in {*readers.modules, *(module for module, _ in readers.more)}:
                _read_afresh(module, from_python=bool(readers.more))

    def outcome(self, result: Result) -> Outcome:
        """What the worker sends back for a run that has ended."""
        portable = functools.partial(portable_text, folder=self.folder)
        sentences = {key: with_texts(getattr(result, key), portable) for key in SENTENCES}
        configuration = with_texts(result.configuration, self._as_written)
        outcome = Outcome.of(evolve(result, configuration=configuration, **sentences))
        return evolve(outcome, observed=self._observed())

    def failure(self, reason: str) -> Outcome:
        return evolve(Outcome.failure(reason), observed=self._observed())

    def _as_written(self, text: str) -> str:
        """A path from the study's folder on, or if it is a plugin's default, from the plugin's."""
        if not os.path.isabs(text):
            return text
        names = (name for readers in self.readers.values() for name in sorted(readers.modules))
        files = filter(None, (getattr(sys.modules.get(name), "__file__", None) for name in names))
        folders = (self.folder, *(Path(file).parent for file in files))
        return relative_path(
            Path(text), next(filter(Path(text).is_relative_to, folders), self.folder)
        )

    def _observed(self) -> Observed:
        states = ((name, installed_state(name)) for name in self.installed)
        return Observed(
            this_environment(),
            tuple((name, own) for name, own in states if own and own != self.installed[name]),
            tuple((name, tuple(self._reads(own).items())) for name, own in self.readers.items()),
        )

    def _reads(self, readers: Readers) -> Reads:
        """Its files, and the packages that its source does not name."""
        known = frozenset(self.installed)
        packages = {PACKAGE + top: _unless_known(top, known) for top in readers.libraries()}
        return readers.files() | packages


@functools.cache
def _unless_known(module: str, known: frozenset[str]) -> str | None:
    return None if packages_behind([module]).keys() <= known else package_digest(module)


@functools.cache
def _read_afresh(module: str, from_python: bool) -> None:
    """A forked worker inherits what a script has cached, which may be an older file's content."""
    if module not in sys.modules or any(file.name == module for file in loaded_modules()):
        return
    if from_python:
        file_tracker.forget([module])
    values = [*vars(sys.modules[module]).values()]
    values += [own for cls in values if isinstance(cls, type) for own in vars(cls).values()]
    for value in values:
        function = value.__func__ if isinstance(value, staticmethod | classmethod) else value
        if isinstance(function, type(_read_afresh)) and function.__module__ == module:
            function.cache_clear()


def plugins_of(registry: Registry) -> Plugins:
    return tuple(
        plugin
        if isinstance(plugin, PluginFile)
        else processes.pack(plugin, f"the plugin {plugin.__name__}")
        for plugin in registry.given
    )


def order_for(
    run: PlannedRun, plugins: Plugins, without: tuple[str, ...], folder: Path, watched: bool
) -> Order:
    task, configuration = run.cell.task, evolve(run.cell.strategy.configuration, without=without)
    limit, timeout, stall = task.block.time_limit, task.block.timeout, task.block.stall_timeout
    slack = task.subject.domain.longest_call
    code = (task.code, run.cell.strategy.code)
    return Order(
        subject=(f"{task.key} {task.code.key}", task.subject.name),
        plugins=plugins,
        configuration=processes.pack(configuration, f"configuration '{configuration.name}'"),
        seed=run.seed,
        limits=task.limits,
        step_log=task.block.step_log,
        timeout=timeout or (2 * limit + GRACE_SECONDS + slack if limit else None),
        stall_timeout=stall or (None if limit or timeout else STALL_SECONDS + slack),
        folder=folder,
        installed={**code[0].installed, **code[1].installed},
        readers={plugin.name: plugin.readers for own in code for plugin in own.plugins},
        watched=watched,
    )


def pack(task: Task) -> bytes:
    """The domain and the instance as a worker receives them."""
    title = f"instance '{task.subject.name}' of domain '{task.settings['domain']}'"
    return processes.pack(task.subject, title)
