import math

from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class SimulatedAnnealing(Acceptor):
    """Accept a worse result with a probability that falls as the budget is spent.

    A result worse by Δ passes with probability exp(−Δ / T), where T = scale · ΔF · (1 − progress)
    and ΔF = |initial cost − best cost|. Until the start is improved on, T is 0.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.2, SA. The temperature is
    reconstructed.
    """

    name = "sa"

    scale: float = parameter(1.0, "Factor on the gap between initial and best cost", at_least=0)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost <= incumbent_cost:
            return True
        span = self.scale * abs(state.initial_cost - state.best_cost)
        temperature = span * (1.0 - state.progress)
        return temperature > 0.0 and (
            state.rng.random() < math.exp((incumbent_cost - candidate_cost) / temperature)
        )
