from collections.abc import Sequence

from attrs import define

from hyflex_py import Heuristic, Selector, State, parameter


@define
class RandomPermutation(Selector):
    """Random permutation: apply a random subset of the candidates in random order.

    Each candidate joins a round independently, with the fixed `probability`. If no candidate joins,
    one is drawn uniformly. A perturbation ends the round. The selector learns nothing.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.1, RP, with the probability of
    their section 5.1.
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
                waiting += [member for member in candidates if chance == 1 or random() < chance]
            if not waiting:
                return candidates[int(random() * len(candidates))]
            heuristic = waiting.pop(int(random() * len(waiting)))
            if heuristic in candidates:
                return heuristic

    def perturbed(self) -> None:
        self._waiting.clear()
