"""When to start afresh, and whether several solutions pay."""

from functools import partial
from operator import attrgetter

from hyflex_plugins.islands import Island
from hyflex_plugins.learning.trajectory import Trajectory
from hyflex_py import Kind, Search, Slot, same_cost

# All but the counts are shares of the budget.
FIRST_LOOK, LAST_LOOK = 0.03, 0.13
# The walk has slowed if it has reached so many local optima, and lately few were bests.
ENOUGH_OPTIMA, FEW_BESTS = 10, 0.7
FOUNDER, ANNEALING, FOUNDING = 0.022, 0.02, 0.45
# Breeding pays if within this a child beats its first parent. Each trial adds a founder.
TRIAL, TRIALS = 0.01, 3
# After the founding, crossovers get this share. The rest goes to mutants, which may be admitted
# though worse than their parents, and so can bring in what no member has.
CROSSING = 0.85
# The first radius, over the founders' mean distance from the best.
RADIUS = 0.7
# A lone walk starts afresh after so long without a best, unless its best took longer.
PATIENCE, LAST_RESTART = 0.25, 0.6
HOMECOMING = 0.92
# A lone walk looks so often whether it is time to trade with other islands.
LEG = 0.01

_cost = attrgetter("cost")


class Population:
    """Leads the walk through the budget: as one solution, or as several if that proves to pay.

    Once the walk has slowed, up to three more solutions are founded, and crossed with it and
    each other. If a child beats its parent, more are founded and bred. As in `memetic`, a child
    that is near a member can replace only that one, and the radius falls to 0. This needs a
    crossover, and a domain that measures the distance between solutions.

    Otherwise the walk goes on alone, and starts afresh if it is stuck for long. Either way, the
    end of the budget goes to the best solution.
    """

    def __init__(self, search: Search, walk: Trajectory, breeds: bool, restarts: bool) -> None:
        self._search, self._state, self._walk = search, search.state, walk
        self._breeds = breeds and bool(search.of_kind(Kind.CROSSOVER))
        self._restarts = restarts
        self._members: list[Slot] = []
        self._shrinking = 0.0
        self._island = Island(search)
        # In some domains the intensity of a ruin-recreate heuristic is a temperature.
        self._annealers = tuple(it for it in search.of_kind(Kind.RUIN_RECREATE) if it.tunable)

    def lead(self) -> None:
        """Spend the whole budget."""
        search, walk = self._search, self._walk
        if self._breeds and self._walk_slows():
            if self._breeding_pays():
                self._evolve()
            walk.resume(search.best())
        self._walk_alone()
        if walk.incumbent.cost > self._state.best_cost:
            walk.resume(search.best())
        walk.until(2.0)

    def _walk_alone(self) -> None:
        state, walk, began = self._state, self._walk, 0.0
        while self._restarts and state.progress < LAST_RESTART:
            deadline = walk.last_best + max(PATIENCE, walk.last_best - began)
            if state.progress < deadline:
                self._walk_trading(min(deadline, LAST_RESTART))
            else:
                began = state.progress
                walk.begin(self._search.construct())
        self._walk_trading(HOMECOMING)

    def _walk_trading(self, end: float) -> None:
        """Walk on from another island's solution whenever that is the best of all."""
        state, walk = self._state, self._walk
        while state.progress < end:
            walk.until(min(end, state.progress + LEG))
            best_cost, arrival = state.best_cost, self._island.better_than(walk.lowest)
            if arrival and arrival.cost < best_cost:
                walk.resume(arrival)

    def _walk_slows(self) -> bool:
        walk, look = self._walk, FIRST_LOOK
        walk.until(look / 2)
        while look < LAST_LOOK:
            bests, optima = walk.bests, walk.optima
            walk.until(look)
            slow = walk.bests - bests <= FEW_BESTS * (walk.optima - optima)
            if slow and walk.measures_distance and walk.optima >= ENOUGH_OPTIMA:
                return True
            look *= 2
        return False

    def _breeding_pays(self) -> bool:
        search, state, members = self._search, self._state, self._members
        members.append(search.best())
        for _ in range(TRIALS):
            self._found()
            end = state.progress + TRIAL
            while state.progress < end:
                parent, mate = state.rng.sample(members, 2)
                outdoes = partial(self._outdoes, parent, mate)
                if self._walk.breed(parent, mate, outdoes, cross=True).accepted:
                    return True
        return False

    def _outdoes(self, parent: Slot, mate: Slot, child: Slot) -> bool:
        gains = child.cost < parent.cost and not same_cost(child.cost, parent.cost)
        return gains and not self._search.same(child, mate)

    def _found(self) -> None:
        search, walk = self._search, self._walk
        began, slot = search.spent(), search.construct()
        costs = []
        while self._annealers and (heat := 1 - (search.spent() - began) / ANNEALING) > 0:
            costs.append(search.apply(self._state.rng.choice(self._annealers), slot, heat).after)
        walk.begin(slot)
        # Annealing has worked if cooling gained more than the local searches then could.
        if len(self._members) == 1 and costs and max(costs) - costs[-1] <= costs[-1] - slot.cost:
            self._annealers = ()
        walk.until(began + FOUNDER)
        self._members.append(search.copy(walk.lowest))
        search.gauge("members", len(self._members))

    def _evolve(self) -> None:
        search, state, members = self._search, self._state, self._members
        while state.progress + FOUNDER < FOUNDING:
            self._found()
        members.sort(key=_cost)
        spread = sum(search.distance(members[0], it) for it in members[1:]) / (len(members) - 1)
        self._shrinking = RADIUS * spread / max(HOMECOMING - state.progress, 1e-9)
        began, crossed, count = search.spent(), 0.0, len(members)
        while state.progress < HOMECOMING:
            for arrival in self._island.trade(members):
                self._admit(arrival)
            place = min(state.rng.randrange(count), state.rng.randrange(count))
            mate = members[(place + state.rng.randrange(1, count)) % count]
            cross = crossed <= CROSSING * (search.spent() - began)
            step = self._walk.breed(members[place], mate, self._admit, cross)
            if cross:
                crossed += step.spent
            search.gauge("members", count)

    def _admit(self, newcomer: Slot) -> bool:
        search, members = self._search, self._members
        if newcomer.cost >= members[-1].cost:
            return False
        radius = self._shrinking * (HOMECOMING - self._state.progress)
        rival = next((it for it in members if search.distance(newcomer, it) <= radius), members[-1])
        if admitted := newcomer.cost < rival.cost and not same_cost(newcomer.cost, rival.cost):
            search.copy(newcomer, rival)
            members.sort(key=_cost)
        return admitted
