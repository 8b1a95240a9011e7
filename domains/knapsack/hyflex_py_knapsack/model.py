"""An instance of the 0-1 knapsack problem."""

from collections.abc import Iterable

from attrs import field, frozen

from hyflex_py import InputError
from hyflex_py.domain_tools import TracedInstance, amounts, in_whole_units, require_count

MAX_ITEMS = 100_000
MAX_TOTAL = 10**15  # In whole units. Up to here, floats hold every sum exactly.


def _profits(values: Iterable[float]) -> tuple[float, ...]:
    return amounts(values, "profits")


def _weights(values: Iterable[float]) -> tuple[float, ...]:
    return amounts(values, "weights")


def _capacity(value: float) -> float:
    return amounts([value], "the capacity")[0]


@frozen
class Instance(TracedInstance):
    """Items to choose from. Amounts are at least 0, may have six decimals, and are added exactly.

    Attributes:
        profits: The profit of each item. Items are numbered from 1.
        weights: The weight of each item.
        capacity: The most that the packed items may weigh.
        name: The instance's name in results.
        stated: The optimum that the file states, with the fingerprint of the instance as read.
    """

    profits: tuple[float, ...] = field(converter=_profits, repr=False)
    weights: tuple[float, ...] = field(converter=_weights, repr=False)
    capacity: float = field(converter=_capacity)
    name: str = ""
    stated: tuple[float, str] | None = field(default=None, kw_only=True, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if len(self.profits) != len(self.weights):
            raise InputError(f"{len(self.profits)} profits have {len(self.weights)} weights")
        require_count(len(self.profits), 1, MAX_ITEMS, "items")
        totals = {"profits": self.profits, "weights and capacity": (*self.weights, self.capacity)}
        for name, values in totals.items():
            if sum(in_whole_units(values)[0]) > MAX_TOTAL:
                raise InputError(
                    f"the {name} must add up to at most {MAX_TOTAL:.0e} times their last decimal"
                )
