from collections import deque

from attrs import define
from attrs.setters import NO_OP

from hyflex_py import Acceptor, State, parameter


@define(on_setattr=NO_OP)
class IterationLimitedThreshold(Acceptor):
    """Accept a worse result below a threshold that loosens through the recent bests.

    It lists the last `length` best costs that it has judged. A worse result passes if it is at
    most the threshold, and `wait` worse results have been refused since the cost last changed.
    The threshold starts at the best but one, and moves to the next older entry after every
    `patience` worse results. A new best sets it back.

    Source: the list-based form of adaptive iteration limited threshold accepting in Mısır,
    Verbeeck, De Causmaecker and Vanden Berghe (2012). They adapt `wait` and `length` during the
    run. Ours are fixed, with the `length` and `patience` of Adriaensen and Nowé (2016).
    """

    name = "ailta"

    length: int = parameter(6, "Best costs listed", at_least=2)
    patience: int = parameter(100, "Worse results before the threshold loosens", at_least=1)
    wait: int = parameter(5, "Worse results refused before one may pass", at_least=0)

    @property
    def stuck(self) -> bool:
        """Whether even the loosest threshold has had its turn without a new best."""
        return self._since_best >= self.patience * (self.length - 1)

    def start(self, state: State) -> None:
        self._bests: deque[float] = deque(maxlen=self.length)
        self.tighten()

    def tighten(self) -> None:
        """Set the threshold back to the best but one."""
        self._since_best = 0
        self._refused = 0

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        bests = self._bests
        if not bests:
            bests.extend([incumbent_cost] * self.length)
        if candidate_cost < bests[0]:
            bests.appendleft(candidate_cost)
            self.tighten()
        if candidate_cost < incumbent_cost:
            self._refused = 0
        if candidate_cost <= incumbent_cost:
            return True
        threshold = bests[min(1 + self._since_best // self.patience, self.length - 1)]
        self._since_best += 1
        accepted = candidate_cost <= threshold and self._refused >= self.wait
        self._refused = 0 if accepted else self._refused + 1
        return accepted
