from collections import deque

from attrs import define

from hyflex_py import Acceptor, State, parameter


@define
class LateAcceptance(Acceptor):
    """Late acceptance: accept a worse candidate if it beats the incumbent of some steps ago.

    The acceptor cycles through a list of `length` costs, which all start at the cost of the first
    incumbent. It accepts a candidate that costs less than the current entry, or no more than the
    incumbent. It then lowers the entry to the cost of the new incumbent, if that is lower.

    The best length grows with the budget. If `length` is not given, it is therefore the number of
    decisions that the acceptor makes until progress reaches `share`.

    Source: Burke and Bykov (2017). Deriving the length from the budget is our addition.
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
