"""Gives each timed run a core to itself, across all of a user's studies on this machine."""

from __future__ import annotations

import contextlib
import logging
import os
import platform
import sys
import tempfile
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from hyflex_py.text import counted

RETRY_SECONDS = 0.02


def usable_cores(physical: bool = False) -> int:
    """Count the cores that affinity and a container's quota allow, with or without hyperthreads."""
    import loky

    return int(loky.cpu_count(only_physical_cores=physical))


def job_count(requested: int | None, timed: bool) -> int:
    """Return how many runs may be under way at a time."""
    if requested is None:
        return usable_cores(physical=timed)
    if timed and requested > (cores := usable_cores()):
        logging.getLogger("hyflex").warning(
            f"Using {counted(cores, 'job')}, not {requested}, "
            "as each timed run needs a core to itself."
        )
        return cores
    return requested


def machine_lock(name: str) -> BaseFileLock:
    """Return a lock that this user's processes on this machine share. It ends with its holder."""
    user = os.getuid() if hasattr(os, "getuid") else ""  # Windows has a folder for each user.
    folder = Path(tempfile.gettempdir(), f"hyflex-locks-{user}-{platform.node()}")
    return FileLock(folder / name, thread_local=False)


def try_acquire(lock: BaseFileLock) -> bool:
    """Take the lock if it is free. Where no lock can be made, the study goes on without one."""
    try:
        lock.acquire(blocking=False)
    except OSError as error:
        return not isinstance(error, Timeout)
    return True


class CoreLocks:
    """A lock for each physical core, or for each of more `jobs`. Runs are not pinned to cores."""

    def __init__(self, jobs: int = 1) -> None:
        count = max(jobs, usable_cores(physical=True))
        mask = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(count)
        numbers = sorted(mask)[:count]
        self._locks = [machine_lock(f"core-{number}") for number in numbers]
        # A waiting study holds this, so that another cannot take back each core that it frees.
        self._turn = machine_lock(f"turn-{numbers[0]}-{numbers[-1]}")

    def take(self) -> BaseFileLock | None:
        """Return a free core's lock, which the caller releases. After None, retry or `close`."""
        if self._turn.is_locked or try_acquire(self._turn):
            for lock in self._locks:
                if not lock.is_locked and try_acquire(lock):
                    self._turn.release()
                    return lock
        return None

    def close(self) -> None:
        for lock in (self._turn, *self._locks):
            lock.release()


def use_one_thread() -> None:
    """Keep the thread pools of BLAS, OpenMP and Numba off the cores of other runs."""
    from threadpoolctl import threadpool_limits

    os.environ.update({f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")})
    threadpool_limits(1)
    if numba := sys.modules.get("numba"):
        with contextlib.suppress(ValueError):  # Raised if no parallel code has been compiled.
            numba.threading_layer()
            numba.set_num_threads(1)
