"""Verifies a saved choice of items in plain Python, independently of the search."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults
from hyflex_py_knapsack.model import Instance


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return the profit of `{"packed": [item, ...]}`, with a violation if it is too heavy."""
    items = range(1, len(instance.profits) + 1)
    if faults := id_faults(solution, "packed", items, "item", complete=False):
        return Verdict(math.nan, faults)
    weight = exact_sum(instance.weights, solution["packed"])
    if weight > Fraction(str(instance.capacity)):
        faults = [f"the items weigh {float(weight):.15g}, but the capacity is {instance.capacity}"]
    return Verdict(float(exact_sum(instance.profits, solution["packed"])), faults)


def exact_sum(amounts: Sequence[float], items: Iterable[int]) -> Fraction:
    """Add the amounts of these items as the decimals that were written."""
    return sum((Fraction(str(amounts[item - 1])) for item in items), Fraction())
