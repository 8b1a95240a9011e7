from typing import ClassVar

from attrs import define

from hyflex_plugins.learning import Descent, FullDescent, Menu, Pairing, Population, Trajectory
from hyflex_py import Loop, Search, parameter


@define
class Auto(Loop):
    """Learns what to apply and how hard, how far to descend, and whether a population pays.

    The selector chooses among options: each heuristic at several intensities, with and without a
    descent. It learns what the option gave at the end, and what all of that cost. The acceptor
    judges the result.

    To replace a part, subclass this and set one of the four classes.

    Source: ours.
    """

    name = "auto"
    default_selector = "payoff"
    default_acceptor = "thermostat"
    cooperates_by = ("islands",)
    call_effort = 1800

    menu_class: ClassVar[type[Menu]] = Menu
    pairing_class: ClassVar[type[Pairing]] = Pairing
    descent_class: ClassVar[type[Descent]] = Descent
    population_class: ClassVar[type[Population]] = Population

    pairs: bool = parameter(True, "Whether a second perturbation may follow the first")
    thrifty: bool = parameter(True, "Whether descents are learned, or go on until all have failed")
    restarts: bool = parameter(True, "Whether to start afresh when stuck for long")
    breeds: bool = parameter(True, "Whether to try a population")

    def run(self, search: Search) -> None:
        menu = self.menu_class(search)
        search.offer(menu.options)
        pairing = self.pairing_class(search) if self.pairs else None
        descent = (self.descent_class if self.thrifty else FullDescent)(search, menu)
        walk = Trajectory(search, menu, pairing, descent)
        self.population_class(search, walk, self.breeds, self.restarts).lead()
