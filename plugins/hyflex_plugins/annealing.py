"""Cools a solution with heuristics whose intensity is a temperature."""

from __future__ import annotations

import math

from hyflex_py import Heuristic, Kind, Search, Slot

# Annealing in fewer steps than this starts cooler, as it has no time to repair more.
STEPS_FOR_FULL_HEAT = 30
# A lone solution gets the recommended heuristic up to the first share of the budget, and the other
# ruin-recreate heuristics, from this intensity down, up to the second.
ANNEALED, POLISHED, POLISH_HEAT = 0.75, 0.97, 0.3


def recommended_annealers(search: Search) -> tuple[Heuristic, ...]:
    """Those that the domain recommends, if any."""
    return tuple(it for it in search.state.heuristics if it.calls_to_anneal)


def anneal(search: Search, slot: Slot, end: float, steps: float) -> None:
    """Cool until this share of the budget is used, which should take about so many steps."""
    state, recommended = search.state, recommended_annealers(search)
    annealers = recommended or search.of_kind(Kind.RUIN_RECREATE)
    heat, start = min(1.0, math.log1p(steps) / math.log(STEPS_FOR_FULL_HEAT)), state.progress
    while annealers and state.progress < end:
        intensity = heat * (end - state.progress) / (end - start)
        search.apply(state.rng.choice(annealers), slot, intensity)
    if recommended:
        search.apply(recommended[0], slot, 0.0)


def anneal_alone(search: Search, slot: Slot, steps: float) -> Slot:
    """Spend nearly all of a budget of so many recommended steps, and give the best solution."""
    others = [it for it in search.of_kind(Kind.RUIN_RECREATE) if not it.calls_to_anneal]
    if not others:
        anneal(search, slot, POLISHED, steps)
    elif steps < STEPS_FOR_FULL_HEAT:
        _hurry(search, search.best(), [*others, *recommended_annealers(search)])
    else:
        anneal(search, slot, ANNEALED, steps)
        slot, start = search.best(), search.spent()
        while (left := POLISHED - search.spent()) > 0.0:
            intensity = POLISH_HEAT * left / (POLISHED - start)
            search.apply(search.state.rng.choice(others), slot, intensity)
    return search.best()


def _hurry(search: Search, slot: Slot, heuristics: list[Heuristic]) -> None:
    """With no time to anneal, stay cold, and use whichever last gained the fastest."""
    rates = dict.fromkeys(heuristics, math.inf)
    while (spent := search.spent()) < POLISHED:
        step = search.apply(max(rates, key=rates.__getitem__), slot, 0.0)
        rates[step.heuristic] = (step.before - step.after) / max(search.spent() - spent, 1e-12)
