from collections import deque

from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class LateAcceptance(Acceptor):
    """Accept a worse result if it beats the incumbent of some judgements ago.

    A list of costs, at first all that of the first incumbent, is gone through in a cycle. A
    result passes if it is below the entry or no worse than the incumbent. The entry then falls
    to the survivor's cost, if that is lower.

    Source: Burke and Bykov (2017). The right length grows with the budget, so by default ours is
    the number of judgements made in the first `share` of it.
    """

    name = "late-acceptance"

    length: int | None = parameter(None, "Length of the list; overrides share", at_least=1)
    share: float = parameter(0.02, "Share of the budget that the list spans", above=0, at_most=1)

    def start(self, state: State) -> None:
        self._history: deque[float] = deque()
        self._first_cost = state.initial_cost

    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        history = self._history
        if not history:
            self._first_cost = entry = incumbent_cost
        elif len(history) < self.length if self.length else state.progress <= self.share:
            entry = self._first_cost
        else:
            entry = history.popleft()
        accepted = candidate_cost < entry or candidate_cost <= incumbent_cost
        history.append(min(entry, candidate_cost if accepted else incumbent_cost))
        return accepted
