"""Weighted set cover: choose the cheapest columns that cover every row."""

from random import Random
from typing import ClassVar

from hyflex_py import Context, Kind
from python_domains.base import ListProblem, SeededDomain, Values, linear_count

ROWS, COLUMNS, COLUMN_SIZE = 300, 1200, 8


class Cover(ListProblem):
    """A solution is the sorted list of the chosen columns."""

    pool: ClassVar = {
        Kind.MUTATION: ("add", "drop"),
        Kind.RUIN_RECREATE: ("redo_some", "redo_dear", "redo_related"),
        Kind.LOCAL_SEARCH: ("prune", "replace"),
        Kind.CROSSOVER: ("mix",),
    }

    def __init__(self, rng: Random) -> None:
        self.rows_of = [
            frozenset([column % ROWS, *rng.sample(range(ROWS), COLUMN_SIZE - 1)])
            for column in range(COLUMNS)
        ]
        self.prices = [rng.randint(30, 100) for _ in range(COLUMNS)]
        self.columns_of: list[list[int]] = [[] for _ in range(ROWS)]
        for column, rows in enumerate(self.rows_of):
            for row in rows:
                self.columns_of[row].append(column)

    def construct(self, rng: Random) -> Values:
        chosen: Values = []
        self._repair(chosen, [], rng)
        return chosen

    def cost(self, chosen: Values) -> int:
        return sum(map(self.prices.__getitem__, chosen))

    def is_valid(self, chosen: Values) -> bool:
        return set(chosen) <= set(range(COLUMNS)) and 0 not in self._counts(chosen)

    def add(self, chosen: Values, context: Context) -> int:
        chosen[:] = sorted(
            {*chosen, *context.rng.sample(range(COLUMNS), linear_count(context, 1, 12))}
        )
        return 1

    def drop(self, chosen: Values, context: Context) -> int:
        dropped = context.rng.sample(chosen, linear_count(context, 1, 6))
        return self._repair(chosen, dropped, context.rng, noise=3.0)

    def redo_some(self, chosen: Values, context: Context) -> int:
        return self._repair(
            chosen, context.rng.sample(chosen, linear_count(context, 2, 25)), context.rng
        )

    def redo_dear(self, chosen: Values, context: Context) -> int:
        dear = sorted(chosen, key=lambda column: -self.prices[column] * context.rng.random())
        return self._repair(chosen, dear[: linear_count(context, 2, 25)], context.rng)

    def redo_related(self, chosen: Values, context: Context) -> int:
        """Force new columns in, and drop those that share a row with them."""
        forced = context.rng.sample(range(COLUMNS), linear_count(context, 1, 3))
        rows = frozenset[int]().union(*(self.rows_of[column] for column in forced))
        chosen[:] = [column for column in chosen if rows.isdisjoint(self.rows_of[column])] + forced
        return self._repair(chosen, [], context.rng)

    def prune(self, chosen: Values, context: Context) -> int:
        counts = self._counts(chosen)
        for column in sorted(chosen, key=self.prices.__getitem__, reverse=True):
            if all(counts[row] > 1 for row in self.rows_of[column]):
                chosen.remove(column)
                for row in self.rows_of[column]:
                    counts[row] -= 1
        return COLUMN_SIZE * len(chosen)

    def replace(self, chosen: Values, context: Context) -> int:
        """Replace columns by cheaper ones that cover all that only they covered."""
        counts, tries = self._counts(chosen), min(len(chosen), linear_count(context, 5, 60))
        for position in context.rng.sample(range(len(chosen)), tries):
            old = chosen[position]
            if own := {row for row in self.rows_of[old] if counts[row] == 1}:
                fits = (other for other in self.columns_of[min(own)] if own <= self.rows_of[other])
                new = chosen[position] = min(fits, key=self.prices.__getitem__)
                for column, change in ((old, -1), (new, 1)):
                    for row in self.rows_of[column]:
                        counts[row] += change
        chosen.sort()
        return ROWS + 30 * tries

    def mix(self, chosen: Values, context: Context) -> int:
        """Keep the columns of both parents, and half of those that only one has."""
        either = sorted(set(chosen) ^ set(context.partner))
        chosen[:] = {*chosen, *context.partner}
        return self._repair(chosen, context.rng.sample(either, len(either) // 2), context.rng)

    def _counts(self, chosen: Values) -> list[int]:
        counts = [0] * ROWS
        for column in chosen:
            for row in self.rows_of[column]:
                counts[row] += 1
        return counts

    def _repair(self, chosen: Values, dropped: Values, rng: Random, noise: float = 0.3) -> int:
        """Drop some columns, and cover each bare row by the column that is cheapest per row."""
        rows_of, prices, kept = self.rows_of, self.prices, set(chosen).difference(dropped)
        bare, work = set(range(ROWS)).difference(*map(rows_of.__getitem__, kept)), ROWS
        for row in rng.sample(sorted(bare), len(bare)):
            if row in bare:
                column = min(
                    self.columns_of[row],
                    key=lambda c: prices[c] * (1 + noise * rng.random()) / len(rows_of[c] & bare),
                )
                kept.add(column)
                bare.difference_update(rows_of[column])
                work += 2 * len(self.columns_of[row])
        chosen[:] = sorted(kept)
        return work


class SetCover(SeededDomain):
    name = "set-cover"
    problem = Cover
