"""An instance of one-dimensional bin packing."""

import bisect
import itertools
from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, amounts, in_whole_units, require_count

MAX_ITEMS = 100_000
MAX_CAPACITY = 10**9  # In whole units, so that the square of a load fits 64 bits.


def _sizes(values: Iterable[float]) -> tuple[float, ...]:
    return amounts(values, "sizes")


def _capacity(value: float) -> float:
    return amounts([value], "the capacity")[0]


@frozen
class Instance(TracedInstance):
    """Items to pack into identical bins. Sizes may have six decimals, and are added exactly.

    Attributes:
        sizes: The size of each item. Items are numbered from 1.
        capacity: The capacity of every bin.
        name: The instance's name in results.
    """

    sizes: tuple[float, ...] = field(converter=_sizes, repr=False)
    capacity: float = field(converter=_capacity)
    name: str = ""

    def __attrs_post_init__(self) -> None:
        require_count(len(self.sizes), 1, MAX_ITEMS, "items")
        for item, size in enumerate(self.sizes, 1):
            if not 0 < size <= self.capacity:
                raise InputError(
                    f"item {item} has size {size}; it must be above 0, and at most the capacity, "
                    f"{self.capacity}"
                )
        if self.as_integers()[1] > MAX_CAPACITY:
            raise InputError(
                f"the capacity must be at most {MAX_CAPACITY:.0e} times the sizes' last decimal"
            )

    def as_integers(self) -> tuple[list[int], int]:
        """Return the sizes and the capacity in a unit that makes them whole."""
        (capacity, *sizes), _ = in_whole_units((self.capacity, *self.sizes))
        return sizes, capacity

    def lower_bound(self) -> int:
        """Return the bound L2 of Martello and Toth (1990) on the number of bins.

        Items above half a bin need a bin each. For any threshold, the items from that size up to
        half a bin must go beside those that leave room for the threshold, or into further bins.
        """
        sizes, capacity = self.as_integers()
        sizes.sort()
        sums = [0, *itertools.accumulate(sizes)]
        half, overflow = bisect.bisect(sizes, capacity // 2), 0
        for least in set(sizes[:half]):
            first, end = bisect.bisect_left(sizes, least), bisect.bisect(sizes, capacity - least)
            overflow = max(overflow, sums[end] - sums[first] - (end - half) * capacity)
        return len(sizes) - half + -(-overflow // capacity)
