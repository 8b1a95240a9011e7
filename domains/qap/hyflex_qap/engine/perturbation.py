"""Ruin and recreate for an assignment."""

import math

from hyflex_py.compiled import Ints
from hyflex_qap.engine.state import QapState, delta, jit, load_solution, store_solution, swap


@jit
def reassign(state: QapState, solution: Ints, facilities: Ints) -> float:
    """Redistribute the locations of some facilities greedily, and return the new cost.

    Each in turn takes the cheapest location that is left, and its old one only as a last resort.
    """
    load_solution(state, solution)
    for turn in range(len(facilities) - 1):
        facility, best_change, partner = facilities[turn], math.inf, 0
        for later in range(turn, len(facilities)):
            holder = facilities[later]
            change = delta(state, facility, holder)
            if change < best_change and state.location[holder] != solution[facility]:
                best_change, partner = change, holder
        swap(state, facility, partner)
    return store_solution(state, solution)
