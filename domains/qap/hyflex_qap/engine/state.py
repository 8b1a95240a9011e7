"""The working assignment, with tables that price any swap in constant time."""

from __future__ import annotations

from typing import Self

import numpy as np

from hyflex_py.compiled import Compiler, FloatGrid, Floats, IntGrid, Ints, Rng, Struct

jit = Compiler(__file__)

# Table entries that a vectorised loop updates in the time that pricing one swap takes.
ENTRIES_A_MOVE = 16


class Layout(Struct):
    """Costs are whole numbers below 2**53, so floats hold them exactly.

    `flows` and `distances` stack one square layer for traffic out of a facility and one for
    traffic into it, without diagonals. If either matrix is symmetric, one layer does for both.
    """

    flows: FloatGrid
    distances: FloatGrid
    pair_flows: FloatGrid  # Both directions added up.
    pair_distances: FloatGrid
    location: Ints  # By facility.
    cost: float
    rent: FloatGrid  # What a facility would cost at a location, if the others stayed.
    deltas: FloatGrid  # The change in cost of each swap, above the diagonal, once filled in.
    tabu_until: IntGrid  # By facility and location.
    flow_gap: Floats
    distance_gap: Floats
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, flow: FloatGrid, distance: FloatGrid, rng: Rng) -> Self:
        """A layout with each facility at the location of its own number."""
        size = len(flow)
        out, away = flow - np.diag(flow.diagonal()), distance - np.diag(distance.diagonal())
        if np.array_equal(out, out.T):
            flows, distances = out, away + away.T
        elif np.array_equal(away, away.T):
            flows, distances = out + out.T, away
        else:
            flows, distances = np.vstack([out, out.T]), np.vstack([away, away.T])
        own_rent = np.outer(flow.diagonal(), distance.diagonal())
        return cls(
            flows=flows,
            distances=distances,
            pair_flows=out + out.T,
            pair_distances=away + away.T,
            location=np.arange(size, dtype=np.int32),
            cost=float((flow * distance).sum()),
            # Unlike `@`, einsum starts no threads.
            rent=np.einsum("ki,kl->il", flows, distances) + own_rent,
            deltas=np.zeros((size, size)),
            tabu_until=np.zeros((size, size), np.int32),
            flow_gap=np.zeros(size),
            distance_gap=np.zeros(size),
            rng=rng,
        )


@jit.inline
def delta(layout: Layout, first: int, second: int) -> float:
    """The change in cost if two facilities swap locations."""
    one, other = np.uint32(first), np.uint32(second)  # Unsigned indices need no wrap-around.
    here, there, rent = (
        np.uint32(layout.location[one]),
        np.uint32(layout.location[other]),
        layout.rent,
    )
    change: float = rent[one, there] - rent[one, here] + rent[other, here] - rent[other, there]
    mutual: float = layout.pair_flows[one, other] * layout.pair_distances[here, there]
    return change + mutual


@jit.inner
def swap(layout: Layout, first: int, second: int) -> None:
    """Swap two facilities, keeping `cost` and `rent` true."""
    location, rent, flows, distances = layout.location, layout.rent, layout.flows, layout.distances
    size, gap = len(location), layout.distance_gap
    layout.cost += delta(layout, first, second)
    here, there = location[first], location[second]
    location[first], location[second] = there, here
    for layer in range(0, len(flows), size):
        for place in range(size):
            gap[place] = distances[layer + there, place] - distances[layer + here, place]
        for facility in range(size):
            weight = flows[layer + first, facility] - flows[layer + second, facility]
            if weight != 0:
                for place in range(size):
                    rent[facility, place] += weight * gap[place]
    layout.effort += 1 + len(flows) * size // ENTRIES_A_MOVE


@jit
def arrange(layout: Layout, wanted: Ints) -> float:
    """Make the layout that of a solution, at a price that grows with their difference."""
    location = layout.location
    for facility in range(len(location)):
        if location[facility] != wanted[facility]:
            holder = facility + 1
            while location[holder] != wanted[facility]:
                holder += 1
            swap(layout, facility, holder)
    layout.effort += len(location)
    return layout.cost


@jit.inner
def record(layout: Layout, solution: Ints) -> float:
    """The inverse of `arrange`."""
    for facility in range(len(solution)):
        solution[facility] = layout.location[facility]
    return layout.cost
