import math

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.rewards import TypicalGain
from hyflex_plugins.mechanics import metropolis_criterion
from hyflex_py import Acceptor, State, parameter, same_cost

MIN_DECISIONS_PER_PERIOD = 20


@define(on_setattr=NO_OP)
class Thermostat(Acceptor):
    """Simulated annealing whose temperature rises on stagnation and falls on upward drift.

    A candidate that is worse by Δ is accepted with probability exp(−Δ / T). The temperature T is a
    multiple of the typical improvement (`learning.TypicalGain`), and the multiple starts at
    `first`. The run is divided into periods. A period lasts a tenth of the run so far, but at most
    the fraction `stretch` of the budget, and at least 20 decisions. Its lowest cost is compared
    with that of the period before:

    - If it is the same, the search keeps returning to one local optimum. The multiple grows by the
      factor `rise`, up to `most`.
    - If it is higher, the search is drifting away. The multiple shrinks by the factor `fall`.

    Over the final fraction `cooling` of the budget, T also falls linearly to 0.

    Source: designed for this project, as the default acceptor of the loop `auto`.
    """

    name = "thermostat"

    first: float = parameter(1.5, "Initial temperature, in typical improvements", at_least=0)
    most: float = parameter(8.0, "Highest temperature, in typical improvements", at_least=0)
    rise: float = parameter(1.25, "Factor after a period of stagnation", at_least=1, at_most=4)
    fall: float = parameter(0.7, "Factor after a period of upward drift", above=0, at_most=1)
    stretch: float = parameter(0.015, "Share of the budget in a period", above=0, at_most=1)
    cooling: float = parameter(0.5, "Share of the budget for final cooling", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._gain = TypicalGain()
        self._multiple = self.first
        self._lowest = self._previous_lowest = math.inf
        self._decisions, self._period_end = 0, 0.0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost == incumbent_cost:
            return True
        self._decisions += 1
        self._lowest = min(self._lowest, candidate_cost, incumbent_cost)
        if state.progress > self._period_end and self._decisions >= MIN_DECISIONS_PER_PERIOD:
            self._adjust_multiple(state.progress)
        if candidate_cost < incumbent_cost:
            if incumbent_cost < state.penalty_floor:
                self._gain.add(incumbent_cost - candidate_cost, state.progress)
            return True
        cooling_factor = min(1.0, (1.0 - state.progress) / self.cooling)
        temperature = self._multiple * self._gain.size * cooling_factor
        return metropolis_criterion(candidate_cost - incumbent_cost, temperature, state.rng)

    def _adjust_multiple(self, progress: float) -> None:
        if self._previous_lowest < math.inf and same_cost(self._lowest, self._previous_lowest):
            self._multiple = min(self.most, self._multiple * self.rise)
        elif self._lowest > self._previous_lowest:
            self._multiple *= self.fall
        self._previous_lowest, self._lowest = self._lowest, math.inf
        self._decisions = 0
        self._period_end = progress + min(self.stretch, progress / 10)
