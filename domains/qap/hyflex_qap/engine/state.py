"""The current assignment, with the tables that evaluate any swap in constant time."""

from typing import Self

import numpy as np

from hyflex_py.compiled import Compiler, FloatGrid, Floats, IntGrid, Ints, Rng, Struct

jit = Compiler(__file__)

ENTRIES_PER_MOVE = 16  # Table entries that a vectorised loop updates while one swap is evaluated.


class QapState(Struct):
    """Costs are whole numbers below 2**53, so floats hold them exactly.

    `flows` and `distances` each stack two square layers without diagonals, for the traffic out of
    a facility and into it. If either matrix is symmetric, one layer serves for both directions.
    """

    flows: FloatGrid
    distances: FloatGrid
    pair_flows: FloatGrid  # The sum of both directions.
    pair_distances: FloatGrid
    location: Ints  # By facility.
    cost: float
    cost_at: FloatGrid  # What each facility would cost at each location, if the others stayed.
    deltas: FloatGrid  # During tabu search, each swap's change in cost, above the diagonal.
    tabu_until: IntGrid  # By facility and location.
    flow_diff: Floats  # Scratch: the difference of two rows.
    distance_diff: Floats
    rng: Rng
    effort: int = 0

    @classmethod
    def of(cls, flow: FloatGrid, distance: FloatGrid, rng: Rng) -> Self:
        """Return a state in which facility i is at location i."""
        size = len(flow)
        out, away = flow - np.diag(flow.diagonal()), distance - np.diag(distance.diagonal())
        if np.array_equal(out, out.T):
            flows, distances = out, away + away.T
        elif np.array_equal(away, away.T):
            flows, distances = out + out.T, away
        else:
            flows, distances = np.vstack([out, out.T]), np.vstack([away, away.T])
        linear_costs = np.outer(flow.diagonal(), distance.diagonal())
        return cls(
            flows=flows,
            distances=distances,
            pair_flows=out + out.T,
            pair_distances=away + away.T,
            location=np.arange(size, dtype=np.int32),
            cost=float((flow * distance).sum()),
            cost_at=np.einsum("ki,kl->il", flows, distances) + linear_costs,  # `@` starts threads.
            deltas=np.zeros((size, size)),
            tabu_until=np.zeros((size, size), np.int32),
            flow_diff=np.zeros(size),
            distance_diff=np.zeros(size),
            rng=rng,
        )


@jit.inline
def delta(state: QapState, first: int, second: int) -> float:
    """Return the change in cost if two facilities swap locations."""
    i, j = np.uint32(first), np.uint32(second)  # Unsigned indices need no test for wrap-around.
    here, there, cost_at = np.uint32(state.location[i]), np.uint32(state.location[j]), state.cost_at
    change: float = cost_at[i, there] - cost_at[i, here] + cost_at[j, here] - cost_at[j, there]
    mutual: float = state.pair_flows[i, j] * state.pair_distances[here, there]
    return change + mutual


@jit.inner
def swap(state: QapState, first: int, second: int) -> None:
    """Swap the locations of two facilities, and update `cost` and `cost_at`."""
    location, flows, distances = state.location, state.flows, state.distances
    size, cost_at, difference = len(location), state.cost_at, state.distance_diff
    state.cost += delta(state, first, second)
    here, there = location[first], location[second]
    location[first], location[second] = there, here
    for layer in range(0, len(flows), size):
        for place in range(size):
            difference[place] = distances[layer + there, place] - distances[layer + here, place]
        for facility in range(size):
            weight = flows[layer + first, facility] - flows[layer + second, facility]
            if weight != 0:
                for place in range(size):
                    cost_at[facility, place] += weight * difference[place]
    state.effort += 1 + len(flows) * size // ENTRIES_PER_MOVE


@jit
def load_solution(state: QapState, solution: Ints) -> float:
    """Swap facilities until the state holds this solution, and return its cost."""
    location = state.location
    for facility in range(len(location)):
        if location[facility] != solution[facility]:
            holder = facility + 1
            while location[holder] != solution[facility]:
                holder += 1
            swap(state, facility, holder)
    state.effort += len(location)
    return state.cost


@jit.inner
def store_solution(state: QapState, solution: Ints) -> float:
    """Copy the current assignment into `solution`, and return its cost."""
    for facility in range(len(solution)):
        solution[facility] = state.location[facility]
    return state.cost
