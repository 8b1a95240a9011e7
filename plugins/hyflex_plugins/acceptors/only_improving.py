from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class OnlyImproving(Acceptor):
    """Only improving, or hill climbing: accept a candidate only if it is better.

    If `equal` is true, a candidate that costs the same as the incumbent is accepted too.

    Source: Cowling, Kendall and Soubeiga (2001), Only Improving.
    """

    name = "only-improving"

    equal: bool = parameter(False, "Also accept a candidate of equal cost, to cross plateaus")

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        return candidate_cost < incumbent_cost or (self.equal and candidate_cost == incumbent_cost)
