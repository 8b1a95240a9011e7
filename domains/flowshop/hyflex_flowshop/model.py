"""An instance of the permutation flow shop."""

from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, require_count, whole_rows

MAX_JOBS = 2000
MAX_MACHINES = 100
MAX_TOTAL_TIME = 2 * 10**9  # The engine adds times in 32 bits.


def _times(rows: Iterable[Iterable[float]]) -> tuple[tuple[int, ...], ...]:
    return whole_rows(rows, "times")


@frozen
class Instance(TracedInstance):
    """Jobs that pass through all machines in the same order. Jobs are numbered from 1.

    Attributes:
        times: A row for each job, with its processing time on each machine.
        name: The instance's name in results.
    """

    times: tuple[tuple[int, ...], ...] = field(converter=_times, repr=False)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        require_count(len(self.times), 1, MAX_JOBS, "jobs")
        require_count(len(self.times[0]), 1, MAX_MACHINES, "machines")
        if min(map(min, self.times)) < 0:
            raise InputError("a processing time is negative")
        if sum(map(sum, self.times)) > MAX_TOTAL_TIME:
            raise InputError(f"the times add up to over {MAX_TOTAL_TIME:,}; use a coarser unit")
