"""Gives each timed run a core of its own, among all of a user's studies on this machine."""

from __future__ import annotations

import contextlib
import logging
import os
import platform
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from hyflex_py.experiments.spec.cells import Cell
from hyflex_py.text import counted

RETRY_SECONDS = 0.02
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL")


def usable_cores(physical: bool = False) -> int:
    """Within the affinity mask and a container's quota. `physical` leaves out hyperthreads."""
    import loky

    return int(loky.cpu_count(only_physical_cores=physical))


def any_timed(cells: Iterable[Cell]) -> bool:
    """Whether the clock can end any of their runs."""
    return any(cell.task.limits.time_limit or cell.task.limits.stall_seconds for cell in cells)


def jobs_for(asked: int | None, cells: Iterable[Cell]) -> int:
    """How many runs of these cells may be under way at a time."""
    timed = any_timed(cells)
    if asked is None:
        return usable_cores(physical=timed)
    if timed and asked > (cores := usable_cores()):
        logging.getLogger("hyflex").warning(
            f"Using {counted(cores, 'job')}, not {asked}, as each timed run needs a core to itself."
        )
        return cores
    return asked


def machine_lock(name: str) -> BaseFileLock:
    """A lock that this user's processes on this machine share. It ends with its holder."""
    user = os.getuid() if hasattr(os, "getuid") else ""  # Windows has a folder for each user.
    folder = Path(tempfile.gettempdir(), f"hyflex-locks-{user}-{platform.node()}")
    return FileLock(folder / name, thread_local=False)


def acquired(lock: BaseFileLock) -> bool:
    """Take the lock if it is free."""
    try:
        lock.acquire(blocking=False)
    except OSError as error:  # Where no lock can be made, a study goes on without.
        return not isinstance(error, Timeout)
    return True


class Cores:
    """A lock for each core. Runs are not pinned, so the system still places them.

    Args:
        jobs: Above the number of physical cores, it brings their hyperthreads into use.
    """

    def __init__(self, jobs: int = 1) -> None:
        count = max(jobs, usable_cores(physical=True))
        mask = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(count)
        numbers = sorted(mask)[:count]
        self._locks = [machine_lock(f"core-{number}") for number in numbers]
        # Whoever waits holds this, so that another study cannot take back each core that it frees.
        self._turn = machine_lock(f"turn-{numbers[0]}-{numbers[-1]}")

    def take(self) -> BaseFileLock | None:
        """A free core, which the caller releases. After None, ask again soon or `close`."""
        if self._turn.is_locked or acquired(self._turn):
            for lock in self._locks:
                if not lock.is_locked and acquired(lock):
                    self._turn.release()
                    return lock
        return None

    def close(self) -> None:
        for lock in (self._turn, *self._locks):
            lock.release()


def use_one_thread() -> None:
    """Keep the thread pools of BLAS, OpenMP and Numba off the cores of other runs."""
    from threadpoolctl import threadpool_limits

    os.environ.update({f"{library}_NUM_THREADS": "1" for library in _THREAD_VARIABLES})
    threadpool_limits(1)
    if numba := sys.modules.get("numba"):
        with contextlib.suppress(ValueError):  # Raised if no parallel code has been compiled.
            numba.threading_layer()
            numba.set_num_threads(1)
