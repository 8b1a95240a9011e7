from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise
from operator import attrgetter
from typing import ClassVar

from attrs import define

from hyflex_plugins.annealing import anneal, anneal_alone, recommended_annealers
from hyflex_plugins.islands import Island
from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter

# Budgets are counted in ruin-recreate steps. A smaller one than this anneals a single solution,
# and a larger one has as many members as the square root of its steps over `STEPS_PER_SQUARE`.
FEWEST_STEPS_TO_BREED = 600
STEPS_PER_SQUARE = 6
SINGLE_ANNEALING = 0.9
# Those counts suit a heuristic that takes so many calls to anneal. Others' steps are scaled to it.
USUAL_CALLS = 60
# Up to so many steps, within this share of the budget, show what a step takes.
PROBES, PROBING_SHARE = 3, 0.02

_cost = attrgetter("cost")


@define
class Memetic(Loop):
    """Anneals many starts, then breeds them while keeping them apart.

    Each founder is a new start, put through ruin-recreate steps of falling intensity. This suits
    domains in which those heuristics anneal at a temperature that the intensity sets. The larger
    the budget, the more founders there are. If the domain recommends a heuristic for annealing, its
    `calls_to_anneal` sets how large a budget several founders need.

    A child is a copy of the better of two random members, changed by a crossover or a mutation
    that the selector picks, and then by each local search once. If members lie within a radius
    of it, it can replace only the best of those; otherwise it can replace the worst member. The
    radius falls to 0 as the budget runs out, so the population converges only at the end.

    Source: the shrinking radius is after Segura, Coello Coello, Segredo and Aguirre (2016).
    """

    name = "memetic"
    selects_among: ClassVar[tuple[Kind, ...]] = (Kind.CROSSOVER, Kind.MUTATION)
    default_selector: ClassVar[str | None] = "random"
    default_acceptor: ClassVar[str | None] = None
    cooperates_by = ("parts", "islands")

    population: int = parameter(40, "The most members", at_least=1)
    founding: float = parameter(
        0.45, "The share of the budget that anneals the founders", above=0, below=1
    )
    crossover: float = parameter(
        0.85, "The share of children made by crossover", at_least=0, at_most=1
    )
    radius: float = parameter(
        0.85, "The first radius, over the founders' mean distance from the best", at_least=0
    )

    def run(self, search: Search) -> None:
        first = search.construct()
        self._evolve(search, self._found(search, first, size_up(search, first)))

    def _evolve(self, search: Search, members: list[Slot]) -> None:
        members.sort(key=_cost)
        distances = [search.distance(members[0], member) for member in members[1:]]
        radius = self.radius * sum(distances) / max(len(distances), 1)
        state, child = search.state, search.copy(members[0])
        per_progress = radius / max(1.0 - state.progress, 1e-9)

        def place(newcomer: Slot) -> bool:
            loser = self._loser(search, members, newcomer, per_progress * (1.0 - state.progress))
            if loser is not None:
                search.copy(newcomer, loser)
                members.sort(key=_cost)
            return loser is not None

        def admit() -> bool:
            search.judged(placed := place(child))
            return placed

        island = Island(search)
        while True:
            for arrival in island.trade(members):
                place(arrival)
            self._breed(search, members, child, admit)

    def _found(self, search: Search, first: Slot, steps: float) -> list[Slot]:
        state, recommended = search.state, recommended_annealers(search)
        size = min(self.population, round(math.sqrt(usual(search, steps) / STEPS_PER_SQUARE)))
        founding = self.founding
        if usual(search, steps) < FEWEST_STEPS_TO_BREED or size == 1:
            if recommended:
                return [_settle(search, anneal_alone(search, first, steps))]
            size, founding = 1, SINGLE_ANNEALING

        members: list[Slot] = []
        while len(members) < size:
            member = search.construct() if members else first
            end = state.progress + (founding - state.progress) / (size - len(members))
            anneal(search, member, end, steps * founding / size)
            members.append(_settle(search, member))
        return members

    def _match(
        self, search: Search, members: list[Slot]
    ) -> tuple[Slot, Slot, tuple[Heuristic, ...]]:
        """A parent, a partner, and the heuristics of the kind that is to make their child."""
        rng, count = search.state.rng, len(members)
        parent = min(rng.randrange(count), rng.randrange(count))
        partner = (parent + rng.randint(1, max(count - 1, 1))) % count
        crossovers = search.of_kind(Kind.CROSSOVER)
        others = search.of_kind(Kind.MUTATION) or search.of_kind(Kind.RUIN_RECREATE)
        crossing = count > 1 and rng.random() < self.crossover
        candidates = (crossovers or others) if crossing else (others or crossovers)
        return members[parent], members[partner], candidates

    def _breed(
        self, search: Search, members: list[Slot], child: Slot, admit: Callable[[], bool]
    ) -> None:
        """Make a child, and offer it a place by `admit`. The selector hears of it as one step."""
        parent, partner, candidates = self._match(search, members)
        if not candidates:
            search.copy(search.construct(), child)
            _descend(search, child)
            admit()
            return
        search.copy(parent, child)
        state = search.state
        effort, best_cost = state.effort, state.best_cost
        step = search.apply(search.select(candidates), child, partner=partner)
        _descend(search, child)
        step.after, step.effort = child.cost, state.effort - effort
        step.new_best = state.best_cost < best_cost
        step.accepted = admit()
        search.learn(step)

    @staticmethod
    def _loser(search: Search, members: list[Slot], child: Slot, radius: float) -> Slot | None:
        """The member that the child replaces. Members are in order of cost."""
        if child.cost >= members[-1].cost:
            return None
        near = (member for member in members if search.distance(child, member) <= radius)
        rival = next(near, members[-1])
        return rival if child.cost < rival.cost else None


def usual(search: Search, steps: float) -> float:
    """What so many annealing steps are worth, in those of a usual heuristic."""
    recommended = recommended_annealers(search)
    return steps * USUAL_CALLS / recommended[0].calls_to_anneal if recommended else steps


def size_up(search: Search, first: Slot) -> float:
    """Improve the first solution, and tell how many annealing steps the budget has left."""
    _descend(search, first)
    probes = (
        recommended_annealers(search)
        or search.of_kind(Kind.RUIN_RECREATE)
        or search.of_kind(Kind.LOCAL_SEARCH)
    )
    return _steps_left(search, (probes or search.state.heuristics)[0], first)


def _steps_left(search: Search, heuristic: Heuristic, slot: Slot) -> float:
    """How many such steps the budget has left, going by the quickest of a few."""
    marks: list[float] = []  # Progress is read when a step begins.
    while len(marks) < 2 or (len(marks) <= PROBES and marks[-1] - marks[0] < PROBING_SHARE):
        search.apply(heuristic, slot, 0.0)
        marks.append(search.state.progress)
    quickest = min(later - earlier for earlier, later in pairwise(marks))
    return (1.0 - marks[-1]) / max(quickest, 1e-9)


def _settle(search: Search, founder: Slot) -> Slot:
    _descend(search, founder)
    search.judged(True)
    return founder


def _descend(search: Search, slot: Slot) -> None:
    for climber in search.of_kind(Kind.LOCAL_SEARCH):
        search.apply(climber, slot)
