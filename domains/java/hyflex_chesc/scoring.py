"""The competition's rule: Formula-1 points by median cost, compared exactly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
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

_DECIMALS = 9  # Shared points are fractions, and equal sums of them must tie.


class Score(NamedTuple):
    """An entrant's Formula-1 points, and its place from 1. Those who tie share the better place."""

    points: float
    place: int


@frozen
class Standing:
    """One entrant's row in the table of a year.

    Attributes:
        name: The entrant's name.
        points: Its total of Formula-1 points.
        place: Its place by that total, from 1.
        domains: Its `Score` in each domain.
        instances: Its `Score` on each instance.
    """

    name: str
    points: float
    place: int
    domains: dict[str, Score]
    instances: dict[str, Score]


def score(medians: Medians, name: str = "yours", year: int = COMPETITION) -> list[Standing]:
    """Add one entrant to the table of a year, and return every standing, the winner first.

    Args:
        medians: The median of Java's cost on each instance, as in `{"sat-3": 4}`. A domain with no
            median is left out for everyone, and an instance that the year lacks is ignored.
        name: The name of the new entrant.
        year: 2011 for the competition, or 2015 for six methods on all 98 instances.

    Raises:
        InputError: A domain has medians for only some of its instances, or the name is taken.
    """
    if name in (rivals := published_medians(year)):
        raise InputError(f"the table of {year} already has an entrant named '{name}'")
    return standings({**rivals, name: medians}, covered_instances(medians, year))


def covered_instances(medians: Medians, year: int, prefix: str = "") -> list[str]:
    """Return the year's instances in the domains that have medians, each of which must have all."""
    every = instances_of(year)
    domains = domains_of(instance for instance in every if instance in medians)
    wanted = [instance for instance in every if domain_of(instance) in domains]
    if not wanted:
        raise InputError(
            f"{prefix}there is no median for any instance of {year}, such as {every[0]}"
        )
    if missing := [instance for instance in wanted if math.isnan(medians.get(instance, math.nan))]:
        raise InputError(
            f"{prefix}there is no median for {', '.join(missing)}; give all of a domain's "
            f"instances of {year}, or none"
        )
    return wanted


def standings(entrants: Mapping[str, Medians], instances: Sequence[str]) -> list[Standing]:
    """Score the entrants on these instances, and return their standings, the winner first."""
    from hyflex_py.experiments import formula_one_points  # Every command imports this module.

    on_instance = {}
    for instance in instances:
        costs = [medians[instance] for medians in entrants.values()]
        on_instance[instance] = list(map(Score, formula_one_points(costs), _places(costs)))
    overall = _add_up(on_instance.values())
    in_domain = {
        domain: _add_up(on_instance[name] for name in instances if domain_of(name) == domain)
        for domain in domains_of(instances)
    }
    table = [
        Standing(
            name,
            *overall[index],
            {domain: scores[index] for domain, scores in in_domain.items()},
            {instance: scores[index] for instance, scores in on_instance.items()},
        )
        for index, name in enumerate(entrants)
    ]
    return sorted(table, key=lambda standing: standing.place)


def _places(costs: Sequence[float]) -> list[int]:
    return [1 + sum(other < cost for other in costs) for cost in costs]


def _add_up(rows: Iterable[Sequence[Score]]) -> list[Score]:
    """Return each entrant's total score, given a row of all entrants' scores for each instance."""
    columns = zip(*rows, strict=True)
    totals = [round(math.fsum(points for points, _ in column), _DECIMALS) for column in columns]
    return list(map(Score, totals, _places([-total for total in totals])))
