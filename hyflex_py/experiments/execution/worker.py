"""The inside of a worker process: it does work items until its supervisor goes away."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import hashlib
import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterator
from multiprocessing import reduction
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from attrs import frozen

from hyflex_py.core.errors import HyflexError
from hyflex_py.core.loading.plugin_files import PluginFile, pin_modules
from hyflex_py.core.loading.registry import Registry, registry_for
from hyflex_py.core.run.job import LoadedInstance
from hyflex_py.core.run.stages.prepare import prepare, warm_up
from hyflex_py.core.run.stages.resolve import resolve_job
from hyflex_py.core.runner import execute
from hyflex_py.experiments.execution.cores import acquired, machine_lock, use_one_thread
from hyflex_py.experiments.execution.heartbeat import STARTED, WANTS_INSTANCE, WARMING_UP, Heartbeat
from hyflex_py.experiments.execution.request import Plugins
from hyflex_py.experiments.execution.workload import Action, Work
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_method, start_worker

CACHED_INSTANCES = 16
LONGEST_WAIT = 300.0
_PR_SET_PDEATHSIG = 1

_warmed_up: set[tuple[str, bool]] = set()


@frozen
class Answer:
    """The reply to a request other than a run. A failure is always an `Outcome`."""

    value: Any = None


@frozen
class Fork:
    """Asks for a worker that inherits this one's compiled code. Its end of a pipe follows."""


@frozen
class EndFork:
    """Asks for `end_process` of such a worker."""

    pid: int
    grace: float


def serve(pipe: Connection) -> None:
    """Reply to each request, until the pipe closes."""
    if sys.platform == "linux":
        _die_with_parent()
        os.register_at_fork(after_in_child=_die_with_parent)
    heartbeat = Heartbeat(pipe)
    forks: dict[int | None, BaseProcess] = {}

    @functools.lru_cache(CACHED_INSTANCES)
    def subject_for(_: tuple[str, str]) -> Any:
        heartbeat.send(WANTS_INSTANCE)
        return pickle.loads(pipe.recv_bytes())

    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            match pipe.recv():
                case Fork():
                    with Connection(reduction.recv_handle(pipe)) as theirs, _allowing_children():
                        process = start_worker(start_method(), serve, theirs)
                    forks[process.pid] = process
                    heartbeat.send(Answer(process.pid))
                case EndFork(pid, grace):
                    heartbeat.send(Answer(end_process(forks.pop(pid), grace)))
                case work:
                    heartbeat.send(_reply_to(work, subject_for, heartbeat))


def end_process(process: BaseProcess, grace: float) -> int | None:
    """Kill it unless it ends within so many seconds, and give its exit code."""
    process.join(grace)
    process.kill()
    process.join()
    return process.exitcode


def _reply_to(
    work: Work, subject_for: Callable[[tuple[str, str]], LoadedInstance], heartbeat: Heartbeat
) -> Outcome | Answer:
    try:
        work.order.begin()
        registry = _registry(work.order.plugins)
        return _carry_out(work, subject_for(work.order.subject), registry, heartbeat)
    except HyflexError as error:
        return work.order.failure(str(error))
    except BaseException as error:
        return work.order.failure(f"{type(error).__name__}: {error}")
    finally:
        with contextlib.suppress(OSError):  # What a plugin printed must not die with us.
            sys.stdout.flush()


def _carry_out(
    work: Work, subject: LoadedInstance, registry: Registry, heartbeat: Heartbeat
) -> Outcome | Answer:
    order = work.order
    configuration = pickle.loads(order.configuration)
    if (work.warm_up, work.timed) not in _warmed_up:
        with _first_warm_up(work, heartbeat):
            warm_up(subject, configuration.pool)
    if work.action is Action.WARM_UP:
        return Answer()
    warm_up(subject, configuration.pool)  # A worker on a cluster may since have got other code.
    heartbeat.send(STARTED)
    job = resolve_job(
        subject,
        registry,
        observers=[heartbeat],
        seed=order.seed,
        step_log=order.step_log,
        **order.limits.settings(),
        **configuration.request(registry),
    )
    if work.action is Action.LIST_HEURISTICS:
        return Answer({heuristic.name for heuristic in prepare(job).search.state.heuristics})
    result = execute(job)
    if result.stopped == "interrupted":
        return order.failure("a plugin interrupted the run")
    return order.outcome(result)


@contextlib.contextmanager
def _first_warm_up(work: Work, heartbeat: Heartbeat) -> Iterator[None]:
    """One process of a machine goes first, and the others then find its code in the cache."""
    heartbeat.send(WARMING_UP)
    name = hashlib.sha256(os.fsencode(f"{sys.prefix} {work.warm_up}")).hexdigest()[:16]
    lock = machine_lock(f"warm-up-{name}")
    with contextlib.ExitStack() as stack:
        heartbeat.warming_up = True
        stack.callback(setattr, heartbeat, "warming_up", False)
        stack.callback(lock.release)
        if not acquired(lock):
            with contextlib.suppress(TimeoutError):  # Its holder may have been suspended.
                lock.acquire(timeout=LONGEST_WAIT)
            lock.release()
        if not work.timed or work.action is Action.WARM_UP:  # A second core may help to compile.
            stack.enter_context(_allowing_children())
        yield
        if work.timed:
            use_one_thread()
    _warmed_up.add((work.warm_up, work.timed))


@contextlib.contextmanager
def _allowing_children() -> Iterator[None]:
    """A worker is a daemon, which Python allows no children."""
    multiprocessing.current_process().daemon = False
    try:
        yield
    finally:
        multiprocessing.current_process().daemon = True


def _die_with_parent() -> None:
    """This also ends a process that is stuck in compiled code."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))


@functools.lru_cache(1)
def _registry(plugins: Plugins) -> Registry:
    """Load the plugins as the study read them, whatever their files now hold."""
    files = [plugin for plugin in plugins if isinstance(plugin, PluginFile)]
    pin_modules(module for file in files for module in file.imports)
    return registry_for(
        pickle.loads(plugin) if isinstance(plugin, bytes) else plugin for plugin in plugins
    )
