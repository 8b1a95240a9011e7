"""A fork server: a supervised process that warms up once, and from which workers are forked."""

from __future__ import annotations

import contextlib
import functools
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from multiprocessing import reduction
from multiprocessing.connection import Connection
from typing import Any

from hyflex_py.experiments.execution.request import pack
from hyflex_py.experiments.execution.supervisor import End, Worker, started_by
from hyflex_py.experiments.execution.worker import Answer, EndFork, Fork
from hyflex_py.experiments.execution.workload import Action, Workload
from hyflex_py.experiments.spec.cells import PlannedRun
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_method

_kept: ContextVar[Template | None] = ContextVar("template", default=None)


class Template:
    """Where processes cannot fork, it does nothing and each worker warms up by itself.

    Attributes:
        name: Tells a cluster's workers which studies may share their processes.
        failed_warm_ups: The outcome of every run that needs one of these.
    """

    def __init__(self) -> None:
        self._worker = Worker(self._start_afresh)
        self._warm: set[str] = set()
        self.name = uuid.uuid4().hex
        self.failed_warm_ups: dict[str, Outcome] = {}

    def warm_up(self, workload: Workload) -> Iterator[None]:
        """Do the warm-ups that it lacks, and yield now and then."""
        if start_method() != "fork":
            return
        # Twice over, as a warm-up that ends the process takes the earlier ones with it.
        for key, cell in 2 * list(workload.cell_by_warm_up.items()):
            if (key in self._warm and self._worker.is_started) or key in self.failed_warm_ups:
                continue
            work = workload.work_for(PlannedRun(cell, 1), Action.WARM_UP)
            self._worker.begin(work, functools.partial(pack, cell.task), self.failed_warm_ups)
            while self._worker.poll() is None:
                yield
                Worker.wait([self._worker])
            self._warm.add(key)

    def fork(self, pipe: Connection) -> End:
        """Start a worker that serves this pipe."""
        if (pid := self._ask(Fork(), pipe)) is None:
            return started_by(start_method())(pipe)
        return lambda grace: self._ask(EndFork(pid, grace))

    def close(self) -> None:
        self._worker.close()

    def _start_afresh(self, pipe: Connection) -> End:
        self._warm.clear()
        return started_by("fork")(pipe)

    def _ask(self, request: Fork | EndFork, attached: Connection | None = None) -> Any:
        """None if the process has gone, and its forks with it."""
        if not self._worker.is_started:
            return None
        pipe, reply = self._worker.pipe, None
        try:
            with contextlib.suppress(EOFError, OSError):
                pipe.send(request)
                if attached:
                    reduction.send_handle(pipe, attached.fileno(), None)
                while not isinstance(reply, Answer):
                    reply = pipe.recv()
                return reply.value
        finally:
            if not isinstance(reply, Answer):  # Also after Ctrl-C, which leaves a reply unread.
                self.close()


@contextlib.contextmanager
def template() -> Iterator[Template]:
    """The one that `keeping_warm` holds, or else a new one."""
    if kept := _kept.get():
        yield kept
    else:
        with contextlib.closing(Template()) as new:
            yield new


@contextlib.contextmanager
def shared_fork_server() -> Iterator[None]:
    """Around several studies of the same code: they share their warm-ups."""
    with template() as kept:
        token = _kept.set(kept)
        try:
            yield
        finally:
            _kept.reset(token)
