from collections import deque
from random import Random

from attrs import define

from hyflex_plugins.descents import MarkovDescent
from hyflex_plugins.loops._metropolis_ils import FairShares, MetropolisIls
from hyflex_plugins.mechanics import TENTHS, Counts
from hyflex_py import Heuristic, Kind, Loop, Search, parameter

MUTATE, RUIN = Kind.MUTATION, Kind.RUIN_RECREATE
ARMS = ((MUTATE,), (RUIN,), (MUTATE, RUIN), (RUIN, MUTATE))


@define
class ThompsonIls(Loop):
    """TS-ILS: iterated local search that chooses its kind of perturbation by Thompson sampling.

    The four arms are a mutation, a ruin-recreate heuristic, and the two in either order. Each
    iteration takes the arm with the highest sample from Beta(1 + new bests, 1 + other iterations),
    counted over the last `window` iterations. Within a kind, the heuristic is drawn as in
    `fair-share`, and is charged the iteration's effort plus `overhead`.

    A `MarkovDescent` follows. Every intensity and depth is drawn from 0, 0.1, …, 1 in proportion to
    counts that grow with each new best. The acceptor `metropolis` judges the result at the given
    `temperature`. There are no restarts and no crossovers.

    Source: Adubi, Oladipupo and Olugbara (2021). Counted effort replaces their milliseconds, and
    our Beta samples are exact. If the domain has neither kind of perturbation, we construct anew.
    """

    name = "ts-ils"
    default_selector = None
    default_acceptor = None

    temperature: float = parameter(0.5, "Temperature, in mean improvements", at_least=0)
    window: int = parameter(200_000, "Iterations in the sliding window", at_least=1)
    overhead: int = parameter(100_000, "Extra effort charged for each iteration", at_least=0)

    def run(self, search: Search) -> None:
        rng = search.state.rng
        shares = {kind: FairShares(search.of_kind(kind)) for kind in (MUTATE, RUIN)}
        bandit = _Bandit([arm for arm in ARMS if all(map(search.of_kind, arm))], self.window)
        settings = {heuristic: Counts(TENTHS) for heuristic in search.state.heuristics}

        def draw_setting(heuristic: Heuristic) -> float:
            return settings[heuristic].draw(rng)

        descent = MarkovDescent(search, draw_setting)
        ils = MetropolisIls(search, descent, self.temperature, draw_setting)
        while True:
            perturbations = [shares[kind].draw(rng) for kind in bandit.draw(rng)]
            ils.iterate(perturbations)
            for heuristic in perturbations:
                shares[heuristic.kind].update(heuristic, ils.accepted, ils.effort + self.overhead)
            bandit.update(ils.new_best)
            if ils.new_best:
                descent.reinforce()
                for heuristic, setting in (*ils.drawn, *descent.improving):
                    settings[heuristic].reinforce(setting)


class _Bandit:
    """Thompson sampling over a sliding window."""

    def __init__(self, arms: list[tuple[Kind, ...]], window: int) -> None:
        self._arms = arms or [()]
        self._losses_and_wins = [[1, 1] for _ in self._arms]
        self._window = window
        self._history: deque[tuple[int, bool]] = deque()
        self._drawn = 0

    def draw(self, rng: Random) -> tuple[Kind, ...]:
        samples = [rng.betavariate(wins, losses) for losses, wins in self._losses_and_wins]
        self._drawn = samples.index(max(samples))
        return self._arms[self._drawn]

    def update(self, won: bool) -> None:
        self._history.append((self._drawn, won))
        self._losses_and_wins[self._drawn][won] += 1
        if len(self._history) > self._window:
            arm, won = self._history.popleft()
            self._losses_and_wins[arm][won] -= 1
