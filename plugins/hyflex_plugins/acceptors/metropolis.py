import math

from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class Metropolis(Acceptor):
    """Accept a worse result by its size against the mean improvement, with no cooling.

    A result worse by Δ passes with probability exp(−Δ / (temperature · μ)), where μ is the mean
    of the improvements judged so far. Before the first of them, none passes.

    Source: Adriaensen, Brys and Nowé (2014), the acceptance rule of Fair-Share ILS.
    """

    name = "metropolis"

    temperature: float = parameter(0.5, "In units of the mean improvement", at_least=0)

    def start(self, state: State) -> None:
        self._improvements = 0
        self._mean_improvement = 0.0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        gain = incumbent_cost - candidate_cost
        if gain > 0.0:
            self._improvements += 1
            self._mean_improvement += (gain - self._mean_improvement) / self._improvements
        if gain >= 0.0:
            return True
        scale = self.temperature * self._mean_improvement
        return scale > 0.0 and state.rng.random() < math.exp(gain / scale)
