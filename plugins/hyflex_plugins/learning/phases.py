"""The phases of a run of `auto`: a single trajectory, restarts, or a population.

Unless they are counts, the constants are fractions of the budget.
"""

import math
from functools import partial

from hyflex_plugins.islands import Island
from hyflex_plugins.learning.trajectory import STEPS_PER_NEW_BEST, Trajectory
from hyflex_plugins.population import SteadyStatePopulation
from hyflex_py import Kind, Search, Slot, same_cost

# The trajectory is checked at doubling intervals between these two points.
FIRST_CHECK, LAST_CHECK = 0.03, 0.13
# A run that has room for fewer steps than this cannot bring several members to good solutions.
MIN_STEPS_FOR_POPULATION = 8000
# Building one member takes the first duration, of which annealing takes the second.
MEMBER_DURATION, ANNEALING_DURATION = 0.022, 0.02
INITIALISATION_END = 0.45
# Each trial of crossover adds one member, and succeeds if an offspring beats its first parent.
TRIALS, TRIAL_DURATION = 3, 0.01
# Crossover gets this fraction of the evolution. Mutation gets the rest: a mutant may be inserted
# although it is worse than its parent, and so can bring in what no member has.
CROSSOVER_SHARE = 0.85
# The initial radius of replacement, relative to the members' mean distance from the best.
RADIUS = 0.7
# A single trajectory restarts after this long without a new best, or after as long as its best
# took to find, if that is longer. Fewer steps than the count do not show that it is stuck.
RESTART_PATIENCE, RESTART_STEPS, LAST_RESTART = 0.25, 5000, 0.6
FINAL_PHASE = 0.92
MIGRATION_CHECK_INTERVAL = 0.01


class Population:
    """Decides whether `auto` follows a single trajectory or evolves a population.

    The run starts with one trajectory. Once that slows down, up to three more solutions are built,
    and are crossed with the best one and with each other. If an offspring beats its first parent,
    more members are built, and they evolve as a `SteadyStatePopulation`. This requires `breeds`, a
    crossover, a domain that measures the distance between solutions, and a long run.

    Otherwise the trajectory continues alone and, if `restarts` is true, restarts on stagnation.
    In both cases the final phase of the run continues from the best solution.
    """

    def __init__(self, search: Search, trajectory: Trajectory, breeds: bool, restarts: bool):
        self._search, self._state, self._trajectory = search, search.state, trajectory
        self._breeds = breeds and bool(search.of_kind(Kind.CROSSOVER))
        self._restarts = restarts
        self._members: list[Slot] = []
        self._island = Island(search)
        # In some domains, the intensity of a ruin-recreate heuristic is a temperature.
        self._annealers = [ruin for ruin in search.of_kind(Kind.RUIN_RECREATE) if ruin.tunable]

    def run(self) -> None:
        """Spend the whole budget."""
        search, trajectory = self._search, self._trajectory
        if self._breeds and self._trajectory_slows_down():
            if self._crossover_succeeds():
                self._evolve()
            trajectory.resume(search.best())
        self._run_with_restarts()
        if trajectory.incumbent.cost > self._state.best_cost:
            trajectory.resume(search.best())
        trajectory.run_until(math.inf)

    def _run_with_restarts(self) -> None:
        state, trajectory, began = self._state, self._trajectory, 0.0
        while self._restarts and state.progress < LAST_RESTART:
            found_at = trajectory.best_found_at
            deadline = found_at + max(RESTART_PATIENCE, found_at - began)
            if state.progress < deadline:
                self._run_with_migration(min(deadline, LAST_RESTART))
            elif trajectory.steps - trajectory.best_found_in < RESTART_STEPS:
                self._run_with_migration(state.progress + MIGRATION_CHECK_INTERVAL)
            else:
                began = state.progress
                trajectory.begin(self._search.construct())
        self._run_with_migration(FINAL_PHASE)

    def _run_with_migration(self, end: float) -> None:
        """Run until `end`, and switch to an immigrant whenever it is the best solution so far."""
        state, trajectory = self._state, self._trajectory
        while state.progress < end:
            trajectory.run_until(min(end, state.progress + MIGRATION_CHECK_INTERVAL))
            best_cost, immigrant = state.best_cost, self._island.better_than(trajectory.best)
            if immigrant and immigrant.cost < best_cost:
                trajectory.resume(immigrant)

    def _trajectory_slows_down(self) -> bool:
        trajectory, check = self._trajectory, FIRST_CHECK
        trajectory.run_until(check / 2)
        while check < LAST_CHECK:
            new_bests, steps = trajectory.new_bests, trajectory.steps
            trajectory.run_until(check)
            new_bests, steps = trajectory.new_bests - new_bests, trajectory.steps - steps
            slow = new_bests * STEPS_PER_NEW_BEST <= steps
            long = trajectory.steps >= MIN_STEPS_FOR_POPULATION * check
            if slow and long and trajectory.measures_distance:
                return True
            check *= 2
        return False

    def _crossover_succeeds(self) -> bool:
        self._members.append(self._search.best())
        for _ in range(TRIALS):
            self._add_member()
            end = self._state.progress + TRIAL_DURATION
            while self._state.progress < end:
                parent, mate = self._state.rng.sample(self._members, 2)
                beats_parent = partial(self._beats_parent, parent, mate)
                if self._trajectory.reproduce(parent, mate, beats_parent, cross=True).accepted:
                    return True
        return False

    def _beats_parent(self, parent: Slot, mate: Slot, offspring: Slot) -> bool:
        better = offspring.cost < parent.cost and not same_cost(offspring.cost, parent.cost)
        return better and not self._search.same(offspring, mate)

    def _add_member(self) -> None:
        """Construct a solution, anneal it, and improve it along a short trajectory."""
        search, trajectory = self._search, self._trajectory
        began, slot = search.spent(), search.construct()
        costs = []
        while self._annealers and (left := 1 - (search.spent() - began) / ANNEALING_DURATION) > 0:
            costs.append(search.apply(self._state.rng.choice(self._annealers), slot, left).after)
        trajectory.begin(slot)
        # Later members are annealed only if cooling gained more than the local searches after it.
        if len(self._members) == 1 and costs and max(costs) - costs[-1] <= costs[-1] - slot.cost:
            self._annealers = []
        trajectory.run_until(began + MEMBER_DURATION)
        self._members.append(search.copy(trajectory.best))
        search.gauge("members", len(self._members))

    def _evolve(self) -> None:
        search, state, members = self._search, self._state, self._members
        while state.progress + MEMBER_DURATION < INITIALISATION_END:
            self._add_member()
        population = SteadyStatePopulation(
            search, members, RADIUS, end=FINAL_PHASE, ignore_rounding=True
        )
        began, spent_on_crossover = search.spent(), 0.0
        while state.progress < FINAL_PHASE:
            population.migrate(self._island)
            parent, mate = population.select_parents()
            cross = spent_on_crossover <= CROSSOVER_SHARE * (search.spent() - began)
            step = self._trajectory.reproduce(parent, mate, population.insert, cross)
            if cross:
                spent_on_crossover += step.spent
            search.gauge("members", len(members))
