from collections import deque

from attrs import define
from attrs.setters import NO_OP

from hyflex_py import Acceptor, State, parameter


@define(on_setattr=NO_OP)
class IterationLimitedThreshold(Acceptor):
    """AILTA: accept a worse candidate below a threshold taken from the recent best costs.

    The acceptor lists the last `length` best costs that it has seen. The threshold starts at the
    second best of them, and moves to the next older one after every `patience` worse candidates. A
    new best cost resets it. A worse candidate is accepted if it does not exceed the threshold, and
    if `wait` worse candidates have been rejected since the incumbent's cost last changed.

    Source: the list-based form of adaptive iteration limited threshold accepting, in Mısır,
    Verbeeck, De Causmaecker and Vanden Berghe (2012). They adapt `wait` and `length` during the
    run. We fix them, and take `length` and `patience` from Adriaensen and Nowé (2016).
    """

    name = "ailta"

    length: int = parameter(6, "Number of best costs in the list", at_least=2)
    patience: int = parameter(100, "Worse candidates before the threshold rises", at_least=1)
    wait: int = parameter(5, "Rejections before a worse candidate may pass", at_least=0)

    @property
    def stuck(self) -> bool:
        """Whether even the highest threshold has been tried without finding a new best cost."""
        return self._since_best >= self.patience * (self.length - 1)

    def start(self, state: State) -> None:
        self._best_costs: deque[float] = deque(maxlen=self.length)
        self.reset_threshold()

    def reset_threshold(self) -> None:
        """Move the threshold back to the second best cost."""
        self._since_best = 0
        self._rejections = 0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        best_costs = self._best_costs
        if not best_costs:
            best_costs.extend([incumbent_cost] * self.length)
        if candidate_cost < best_costs[0]:
            best_costs.appendleft(candidate_cost)
            self.reset_threshold()
        if candidate_cost < incumbent_cost:
            self._rejections = 0
        if candidate_cost <= incumbent_cost:
            return True
        threshold = best_costs[min(1 + self._since_best // self.patience, self.length - 1)]
        self._since_best += 1
        accepted = candidate_cost <= threshold and self._rejections >= self.wait
        self._rejections = 0 if accepted else self._rejections + 1
        return accepted
