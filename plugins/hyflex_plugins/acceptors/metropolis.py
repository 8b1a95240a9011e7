from attrs import define

from hyflex_plugins.acceptors._mean_improvement import ByMeanImprovement
from hyflex_plugins.mechanics import metropolis_criterion
from hyflex_py import State, parameter


@define
class Metropolis(ByMeanImprovement):
    """The Metropolis criterion at a constant temperature, in units of the mean improvement.

    A candidate that is worse by Δ is accepted with probability exp(−Δ / (`temperature` · μ)), where
    μ is the mean of the improvements that the acceptor has seen so far. No worse candidate is
    accepted before the first improvement.

    Source: Adriaensen, Brys and Nowé (2014), the acceptance criterion of Fair-Share ILS.
    """

    name = "metropolis"

    temperature: float = parameter(0.5, "Temperature, in mean improvements", at_least=0)

    def _accept_worse(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        temperature = self.temperature * self._mean_improvement
        return metropolis_criterion(candidate_cost - incumbent_cost, temperature, state.rng)
