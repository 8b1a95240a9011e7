"""The bench's scores, and the budgets of the reference against which they are taken."""

from typing import NamedTuple

from attrs import frozen

# The budgets of the reference's runs on a task, as multiples of the task's own.
FACTORS = (1.0, 1.0, 2.0, 5.0, 0.5, 0.2, 0.1)


@frozen
class Speedup:
    """The budget that another strategy needs to do as well, over the budget that this one had.

    Attributes:
        value: The estimate. If `bound` is set, it is that bound.
        low: The lower end of the 95% interval. It is 0 if the reference's budgets set no limit.
        high: The upper end, which is infinite if they set none.
        bound: "lower" if the speed-up is at least `value`, "upper" if it is at most `value`, and
            "unknown", with a value of NaN, if the runs cannot tell. It is
            None if `value` is an estimate.
    """

    value: float
    low: float
    high: float
    bound: str | None = None


@frozen(kw_only=True)
class Scores:
    """A strategy's speed-ups.

    Attributes:
        overall: The speed-up on the standard tasks of all domains.
        domains: That on each domain's standard tasks.
        polluted: That on the tasks whose pools have useless, slow and ruinous heuristics.
        short: That on the tasks with a tenth of the budget.
    """

    overall: Speedup
    domains: dict[str, Speedup]
    polluted: Speedup
    short: Speedup


class Rival(NamedTuple):
    """The strategy of `against`: its name, its own `scores`, and ours over them as `ratios`."""

    name: str
    scores: Scores
    ratios: Scores


class Failure(NamedTuple):
    """A run that crashed, hung or found no feasible solution, and so counts as the worst."""

    strategy: str
    suite: str
    instance: str
    seed: int
    reason: str
