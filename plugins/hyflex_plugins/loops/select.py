from typing import ClassVar

from hyflex_plugins.learning import Descent, Menu, Population, Trajectory, TypicalGain
from hyflex_py import Loop, Search, Slot, Step

# `State.step_scale` rises to this many typical new bests, while this share of the budget passes
# without one.
FULL_SCALE, STAGNATION = 0.7, 0.03


class Select(Loop):
    """The selector chooses every step, and the acceptor judges every step.

    The selector chooses among the options of `auto`: each heuristic at several intensities, with or
    without a descent after it. It then learns the outcome of the whole step, and the acceptor's
    verdict. Unlike `auto`, this loop adds no second perturbation, no restart and no population, so
    that all the effort of a run follows from the selector's choices.

    The scale of costs for acceptors, `State.cost_scale`, is 0 after each new best, and rises to 0.7
    times the typical gain of a new best while 3% of the budget passes without one.

    Source: designed for this project.
    """

    name = "select"
    default_selector: ClassVar[str | None] = "payoff"
    default_acceptor: ClassVar[str | None] = "thermostat"
    cooperates_by = ("islands",)
    call_effort = 1800

    def run(self, search: Search) -> None:
        follow_selector(search, search.construct())


def follow_selector(search: Search, first: Slot) -> None:
    """Run the loop `select` from this solution until the budget is spent."""
    menu = Menu(search)
    search.offer(menu.options)
    trajectory = _JudgedTrajectory(search, menu, first)
    Population(search, trajectory, breeds=False, restarts=False).run()


class _JudgedTrajectory(Trajectory):
    """A trajectory that leaves every verdict to the acceptor, and sets the scale for it."""

    def __init__(self, search: Search, menu: Menu, first: Slot) -> None:
        super().__init__(search, menu, None, Descent(search, menu), first)
        self._typical_gain = TypicalGain()

    def _judge(self, step: Step, crossed: bool, new_optimum: bool) -> bool:
        state = self._search.state
        if step.after < self.best.cost < state.penalty_floor:
            self._typical_gain.add(self.best.cost - step.after, state.progress)
        # While new bests keep coming, accepting a worse solution only wastes the budget.
        stagnation = min(1.0, (state.progress - self.best_found_at) / STAGNATION)
        state.step_scale = FULL_SCALE * self._typical_gain.size * stagnation
        return self._search.accept(step.after, self.incumbent.cost)
