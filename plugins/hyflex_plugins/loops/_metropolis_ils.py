"""What `fair-share` and its descendants have in common."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from random import Random

from hyflex_plugins.mechanics import spin
from hyflex_py import Heuristic, Kind, Search, Slot

# The settings of intensity and depth among which the published methods choose.
TENTHS = tuple(tenth / 10 for tenth in range(11))


class Shares:
    """Draws an option by (1 + its accepted new solutions) / its effort, untried ones first."""

    def __init__(self, size: int) -> None:
        self._untried = list(range(size))
        self._moves = [0] * size
        self._efforts = [0] * size
        self._weights = [0.0] * size

    def draw(self, rng: Random) -> int:
        if self._untried:
            return self._untried.pop(rng.randrange(len(self._untried)))
        return spin(range(len(self._weights)), self._weights, rng)

    def record(self, option: int, moved: bool, effort: int) -> None:
        self._moves[option] += moved
        self._efforts[option] += effort
        self._weights[option] = (1 + self._moves[option]) / self._efforts[option]


class Counts:
    """Draws from 0 to `size` − 1 in proportion to counts that start at 1."""

    def __init__(self, size: int) -> None:
        self._counts = [1] * size

    def draw(self, rng: Random) -> int:
        return spin(range(len(self._counts)), self._counts, rng)

    def reward(self, choice: int) -> None:
        self._counts[choice] += 1


class ChainedDescent:
    """Draws each local search by the one before it, and stops at the first that fails."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._climbers = search.of_kind(Kind.LOCAL_SEARCH)
        self._first = Counts(len(self._climbers))
        self._next = [Counts(len(self._climbers)) for _ in self._climbers]
        self._chain: list[int] = []

    def descend(self, slot: Slot, depth_of: Callable[[Heuristic], float]) -> Sequence[Heuristic]:
        """Returns the local searches that gained. `depth_of` is asked once for each call."""
        search, counts, self._chain = self._search, self._first, []
        while self._climbers:
            place = counts.draw(search.state.rng)
            climber = self._climbers[place]
            if not search.apply(climber, slot, depth_of(climber)).improved:
                break
            self._chain.append(place)
            counts = self._next[place]
        return [self._climbers[place] for place in self._chain]

    def reward(self) -> None:
        """The last descent led to a new best."""
        for place in self._chain:
            self._first.reward(place)
        for place, follower in pairwise(self._chain):
            self._next[place].reward(follower)
