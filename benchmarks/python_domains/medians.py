"""The p-median problem: open some sites so that the points are nearest to them in total."""

import math
from random import Random
from typing import ClassVar

from hyflex_py import Context, Kind
from python_domains.base import ListProblem, SeededDomain, Values, linear_count

POINTS, OPEN, NEAR = 300, 40, 12


class Sites(ListProblem):
    """A solution is the sorted list of the open sites. Every point is a possible site."""

    pool: ClassVar = {
        Kind.MUTATION: ("move_anywhere", "move_nearby"),
        Kind.RUIN_RECREATE: ("reopen_some", "reopen_region"),
        Kind.LOCAL_SEARCH: ("recentre", "interchange"),
        Kind.CROSSOVER: ("split_plane",),
    }

    def __init__(self, rng: Random) -> None:
        points = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(POINTS)]
        self.distances = [[round(math.dist(a, b)) for b in points] for a in points]
        self.by_distance = [sorted(range(POINTS), key=row.__getitem__) for row in self.distances]

    def construct(self, rng: Random) -> Values:
        return sorted(rng.sample(range(POINTS), OPEN))

    def cost(self, sites: Values) -> int:
        return sum(self._reach(sites))

    def is_valid(self, sites: Values) -> bool:
        return len(sites) == OPEN and len(set(sites) & set(range(POINTS))) == OPEN

    def move_anywhere(self, sites: Values, context: Context) -> int:
        return self._move(sites, context, POINTS)

    def move_nearby(self, sites: Values, context: Context) -> int:
        return self._move(sites, context, NEAR)

    def reopen_some(self, sites: Values, context: Context) -> int:
        sites[:] = context.rng.sample(sites, OPEN - linear_count(context, 1, 8))
        return self._open_greedily(sites, context.rng)

    def reopen_region(self, sites: Values, context: Context) -> int:
        sites.sort(key=context.rng.choice(self.distances).__getitem__)
        del sites[: linear_count(context, 2, 8)]
        return self._open_greedily(sites, context.rng)

    def recentre(self, sites: Values, context: Context) -> int:
        """Move each site to the median of the points that it serves."""
        work = 0
        for _ in range(linear_count(context, 1, 5)):
            served, work = {site: [site] for site in sites}, work + 6 * POINTS
            for point, site in enumerate(self._nearest(sites)):
                if point not in served:
                    served[site].append(point)
            before, sites[:] = sites.copy(), sorted(map(self._median, served.values()))
            if sites == before:
                break
        return work

    def interchange(self, sites: Values, context: Context) -> int:
        """Close random sites, each for the best of a few others, if that gains."""
        lowest = self.cost(sites)
        for _ in range(tries := linear_count(context, 1, 10)):
            trial = context.rng.sample(sites, OPEN - 1)
            self._open_greedily(trial, context.rng)
            if (cost := self.cost(trial)) < lowest:
                sites[:], lowest = trial, cost
        return 10 * POINTS * tries

    def split_plane(self, sites: Values, context: Context) -> int:
        """Take the partner's sites near a random point, and our own elsewhere."""
        distance, count = (
            context.rng.choice(self.distances).__getitem__,
            linear_count(context, 5, 20),
        )
        theirs = sorted(context.partner, key=distance)[:count]
        sites[:] = {*theirs, *sorted(sites, key=distance)[count:]}
        return self._open_greedily(sites, context.rng)

    def _move(self, sites: Values, context: Context, within: int) -> int:
        for position in context.rng.sample(range(OPEN), linear_count(context, 1, 8)):
            site = self.by_distance[sites[position]][context.rng.randrange(1, within)]
            if site not in sites:
                sites[position] = site
        sites.sort()
        return 2 * POINTS

    def _open_greedily(self, sites: Values, rng: Random) -> int:
        """Open the best of a few closed points, drawn by their distance, until enough are open."""
        reach, missing = self._reach(sites), OPEN - len(sites)
        for _ in range(missing):
            drawn = rng.choices(range(POINTS), [distance**3 for distance in reach], k=6)
            sites.append(min(drawn, key=lambda site: sum(map(min, reach, self.distances[site]))))
            reach = list(map(min, reach, self.distances[sites[-1]]))
        sites.sort()
        return (4 + 6 * missing) * POINTS

    def _nearest(self, sites: Values) -> list[int]:
        is_open = set(sites).__contains__
        return [next(filter(is_open, order)) for order in self.by_distance]

    def _reach(self, sites: Values) -> list[int]:
        return [row[site] for row, site in zip(self.distances, self._nearest(sites), strict=True)]

    def _median(self, points: list[int]) -> int:
        return min(points, key=lambda site: sum(map(self.distances[site].__getitem__, points)))


class Medians(SeededDomain):
    name = "medians"
    problem = Sites
