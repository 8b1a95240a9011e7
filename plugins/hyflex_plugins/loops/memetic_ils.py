from functools import partial
from typing import ClassVar

from attrs import define

from hyflex_plugins import annealing
from hyflex_plugins.descents import DescentRule, SelectorDescent, SinglePassDescent
from hyflex_plugins.loops.iterated_local_search import PATIENCE_HELP, accepts, iterate
from hyflex_plugins.loops.memetic import MIN_STEPS_FOR_POPULATION, Memetic, initial_population
from hyflex_plugins.population import SteadyStatePopulation
from hyflex_py import Kind, Loop, Search, Slot, parameter


@define
class MemeticIls(Memetic):
    """The loop `memetic`, with the selector and the acceptor in the roles that they have in `ils`.

    The population is built and replaced as in `memetic`, with the same parameters. An offspring's
    crossover or mutation is drawn uniformly. The selector then chooses local searches until all
    have failed, with `patience` as in `ils`. The acceptor compares that local optimum with the
    parent. The offspring is offered to the population if it is accepted or is no worse.

    In two cases the loop runs `ils` instead. One is a budget of evaluations alone, which would
    charge no more for an annealing step than for a single move. The other is a budget too small
    for a population; the solution is then annealed first if the domain recommends a heuristic.

    Source: designed for this project.
    """

    name = "memetic-ils"
    selects_among: ClassVar[tuple[Kind, ...]] = (Kind.LOCAL_SEARCH,)
    default_selector: ClassVar[str | None] = Loop.default_selector
    default_acceptor: ClassVar[str | None] = Loop.default_acceptor

    patience: int = parameter(7, PATIENCE_HELP, at_least=0)

    def run(self, search: Search) -> None:
        first, descent, steps = search.construct(), SelectorDescent(search, self.patience), 0.0
        if search.state.time_limit or search.state.max_effort:
            SinglePassDescent(search).descend(first)
            steps = annealing.estimate_steps(search, first)
        build = partial(initial_population, search, first, steps, self.population, self.founding)
        if annealing.standard_steps(search, steps) >= MIN_STEPS_FOR_POPULATION:
            self._evolve(search, build(), descent)
        elif steps and annealing.recommended_annealers(search):
            iterate(search, build()[0], descent)
        else:
            iterate(search, first, descent)

    def _reproduce(
        self,
        search: Search,
        population: SteadyStatePopulation,
        descent: DescentRule,
        offspring: Slot,
    ) -> None:
        parent, mate = population.select_parents()
        if operators := self._draw_operators(search, population):
            search.apply(search.state.rng.choice(operators), parent, partner=mate, into=offspring)
        else:
            search.copy(search.construct(), offspring)
        search.perturbed()
        descent.descend(offspring)
        if accepts(search, offspring, parent):
            search.judged(population.insert(offspring))
