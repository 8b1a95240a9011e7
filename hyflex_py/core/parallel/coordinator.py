"""Searches one instance in several processes, as islands or independently."""

from __future__ import annotations

import contextlib
import logging
import math
import multiprocessing
import os
import pickle
import threading
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from random import Random
from typing import Any

from attrs import evolve

from hyflex_py.core.contracts.plugin_errors import PluginError
from hyflex_py.core.data.result import Result, TracePoint, plain_number
from hyflex_py.core.errors import HyflexError
from hyflex_py.core.loading.plugin_files import loaded_modules, pin_modules
from hyflex_py.core.parallel.migration import Mailbox, Parcel, Record, report_bests
from hyflex_py.core.run.active_run import ActiveRun
from hyflex_py.core.run.job import ISLANDS, Job
from hyflex_py.core.run.stages.complete import complete
from hyflex_py.core.run.stages.prepare import prepare, warm_up
from hyflex_py.core.run.stages.report import Outcome
from hyflex_py.core.search.limits import SUCCESSES
from hyflex_py.core.system.signals import TERMINATION_SIGNALS, graceful_stop
from hyflex_py.processes import pack, start_method, start_worker

STOP = "stop"
SECONDS_TO_START = 10.0


def outcomes_of(job: Job) -> list[Outcome]:
    """Run the job here as it is, and under derived seeds in a process for each other core."""
    warm_up(job.subject, job.pool)
    method, seeds = start_method(), Random(job.seed)
    workers = []
    try:
        # A signal waits for the first solution, and the search then ends at once.
        with graceful_stop(lambda: None, grace=SECONDS_TO_START):
            for number in range(1, job.jobs):
                ours, theirs = multiprocessing.Pipe()
                share = evolve(job, seed=seeds.getrandbits(62), observers=())
                sent = share if method == "fork" else _packed(share)
                # A scheduler signals every process. This one then asks the others to stop.
                worker = start_worker(
                    method, _work, sent, number, theirs, ignoring=TERMINATION_SIGNALS
                )
                workers.append((worker, ours))
                theirs.close()
            own = prepare(job)
        return _Team(own, [pipe for _, pipe in workers]).search()
    finally:
        for worker, pipe in workers:
            worker.kill()
            worker.join()
            pipe.close()


class _Team:
    """This process's search, and the pipes on which the others report."""

    def __init__(self, own: ActiveRun, pipes: list[Connection]) -> None:
        self._own = own
        self._pipes = pipes
        self._searching = True
        self._reports: dict[object, Outcome] = {}
        self._records: dict[object, Record] = {}
        self._all_reported = threading.Event()
        self._outbox: SimpleQueue[tuple[str | Parcel, object] | None] = SimpleQueue()
        trades = own.job.cooperation == ISLANDS
        self._mailbox = Mailbox(own, 0, self._tell) if trades else None

    def search(self) -> list[Outcome]:
        for task in (self._collect, self._dispatch):
            threading.Thread(target=task, daemon=True).start()
        with graceful_stop(lambda: self._tell(STOP), grace=None):
            own = _outcome(self._own)
            self._searching = False
            self._tell(Parcel(0, math.inf, []))
            self._share_success(own)
            if isinstance(own, PluginError) or own.stopped == "interrupted":
                self._tell(STOP)
            with contextlib.suppress(KeyboardInterrupt):  # A second one gives up on the others.
                self._all_reported.wait()
        outcomes = [own]
        for pipe in self._pipes:
            report = self._reports.get(pipe)
            if pipe in self._records and not isinstance(report, Result):
                rescued = self._rescue(self._records[pipe], own)
                if report is None:
                    report = rescued
                elif report.result is None:
                    report.result = rescued
            outcomes += [report] if report else []
        return outcomes

    def _rescue(self, record: Record, own: Outcome) -> Result | None:
        """A result with the last best of a worker that gave none, if the checker passes it."""
        subject, like = self._own.job.subject, own if isinstance(own, Result) else own.result
        verdict = subject.domain.check(subject.instance, record.solution)
        if like is None or not verdict.ok:
            return None
        cost = plain_number(verdict.cost)
        return evolve(
            like,
            solution=record.solution,
            cost=cost,
            feasible=True,
            violations=[],
            cost_parts={name: plain_number(it) for name, it in verdict.parts.items()},
            evaluations=record.evaluations,
            effort=record.effort,
            trace=[TracePoint(record.evaluations, record.seconds, cost)],
            trace_effort=[record.effort],
        )

    def _collect(self) -> None:
        # A thread for each pipe, as Windows can wait for only 63 at once.
        inbox: SimpleQueue[tuple[Connection, Any]] = SimpleQueue()

        def relay(pipe: Connection) -> None:
            while isinstance(message := _receive(pipe), Parcel | Record):
                inbox.put((pipe, message))
            inbox.put((pipe, message))

        for pipe in self._pipes:
            threading.Thread(target=relay, args=(pipe,), daemon=True).start()
        try:
            while len(self._reports) < len(self._pipes):
                self._hear(*inbox.get())
        finally:
            self._outbox.put(None)
            self._all_reported.set()

    def _hear(self, pipe: Any, message: Outcome | Parcel | Record) -> None:
        if isinstance(message, Record):
            self._records[pipe] = message
            return
        if not isinstance(message, Parcel):
            self._reports[pipe] = message
            if isinstance(message, PluginError) and self._searching:
                logging.getLogger("hyflex").warning(f"The other searches go on, but {message}")
            self._share_success(message)
            message = Parcel(1 + self._pipes.index(pipe), math.inf, [])
        if self._mailbox:
            self._mailbox.deliver(message)
            self._tell(message, but=pipe)

    def _share_success(self, outcome: Outcome) -> None:
        """One search at the target or the optimum ends all, unless the result must repeat."""
        reason = outcome.stopped if isinstance(outcome, Result) else ""
        if reason in SUCCESSES and not self._own.job.limits.counted:
            self._own.budget.end(reason)
            self._tell(reason)

    def _tell(self, message: str | Parcel, but: object = None) -> None:
        """It never waits, so a signal handler may call it."""
        self._outbox.put((message, but))

    def _dispatch(self) -> None:
        for message, but in iter(self._outbox.get, None):
            for pipe in self._pipes:
                if pipe is not but and pipe not in self._reports:
                    with contextlib.suppress(OSError):  # It has finished already.
                        pipe.send(message)


def _packed(job: Job) -> bytes:
    """The job, after the plugin files that a spawned worker could not import."""
    return pickle.dumps((loaded_modules(), pack(job, "--jobs: the run")))


def _unpacked(data: bytes) -> Job:
    modules, packed = pickle.loads(data)
    pin_modules(modules)
    job: Job = pickle.loads(packed)
    return job


def _outcome(run: ActiveRun) -> Outcome:
    try:
        return complete(run)
    except PluginError as error:
        return error


def _work(job: Job | bytes, island: int, pipe: Connection) -> None:
    try:
        run = prepare(_unpacked(job) if isinstance(job, bytes) else job)
        trades = run.job.cooperation == ISLANDS
        _listen(run, pipe, Mailbox(run, island, pipe.send) if trades else None)
        report_bests(run, pipe.send)
        pipe.send(_outcome(run))
    except HyflexError as error:
        pipe.send(PluginError(str(error)))


def _listen(run: ActiveRun, pipe: Connection, mailbox: Mailbox | None) -> None:
    def watch_parent() -> None:
        parent: Any = multiprocessing.parent_process()
        while parent.sentinel not in wait([pipe, parent.sentinel]):
            if isinstance(message := _receive(pipe), Parcel):
                if mailbox:
                    mailbox.deliver(message)
            elif message in SUCCESSES:
                run.budget.end(message)
            elif message == STOP:
                run.budget.interrupted = True
            else:
                break
        os._exit(1)

    threading.Thread(target=watch_parent, daemon=True).start()


def _receive(pipe: Any) -> Any:
    try:
        return pipe.recv()
    except (EOFError, OSError):
        return PluginError("a worker process died before it reported a result")
