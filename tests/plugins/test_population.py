"""The replacement rule of the shared population, on solutions that are points on a line."""

from types import SimpleNamespace

import pytest

from hyflex_plugins.population import SteadyStatePopulation
from hyflex_py import Slot


class LineSearch:
    """Stands in for a `Search` in which the distance of two solutions is their gap in cost."""

    def __init__(self):
        self.state = SimpleNamespace(progress=0.0)

    def distance(self, first, second):
        return abs(first.cost - second.cost) / 100

    def copy(self, source, into):
        into.cost = source.cost


def costs_after(offspring_cost, progress=0.0, **settings):
    """The mean distance from the best member is 40 in cost, so the radius starts at 10."""
    search, members = LineSearch(), [Slot(None, cost) for cost in (70.0, 10.0, 30.0)]
    population = SteadyStatePopulation(search, members, radius=0.25, **settings)
    search.state.progress = progress
    inserted = population.insert(Slot(None, offspring_cost))
    costs = [member.cost for member in population.members]
    assert inserted == (costs != [10, 30, 70])
    return costs


@pytest.mark.parametrize(
    ("offspring_cost", "costs"),
    [(50, [10, 30, 50]), (25, [10, 25, 70]), (16, [10, 30, 70]), (90, [10, 30, 70])],
)
def test_an_offspring_competes_with_a_near_member_or_else_with_the_worst(offspring_cost, costs):
    assert costs_after(offspring_cost) == costs


def test_the_radius_shrinks_to_zero_at_the_given_end():
    # The offspring is 6 from the best member, and the radius is 7.5 in one case and 5 in the other.
    assert costs_after(16, progress=0.25) == [10, 30, 70]
    assert costs_after(16, progress=0.25, end=0.5) == [10, 16, 30]


def test_a_rounding_error_is_an_improvement_unless_it_is_ignored():
    almost = 30 - 1e-14
    assert costs_after(almost) == [10, almost, 70]
    assert costs_after(almost, ignore_rounding=True) == [10, 30, 70]
