import math

from attrs import define

from hyflex_plugins.loops._metropolis_ils import TENTHS, Counts
from hyflex_py import Kind, Loop, Search, parameter

END = 1


@define
class SequenceBased(Loop):
    """SSHH: learns sequences of heuristics as a hidden Markov model.

    Each step draws the next heuristic by the last, its setting from the tenths, and whether the
    sequence ends, all in proportion to counts. A sequence that ends in a new best adds 1 to each
    count that it used. Its result passes if it beats the incumbent, or is within a threshold of
    the best. The threshold falls by `fall` after each `patience` of the budget without a new
    best. There is no crossover.

    Source: Kheiri and Keedwell (2015). Their threshold is 30 whatever the unit of cost, or 30
    in the third significant digit of a cost below 1. We keep that, so this loop alone depends on
    the unit. Their 15 s of 346 are a share of the budget here.
    """

    name = "sshh"
    default_selector = None
    default_acceptor = None

    threshold: float = parameter(30.0, "The first threshold, in units of cost", at_least=0)
    fall: float = parameter(2.0, "What the threshold loses at a time", at_least=0)
    patience: float = parameter(0.043, "Share of the budget before it falls", above=0, at_most=1)

    def run(self, search: Search) -> None:
        state, rng = search.state, search.state.rng
        pool = search.of_kind(Kind.MUTATION, Kind.RUIN_RECREATE, Kind.LOCAL_SEARCH)
        pool = pool or state.heuristics
        followers, settings, endings = (
            [Counts(size) for _ in pool] for size in (len(pool), len(TENTHS), 2)
        )
        incumbent = search.construct()
        candidate = search.copy(incumbent)
        threshold, waiting_since = self.threshold, 0.0
        last, best = rng.randrange(len(pool)), incumbent.cost
        while True:
            used: list[tuple[Counts, int]] = []
            ending = not END
            while ending != END:
                place = followers[last].draw(rng)
                tenth, ending = settings[place].draw(rng), endings[place].draw(rng) == END
                used += (followers[last], place), (settings[place], tenth), (endings[place], ending)
                search.apply(pool[place], candidate, TENTHS[tenth])
                last = place
            if candidate.cost < best:
                best, waiting_since = candidate.cost, state.progress
                for counts, choice in used:
                    counts.reward(choice)
            elif state.progress - waiting_since > self.patience:
                threshold, waiting_since = max(0.0, threshold - self.fall), state.progress
            kept = candidate.cost < incumbent.cost or candidate.cost - best < _scaled(
                threshold, best
            )
            search.judged(kept)
            search.copy(*((candidate, incumbent) if kept else (incumbent, candidate)))


def _scaled(threshold: float, best: float) -> float:
    """For a cost below 1, the threshold counts in units of its third significant digit."""
    if not 0.0 < abs(best) < 1.0:
        return threshold
    return threshold * 10.0 ** (math.floor(math.log10(abs(best))) - 2)
