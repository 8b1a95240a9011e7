"""Verifies a saved packing in plain Python, independently of the search."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

from hyflex_py import Verdict
from hyflex_py.domain_tools import SavedSolution, id_faults
from hyflex_py_binpacking.model import Instance


def check(instance: Instance, solution: SavedSolution) -> Verdict:
    """Return 1 - mean((load / capacity)²) for `{"bins": [[item, ...], ...]}`, with violations."""
    bins = solution.get("bins") if isinstance(solution, Mapping) else None
    if not isinstance(bins, list) or not all(isinstance(items, list) and items for items in bins):
        return Verdict(math.nan, ["the solution has no list 'bins' of lists that are not empty"])
    packed = {"bins": [item for items in bins for item in items]}
    if faults := id_faults(packed, "bins", range(1, len(instance.sizes) + 1), "item"):
        return Verdict(math.nan, faults)
    capacity, loads = Fraction(str(instance.capacity)), exact_loads(instance, bins)
    violations = [
        f"bin {number} holds {float(load):.15g}, but the capacity is {instance.capacity}"
        for number, load in enumerate(loads, 1)
        if load > capacity
    ]
    mean_square = sum(load**2 for load in loads) / (len(loads) * capacity**2)
    return Verdict(float(1 - mean_square), violations)


def exact_loads(instance: Instance, bins: Sequence[Sequence[int]]) -> list[Fraction]:
    """Return each bin's load, adding the sizes as the decimals that were written."""
    exact = {size: Fraction(str(size)) for size in set(instance.sizes)}
    return [sum((exact[instance.sizes[item - 1]] for item in items), Fraction()) for items in bins]
