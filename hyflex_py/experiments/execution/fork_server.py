"""A supervised process that warms up (compiles) once, and from which the workers are forked."""

from __future__ import annotations

import contextlib
import functools
import uuid
from collections.abc import Iterator
from contextvars import ContextVar
from multiprocessing import reduction
from multiprocessing.connection import Connection
from typing import Any

from attrs import evolve

from hyflex_py.experiments.execution.supervisor import (
    StopProcess,
    Supervisor,
    start_process,
    wait_for_any,
)
from hyflex_py.experiments.execution.work_item import Action, Answer
from hyflex_py.experiments.execution.worker import Fork, StopFork
from hyflex_py.experiments.execution.workload import Workload, pack_instance
from hyflex_py.experiments.spec.cells import PlannedRun
from hyflex_py.experiments.storage.store import Outcome
from hyflex_py.processes import start_method

_shared: ContextVar[ForkServer | None] = ContextVar("fork server", default=None)


class ForkServer:
    """Starts warm workers. Where processes cannot fork, each worker warms up by itself.

    Attributes:
        name: Tells a cluster's workers which studies may share their processes.
        failed_warm_ups: The outcome that every run gets if it needs one of these warm-ups.
    """

    def __init__(self) -> None:
        self.name = uuid.uuid4().hex
        self.failed_warm_ups: dict[str, Outcome] = {}
        self._server = Supervisor(self._start_server, self.failed_warm_ups)
        self._warm: set[str] = set()

    def warm_up(self, workload: Workload) -> Iterator[None]:
        """Do the warm-ups that the workload still needs, and yield at each poll."""
        if start_method() != "fork":
            return
        cells = {workload.warm_up_key(cell): cell for cell in workload.cells}
        # Go round twice, because a warm-up that kills the server takes the earlier ones with it.
        for key, cell in 2 * list(cells.items()):
            if (key in self._warm and self._server.has_worker) or key in self.failed_warm_ups:
                continue
            item = evolve(workload.item_for(PlannedRun(cell, 1)), action=Action.WARM_UP)
            self._server.submit(item, functools.partial(pack_instance, cell.task))
            while self._server.poll() is None:
                yield
                wait_for_any([self._server])
            self._warm.add(key)

    def fork(self, pipe: Connection) -> StopProcess:
        """Start a worker that serves this pipe."""
        if (pid := self._request(Fork(), pipe)) is None:
            return start_process(start_method(), pipe)
        return lambda grace: self._request(StopFork(pid, grace))

    def close(self) -> None:
        self._server.close()

    def _start_server(self, pipe: Connection) -> StopProcess:
        self._warm.clear()
        return start_process("fork", pipe)

    def _request(self, request: Fork | StopFork, attached: Connection | None = None) -> Any:
        """Return the server's answer, or None if it has died, and its forks with it."""
        if not self._server.has_worker:
            return None
        pipe, reply = self._server.pipe, None
        try:
            with contextlib.suppress(EOFError, OSError):
                pipe.send(request)
                if attached:
                    reduction.send_handle(pipe, attached.fileno(), None)
                while not isinstance(reply, Answer):
                    reply = pipe.recv()
                return reply.value
        finally:
            if not isinstance(reply, Answer):  # Ctrl-C, too, leaves a reply unread.
                self.close()


def fork_server() -> contextlib.AbstractContextManager[ForkServer]:
    """Use the server of an enclosing `shared_fork_server`, or else a new one."""
    shared = _shared.get()
    return contextlib.nullcontext(shared) if shared else contextlib.closing(ForkServer())


@contextlib.contextmanager
def shared_fork_server() -> Iterator[None]:
    """Let all studies within this block, which must run the same code, share their warm-ups."""
    with fork_server() as server:
        token = _shared.set(server)
        try:
            yield
        finally:
            _shared.reset(token)
