"""Building blocks that the shipped strategies share, and that your own can use too."""

import math
from abc import abstractmethod
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

from attrs import define

from hyflex_py import Heuristic, Search, Selector, Slot, State, Step, parameter

__all__ = [
    "Credit",
    "Peak",
    "Rounds",
    "Tabu",
    "Window",
    "descend_fully",
    "highest",
    "metropolis_criterion",
    "normalised",
    "spin",
]

T = TypeVar("T")

# The intensities and depths among which several published methods choose.
TENTHS = tuple(tenth / 10 for tenth in range(11))


def spin(candidates: Sequence[T], weights: Iterable[float], rng: Random) -> T:
    """Spin a roulette wheel: draw in proportion to the weights, or uniformly if all are 0."""
    cumulative = list(accumulate(weights))
    if cumulative[-1] <= 0.0:
        return candidates[int(rng.random() * len(cumulative))]
    return candidates[
        bisect_right(cumulative, rng.random() * cumulative[-1], 0, len(cumulative) - 1)
    ]


def highest(candidates: Sequence[T], scores: Sequence[float], rng: Random) -> T:
    """Return the candidate with the highest score, breaking ties at random."""
    top = max(scores)
    if scores.count(top) == 1:
        return candidates[scores.index(top)]
    tied = [position for position, score in enumerate(scores) if score == top]
    return candidates[tied[int(rng.random() * len(tied))]]


def normalised(weights: Sequence[float]) -> list[float]:
    """Scale weights to a mean of 0.5, so that about half of the candidates join a round."""
    twice_mean = 2.0 * sum(weights) / len(weights)
    if twice_mean <= 0.0:
        return [0.5] * len(weights)
    return [weight / twice_mean for weight in weights]


def metropolis_criterion(worsening: float, temperature: float, rng: Random) -> bool:
    """Return True with probability exp(−worsening / temperature), and never at temperature 0."""
    return temperature > 0.0 and rng.random() < math.exp(-worsening / temperature)


def descend_fully(search: Search, slot: Slot, climbers: Sequence[Heuristic]) -> None:
    """Apply the local searches `climbers` in random order until none improves the solution."""
    random = search.state.rng.random
    untried = list(climbers)
    while untried:
        step = search.apply(untried.pop(int(random() * len(untried))), slot)
        if step.after < step.before:
            untried = list(climbers)


@define
class Rounds(Selector):
    """Base class of selectors that choose a sequence of heuristics, called a round, at a time.

    A subclass implements `probabilities`, and may implement `learn`. Each candidate joins a round
    independently, with its own probability but at least with probability `floor`. The members are
    then applied in order of decreasing probability. If no candidate joins, one is drawn in
    proportion to the probabilities. A member that is no longer a candidate when its turn comes is
    skipped, and a perturbation ends the round.
    """

    floor: float = parameter(0.05, "Lowest probability of joining a round", at_least=0, at_most=0.5)

    @abstractmethod
    def probabilities(self, candidates: Sequence[Heuristic]) -> Sequence[float]:
        """Return each candidate's probability of joining the next round.

        A value above 1 is allowed: it moves the candidate towards the front of the round.
        """

    def learn(self, offered: Sequence[Heuristic], steps: Sequence[Step], state: State) -> None:
        """Learn from the `steps` of a finished round, which was drawn from `offered`."""

    def start(self, state: State) -> None:
        self._waiting: list[tuple[float, float, int]] = []
        self._offered: list[Heuristic] = []
        self._steps: list[Step] = []

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        waiting = self._waiting
        while waiting:
            heuristic = state.heuristics[waiting.pop()[2]]
            if heuristic in candidates:
                return heuristic
        if self._steps:
            self.learn(self._offered, self._steps, state)
            self._steps.clear()
        return self._start_round(candidates, state)

    def update(self, step: Step) -> None:
        self._steps.append(step)

    def perturbed(self) -> None:
        self._waiting.clear()

    def _start_round(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        self._offered[:] = candidates
        if len(candidates) == 1:
            return candidates[0]
        waiting, floor, random = self._waiting, self.floor, state.rng.random
        probabilities = self.probabilities(candidates)
        for position, probability in enumerate(probabilities):
            draw = random()
            if draw < probability or draw < floor:
                # The draw also orders members of equal probability at random.
                waiting.append((probability, draw, candidates[position].index))
        if not waiting:
            return spin(candidates, probabilities, state.rng)
        waiting.sort()
        return state.heuristics[waiting.pop()[2]]


class Tabu(Selector):
    """A mixin that adds a tabu list to a selector, as in `class MineWithTabu(Tabu, Mine)`.

    A heuristic that fails to improve the solution is tabu until another heuristic changes the cost,
    or until the loop perturbs the solution. If every candidate is tabu, the list is cleared.
    """

    def start(self, state: State) -> None:
        self._tabu: set[Heuristic] = set()
        super().start(state)

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        if tabu := self._tabu:
            allowed = [heuristic for heuristic in candidates if heuristic not in tabu]
            if allowed:
                candidates = allowed
            else:
                tabu.clear()
        return super().select(candidates, state)  # type: ignore[safe-super]

    def update(self, step: Step) -> None:
        if step.accepted and step.after != step.before:
            self._tabu.clear()
        if step.after >= step.before:
            self._tabu.add(step.heuristic)
        super().update(step)

    def perturbed(self) -> None:
        self._tabu.clear()
        super().perturbed()


class Counts(Generic[T]):
    """Draws among fixed choices in proportion to counts, which start at 1."""

    def __init__(self, choices: Sequence[T]) -> None:
        self._choices, self._counts = choices, dict.fromkeys(choices, 1)

    def draw(self, rng: Random) -> T:
        return spin(self._choices, self._counts.values(), rng)

    def reinforce(self, choice: T) -> None:
        self._counts[choice] += 1


class Window:
    """A sliding window over the rewards of the last `size` steps, with totals for each heuristic.

    Attributes:
        uses: The number of steps in the window that applied each heuristic, by `Heuristic.index`.
        rewards: The sum of each heuristic's rewards in the window, by `Heuristic.index`.
    """

    def __init__(self, size: int, heuristics: Sequence[Heuristic]) -> None:
        self.uses = [0] * len(heuristics)
        self.rewards = [0.0] * len(heuristics)
        self._size = size
        self._entries: deque[tuple[int, float]] = deque()
        self._rewarded = [0] * len(heuristics)

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, heuristic: Heuristic, reward: float) -> None:
        """Record a step's reward, which must not be negative. A full window drops its oldest."""
        index = heuristic.index
        self._entries.append((index, reward))
        self.uses[index] += 1
        if reward:
            self.rewards[index] += reward
            self._rewarded[index] += 1
        if len(self._entries) > self._size:
            index, reward = self._entries.popleft()
            self.uses[index] -= 1
            if reward:
                self._rewarded[index] -= 1
                # Subtraction leaves a rounding error, which must not count as a reward.
                remainder = self.rewards[index] - reward
                self.rewards[index] = (
                    remainder if self._rewarded[index] and remainder > 0.0 else 0.0
                )


class Peak:
    """Normalises rewards by dividing each one by the largest so far, the peak.

    If `fading` is above 0, the peak shrinks by that fraction at each positive reward, so that the
    large improvements at the start of a run do not dwarf all later ones.
    """

    def __init__(self, fading: float = 0.0) -> None:
        self._retention = 1.0 - fading
        self._peak = 0.0

    def scale(self, reward: float) -> float:
        """Update the peak, and return the reward as a fraction of it, from 0 to 1."""
        if reward <= 0.0:
            return 0.0
        self._peak = max(reward, self._peak * self._retention)
        return reward / self._peak


class Credit:
    """Credit assignment: a step's improvement per unit of effort, divided by the recent peak."""

    def __init__(self) -> None:
        self._peak = Peak(fading=0.1)

    def reward(self, step: Step) -> float:
        """Return the step's reward, from 0 to 1, and update the peak."""
        return self._peak.scale((step.before - step.after) / step.effort)
