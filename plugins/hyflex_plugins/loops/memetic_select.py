from typing import ClassVar

from attrs import define

from hyflex_plugins import annealing
from hyflex_plugins.descents import SinglePassDescent
from hyflex_plugins.islands import Island
from hyflex_plugins.learning.trajectory import Checkpoint
from hyflex_plugins.loops.memetic import MIN_STEPS_FOR_POPULATION, initial_population
from hyflex_plugins.loops.select import follow_selector
from hyflex_plugins.population import SteadyStatePopulation
from hyflex_py import Kind, Loop, Option, Search, parameter

CROSSOVER_INTENSITIES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8, 1.0)


@define
class MemeticSelect(Loop):
    """The population of `memetic`, in which the selector chooses how each offspring is made.

    The fraction `founding` of the budget builds the population as in `memetic`, whose parameters
    `population` and `radius` it shares. The rest of the budget follows the selector. It is offered
    each crossover at twelve intensities, and every other heuristic at its default intensity. Unless
    it chooses a local search, each local search is then applied once. The acceptor compares the
    offspring with its parent, and an accepted offspring competes for a place in the population.

    In two cases the loop runs `select` instead. One is a budget of evaluations alone, which would
    charge no more for an annealing step than for a single move. The other is a budget too small
    for a population; the fraction `founding` then anneals a single solution first.

    Source: designed for this project.
    """

    name = "memetic-select"
    default_selector: ClassVar[str | None] = "payoff"
    cooperates_by = ("parts", "islands")

    population: int = parameter(40, "Largest size of the population", at_least=1)
    founding: float = parameter(0.4, "Share of the budget for initialisation", above=0, below=1)
    radius: float = parameter(0.85, "Initial radius, in mean distances from the best", at_least=0)

    def run(self, search: Search) -> None:
        first = search.construct()
        if search.state.time_limit or search.state.max_effort:
            steps = annealing.estimate_steps(search, first)
            is_long = annealing.standard_steps(search, steps) >= MIN_STEPS_FOR_POPULATION
            if is_long and self.population > 1:
                members = initial_population(search, first, steps, self.population, self.founding)
                self._evolve(search, SteadyStatePopulation(search, members, self.radius))
            annealing.anneal(search, first, self.founding, steps * self.founding)
            search.judged(True)
            first = search.best()
        follow_selector(search, first)

    def _evolve(self, search: Search, population: SteadyStatePopulation) -> None:
        options = _options(search)
        descent, island = SinglePassDescent(search), Island(search)
        offspring = search.copy(population.members[0])
        search.offer(options)
        while True:
            population.migrate(island)
            parent, mate = population.select_parents()
            option, start = search.select(options), Checkpoint.of(search)
            search.apply(option.base, parent, option.intensity, mate, into=offspring)
            if option.descends and not search.same(offspring, parent):
                descent.descend(offspring)
            step = start.step(search, option, parent.cost, offspring.cost)
            step.accepted = search.accept(step.after, step.before)
            search.learn(step)
            if step.accepted:
                population.insert(offspring)


def _options(search: Search) -> tuple[Option, ...]:
    choices = [
        (heuristic, intensity, heuristic.kind is not Kind.LOCAL_SEARCH)
        for heuristic in search.state.heuristics
        for intensity in (
            CROSSOVER_INTENSITIES
            if heuristic.kind is Kind.CROSSOVER and heuristic.tunable
            else (heuristic.intensity,)
        )
    ]
    return tuple(Option.of(index, *choice) for index, choice in enumerate(choices))
