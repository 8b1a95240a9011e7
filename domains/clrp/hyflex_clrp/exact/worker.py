"""Runs branch and cut in a child process, which can be ended at any moment.

HiGHS can go many seconds without looking at its clock or at Ctrl-C.
"""

import multiprocessing
import os
import time
from collections.abc import Callable, Mapping
from typing import Any

from threadpoolctl import threadpool_limits

from hyflex_clrp.exact.branch_and_cut import Progress, prove
from hyflex_clrp.instance.model import Instance
from hyflex_py.processes import start_worker, stop_worker

_POLL_SECONDS = 0.1


def prove_within(
    seconds: float,
    instance: Instance,
    start: Mapping[str, Any] | None,
    report: Callable[[Progress], None],
) -> bool:
    """Run `prove` for at most so many seconds, and return whether it finished."""
    deadline = time.monotonic() + seconds
    pipe, childs_end = multiprocessing.Pipe()
    with childs_end:
        child = start_worker("spawn", _serve, childs_end)
    try:
        pipe.send((instance, start))
        while (left := deadline - time.monotonic()) > 0:
            if pipe.poll(min(left, _POLL_SECONDS)):
                if (message := pipe.recv()) is None:
                    return True
                if isinstance(message, Exception):
                    raise message
                report(message)
        return False
    except (EOFError, ConnectionError) as error:
        raise RuntimeError("its process ended unexpectedly") from error
    finally:
        stop_worker(child)
        pipe.close()


def _serve(pipe: Any) -> None:
    """Send each `Progress` to the parent, and at the end None or the error."""
    os.dup2(2, 1)  # Whatever HiGHS prints must not mix with a result on standard output.
    threadpool_limits(1)
    instance, start = pipe.recv()
    try:
        prove(instance, start, pipe.send)
    except Exception as error:
        pipe.send(RuntimeError(str(error) or type(error).__name__))
    else:
        pipe.send(None)
