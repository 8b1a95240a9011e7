import math
from typing import Any

from attrs import define

from hyflex_plugins.mechanics import TENTHS, Counts
from hyflex_py import Kind, Loop, Search, parameter


@define
class SequenceBased(Loop):
    """SSHH: learn sequences of heuristics with a hidden Markov model.

    Each step makes three draws in proportion to counts: the next heuristic given the last one, its
    intensity or depth from 0, 0.1, …, 1, and whether the sequence ends. A sequence that ends in a
    new best solution adds 1 to every count that it used. The result of a sequence is accepted if it
    beats the incumbent, or is within a threshold of the best cost. The threshold starts at
    `threshold`, and drops by `fall` whenever a fraction `patience` of the budget passes without a
    new best. Crossovers are not used.

    Source: Kheiri and Keedwell (2015). Their threshold is 30 whatever the unit of cost, or 30 units
    of the third significant digit if the cost is below 1. We keep that, so this is our only loop
    that depends on the unit of cost. `patience` stands for their 15 s in a run of 346 s.
    """

    name = "sshh"
    default_selector = None
    default_acceptor = None

    threshold: float = parameter(30.0, "Initial threshold, in units of cost", at_least=0)
    fall: float = parameter(2.0, "Amount by which the threshold drops", at_least=0)
    patience: float = parameter(0.043, "Share of the budget before it drops", above=0, at_most=1)

    def run(self, search: Search) -> None:
        state, rng = search.state, search.state.rng
        pool = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE, Kind.LOCAL_SEARCH)
        pool = pool or state.heuristics
        transitions = {heuristic: Counts(pool) for heuristic in pool}
        settings = {heuristic: Counts(TENTHS) for heuristic in pool}
        endings = {heuristic: Counts((False, True)) for heuristic in pool}
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        threshold, waiting_since = self.threshold, 0.0
        heuristic, best = rng.choice(pool), incumbent.cost
        while True:
            draws: list[tuple[Counts[Any], Any]] = []
            ends = False
            while not ends:
                previous, heuristic = heuristic, transitions[heuristic].draw(rng)
                setting, ends = settings[heuristic].draw(rng), endings[heuristic].draw(rng)
                draws.append((transitions[previous], heuristic))
                draws += (settings[heuristic], setting), (endings[heuristic], ends)
                search.apply(heuristic, candidate, setting)
            if candidate.cost < best:
                best, waiting_since = candidate.cost, state.progress
                for counts, choice in draws:
                    counts.reinforce(choice)
            elif state.progress - waiting_since > self.patience:
                threshold, waiting_since = max(0.0, threshold - self.fall), state.progress
            if candidate.cost < incumbent.cost or candidate.cost - best < _scaled(threshold, best):
                search.judged(True)
                search.copy(candidate, incumbent)
            else:
                search.judged(False)
                search.copy(incumbent, candidate)


def _scaled(threshold: float, best: float) -> float:
    """Return the threshold as a cost. Below a cost of 1, its unit is the third digit."""
    if not 0.0 < abs(best) < 1.0:
        return threshold
    return threshold * 10.0 ** (math.floor(math.log10(abs(best))) - 2)
