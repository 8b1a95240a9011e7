"""Descent, tabu search and annealing over swaps. Each changes `solution` and returns its cost."""

from __future__ import annotations

import math

import numpy as np

from hyflex_py.compiled import Ints, below, uniform
from hyflex_qap.engine.state import ENTRIES_A_MOVE, Layout, arrange, delta, jit, record, swap

_STAGES = 40  # Temperatures in one annealing.
_HOPELESS = 12.0  # A move this many temperatures uphill is refused without a draw.


@jit
def descend(layout: Layout, solution: Ints, swaps: int) -> float:
    """Make improving swaps, at most so many, until there is none."""
    arrange(layout, solution)
    size = len(solution)
    first, unchanged = below(layout.rng, size), 0
    while unchanged < size and swaps > 0:
        least, partner = 0.0, -1
        for second in range(size):
            change = delta(layout, first, second)
            if change < least:
                least, partner = change, second
        unchanged += 1
        if partner >= 0:
            swap(layout, first, partner)
            unchanged, swaps = 0, swaps - 1
        first = (first + 1) % size
        layout.effort += size
    return record(layout, solution)


@jit.inner
def _price_swaps_of(layout: Layout, facility: int) -> None:
    for other in range(len(layout.location)):
        layout.deltas[min(facility, other), max(facility, other)] = delta(layout, facility, other)


@jit.inner
def _update_deltas(layout: Layout, first: int, second: int) -> None:
    """Correct the table after these two were swapped (Taillard 1991)."""
    location, flows, distances = layout.location, layout.flows, layout.distances
    flow_gap, distance_gap, size = layout.flow_gap, layout.distance_gap, len(location)
    for layer in range(0, len(flows), size):
        here, there = layer + location[first], layer + location[second]
        for facility in range(size):
            place = np.uint32(location[facility])
            flow_gap[facility] = flows[layer + first, facility] - flows[layer + second, facility]
            distance_gap[facility] = distances[there, place] - distances[here, place]
        for one in range(size):
            flow, distance = flow_gap[one], distance_gap[one]
            for other in range(np.uint32(one + 1), np.uint32(size)):
                change = (flow - flow_gap[other]) * (distance - distance_gap[other])
                layout.deltas[one, other] += change
    _price_swaps_of(layout, first)
    _price_swaps_of(layout, second)


@jit.inline
def _best_allowed(layout: Layout, step: int, aspiration: float) -> tuple[int, int]:
    """A swap is tabu if it takes both facilities back, unless it changes cost by `aspiration`."""
    location, deltas, tabu_until = layout.location, layout.deltas, layout.tabu_until
    size, least, first, second = len(location), math.inf, 0, 0
    for one in range(size - 1):
        rivals = 0  # Counting vectorises, and most rows have none.
        for other in range(np.uint32(one + 1), np.uint32(size)):
            rivals += deltas[one, other] < least
        if rivals == 0:
            continue
        for other in range(one + 1, size):
            change = deltas[one, np.uint32(other)]
            if change < least and (
                change < aspiration
                or tabu_until[one, location[other]] <= step
                or tabu_until[other, location[one]] <= step
            ):
                least, first, second = change, one, other
    return first, second


@jit
def tabu_search(layout: Layout, solution: Ints, steps: int, longest_tenure: int) -> float:
    """Robust tabu search (Taillard 1991), ending at the best assignment that it met."""
    least, size = arrange(layout, solution), len(solution)
    for facility in range(size):
        _price_swaps_of(layout, facility)
        for place in range(size):
            layout.tabu_until[facility, place] = 0
    for step in range(steps):
        first, second = _best_allowed(layout, step, least - layout.cost)
        for facility in (first, second):
            tenure = 2 + below(layout.rng, longest_tenure)
            layout.tabu_until[facility, layout.location[facility]] = step + tenure
        swap(layout, first, second)
        _update_deltas(layout, first, second)
        if layout.cost <= least:
            least = record(layout, solution)
    layout.effort += size * size + steps * (2 * size + size * size // ENTRIES_A_MOVE)
    return least


@jit.inline
def _mean_change(layout: Layout) -> float:
    """The usual size of a swap's effect, as the unit of temperature."""
    size, total = len(layout.location), 0.0
    for _ in range(4 * size):
        total += abs(delta(layout, below(layout.rng, size), below(layout.rng, size)))
    return total / (4 * size)


@jit
def anneal(layout: Layout, solution: Ints, heat: float, cooling: float, effort: int) -> float:
    """Reheat to `heat` times the mean change of a swap, then cool by the factor `cooling`."""
    arrange(layout, solution)
    size, rng = len(solution), layout.rng
    temperature, first = heat * _mean_change(layout), below(rng, size)
    for _ in range(_STAGES):
        stage_end = layout.effort + effort // _STAGES
        while layout.effort <= stage_end:
            first = (first + 1) % size
            for second in range(first):
                change = delta(layout, first, second)
                if change < _HOPELESS * temperature and (
                    change < 0 or (change > 0 and uniform(rng) < math.exp(-change / temperature))
                ):
                    swap(layout, first, second)
            layout.effort += 1 + first
        temperature *= cooling ** (1 / _STAGES)
    return record(layout, solution)


@jit
def reassign(layout: Layout, solution: Ints, chosen: Ints) -> float:
    """Deal out the locations of the chosen facilities again, each taking its cheapest in turn.

    Each is kept from the location that it had, unless no other is left.
    """
    arrange(layout, solution)
    for turn in range(len(chosen) - 1):
        facility, least, partner = chosen[turn], math.inf, 0
        for later in range(turn, len(chosen)):
            holder = chosen[later]
            change = delta(layout, facility, holder)
            if change < least and layout.location[holder] != solution[facility]:
                least, partner = change, holder
        swap(layout, facility, partner)
    return record(layout, solution)
