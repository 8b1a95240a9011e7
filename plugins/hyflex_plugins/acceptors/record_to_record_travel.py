from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class RecordToRecordTravel(Acceptor):
    """Accept a worse result within a margin of the best cost.

    The margin is a share of |best cost|, going in a straight line from `deviation` at the start
    to `final_deviation` at the end. So a best cost of 0 leaves no margin.

    Source: Dueck (1993), whose margin is constant, with the linear schedule of Santini, Ropke
    and Hvattum (2018). The defaults are ours, and a result no worse than the incumbent always
    passes.
    """

    name = "record-to-record"

    deviation: float = parameter(0.02, "First margin, as a share of the best cost", at_least=0)
    final_deviation: float = parameter(0.0, "Last margin, likewise", at_least=0)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost <= incumbent_cost:
            return True
        deviation = self.deviation + (self.final_deviation - self.deviation) * state.progress
        return candidate_cost - state.best_cost <= deviation * abs(state.best_cost)
