"""The knapsack in which part of an item may be packed. It prices weight, and bounds the profit."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hyflex_py.domain_tools import in_whole_units
from hyflex_py_knapsack.model import Instance

_HALVINGS = 40
_ROUNDING = 1e-14  # The most that floats can be off, as a share of the amounts that they add.


class Relaxation:
    """All amounts are in whole units, and a profit is `scale` times the instance's.

    Attributes:
        ratio: Profit for weight, and below 0 for an item that is heavier than the capacity.
        rate: The ratio of the first item that a greedy packing has no room for.
    """

    def __init__(self, instance: Instance) -> None:
        profits, self.scale = in_whole_units(instance.profits)
        (capacity, *weights), _ = in_whole_units((instance.capacity, *instance.weights))
        self.profit, self.weight = np.array(profits, np.int64), np.array(weights, np.int64)
        self._fits = fits = self.weight <= capacity
        self.capacity = capacity - capacity % max(1, int(np.gcd.reduce(self.weight[fits])))
        self.ratio = self._ratios(0.0)
        self.rate = self._greedy(0.0)[0]

    def most_profit(self) -> int:
        """An upper bound. Any prices of weight and of a place among the packed give one.

        There are as many places as the lightest items could take (Martello and Toth 1997).
        """
        places = int(np.searchsorted(np.cumsum(np.sort(self.weight)), self.capacity, "right"))
        low, high = 0.0, float(self.profit.max())
        if self._greedy(0.0)[1] > places:
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                low, high = (middle, high) if self._greedy(middle)[1] > places else (low, middle)
        bound = min(self._priced(fee, places) for fee in (0.0, low, high))
        return bound - bound % max(1, int(np.gcd.reduce(self.profit[self._fits])))

    def _ratios(self, fee: float) -> NDArray[np.float64]:
        net = self.profit - fee
        ratios = np.where(self.weight > 0, net / np.maximum(self.weight, 1), np.inf)
        return np.where(self._fits & (net > 0), ratios, -1.0)

    def _greedy(self, fee: float) -> tuple[float, float]:
        """The rate, and how many items are packed, if each pays this fee."""
        ratios = self._ratios(fee)
        order = np.argsort(-ratios)[: np.count_nonzero(ratios > 0)]
        loads = np.cumsum(self.weight[order])
        whole = int(np.searchsorted(loads, self.capacity, "right"))
        if whole == len(order):
            return 0.0, whole
        excess = (loads[whole] - self.capacity) / self.weight[order[whole]]
        return float(ratios[order[whole]]), whole + 1 - excess

    def _priced(self, fee: float, places: int) -> int:
        rate, _ = self._greedy(fee)
        surplus = (self.profit - rate * self.weight - fee)[self._fits].clip(0).sum()
        bound = rate * self.capacity + fee * places + surplus
        return int(bound + _ROUNDING * (bound + self.profit.sum()))
