from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class NaiveAcceptance(Acceptor):
    """Accept a worse result with a fixed probability, and any other always.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.2, NA.
    """

    name = "na"

    probability: float = parameter(0.5, "Chance of accepting a worse result", at_least=0, at_most=1)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        return candidate_cost <= incumbent_cost or state.rng.random() < self.probability
