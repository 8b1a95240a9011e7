"""Runs the proof in a child process, which can be ended at any moment.

HiGHS can go many seconds without looking at its clock or at Ctrl-C.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any

from hyflex_clrp.exact.branch_and_cut import Finding, prove
from hyflex_clrp.instance.model import Instance

_DONE = None
_POLL_SECONDS = 0.1


def prove_within(
    seconds: float,
    instance: Instance,
    start: Mapping[str, Any] | None,
    report: Callable[[Finding], None],
) -> bool:
    """Like `prove`, but give up after some time. True if the proof was completed."""
    deadline = time.monotonic() + seconds
    messages: queue.SimpleQueue[Finding | Exception | None] = queue.SimpleQueue()
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        start_new_session=True,  # Ctrl-C is for the parent alone.
    )
    assert child.stdin and child.stdout
    talk = threading.Thread(
        target=_converse, args=(child.stdin, child.stdout, (instance, start), messages.put)
    )
    try:
        talk.start()
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(queue.Empty):
                message = messages.get(timeout=min(left, _POLL_SECONDS))
                if message is _DONE:
                    return True
                if isinstance(message, Exception):
                    raise message
                report(message)
        return False
    finally:
        child.kill()
        talk.join()
        child.communicate()


def _converse(
    requests: IO[bytes], replies: IO[bytes], task: object, deliver: Callable[[Any], None]
) -> None:
    try:
        _send(requests, task)
        while True:
            deliver(pickle.load(replies))
    except (OSError, EOFError, pickle.UnpicklingError):
        deliver(RuntimeError("its process ended unexpectedly"))


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever HiGHS prints is no message.
    instance, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        prove(instance, start, lambda finding: _send(replies, finding))
    except BrokenPipeError:
        os._exit(1)
    except Exception as error:
        _send(replies, RuntimeError(str(error) or type(error).__name__))
    else:
        _send(replies, _DONE)


if __name__ == "__main__":
    _serve()
