"""Mutation, ruin and recreate, and crossover, each followed by a greedy repair."""

from hyflex_py.compiled import Ints, uniform
from hyflex_py_knapsack.engine.state import KnapsackState, choose_items, flip, jit, load_solution


@jit.inner
def _drop_until_feasible(state: KnapsackState, packed: Ints) -> None:
    """Unpack the items of least profit per weight, and marked ones only if that is not enough."""
    for marked in (False, True):
        for rank in range(len(packed) - 1, -1, -1):
            if state.room >= 0:
                return
            item = state.by_ratio[rank]
            if packed[item] and state.marked[item] == marked:
                flip(state, packed, item)
            state.effort += 1


@jit.inner
def _fill_greedily(state: KnapsackState, packed: Ints) -> None:
    """Pack the items of most profit per weight that fit, leaving the marked ones until last."""
    weight = state.weight
    for marked in (False, True):
        for item in state.by_ratio:
            if weight[item] <= state.room and not packed[item] and state.marked[item] == marked:
                flip(state, packed, item)
    state.effort += len(packed)


@jit
def random_flips(state: KnapsackState, packed: Ints, count: int) -> None:
    """Flip some items, and unpack others if the result is too heavy."""
    load_solution(state, packed)
    for index in range(choose_items(state, 0, count)):
        flip(state, packed, state.chosen[index])
    _drop_until_feasible(state, packed)


@jit
def refill(state: KnapsackState, packed: Ints, count: int) -> None:
    """Unpack some items, and fill the room greedily, with other items first."""
    load_solution(state, packed)
    for index in range(choose_items(state, 0, count)):
        if packed[state.chosen[index]]:
            flip(state, packed, state.chosen[index])
    _fill_greedily(state, packed)


@jit
def uniform_crossover(state: KnapsackState, packed: Ints, partner: Ints, share: float) -> None:
    """Copy the partner's choice of each item with probability `share`, then repair and fill."""
    load_solution(state, packed)
    for item in range(len(packed)):
        if packed[item] != partner[item] and uniform(state.rng) < share:
            flip(state, packed, item)
            state.marked[item] = True
    _drop_until_feasible(state, packed)
    _fill_greedily(state, packed)
