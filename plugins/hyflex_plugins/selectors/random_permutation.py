from collections.abc import Sequence

from attrs import define

from hyflex_py import Heuristic, Selector, State, parameter


@define(kw_only=True, unsafe_hash=True)
class RandomPermutation(Selector):
    """Rounds in random order, which each candidate joins by one fixed probability.

    If none joins, one is drawn. A perturbation ends the round.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), sections 4.3.1 and 5.1, RP.
    """

    name = "rp"

    probability: float = parameter(0.5, "Chance of joining a round", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._waiting: list[Heuristic] = []

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        waiting, random = self._waiting, state.rng.random
        while True:
            if not waiting:
                chance = self.probability
                waiting += [it for it in candidates if chance == 1 or random() < chance]
            if not waiting:
                return candidates[int(random() * len(candidates))]
            heuristic = waiting.pop(int(random() * len(waiting)))
            if heuristic in candidates:
                return heuristic

    def perturbed(self) -> None:
        self._waiting.clear()
