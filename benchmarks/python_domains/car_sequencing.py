"""Car sequencing: order cars so that few stretches of the line overload a station."""

from collections.abc import Callable
from random import Random
from typing import ClassVar

from hyflex_py import Context, Kind
from python_domains.base import SeededDomain, Values, linear_count
from python_domains.sequences import SequenceProblem

CARS = 150
# Each station can fit its option to at most so many of so many successive cars.
STATIONS = ((1, 2), (2, 3), (1, 3), (2, 5), (1, 5), (1, 4), (3, 7))


class Line(SequenceProblem):
    """A car is an integer, whose bits say which options it needs."""

    pool: ClassVar = {
        Kind.MUTATION: ("swap", "insert", "move_block", "reverse"),
        Kind.RUIN_RECREATE: ("refill_stretch",),
        Kind.LOCAL_SEARCH: ("climb_by_swaps", "climb_by_reversals"),
        Kind.CROSSOVER: ("one_point",),
    }

    def __init__(self, rng: Random) -> None:
        self.cars = [0] * CARS
        for bit, (most, length) in enumerate(STATIONS):
            for car in rng.sample(range(CARS), round(CARS * most / length * rng.uniform(0.9, 1))):
                self.cars[car] |= 1 << bit

    def construct(self, rng: Random) -> Values:
        return rng.sample(self.cars, CARS)

    def cost(self, order: Values) -> int:
        total = 0
        for bit, (most, length) in enumerate(STATIONS):
            needs = [car >> bit & 1 for car in order]
            load = sum(needs[: length - 1])
            for enters, leaves in zip(needs[length - 1 :], needs, strict=False):
                load += enters
                if load > most:
                    total += load - most
                load -= leaves
        return total

    def is_valid(self, order: Values) -> bool:
        return sorted(order) == sorted(self.cars)

    def reverse(self, order: Values, context: Context) -> int:
        for _ in range(linear_count(context, 1, 4)):
            _reverse(order, *sorted(context.rng.sample(range(CARS), 2)))
        return 3 * CARS

    def refill_stretch(self, order: Values, context: Context) -> int:
        """Empty a stretch, and fill each place with the car that overloads the fewest stations."""
        size = linear_count(context, 4, 30)
        start = context.rng.randrange(CARS - size + 1)
        waiting = context.rng.sample(order[start : start + size], size)
        for place in range(start, start + size):
            full = sum(
                1 << bit
                for bit, (most, length) in enumerate(STATIONS)
                if sum(car >> bit & 1 for car in order[max(0, place - length + 1) : place]) >= most
            )
            keys = [((car & full).bit_count(), -car.bit_count()) for car in waiting]
            order[place] = waiting.pop(keys.index(min(keys)))
        return 3 * CARS + size * (size + 30)

    def climb_by_swaps(self, order: Values, context: Context) -> int:
        return self._climb(order, context, _swap)

    def climb_by_reversals(self, order: Values, context: Context) -> int:
        return self._climb(order, context, _reverse)

    def _climb(
        self, order: Values, context: Context, move: Callable[[Values, int, int], None]
    ) -> int:
        """Keep each random move that is no worse. It changes the cost only near its two ends."""
        reach = max(length for _, length in STATIONS)

        def cost_near(i: int, j: int) -> int:
            spans = [(i, j)] if j - i <= 2 * reach else [(i, i), (j, j)]
            return sum(self.cost(order[max(0, a - reach) : b + reach + 1]) for a, b in spans)

        for _ in range(tries := linear_count(context, 5, 100)):
            i, j = sorted(context.rng.sample(range(CARS), 2))
            before = cost_near(i, j)
            move(order, i, j)
            if cost_near(i, j) > before:
                move(order, i, j)
        return 3 * CARS + 300 * tries


def _swap(order: Values, i: int, j: int) -> None:
    order[i], order[j] = order[j], order[i]


def _reverse(order: Values, i: int, j: int) -> None:
    order[i : j + 1] = reversed(order[i : j + 1])


class CarSequencing(SeededDomain):
    name = "car-sequencing"
    problem = Line
