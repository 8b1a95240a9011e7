"""The linear relaxation, in which part of an item may be packed, and its bound on the profit."""

import numpy as np
from numpy.typing import NDArray

from hyflex_py.domain_tools import in_whole_units
from hyflex_py_knapsack.model import Instance

_BISECTIONS = 40
_ROUNDING_ERROR = 1e-14  # The most that floats can be off, as a share of the amounts that they add.


class Relaxation:
    """All amounts are in whole units, and a profit is `scale` times the instance's.

    `break_ratio` is the profit per weight of the break item: the first that a greedy packing has
    no room for. A `multiplier` is the Lagrangian price of a limit on the number of packed items.
    """

    def __init__(self, instance: Instance) -> None:
        profits, self.scale = in_whole_units(instance.profits)
        (capacity, *weights), _ = in_whole_units((instance.capacity, *instance.weights))
        self.profit, self.weight = np.array(profits, np.int64), np.array(weights, np.int64)
        self._fits = fits = self.weight <= capacity
        self.capacity = capacity - capacity % max(1, int(np.gcd.reduce(self.weight[fits])))
        self.break_ratio = self._solve(0.0)[0]

    def upper_bound(self) -> float:
        """Return the bound with a cardinality constraint (Martello and Toth 1997), unscaled.

        No solution has more items than the number of lightest ones that fit.
        """
        max_items = int(np.searchsorted(np.cumsum(np.sort(self.weight)), self.capacity, "right"))
        low, high = 0.0, float(self.profit.max())
        if self._solve(0.0)[1] > max_items:
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                low, high = (middle, high) if self._solve(middle)[1] > max_items else (low, middle)
        bound = min(self._dual_bound(multiplier, max_items) for multiplier in (0.0, low, high))
        return (bound - bound % max(1, int(np.gcd.reduce(self.profit[self._fits])))) / self.scale

    def ratios(self, multiplier: float = 0.0) -> NDArray[np.float64]:
        """Return each item's profit per weight, or -1 if it is too heavy or earns nothing."""
        net = self.profit - multiplier
        ratios = np.where(self.weight > 0, net / np.maximum(self.weight, 1), np.inf)
        return np.where(self._fits & (net > 0), ratios, -1.0)

    def _solve(self, multiplier: float) -> tuple[float, float]:
        """Return the break ratio, and the fractional number of items that are packed."""
        ratios = self.ratios(multiplier)
        order = np.argsort(-ratios)[: np.count_nonzero(ratios > 0)]
        loads = np.cumsum(self.weight[order])
        whole = int(np.searchsorted(loads, self.capacity, "right"))
        if whole == len(order):
            return 0.0, whole
        excess = (loads[whole] - self.capacity) / self.weight[order[whole]]
        return float(ratios[order[whole]]), whole + 1 - excess

    def _dual_bound(self, multiplier: float, max_items: int) -> int:
        ratio, _ = self._solve(multiplier)
        reduced_profit = (self.profit - ratio * self.weight - multiplier)[self._fits].clip(0).sum()
        bound = ratio * self.capacity + multiplier * max_items + reduced_profit
        return int(bound + _ROUNDING_ERROR * (bound + self.profit.sum()))
