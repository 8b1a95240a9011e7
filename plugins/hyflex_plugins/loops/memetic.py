import math
from typing import ClassVar

from attrs import define

from hyflex_plugins import annealing
from hyflex_plugins.descents import DescentRule, SinglePassDescent
from hyflex_plugins.islands import Island
from hyflex_plugins.population import SteadyStatePopulation
from hyflex_py import Heuristic, Kind, Loop, Search, Slot, parameter

# A budget of fewer standard annealing steps than this goes to a single solution.
MIN_STEPS_FOR_POPULATION = 600
# With a larger budget, the population has √(standard steps / this) members.
STEPS_PER_SQUARED_SIZE = 6
# The fraction of the budget that anneals a single solution, if no heuristic is recommended.
SINGLE_SOLUTION_SHARE = 0.9


@define
class Memetic(Loop):
    """A steady-state memetic algorithm whose initial population is built by annealing.

    The loop spends the fraction `founding` of its budget on the initial population. Each member is
    constructed and then annealed, by ruin-recreate steps of decreasing intensity. This suits
    domains whose ruin-recreate heuristics read their intensity as a temperature. The population
    grows with the square root of the budget, up to `population` members. If the domain recommends a
    heuristic for annealing, its `calls_to_anneal` sets how much budget a member needs.

    Each offspring starts as a copy of the winner of a binary tournament. The selector chooses a
    crossover for it with probability `crossover`, and otherwise a mutation. Each local search is
    then applied once. `SteadyStatePopulation` decides which member the offspring replaces, by a
    radius that shrinks from `radius` to 0.

    Source: the replacement rule follows Segura, Coello Coello, Segredo and Aguirre (2016).
    """

    name = "memetic"
    selects_among: ClassVar[tuple[Kind, ...]] = (Kind.CROSSOVER, Kind.MUTATION)
    default_selector: ClassVar[str | None] = "random"
    default_acceptor: ClassVar[str | None] = None
    cooperates_by = ("parts", "islands")

    population: int = parameter(40, "Largest size of the population", at_least=1)
    founding: float = parameter(0.45, "Share of the budget for initialisation", above=0, below=1)
    crossover: float = parameter(0.85, "Probability of crossover", at_least=0, at_most=1)
    radius: float = parameter(0.85, "Initial radius, in mean distances from the best", at_least=0)

    def run(self, search: Search) -> None:
        first = search.construct()
        SinglePassDescent(search).descend(first)
        steps = annealing.estimate_steps(search, first)
        members = initial_population(search, first, steps, self.population, self.founding)
        self._evolve(search, members, SinglePassDescent(search))

    def _evolve(self, search: Search, members: list[Slot], descent: DescentRule) -> None:
        population, island = SteadyStatePopulation(search, members, self.radius), Island(search)
        offspring = search.copy(population.members[0])
        while True:
            population.migrate(island)
            self._reproduce(search, population, descent, offspring)

    def _reproduce(
        self,
        search: Search,
        population: SteadyStatePopulation,
        descent: DescentRule,
        offspring: Slot,
    ) -> None:
        """Make one offspring and offer it to the population. The selector sees this as one step."""
        state, (parent, mate) = search.state, population.select_parents()
        effort_before, best_before, step = state.effort, state.best_cost, None
        if operators := self._draw_operators(search, population):
            step = search.apply(search.select(operators), parent, partner=mate, into=offspring)
        else:
            search.copy(search.construct(), offspring)
        descent.descend(offspring)
        search.judged(inserted := population.insert(offspring))
        if step:
            step.after, step.effort = offspring.cost, state.effort - effort_before
            step.new_best, step.accepted = state.best_cost < best_before, inserted
            search.learn(step)

    def _draw_operators(
        self, search: Search, population: SteadyStatePopulation
    ) -> tuple[Heuristic, ...]:
        """Decide between crossover and mutation, and return the heuristics of that kind."""
        crossovers = search.of_kind(Kind.CROSSOVER)
        mutations = search.of_kind(Kind.MUTATION) or search.of_kind(Kind.RUIN_RECREATE)
        if len(population.members) > 1 and search.state.rng.random() < self.crossover:
            return crossovers or mutations
        return mutations or crossovers


def initial_population(
    search: Search, first: Slot, steps: float, max_size: int, share: float
) -> list[Slot]:
    """Build as many members as a budget of `steps` annealing steps justifies, in `share` of it."""
    state = search.state
    standard_steps = annealing.standard_steps(search, steps)
    size = min(max_size, round(math.sqrt(standard_steps / STEPS_PER_SQUARED_SIZE)))
    if standard_steps < MIN_STEPS_FOR_POPULATION or size == 1:
        if annealing.recommended_annealers(search):
            return [_finish(search, annealing.anneal_single_solution(search, first, steps))]
        size, share = 1, SINGLE_SOLUTION_SHARE

    members: list[Slot] = []
    while len(members) < size:
        member = search.construct() if members else first
        end = state.progress + (share - state.progress) / (size - len(members))
        annealing.anneal(search, member, end, steps * share / size)
        members.append(_finish(search, member))
    return members


def _finish(search: Search, member: Slot) -> Slot:
    """Apply each local search once to an annealed solution, and log its steps as accepted."""
    SinglePassDescent(search).descend(member)
    search.judged(True)
    return member
