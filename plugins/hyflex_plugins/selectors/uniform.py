from collections.abc import Sequence

from hyflex_py import Heuristic, Selector, State


class UniformRandom(Selector):
    """Simple random: select uniformly. This is the baseline that a learning selector must beat.

    Source: Cowling, Kendall and Soubeiga (2001), Simple Random.
    """

    name = "random"

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        return candidates[int(state.rng.random() * len(candidates))]
