from typing import ClassVar

from attrs import define

from hyflex_plugins.learning import Descent, FullDescent, Menu, Pairing, Population, Trajectory
from hyflex_plugins.learning.trajectory import STEP_CALL_EFFORT
from hyflex_py import Loop, Search, parameter


@define
class Auto(Loop):
    """The default: learn the heuristics, intensities and descent, and whether to use a population.

    The selector chooses among options. An option is a heuristic at one intensity, with or without a
    descent after it. The acceptor judges the result, and the selector learns the outcome and the
    duration of the whole step. Each parameter switches one component on or off:

    - `pairs`: a mutation may precede a ruin-recreate heuristic (`learning.Pairing`).
    - `thrifty`: the descent skips local searches that are unlikely to improve (`learning.Descent`).
    - `restarts`: the search restarts after long stagnation (`learning.Population`).
    - `breeds`: the search evolves a population if crossover proves useful (`learning.Population`).

    To replace a component, subclass this loop and set one of its four `*_class` attributes.

    Source: designed for this project.
    """

    name = "auto"
    default_selector = "payoff"
    default_acceptor = "thermostat"
    cooperates_by = ("islands",)
    call_effort = STEP_CALL_EFFORT

    menu_class: ClassVar[type[Menu]] = Menu
    pairing_class: ClassVar[type[Pairing]] = Pairing
    descent_class: ClassVar[type[Descent]] = Descent
    population_class: ClassVar[type[Population]] = Population

    pairs: bool = parameter(True, "Whether a mutation may precede a ruin-recreate heuristic")
    thrifty: bool = parameter(True, "Whether the descent may skip local searches")
    restarts: bool = parameter(True, "Whether to restart after long stagnation")
    breeds: bool = parameter(True, "Whether to try a population")

    def run(self, search: Search) -> None:
        menu = self.menu_class(search)
        search.offer(menu.options)
        pairing = self.pairing_class(search) if self.pairs else None
        descent = (self.descent_class if self.thrifty else FullDescent)(search, menu)
        trajectory = Trajectory(search, menu, pairing, descent)
        self.population_class(search, trajectory, self.breeds, self.restarts).run()
