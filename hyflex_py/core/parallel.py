"""Spends several cores on one instance: independent searches, of which the best is reported."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
from multiprocessing.connection import Connection
from random import Random
from typing import Any

from attrs import evolve

from hyflex_py.core.errors import HyflexError, PluginError
from hyflex_py.core.execution import Execution, warm_up
from hyflex_py.core.job import Job
from hyflex_py.core.processes import start_worker
from hyflex_py.core.result import Result


def execute_in_parallel(job: Job, jobs: int) -> Result:
    """Run the job here as it is, and under derived seeds in `jobs - 1` other processes."""
    warm_up(job.subject.domain, job.pool)
    # Forked workers inherit the compiled code, and plugin objects that would not pickle.
    method = "fork" if sys.platform == "linux" else "spawn"
    seeds = Random(job.seed)
    workers = []
    try:
        for _ in range(jobs - 1):
            ours, theirs = multiprocessing.Pipe()
            share = evolve(job, seed=seeds.getrandbits(62), observers=())
            workers.append((start_worker(method, _work, share, theirs), ours))
            theirs.close()
        own = _outcome(Execution(job))
        pipes = [pipe for _, pipe in workers]
        if isinstance(own, PluginError) or own.stopped == "interrupted" or not _wait_for(pipes):
            for pipe in pipes:
                _ask_to_stop(pipe)
        outcomes = [own, *map(_receive, pipes)]
    finally:
        for worker, pipe in workers:
            worker.kill()
            worker.join()
            pipe.close()

    failure = next((it for it in outcomes if isinstance(it, PluginError)), None)
    results = [it.result if isinstance(it, PluginError) else it for it in outcomes]
    merged = _merge([result for result in results if result], job, jobs)
    if failure:
        failure.result = evolve(merged, stopped="error")
        raise failure
    return merged


def _outcome(execution: Execution) -> Result | PluginError:
    try:
        return execution.run()
    except PluginError as error:
        return error


def _work(job: Job, pipe: Connection) -> None:
    try:
        execution = Execution(job)
        _stop_when_asked(execution, pipe)
        pipe.send(_outcome(execution))
    except HyflexError as error:
        pipe.send(PluginError(str(error)))


def _stop_when_asked(execution: Execution, pipe: Connection) -> None:
    def watch_parent() -> None:
        parent: Any = multiprocessing.parent_process()
        if parent.sentinel in multiprocessing.connection.wait([pipe, parent.sentinel]):
            os._exit(1)
        execution.budget.interrupted = True

    threading.Thread(target=watch_parent, daemon=True).start()


def _wait_for(pipes: list[Connection]) -> bool:
    """Wait until every worker has reported. False if Ctrl-C came first."""
    try:
        for pipe in pipes:
            pipe.poll(None)
    except KeyboardInterrupt:
        return False
    return True


def _ask_to_stop(pipe: Connection) -> None:
    try:
        pipe.send("stop")
    except OSError:  # It has finished already.
        return


def _receive(pipe: Connection) -> Result | PluginError:
    try:
        outcome: Result | PluginError = pipe.recv()
    except (EOFError, OSError):
        return PluginError("a worker process died before it reported a result")
    return outcome


def _merge(results: list[Result], job: Job, jobs: int) -> Result:
    """The winner's solution, trace and statistics, with everyone's evaluations."""
    sign = -1 if job.subject.domain.maximise else 1
    winner = min(results, key=lambda result: (result.cost is None, sign * (result.cost or 0)))
    interrupted = any(result.stopped == "interrupted" for result in results)
    return evolve(
        winner,
        seed=job.seed,
        evaluations=sum(result.evaluations for result in results),
        seconds=max(result.seconds for result in results),
        stopped="interrupted" if interrupted else results[0].stopped,
        configuration={**winner.configuration, "jobs": jobs},
    )
