import math

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.learning.rewards import TypicalGain
from hyflex_plugins.mechanics import metropolis_criterion
from hyflex_py import Acceptor, State, parameter, same_cost

MIN_DECISIONS_PER_PERIOD = 20


@define(on_setattr=NO_OP)
class Thermostat(Acceptor):
    """Simulated annealing under a ceiling, whose temperature rises on stagnation.

    A candidate that is worse by Δ is accepted with probability exp(−Δ / T). The temperature T is a
    multiple of the typical improvement (`learning.TypicalGain`), and the multiple starts at
    `first`. The run is divided into periods. A period lasts a tenth of the run so far, but at most
    the fraction `stretch` of the budget, and at least 20 decisions. Its lowest cost is compared
    with that of the period before:

    - If it is the same, the search keeps returning to one local optimum. The multiple grows by the
      factor `rise`, up to `most`.
    - If it is higher, the search is drifting away. The multiple shrinks by the factor `fall`.

    No candidate is accepted above a ceiling, so that a hot search stays among good solutions. The
    ceiling is the lowest cost since the last restart, plus `headroom` typical improvements.

    Over the final fraction `cooling` of the budget, T and the ceiling's height fall linearly to 0.
    No worsening is accepted while the loop sets `State.step_scale` to 0.

    Source: designed for this project, as the default acceptor of the loop `auto`.
    """

    name = "thermostat"

    first: float = parameter(3.0, "Initial temperature, in typical improvements", at_least=0)
    most: float = parameter(12.0, "Highest temperature, in typical improvements", at_least=0)
    rise: float = parameter(1.25, "Factor after a period of stagnation", at_least=1, at_most=4)
    fall: float = parameter(0.8, "Factor after a period of upward drift", above=0, at_most=1)
    stretch: float = parameter(0.008, "Share of the budget in a period", above=0, at_most=1)
    cooling: float = parameter(0.8, "Share of the budget for final cooling", above=0, at_most=1)
    headroom: float = parameter(4.5, "Height of the ceiling, in typical improvements", at_least=0)

    def start(self, state: State) -> None:
        self._gain = TypicalGain()
        self._multiple = self.first
        self._lowest = self._previous_lowest = math.inf
        self._decisions, self._period_end = 0, 0.0
        self._floor = self._incumbent = -math.inf  # The floor is the lowest since a restart.

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost == incumbent_cost:
            return True
        self._observe(candidate_cost, incumbent_cost, state.progress)
        if candidate_cost < incumbent_cost:
            if incumbent_cost < state.penalty_floor:
                self._gain.add(incumbent_cost - candidate_cost, state.progress)
            return True
        size = self._gain.size * min(1.0, (1.0 - state.progress) / self.cooling)
        if state.step_scale == 0.0 or candidate_cost - self._floor > self.headroom * size:
            return False
        worsening = candidate_cost - incumbent_cost
        if not metropolis_criterion(worsening, self._multiple * size, state.rng):
            return False
        self._incumbent = candidate_cost
        return True

    def _observe(self, candidate_cost: float, incumbent_cost: float, progress: float) -> None:
        lower, expected = min(candidate_cost, incumbent_cost), self._incumbent
        # If the incumbent has become worse without our consent, the loop has restarted.
        restarted = incumbent_cost > expected and not same_cost(expected, incumbent_cost)
        if restarted or lower < self._floor:
            self._floor = lower
        self._incumbent = lower
        self._decisions += 1
        self._lowest = min(self._lowest, lower)
        if progress > self._period_end and self._decisions >= MIN_DECISIONS_PER_PERIOD:
            self._adjust_multiple(progress)

    def _adjust_multiple(self, progress: float) -> None:
        if self._previous_lowest < math.inf and same_cost(self._lowest, self._previous_lowest):
            self._multiple = min(self.most, self._multiple * self.rise)
        elif self._lowest > self._previous_lowest:
            self._multiple *= self.fall
        self._previous_lowest, self._lowest = self._lowest, math.inf
        self._decisions = 0
        self._period_end = progress + min(self.stretch, progress / 10)
