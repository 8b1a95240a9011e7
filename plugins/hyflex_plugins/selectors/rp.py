from collections.abc import Sequence

from hyflex_py import Heuristic, Selector, State


class RandomPermutation(Selector):
    """Every candidate once, in a fresh random order each round.

    A perturbation ends the round.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, RP.
    """

    name = "rp"

    def start(self, state: State) -> None:
        self._waiting: list[Heuristic] = []

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        waiting = self._waiting
        while True:
            if not waiting:
                waiting += candidates
            heuristic = waiting.pop(int(state.rng.random() * len(waiting)))
            if heuristic in candidates:
                return heuristic

    def perturbed(self) -> None:
        self._waiting.clear()
