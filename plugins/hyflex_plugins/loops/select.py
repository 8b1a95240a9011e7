from typing import ClassVar

from hyflex_plugins.learning import Descent, Menu, Population, Trajectory
from hyflex_plugins.learning.trajectory import STEP_CALL_EFFORT
from hyflex_py import Loop, Search, Slot, Step


class Select(Loop):
    """The selector chooses every step, and the acceptor judges every step.

    The selector chooses among the options of `auto`: each heuristic at several intensities, with or
    without a descent after it. It then learns the outcome of the whole step, and the acceptor's
    verdict. Unlike `auto`, this loop adds no pairs, no restart and no population, so that all
    the effort of a run follows from the selector's choices.

    `learning.Trajectory` sets the scale of costs for acceptors, `State.cost_scale`.

    Source: designed for this project.
    """

    name = "select"
    default_selector: ClassVar[str | None] = "payoff"
    default_acceptor: ClassVar[str | None] = "thermostat"
    cooperates_by = ("islands",)
    call_effort = STEP_CALL_EFFORT

    def run(self, search: Search) -> None:
        follow_selector(search, search.construct())


def follow_selector(search: Search, first: Slot) -> None:
    """Run the loop `select` from this solution until the budget is spent."""
    menu = Menu(search)
    search.offer(menu.options)
    trajectory = _JudgedTrajectory(search, menu, None, Descent(search, menu), first)
    Population(search, trajectory, breeds=False, restarts=False).run()


class _JudgedTrajectory(Trajectory):
    """A trajectory that leaves every verdict to the acceptor."""

    def _judge(self, step: Step, eligible: bool) -> bool:
        return super()._judge(step, True)
