"""The competition's rule: Formula-1 points by median cost, compared exactly."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import frozen

from hyflex_chesc.published import (
    COMPETITION,
    Medians,
    domain_of,
    domains_of,
    instances_of,
    published_medians,
)
from hyflex_py import InputError

DEFAULT_NAME = "yours"
_DECIMALS = 9  # Shares of points are fractions, and equal sums of them must tie.


class Score(NamedTuple):
    """Points, and the place that they give. Those who tie all have the better place."""

    points: float
    place: int


@frozen
class Standing:
    """An entrant's `points` and `place`, and its `Score` in each of `domains` and `instances`."""

    name: str
    points: float
    place: int
    domains: dict[str, Score]
    instances: dict[str, Score]


def score(medians: Medians, name: str = DEFAULT_NAME, year: int = COMPETITION) -> list[Standing]:
    """The table of a year with one more entrant, the winner first.

    Args:
        medians: Java's cost by instance, as in `{"sat-3": 4}`. Domains that it has no instance
            of are left out for everyone, and instances that the year lacks are ignored.
        name: The new entrant's.
        year: 2011 for the competition, or 2015 for six methods on all 98 instances.

    Raises:
        InputError: A domain is incomplete, or the name is taken.
    """
    field = published_medians(year)
    if name in field:
        raise InputError(f"the table of {year} already has an entrant named '{name}'")
    return standings({**field, name: medians}, covered(medians, year))


def covered(medians: Medians, year: int) -> list[str]:
    """The year's instances in the domains that these medians touch, which must be complete."""
    every = instances_of(year)
    domains = domains_of(instance for instance in every if instance in medians)
    wanted = [instance for instance in every if domain_of(instance) in domains]
    if not wanted:
        raise InputError(f"there is no median for any instance of {year}, such as {every[0]}")
    if missing := [it for it in wanted if math.isnan(medians.get(it, math.nan))]:
        raise InputError(
            f"there is no median for {', '.join(missing)}; give all of a domain's instances of "
            f"{year}, or none"
        )
    return wanted


def standings(field: Mapping[str, Medians], instances: Sequence[str]) -> list[Standing]:
    """The winner first."""
    from hyflex_py.experiments.report.analysis.significance import formula_one

    on_instance = {}
    for instance in instances:
        costs = [medians[instance] for medians in field.values()]
        on_instance[instance] = list(map(Score, formula_one(costs), _places(costs)))
    overall = _summed(list(on_instance.values()))
    in_domain = {
        domain: _summed([on_instance[it] for it in instances if domain_of(it) == domain])
        for domain in domains_of(instances)
    }
    table = [
        Standing(
            name,
            *overall[at],
            {domain: scores[at] for domain, scores in in_domain.items()},
            {instance: scores[at] for instance, scores in on_instance.items()},
        )
        for at, name in enumerate(field)
    ]
    return sorted(table, key=lambda standing: standing.place)


def _places(costs: Sequence[float]) -> list[int]:
    return [1 + sum(other < cost for other in costs) for cost in costs]


def _summed(rows: Sequence[Sequence[Score]]) -> list[Score]:
    totals = [
        round(math.fsum(it.points for it in own), _DECIMALS) for own in zip(*rows, strict=True)
    ]
    return list(map(Score, totals, _places([-total for total in totals])))
