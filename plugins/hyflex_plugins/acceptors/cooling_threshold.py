import math

from attrs import define
from attrs.setters import NO_OP

from hyflex_plugins.acceptors._mean_improvement import ByMeanImprovement
from hyflex_plugins.mechanics import metropolis_criterion
from hyflex_py import State, parameter


@define(on_setattr=NO_OP)
class CoolingThreshold(ByMeanImprovement):
    """Threshold accepting, with a threshold that shrinks in units of the mean improvement.

    The threshold is τ · μ, where μ is the mean of the improvements seen so far, and τ goes
    exponentially from `first` to `last` over the run. `form` sets when a worse candidate is
    accepted: "record" if it is within the threshold of the best cost, "step" if it is within the
    threshold of the incumbent, and "metropolis" with probability exp(−Δ / threshold).

    Source: our reconstruction of the acceptance in Sobotka, Kletzander, Musliu and Rudová (2025).
    """

    name = "cooling-threshold"

    form: str = parameter("record", "Acceptance test", choices=("record", "step", "metropolis"))
    first: float = parameter(5.0, "Initial threshold, in mean improvements", above=0)
    last: float = parameter(1.0, "Final threshold, in mean improvements", above=0)

    def _accept_worse(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        tau = self.first * math.pow(self.last / self.first, state.progress)
        threshold = tau * self._mean_improvement
        if self.form == "metropolis":
            return metropolis_criterion(candidate_cost - incumbent_cost, threshold, state.rng)
        reference = state.best_cost if self.form == "record" else incumbent_cost
        return candidate_cost - reference <= threshold
