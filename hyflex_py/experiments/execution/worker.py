"""The inside of a worker process, which does work items until its supervisor closes the pipe."""

from __future__ import annotations

import contextlib
import functools
import multiprocessing
import os
import pickle
import sys
from multiprocessing import reduction
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from hyflex_py.core.data.result import Result
from hyflex_py.core.errors import HyflexError
from hyflex_py.core.loading.plugin_files import PluginFile, pin_modules
from hyflex_py.core.loading.registry import Registry
from hyflex_py.core.run.job import LoadedInstance
from hyflex_py.core.run.prepare import prepare, warm_up
from hyflex_py.core.run.resolve import resolve_job
from hyflex_py.core.runner import execute
from hyflex_py.experiments.execution.cores import machine_lock, try_acquire, use_one_thread
from hyflex_py.experiments.execution.heartbeat import NEEDS_INSTANCE, RUNNING, WARMING_UP, Heartbeat
from hyflex_py.experiments.execution.timed_selector import run_with_timed_selector
from hyflex_py.experiments.execution.work_item import Action, Answer, WorkItem
from hyflex_py.experiments.provenance import file_tracker, paths
from hyflex_py.experiments.provenance.digests import digest
from hyflex_py.experiments.provenance.origin import observe
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_method, start_worker, stop_worker

CACHED_INSTANCES = 16
# A worker waits at most this many seconds for another process to compile the same code.
MAX_LOCK_WAIT = 300.0

_warmed_up: set[tuple[str, bool]] = set()


@frozen
class Fork:
    """Asks for a new worker that inherits this one's compiled code. The new one's pipe follows."""


@frozen
class StopFork:
    """Asks for `stop_worker` of such a worker, since only its parent can get its exit code."""

    pid: int
    grace: float


def serve(pipe: Connection) -> None:
    """Reply to each request, until the pipe closes."""
    worker, forks = _Worker(pipe), {}
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            match pipe.recv():
                case Fork():
                    with Connection(reduction.recv_handle(pipe)) as child_pipe:
                        process = start_worker(start_method(), serve, child_pipe)
                    forks[process.pid] = process
                    worker.heartbeat.send(Answer(process.pid))
                case StopFork(pid, grace):
                    worker.heartbeat.send(Answer(stop_worker(forks.pop(pid), grace)))
                case item:
                    worker.heartbeat.send(worker.reply_to(item))


class _Worker:
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self.heartbeat = pipe, Heartbeat(pipe)
        self._instance = functools.lru_cache(CACHED_INSTANCES)(self._request_instance)

    def reply_to(self, item: WorkItem) -> Outcome | Answer:
        try:
            reply = self._carry_out(item)
        except HyflexError as error:
            reply = Outcome.failure(str(error))
        except BaseException as error:
            reply = Outcome.failure(f"{type(error).__name__}: {error}")
        with contextlib.suppress(OSError):  # What a plugin printed would be lost with the worker.
            sys.stdout.flush()
        if isinstance(reply, Answer):
            return reply
        return evolve(reply, observation=observe(item.installed, item.scopes))

    def _carry_out(self, item: WorkItem) -> Outcome | Answer:
        if item.track_files:
            file_tracker.start_tracking()
        for scope in item.scopes.values():
            for module in scope.modules.union(module for module, _ in scope.definitions):
                file_tracker.clear_inherited_caches(module, bool(scope.definitions))
        registry = _load_plugins(item.plugins)
        loaded, configuration = self._instance(item.instance_key), pickle.loads(item.configuration)
        if (item.warm_up_key, item.timed) not in _warmed_up:
            self._first_warm_up(item, loaded, configuration.pool)
        if item.action is Action.WARM_UP:
            return Answer()
        warm_up(loaded, configuration.pool)  # A cluster's worker may since have got other code.
        self.heartbeat.send(RUNNING)
        arguments = item.limits.settings() | configuration.job_arguments(registry)
        arguments |= {"seed": item.seed, "step_log": item.step_log, "observers": [self.heartbeat]}
        job = resolve_job(loaded, registry, **arguments)
        if item.action is Action.LIST_HEURISTICS:
            return Answer({heuristic.name for heuristic in prepare(job).search.state.heuristics})
        result = run_with_timed_selector(job) if item.time_selector else execute(job)
        if result.stopped == "interrupted":
            return Outcome.failure("a plugin interrupted the run")
        return Outcome.of(_without_local_paths(result, item))

    def _request_instance(self, _key: object) -> Any:
        self.heartbeat.send(NEEDS_INSTANCE)
        return pickle.loads(self._pipe.recv_bytes())

    def _first_warm_up(self, item: WorkItem, loaded: LoadedInstance, pool: str) -> None:
        """Let one process of a machine compile, so that the others find its code in the cache."""
        self.heartbeat.send(WARMING_UP)
        lock = machine_lock(f"warm-up-{digest(os.fsencode(f'{sys.prefix} {item.warm_up_key}'))}")
        self.heartbeat.warming_up, process = True, multiprocessing.current_process()
        # A daemon compiles without a helper process, which might take the core of a timed run.
        process.daemon = item.timed and item.action is not Action.WARM_UP
        try:
            if not try_acquire(lock):
                with contextlib.suppress(TimeoutError):  # Its holder may have been suspended.
                    lock.acquire(timeout=MAX_LOCK_WAIT)
                lock.release()
            warm_up(loaded, pool)
            if item.timed:
                use_one_thread()
        finally:
            lock.release()
            self.heartbeat.warming_up, process.daemon = False, True
        _warmed_up.add((item.warm_up_key, item.timed))


@functools.lru_cache(1)
def _load_plugins(plugins: tuple[PluginFile | bytes, ...]) -> Registry:
    """Load the plugins as the study read them, whatever their files hold by now."""
    files = [plugin for plugin in plugins if isinstance(plugin, PluginFile)]
    pin_modules(module for file in files for module in file.imports)
    return file_tracker.tracked_registry(
        [pickle.loads(plugin) if isinstance(plugin, bytes) else plugin for plugin in plugins]
    )


def _without_local_paths(result: Result, item: WorkItem) -> Result:
    """Make paths relative to the study's folder, or a plugin's default to the plugin's."""
    modules = (name for scope in item.scopes.values() for name in sorted(scope.modules))
    files = filter(None, (getattr(sys.modules.get(name), "__file__", None) for name in modules))
    folders = (item.folder, *(Path(file).parent for file in files))

    def relative(text: str) -> str:
        if not os.path.isabs(text):
            return text
        path = Path(text)
        return paths.relative_path(path, next(filter(path.is_relative_to, folders), item.folder))

    portable = functools.partial(paths.portable_text, folder=item.folder)
    texts = {key: paths.map_strings(getattr(result, key), portable) for key in paths.TEXT_KEYS}
    return evolve(result, configuration=paths.map_strings(result.configuration, relative), **texts)
