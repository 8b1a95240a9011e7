from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class RecordToRecordTravel(Acceptor):
    """Record-to-record travel: accept a worse candidate within a margin of the best cost.

    The margin is a fraction of |best cost|, so a best cost of 0 leaves no margin. The fraction goes
    linearly from `deviation` at the start of the run to `final_deviation` at its end.

    Source: Dueck (1993), whose margin is constant, with the linear schedule of Santini, Ropke and
    Hvattum (2018). The defaults are ours, and we always accept a candidate that is no worse than
    the incumbent.
    """

    name = "record-to-record"

    deviation: float = parameter(0.02, "Initial margin, relative to the best cost", at_least=0)
    final_deviation: float = parameter(0.0, "Final margin, relative to the best cost", at_least=0)

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        if candidate_cost <= incumbent_cost:
            return True
        deviation = self.deviation + (self.final_deviation - self.deviation) * state.progress
        return candidate_cost - state.best_cost <= deviation * abs(state.best_cost)
