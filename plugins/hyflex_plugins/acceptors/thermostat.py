import math

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.rewards import TypicalGain
from hyflex_py import Acceptor, State, parameter, same_cost

LEAST_JUDGEMENTS = 20


@define(on_setattr=NO_OP)
class Thermostat(Acceptor):
    """Accept a worse result at a temperature that rises when stuck and falls when adrift.

    A result worse by Δ passes with probability exp(−Δ / T), where T is a multiple of the typical
    gain. After each `stretch` of the budget, the lowest cost in it is set against that in the one
    before. If they are the same, the search keeps falling back into one place, and the multiple
    rises. If it is higher, the multiple falls. Over the last `cooling` of the budget T goes to 0.

    Source: ours.
    """

    name = "thermostat"

    first: float = parameter(1.5, "The first temperature, in typical gains", at_least=0)
    most: float = parameter(8.0, "The highest, in typical gains", at_least=0)
    rise: float = parameter(1.25, "Factor after a stretch that is stuck", at_least=1, at_most=4)
    fall: float = parameter(0.7, "Factor after a stretch adrift", above=0, at_most=1)
    stretch: float = parameter(0.015, "Share of the budget between changes", above=0, at_most=1)
    cooling: float = parameter(0.5, "The last share, in which it cools", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._gain = TypicalGain()
        self._multiple = self.first
        self._lowest = self._earlier_lowest = math.inf
        self._judgements, self._stretch_end = 0, 0.0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost == incumbent_cost:
            return True
        self._judgements += 1
        self._lowest = min(self._lowest, candidate_cost, incumbent_cost)
        if state.progress > self._stretch_end and self._judgements >= LEAST_JUDGEMENTS:
            self._adjust(state.progress)
        if candidate_cost < incumbent_cost:
            if incumbent_cost < state.penalty_floor:
                self._gain.add(incumbent_cost - candidate_cost, state.progress)
            return True
        warmth = min(1.0, (1.0 - state.progress) / self.cooling)
        temperature = self._multiple * self._gain.size * warmth
        return temperature > 0.0 and (
            state.rng.random() < math.exp((incumbent_cost - candidate_cost) / temperature)
        )

    def _adjust(self, progress: float) -> None:
        if self._earlier_lowest < math.inf and same_cost(self._lowest, self._earlier_lowest):
            self._multiple = min(self.most, self._multiple * self.rise)
        elif self._lowest > self._earlier_lowest:
            self._multiple *= self.fall
        self._earlier_lowest, self._lowest = self._lowest, math.inf
        self._judgements = 0
        self._stretch_end = progress + min(self.stretch, progress / 10)
