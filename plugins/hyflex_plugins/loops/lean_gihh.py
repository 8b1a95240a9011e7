from __future__ import annotations

import math
from collections import deque

from attrs import define

from hyflex_plugins.acceptors.iteration_limited_threshold import IterationLimitedThreshold
from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter

MIN_INTENSITY = 0.2
# The change in a heuristic's intensity after each kind of outcome.
ON_BEST, ON_BETTER, ON_EQUAL, ON_WORSE = 0.0025, 0.00025, -0.00005, -0.00025
PARTNERS = 5
FOLLOWERS = 10
LEADER_LEARNING_RATE = 0.2
MAX_RELAY_EXPONENT = 50.0


@define
class LeanGihh(Loop):
    """Lean-GIHH, the simplified winner of CHeSC 2011: adapts selection, pairing and intensity.

    Each iteration applies either one heuristic or a relay of two. The acceptor `ailta` judges the
    result, with the given `patience` and no wait. A new best here is the best since the last
    restart.

    - A single heuristic is drawn with weight ((1 + its new bests) / its effort)^e, where
      e = 1 + 3 (1 − progress)³. Each call is charged `overhead` in addition to its own effort.
    - A relay has the probability (elapsed fraction of the phase)^γ, where
      γ = (1 + other new bests) / (1 + new bests by relays), limited to between 1/50 and 50. A phase
      lasts `phase` · round(√(2 · number of heuristics)) iterations.
    - A relay's first heuristic is drawn by probabilities that grow when its relays find new bests.
      The second is drawn from the last ten that found a new best after that first one.
    - Each heuristic's intensity moves between 0.2 and 1 with its outcomes.
    - A crossover's second parent is one of five solutions, and each new best replaces one of them.
    - Until progress reaches `restart_until`, the search restarts when `ailta` has tried all its
      thresholds. The rest of the budget continues from the best attempt.

    Source: Adriaensen and Nowé (2016). Counted effort plus `overhead` replaces their milliseconds.
    """

    name = "lean-gihh"
    default_selector = None
    default_acceptor = None

    phase: int = parameter(500, "Factor on the number of iterations in a phase", at_least=1)
    patience: int = parameter(100, "Worse candidates before the threshold rises", at_least=1)
    restart_until: float = parameter(0.5, "Progress of the last restart", at_least=0, at_most=1)
    overhead: int = parameter(1000, "Extra effort charged for each call", at_least=0)

    def run(self, search: Search) -> None:
        state = search.state
        selection = _Selection(search, self.phase, self.overhead)
        attempt = best = _Attempt(search, self.patience)
        while state.progress < self.restart_until:
            attempt.advance(selection)
            if attempt.best.cost < best.best.cost:
                best = attempt
            if attempt.acceptor.stuck:
                attempt = _Attempt(search, self.patience)
        if best.best.cost < attempt.best.cost:
            attempt = best
            search.copy(attempt.best, attempt.incumbent)
            attempt.acceptor.reset_threshold()
        while True:
            attempt.advance(selection)


class _Attempt:
    """The search from one restart to the next, with its solutions and its acceptor."""

    def __init__(self, search: Search, patience: int) -> None:
        self._search = search
        self.incumbent = search.construct()
        search.judged(True)
        self.candidate = search.copy(self.incumbent)
        self.best = search.copy(self.incumbent)
        partners = PARTNERS if search.of_kind(Kind.CROSSOVER) else 0
        self.partners = [search.copy(self.incumbent) for _ in range(partners)]
        self.acceptor = IterationLimitedThreshold(patience=patience, wait=0)
        self.acceptor.start(search.state)

    def advance(self, selection: _Selection) -> None:
        search = self._search
        search.copy(self.incumbent, self.candidate)
        selection.apply_next(self)
        accepted = self.acceptor.accept(self.candidate.cost, self.incumbent.cost, search.state)
        search.judged(accepted)
        if accepted:
            self.incumbent, self.candidate = self.candidate, self.incumbent

    def random_partner(self) -> Slot:
        return self._search.state.rng.choice(self.partners)

    def keep_as_best(self) -> None:
        self._search.copy(self.candidate, self.best)
        if self.partners:
            self._search.copy(self.candidate, self.random_partner())


class _Selection:
    """Chooses and applies heuristics. It keeps what it has learned across restarts."""

    def __init__(self, search: Search, phase: int, overhead: int) -> None:
        size = len(search.state.heuristics)
        self._search = search
        self._overhead = overhead
        self._phase_length = phase * round(math.sqrt(2 * size))
        self._iterations = self._all_bests = self._relay_bests = 0
        self._bests = [0] * size
        self._efforts = [0] * size
        self._success_rates = [1.0] * size
        self._intensities = [MIN_INTENSITY] * size
        self._leaders = [1.0 / size] * size
        self._followers: list[deque[Heuristic]] = [deque(maxlen=FOLLOWERS) for _ in range(size)]

    def apply_next(self, attempt: _Attempt) -> None:
        state = self._search.state
        self._iterations += 1
        if state.rng.random() < self._relay_probability():
            self._relay(attempt)
        else:
            exponent = 1.0 + 3.0 * (1.0 - state.progress) ** 3
            weights = [rate**exponent for rate in self._success_rates]
            self._apply(spin(state.heuristics, weights, state.rng), attempt)

    def _relay_probability(self) -> float:
        ratio = (1 + self._all_bests - self._relay_bests) / (1 + self._relay_bests)
        exponent = min(max(ratio, 1.0 / MAX_RELAY_EXPONENT), MAX_RELAY_EXPONENT)
        return math.pow(self._iterations % (self._phase_length + 1) / self._phase_length, exponent)

    def _relay(self, attempt: _Attempt) -> None:
        heuristics, rng = self._search.state.heuristics, self._search.state.rng
        leader = spin(heuristics, self._leaders, rng)
        if self._apply(leader, attempt):
            return
        leader_changed_solution = not self._search.same(attempt.candidate, attempt.incumbent)
        followers = self._followers[leader.index]
        position = rng.randrange(FOLLOWERS + 1)
        follower = followers[position] if position < len(followers) else rng.choice(heuristics)
        if self._apply(follower, attempt):
            followers.append(follower)
            if leader_changed_solution:
                self._relay_bests += 1
                self._leaders = [share * (1.0 - LEADER_LEARNING_RATE) for share in self._leaders]
                self._leaders[leader.index] += LEADER_LEARNING_RATE

    def _apply(self, heuristic: Heuristic, attempt: _Attempt) -> bool:
        """Apply a heuristic to the candidate, learn from it, and return whether it found a best."""
        index, intensity = heuristic.index, self._intensities[heuristic.index]
        partner = attempt.random_partner() if heuristic.kind is Kind.CROSSOVER else None
        step = self._search.apply(heuristic, attempt.candidate, intensity, partner)
        found_best = step.after < attempt.best.cost
        if found_best:
            attempt.keep_as_best()
            self._bests[index] += 1
            self._all_bests += 1
            intensity += ON_BEST
        elif step.after == step.before:
            intensity += ON_EQUAL
        else:
            intensity += ON_BETTER if step.improved else ON_WORSE
        self._intensities[index] = min(max(intensity, MIN_INTENSITY), 1.0)
        self._efforts[index] += step.effort + self._overhead
        self._success_rates[index] = (1 + self._bests[index]) / self._efforts[index]
        return found_best
