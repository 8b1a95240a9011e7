"""The base class of the acceptors that measure a worsening against the mean improvement."""

from abc import abstractmethod

from hyflex_py import Acceptor, State


class ByMeanImprovement(Acceptor):
    """Accepts every candidate that is no worse, and tracks the mean of the improvements."""

    def start(self, state: State) -> None:
        self._improvements = 0
        self._mean_improvement = 0.0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        gain = incumbent_cost - candidate_cost
        if gain > 0.0 and incumbent_cost < state.penalty_floor:
            self._improvements += 1
            self._mean_improvement += (gain - self._mean_improvement) / self._improvements
        return gain >= 0.0 or self._accept_worse(candidate_cost, incumbent_cost, state)

    @abstractmethod
    def _accept_worse(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        """Decide whether to accept a candidate that costs more than the incumbent."""
