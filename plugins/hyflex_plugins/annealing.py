"""Annealing with ruin-recreate heuristics that read their intensity as a temperature.

The loop `memetic` and its two variants build their initial solutions in this way. They measure a
budget in annealing steps, which are calls of such a heuristic.
"""

import math
from itertools import pairwise

from hyflex_py import Heuristic, Kind, Search, Slot

# With fewer steps than this, annealing starts cooler, because it has less time to repair.
STEPS_FOR_FULL_TEMPERATURE = 30
# A single solution is annealed by the recommended heuristics until the first fraction of the
# budget, and is then polished by the other ruin-recreate heuristics until the second.
ANNEALING_END, POLISHING_END = 0.75, 0.97
POLISHING_TEMPERATURE = 0.3
# A standard step is one of a heuristic that needs this many calls to anneal a solution.
STANDARD_CALLS_TO_ANNEAL = 60
# To measure a step, at most this many are taken, within this fraction of the budget.
MAX_PROBES, PROBING_SHARE = 3, 0.02


def recommended_annealers(search: Search) -> tuple[Heuristic, ...]:
    """Return the heuristics that the domain recommends for annealing, if any."""
    return tuple(heuristic for heuristic in search.state.heuristics if heuristic.calls_to_anneal)


def estimate_steps(search: Search, slot: Slot) -> float:
    """Take a few steps at temperature 0, and return how many of the quickest fit in the budget."""
    heuristic, *_ = (
        recommended_annealers(search)
        or search.of_kind(Kind.RUIN_RECREATE)
        or search.of_kind(Kind.LOCAL_SEARCH)
        or search.state.heuristics
    )
    starts: list[float] = []  # `state.progress` is updated when a step starts.
    while len(starts) < 2 or (len(starts) <= MAX_PROBES and starts[-1] - starts[0] < PROBING_SHARE):
        search.apply(heuristic, slot, 0.0)
        starts.append(search.state.progress)
    quickest = min(later - earlier for earlier, later in pairwise(starts))
    return (1.0 - starts[-1]) / max(quickest, 1e-9)


def standard_steps(search: Search, steps: float) -> float:
    """Convert a number of this domain's annealing steps to standard steps."""
    if recommended := recommended_annealers(search):
        return steps * STANDARD_CALLS_TO_ANNEAL / recommended[0].calls_to_anneal
    return steps


def anneal(search: Search, slot: Slot, end: float, steps: float) -> None:
    """Cool linearly until the fraction `end` of the budget is used, in about `steps` steps."""
    state, recommended = search.state, recommended_annealers(search)
    annealers = recommended or search.of_kind(Kind.RUIN_RECREATE)
    temperature = min(1.0, math.log1p(steps) / math.log(STEPS_FOR_FULL_TEMPERATURE))
    start = state.progress
    while annealers and state.progress < end:
        intensity = temperature * (end - state.progress) / (end - start)
        search.apply(state.rng.choice(annealers), slot, intensity)
    if recommended:
        search.apply(recommended[0], slot, 0.0)


def anneal_single_solution(search: Search, slot: Slot, steps: float) -> Slot:
    """Spend nearly the whole budget, about `steps` steps, and return the best solution found."""
    recommended = recommended_annealers(search)
    others = [other for other in search.of_kind(Kind.RUIN_RECREATE) if other not in recommended]
    if not others:
        anneal(search, slot, POLISHING_END, steps)
    elif steps < STEPS_FOR_FULL_TEMPERATURE:
        _improve_greedily(search, search.best(), [*others, *recommended])
    else:
        anneal(search, slot, ANNEALING_END, steps)
        slot, start = search.best(), search.spent()
        while (remaining := POLISHING_END - search.spent()) > 0.0:
            intensity = POLISHING_TEMPERATURE * remaining / (POLISHING_END - start)
            search.apply(search.state.rng.choice(others), slot, intensity)
    return search.best()


def _improve_greedily(search: Search, slot: Slot, heuristics: list[Heuristic]) -> None:
    """At temperature 0, keep applying the heuristic whose last call improved the fastest."""
    rates = dict.fromkeys(heuristics, math.inf)
    while (spent := search.spent()) < POLISHING_END:
        step = search.apply(max(rates, key=rates.__getitem__), slot, 0.0)
        rates[step.heuristic] = (step.before - step.after) / max(search.spent() - spent, 1e-12)
