from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class OnlyImproving(Acceptor):
    """Accept only a better result, or with `equal` one no worse.

    Source: Cowling, Kendall and Soubeiga (2001), Only Improving.
    """

    name = "only-improving"

    equal: bool = parameter(False, "Also accept a result of equal cost, to cross plateaus")

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        return candidate_cost < incumbent_cost or (self.equal and candidate_cost == incumbent_cost)
