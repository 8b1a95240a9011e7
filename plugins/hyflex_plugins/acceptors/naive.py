from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class NaiveAcceptance(Acceptor):
    """Naive acceptance: accept a worse candidate with a fixed probability.

    A worse candidate is accepted with `probability`, and any other candidate always.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.2, NA.
    """

    name = "na"

    probability: float = parameter(0.5, "Chance to accept a worsening", at_least=0, at_most=1)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        return candidate_cost <= incumbent_cost or state.rng.random() < self.probability
