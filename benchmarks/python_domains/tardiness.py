"""One machine with setup times: order the jobs for the least weighted tardiness."""

from collections.abc import Callable
from random import Random
from typing import ClassVar

from hyflex_py import Context, Kind
from python_domains.base import SeededDomain, Values, linear_count
from python_domains.sequences import SequenceProblem

JOBS = 50


class Schedule(SequenceProblem):
    pool: ClassVar = {
        Kind.MUTATION: ("swap", "insert", "move_block"),
        Kind.RUIN_RECREATE: ("reinsert_greedily",),
        Kind.LOCAL_SEARCH: ("swap_neighbours", "climb_by_insertions", "climb_by_swaps"),
        Kind.CROSSOVER: ("one_point",),
    }

    def __init__(self, rng: Random) -> None:
        times = [rng.randint(20, 100) for _ in range(JOBS)]
        # [i][j] is the time of job j after job i. The last row is for the first job.
        self.times = [[time + rng.randint(0, 40) for time in times] for _ in range(JOBS + 1)]
        self.weights = [rng.randint(1, 9) for _ in times]
        self.due = [round(rng.uniform(0.1, 0.8) * sum(times)) for _ in times]

    def construct(self, rng: Random) -> Values:
        return sorted(range(JOBS), key=lambda job: self.due[job] * rng.uniform(0.7, 1.3))

    def cost(self, order: Values) -> int:
        times, weights, due = self.times, self.weights, self.due
        now, total, last = 0, 0, JOBS
        for job in order:
            now += times[last][job]
            if now > due[job]:
                total += weights[job] * (now - due[job])
            last = job
        return total

    def is_valid(self, order: Values) -> bool:
        return sorted(order) == list(range(JOBS))

    def reinsert_greedily(self, order: Values, context: Context) -> int:
        removed = [
            order.pop(context.rng.randrange(len(order)))
            for _ in range(linear_count(context, 2, 10))
        ]
        for job in removed:
            order[:] = min(
                ([*order[:i], job, *order[i:]] for i in range(len(order) + 1)), key=self.cost
            )
        return len(removed) * JOBS * JOBS

    def swap_neighbours(self, order: Values, context: Context) -> int:
        return self._climb(order, [(i - 1, i) for i in range(1, JOBS)], _swapped)

    def climb_by_insertions(self, order: Values, context: Context) -> int:
        return self._climb(order, _random_pairs(context), _inserted)

    def climb_by_swaps(self, order: Values, context: Context) -> int:
        return self._climb(order, _random_pairs(context), _swapped)

    def _climb(
        self,
        order: Values,
        pairs: list[tuple[int, int]],
        move: Callable[[Values, int, int], Values],
    ) -> int:
        lowest = self.cost(order)
        for i, j in pairs:
            if (cost := self.cost(trial := move(order.copy(), i, j))) < lowest:
                order[:], lowest = trial, cost
        return len(pairs) * JOBS


def _random_pairs(context: Context) -> list[tuple[int, int]]:
    draw = context.rng.randrange
    return [(draw(JOBS), draw(JOBS)) for _ in range(linear_count(context, 20, 320))]


def _swapped(order: Values, i: int, j: int) -> Values:
    order[i], order[j] = order[j], order[i]
    return order


def _inserted(order: Values, i: int, j: int) -> Values:
    order.insert(j, order.pop(i))
    return order


class Tardiness(SeededDomain):
    name = "tardiness"
    problem = Schedule
