"""The contracts above the domain barrier. Nothing here sees a solution."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import ClassVar

from attrs import define, field, frozen

from hyflex_py.core.contracts.domain import Kind
from hyflex_py.core.data.result import Result


@frozen(eq=False)
class Heuristic:
    """A strategy's handle on a low-level heuristic. It works as a dictionary key.

    Attributes:
        index: Its position in `State.heuristics`.
        name: Its name in the domain.
        kind: What it does.
        intensity: Its default intensity.
        tunable: False if it is known to ignore both intensity and depth.
        calls_to_anneal: Above 0 if the domain recommends it for annealing. See `LLH`.
    """

    index: int
    name: str
    kind: Kind
    intensity: float = 0.5
    tunable: bool = True
    calls_to_anneal: int = field(default=0, kw_only=True)


@define
class CallRecord:
    """One heuristic's totals so far. Read them, never change them.

    Attributes:
        calls: How often it was applied.
        improvements: Calls that lowered the cost of the solution they were given.
        new_bests: Calls that gave the run's best so far.
        gain: The sum of those falls in cost.
        effort: What its calls were charged.
    """

    calls: int = 0
    improvements: int = 0
    new_bests: int = 0
    gain: float = 0.0
    effort: int = 0


@define(eq=False)
class State:
    """The run so far, kept up to date by the kernel. Costs are always minimised.

    Attributes:
        heuristics: The whole pool.
        rng: The run's generator, the only source of randomness allowed.
        initial_cost: The cost of the first feasible solution, or until then of the first solution.
        best_cost: The lowest cost so far, so the negated value in a maximising domain.
        progress: The share of the budget used, from 0 to 1.
        evaluations: Heuristics applied, plus solutions constructed after the first.
        effort: What the calls of heuristics have been charged.
        records: Each heuristic's totals so far.
        time_limit: The run's seconds, or None if it has no time limit.
        elapsed: Call it for the seconds so far. A strategy that acts on them does not replay.
        penalty_floor: Once a feasible solution is known, the lowest cost among the run's infeasible
            starts. A fall from there or above sheds a penalty, and is no measure of a gain.
        max_effort: The run's budget of effort, if it has one.
    """

    heuristics: tuple[Heuristic, ...]
    rng: Random
    initial_cost: float
    best_cost: float
    progress: float = 0.0
    evaluations: int = 0
    effort: int = 0
    records: Mapping[Heuristic, CallRecord] = field(factory=dict, repr=False)
    time_limit: float | None = None
    elapsed: Callable[[], float] = field(default=lambda: 0.0, repr=False)
    penalty_floor: float = math.inf
    max_effort: int | None = None


@define(eq=False)
class Step:
    """One application of a heuristic.

    Attributes:
        heuristic: What was applied.
        before: The cost before.
        after: The cost after.
        effort: The work counted and the call's overhead, at least 1.
        new_best: Whether the result is the run's best so far.
        accepted: False if the loop threw the result away.
        spent: The share of the budget that it took, if the loop measured that, or else 0.
    """

    heuristic: Heuristic
    before: float
    after: float
    effort: int = 1
    new_best: bool = False
    accepted: bool = True
    spent: float = 0.0

    @property
    def improved(self) -> bool:
        """Whether the cost fell."""
        return self.after < self.before

    @property
    def improvement_rate(self) -> float:
        """The fall in cost over |before| (over 1 if that is 0), and 0 if it did not fall."""
        if self.after >= self.before:
            return 0.0
        return (self.before - self.after) / (abs(self.before) or 1.0)


class Selector(ABC):
    """Chooses the next heuristic. In an attrs subclass the fields are its parameters."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()

    def start(self, state: State) -> None:  # noqa: B027
        """Begin a run: set up everything that is learned, forgetting any earlier run."""

    @abstractmethod
    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        """Return one of `candidates`, which is never empty and may differ between calls."""

    def update(self, step: Step) -> None:  # noqa: B027
        """Learn from the application of the heuristic last selected."""

    def perturbed(self) -> None:  # noqa: B027
        """Hear that the loop changed or replaced the solution without asking the selector."""


class Acceptor(ABC):
    """Judges a candidate. In an attrs subclass the fields are its parameters."""

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()

    def start(self, state: State) -> None:  # noqa: B027
        """Begin a run: set up everything that is learned, forgetting any earlier run."""

    @abstractmethod
    def accept(self, candidate_cost: float, incumbent_cost: float, state: State) -> bool:
        """Whether the candidate replaces the incumbent. `state` already counts the candidate."""


class Observer:
    """Hears how a run goes. It must not draw from the run's generator."""

    def start(self, state: State) -> None:
        """The first solution is built. `state` stays live for the whole run."""

    def new_best(self, state: State, cost: float, seconds: float) -> None:
        """A best feasible solution was found. `cost` has the domain's natural sign."""

    def finish(self, result: Result) -> None:
        """The run has ended and its solution is checked."""
