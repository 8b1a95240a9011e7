from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class GreatDeluge(Acceptor):
    """Great deluge: accept a worse candidate below a level that sinks to the best cost.

    The level is best cost + `scale` · ΔF · (1 − progress), where ΔF is `State.cost_scale`. In the
    paper's loop that is |initial cost − best cost|. A candidate that is no worse than the incumbent
    is always accepted.

    Source: Zhao, Leng, Zhang, Zhang and Wang (2020), section 4.3.2, GD. The formula for the level
    is our reconstruction.
    """

    name = "gd"

    scale: float = parameter(1.0, "Factor on the scale of costs, ΔF", at_least=0)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost <= incumbent_cost:
            return True
        span = self.scale * state.cost_scale
        return candidate_cost - state.best_cost <= span * (1.0 - state.progress)
