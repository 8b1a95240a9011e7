import math
from collections import deque

from attrs import define

from hyflex_plugins.acceptors.iteration_limited_threshold import IterationLimitedThreshold
from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter

LEAST_INTENSITY = 0.2
# What each outcome adds to a heuristic's intensity.
ON_BEST, ON_BETTER, ON_EQUAL, ON_WORSE = 0.0025, 0.00025, -0.00005, -0.00025
PARTNERS = 5
FOLLOWERS = 10
LEADER_LEARNING_RATE = 0.2
LARGEST_RELAY_EXPONENT = 50.0


@define
class LeanGihh(Loop):
    """Lean-GIHH, the reduced CHeSC 2011 winner: adapts choice, pairing and intensity.

    An iteration applies one heuristic or a relay of two, and `ailta` with no wait judges it.
    A best, here, is the best since the last restart.

    - One heuristic is drawn with weight ((1 + its bests) / its effort)^(1 + 3 (1 − progress)³).
    - A relay has probability (share of the phase gone)^γ, where γ = (1 + other bests) /
      (1 + bests by relay), from 1/50 to 50. Its leader is drawn by probabilities that grow with
      such bests, and its follower from the last ten that found one after that leader.
    - Each heuristic's intensity moves between 0.2 and 1 with its outcomes.
    - A crossover's partner is one of five solutions, of which each best replaces one.
    - In the first half of the budget it restarts when `ailta` has run out of thresholds. The
      second half continues the best attempt.

    Source: Adriaensen and Nowé (2016). Counted effort plus `overhead` a call stands for their
    milliseconds.
    """

    name = "lean-gihh"
    default_selector = None
    default_acceptor = None

    phase: int = parameter(500, "Iterations a phase, times round(√(2 · heuristics))", at_least=1)
    patience: int = parameter(100, "Worse results before the threshold loosens", at_least=1)
    restart_until: float = parameter(
        0.5, "Share of the budget in which it may restart", at_least=0, at_most=1
    )
    overhead: int = parameter(1000, "Effort charged for a call, beside its own", at_least=0)

    def run(self, search: Search) -> None:
        state = search.state
        proposer = _Proposer(search, self.phase, self.overhead)
        attempt = best = _Attempt(search, self.patience)
        while state.progress < self.restart_until:
            attempt.advance(proposer)
            if attempt.best.cost < best.best.cost:
                best = attempt
            if attempt.acceptor.stuck:
                attempt = _Attempt(search, self.patience)
        if best.best.cost < attempt.best.cost:
            attempt = best
            search.copy(attempt.best, attempt.incumbent)
            attempt.acceptor.tighten()
        while True:
            attempt.advance(proposer)


class _Attempt:
    """The search from one start: its solutions and its thresholds."""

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

    def advance(self, proposer: "_Proposer") -> None:
        self._search.copy(self.incumbent, self.candidate)
        proposer.propose(self)
        kept = self.acceptor.accept(self.candidate.cost, self.incumbent.cost, self._search.state)
        self._search.judged(kept)
        if kept:
            self.incumbent, self.candidate = self.candidate, self.incumbent

    def any_partner(self) -> Slot:
        return self._search.state.rng.choice(self.partners)

    def keep_as_best(self) -> None:
        self._search.copy(self.candidate, self.best)
        if self.partners:
            self._search.copy(self.candidate, self.any_partner())


class _Proposer:
    """Chooses and applies heuristics. What it learns outlives a restart."""

    def __init__(self, search: Search, phase: int, overhead: int) -> None:
        size = len(search.state.heuristics)
        self._search = search
        self._overhead = overhead
        self._phase_length = phase * round(math.sqrt(2 * size))
        self._iterations = self._all_bests = self._relay_bests = 0
        self._bests = [0] * size
        self._efforts = [0] * size
        self._yields = [1.0] * size
        self._intensities = [LEAST_INTENSITY] * size
        self._leaders = [1.0 / size] * size
        self._followers: list[deque[Heuristic]] = [deque(maxlen=FOLLOWERS) for _ in range(size)]

    def propose(self, attempt: _Attempt) -> None:
        state = self._search.state
        self._iterations += 1
        if state.rng.random() < self._relay_probability():
            self._relay(attempt)
        else:
            greed = 1.0 + 3.0 * (1.0 - state.progress) ** 3
            weights = [value**greed for value in self._yields]
            self._apply(spin(state.heuristics, weights, state.rng), attempt)

    def _relay_probability(self) -> float:
        ratio = (1 + self._all_bests - self._relay_bests) / (1 + self._relay_bests)
        exponent = min(max(ratio, 1.0 / LARGEST_RELAY_EXPONENT), LARGEST_RELAY_EXPONENT)
        return math.pow(self._iterations % (self._phase_length + 1) / self._phase_length, exponent)

    def _relay(self, attempt: _Attempt) -> None:
        heuristics, rng = self._search.state.heuristics, self._search.state.rng
        leader = spin(heuristics, self._leaders, rng)
        if self._apply(leader, attempt):
            return
        led = not self._search.same(attempt.candidate, attempt.incumbent)
        followers = self._followers[leader.index]
        place = rng.randrange(FOLLOWERS + 1)
        follower = followers[place] if place < len(followers) else rng.choice(heuristics)
        if self._apply(follower, attempt):
            followers.append(follower)
            if led:
                self._relay_bests += 1
                self._leaders = [share * (1.0 - LEADER_LEARNING_RATE) for share in self._leaders]
                self._leaders[leader.index] += LEADER_LEARNING_RATE

    def _apply(self, heuristic: Heuristic, attempt: _Attempt) -> bool:
        """Apply a heuristic to the candidate and learn from it. True if that gave a best."""
        index, intensity = heuristic.index, self._intensities[heuristic.index]
        partner = attempt.any_partner() if heuristic.kind is Kind.CROSSOVER else None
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
        self._intensities[index] = min(max(intensity, LEAST_INTENSITY), 1.0)
        self._efforts[index] += step.effort + self._overhead
        self._yields[index] = (1 + self._bests[index]) / self._efforts[index]
        return found_best
