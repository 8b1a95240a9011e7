from collections import deque
from collections.abc import Sequence
from random import Random

from attrs import define

from hyflex_plugins.descents import MarkovDescent
from hyflex_plugins.loops._metropolis_ils import MetropolisIls
from hyflex_plugins.mechanics import TENTHS
from hyflex_py import Heuristic, Kind, Loop, Search, parameter

INTENSITIES, DEPTHS = TENTHS[:7], TENTHS[5:8]
SETTINGS_REMEMBERED = 5
INITIAL_TEMPERATURES = (0.38, 0.25, 0.15)
TEMPERATURES_REMEMBERED = 7
TEMPERATURE_MUTATION_RATE = 0.3

Chain = tuple[Heuristic, ...]


@define
class EvolutionaryIls(Loop):
    """EA-ILS: iterated local search that evolves chains of one or two perturbations.

    The loop draws a chain from an archive, and applies first that chain and then a mutant of it,
    each for as long as it finds new best solutions. Every new best adds its chain to the archive
    and drops the oldest. A `MarkovDescent` follows each application of a chain.

    Each intensity or depth is drawn with equal probability either uniformly, or from the last five
    that the heuristic had in accepted iterations. The acceptor is `metropolis`. After `patience`
    iterations without a new best, its temperature is redrawn from those that have found one.

    Source: Adubi, Oladipupo and Olugbara (2022). We remember settings for each heuristic and draw
    one for every call, whereas their code shares them and runs a chain at one intensity. If the
    domain has no mutation and no ruin-recreate heuristic, we construct anew.
    """

    name = "ea-ils"
    default_selector = None
    default_acceptor = None

    patience: int = parameter(15, "Iterations without a new best at one temperature", at_least=1)

    def run(self, search: Search) -> None:
        rng, ils = search.state.rng, _AdaptiveIls(search, self.patience)
        pool = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE)
        while not pool:
            ils.finds_best(())
        archive: deque[Chain] = deque(
            ((first, rng.choice(pool)) if rng.random() < 0.5 else (first,) for first in pool),
            maxlen=len(pool),
        )
        while True:
            parent = rng.choice(archive)
            for chain in (parent, _mutant(parent, pool, rng)):
                while ils.finds_best(chain):
                    archive.append(chain)


def _mutant(chain: Chain, pool: Sequence[Heuristic], rng: Random) -> Chain:
    """Return a new pair of perturbations, or the chain with one member replaced or removed."""
    if rng.random() < 0.5:
        return rng.choice(pool), rng.choice(pool)
    position = rng.randrange(len(chain))
    replacement = () if len(chain) > 1 and rng.random() < 0.5 else (rng.choice(pool),)
    return (*chain[:position], *replacement, *chain[position + 1 :])


class _AdaptiveIls:
    """Iterated local search that adapts its intensities, depths, descent and temperature."""

    def __init__(self, search: Search, patience: int) -> None:
        self._rng, self._patience = search.state.rng, patience
        self._accepted_settings = [
            deque[float](maxlen=SETTINGS_REMEMBERED) for _ in search.state.heuristics
        ]
        self._temperatures = deque(INITIAL_TEMPERATURES, maxlen=TEMPERATURES_REMEMBERED)
        self._wait, self._temperature_found_best = 0, False
        self._descent = MarkovDescent(search, self._draw_setting)
        temperature = self._rng.choice(self._temperatures)
        self._ils = MetropolisIls(search, self._descent, temperature, self._draw_setting)

    def finds_best(self, chain: Chain) -> bool:
        """Run one iteration with this chain, and return whether it found a new best solution."""
        ils = self._ils
        ils.iterate(chain)
        if ils.accepted:
            for heuristic, setting in (*ils.drawn, *self._descent.improving):
                self._accepted_settings[heuristic.index].append(setting)
        if ils.new_best:
            self._descent.reinforce()
            self._wait, self._temperature_found_best = 0, True
        else:
            self._wait += 1
        if self._wait >= self._patience:
            self._redraw_temperature()
        return ils.new_best

    def _draw_setting(self, heuristic: Heuristic) -> float:
        settings: Sequence[float] = self._accepted_settings[heuristic.index]
        if not settings or self._rng.random() < 0.5:
            settings = DEPTHS if heuristic.kind is Kind.LOCAL_SEARCH else INTENSITIES
        return self._rng.choice(settings)

    def _redraw_temperature(self) -> None:
        if self._temperature_found_best:
            self._temperatures.append(self._ils.acceptor.temperature)
        temperature = self._rng.choice(self._temperatures)
        if self._rng.random() < TEMPERATURE_MUTATION_RATE:
            temperature += self._rng.choice(TENTHS[1:6])
        self._ils.acceptor.temperature = temperature - 1.0 if temperature > 1.0 else temperature
        self._wait, self._temperature_found_best = 0, False
