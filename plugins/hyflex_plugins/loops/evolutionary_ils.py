from collections import deque
from collections.abc import Sequence
from random import Random

from attrs import define

from hyflex_plugins.acceptors.metropolis import Metropolis
from hyflex_plugins.loops._metropolis_ils import TENTHS, ChainedDescent
from hyflex_py import Heuristic, Kind, Loop, Search, parameter

INTENSITIES, DEPTHS = TENTHS[:7], TENTHS[5:8]
SETTINGS_REMEMBERED = 5
FIRST_TEMPERATURES = (0.38, 0.25, 0.15)
TEMPERATURES_REMEMBERED = 7
TEMPERATURE_MUTATION = 0.3

Chain = tuple[Heuristic, ...]


@define
class EvolutionaryIls(Loop):
    """EA-ILS: iterated local search that evolves chains of one or two perturbations.

    It draws a chain from an archive and runs it, and then a mutant of it, each for as long as it
    finds new bests. Every new best appends its chain to the archive and drops the oldest. The
    descent is that of `ts-ils`. Half the intensities and depths are drawn uniformly, and half
    from the last five in accepted iterations. `metropolis` judges, at a temperature that is drawn
    again, from those that found bests, after `patience` iterations without one.

    Source: Adubi, Oladipupo and Olugbara (2022). Ours remembers settings by heuristic and draws
    one for every call, where their code shares them and runs a chain at one intensity. With no
    mutation and no ruin-recreate heuristic, ours constructs anew.
    """

    name = "ea-ils"
    default_selector = None
    default_acceptor = None

    patience: int = parameter(15, "Iterations without a best at one temperature", at_least=1)

    def run(self, search: Search) -> None:
        rng, walk = search.state.rng, _Walk(search, self.patience)
        pool = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE)
        while not pool:
            walk.advance(())
        archive: deque[Chain] = deque(
            ((first, rng.choice(pool)) if rng.random() < 0.5 else (first,) for first in pool),
            maxlen=len(pool),
        )
        while True:
            parent = rng.choice(archive)
            for chain in (parent, _mutant(parent, pool, rng)):
                while walk.advance(chain):
                    archive.append(chain)


def _mutant(chain: Chain, pool: Sequence[Heuristic], rng: Random) -> Chain:
    if rng.random() < 0.5:
        return rng.choice(pool), rng.choice(pool)
    place = rng.randrange(len(chain))
    replacement = () if len(chain) > 1 and rng.random() < 0.5 else (rng.choice(pool),)
    return (*chain[:place], *replacement, *chain[place + 1 :])


class _Walk:
    """The incumbent, and all that is learned beside the chains."""

    def __init__(self, search: Search, patience: int) -> None:
        self._search, self._rng, self._patience = search, search.state.rng, patience
        self._descent = ChainedDescent(search)
        self._accepted_settings = [
            deque[float](maxlen=SETTINGS_REMEMBERED) for _ in search.state.heuristics
        ]
        self._drawn: list[tuple[Heuristic, float]] = []
        self._temperatures = deque(FIRST_TEMPERATURES, maxlen=TEMPERATURES_REMEMBERED)
        self._acceptor = Metropolis(self._rng.choice(self._temperatures))
        self._acceptor.start(search.state)
        self._wait, self._temperature_won = 0, False
        self._incumbent = search.construct()
        self._candidate = search.copy(self._incumbent)

    def advance(self, chain: Chain) -> bool:
        """Perturb, descend and judge. True if that gave a new best."""
        search, incumbent = self._search, self._incumbent
        best_before = search.state.best_cost
        self._drawn.clear()
        candidate = search.copy(incumbent, self._candidate) if chain else search.construct()
        for heuristic in chain:
            search.apply(heuristic, candidate, self._setting(heuristic))
        gainful = len(chain) + len(self._descent.descend(candidate, self._setting))
        moved = not search.same(candidate, incumbent) and self._acceptor.accept(
            candidate.cost, incumbent.cost, search.state
        )
        search.judged(moved)
        self._incumbent, self._candidate = (
            (candidate, incumbent) if moved else (incumbent, candidate)
        )
        if moved:
            for heuristic, setting in self._drawn[:gainful]:
                self._accepted_settings[heuristic.index].append(setting)
        won = search.state.best_cost < best_before
        if won:
            self._descent.reward()
        self._adapt_temperature(won)
        return won

    def _setting(self, heuristic: Heuristic) -> float:
        settings: Sequence[float] = self._accepted_settings[heuristic.index]
        if not settings or self._rng.random() < 0.5:
            settings = DEPTHS if heuristic.kind is Kind.LOCAL_SEARCH else INTENSITIES
        self._drawn.append((heuristic, setting := self._rng.choice(settings)))
        return setting

    def _adapt_temperature(self, won: bool) -> None:
        self._temperature_won |= won
        self._wait = 0 if won else self._wait + 1
        if self._wait < self._patience:
            return
        if self._temperature_won:
            self._temperatures.append(self._acceptor.temperature)
        temperature = self._rng.choice(self._temperatures)
        if self._rng.random() < TEMPERATURE_MUTATION:
            temperature += self._rng.choice(TENTHS[1:6])
        self._acceptor.temperature = temperature - (temperature > 1.0)
        self._wait, self._temperature_won = 0, False
