from collections import deque
from random import Random

from attrs import define

from hyflex_plugins.acceptors.metropolis import Metropolis
from hyflex_plugins.loops._metropolis_ils import TENTHS, ChainedDescent, Counts, Shares
from hyflex_py import Heuristic, Kind, Loop, Search, parameter

MUTATE, RUIN = Kind.MUTATION, Kind.RUIN_RECREATE
ARMS = ((MUTATE,), (RUIN,), (MUTATE, RUIN), (RUIN, MUTATE))


@define
class ThompsonIls(Loop):
    """TS-ILS: iterated local search that samples which kinds of perturbation to apply.

    The arms are a mutation, a ruin-recreate heuristic, and the two in either order. It takes the
    highest draw from Beta(1 + new bests, 1 + other iterations) over the last `window` iterations.
    Within a kind it draws as `fair-share` does. Each local search is drawn by the one before it,
    until one fails. Every intensity and depth is drawn from the tenths, by counts that grow with
    new bests. `metropolis` judges. There is no restart and no crossover.

    Source: Adubi, Oladipupo and Olugbara (2021). Counted effort stands for their milliseconds,
    and our Beta draws are exact. With neither kind of perturbation, it constructs anew.
    """

    name = "ts-ils"
    default_selector = None
    default_acceptor = None

    temperature: float = parameter(0.5, "In units of the mean improvement", at_least=0)
    window: int = parameter(200_000, "Iterations that the arms remember", at_least=1)
    overhead: int = parameter(100_000, "Effort added to each iteration's", at_least=0)

    def run(self, search: Search) -> None:
        state, rng = search.state, search.state.rng
        pools = {kind: search.of_kind(kind) for kind in (MUTATE, RUIN)}
        shares = {kind: Shares(len(pool)) for kind, pool in pools.items()}
        arms = _Arms([arm for arm in ARMS if all(pools[kind] for kind in arm)], self.window)
        settings, descent = _Settings(search), ChainedDescent(search)
        acceptor = Metropolis(self.temperature)
        acceptor.start(state)
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        while True:
            effort_before, best_before = state.effort, state.best_cost
            settings.drawn.clear()
            picks = [(kind, shares[kind].draw(rng)) for kind in arms.draw(rng)]
            candidate = search.copy(incumbent, candidate) if picks else search.construct()
            for kind, place in picks:
                search.apply(pools[kind][place], candidate, settings.draw(pools[kind][place]))
            gainful = len(picks) + len(descent.descend(candidate, settings.draw))
            moved = not search.same(candidate, incumbent) and acceptor.accept(
                candidate.cost, incumbent.cost, state
            )
            search.judged(moved)
            if moved:
                incumbent, candidate = candidate, incumbent
            for kind, place in picks:
                shares[kind].record(place, moved, state.effort - effort_before + self.overhead)
            arms.record(won := state.best_cost < best_before)
            if won:
                settings.reward(gainful)
                descent.reward()


class _Arms:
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

    def record(self, won: bool) -> None:
        self._history.append((self._drawn, won))
        self._losses_and_wins[self._drawn][won] += 1
        if len(self._history) > self._window:
            arm, won = self._history.popleft()
            self._losses_and_wins[arm][won] -= 1


class _Settings:
    """Each heuristic's intensity or depth."""

    def __init__(self, search: Search) -> None:
        self._rng = search.state.rng
        self._counts = [Counts(len(TENTHS)) for _ in search.state.heuristics]
        self.drawn: list[tuple[Counts, int]] = []

    def draw(self, heuristic: Heuristic) -> float:
        counts = self._counts[heuristic.index]
        self.drawn.append((counts, tenth := counts.draw(self._rng)))
        return TENTHS[tenth]

    def reward(self, calls: int) -> None:
        """Reward the iteration's first draws."""
        for counts, tenth in self.drawn[:calls]:
            counts.reward(tenth)
