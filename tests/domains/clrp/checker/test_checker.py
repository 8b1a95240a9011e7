import math
import unicodedata

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import hyflex_py
from hyflex_clrp.checker import check
from support.routing_samples import plan, tiny

GOOD = plan((1, 1, 2), (2, 3))


def test_parts_of_the_cost():
    verdict = check(tiny(), GOOD)
    travel = 5 + 5 + 10 + 2 * math.sqrt(2)
    assert verdict.ok
    assert verdict.parts == {"opening": 300, "vehicles": 14, "travel": pytest.approx(travel)}
    assert verdict.cost == pytest.approx(314 + travel)


def test_an_id_may_have_its_accent_saved_apart():
    instance = evolve(tiny(), depot_ids=("Zürich", "Bern"), client_ids=("Café", "b", "c"))
    depot, client = (unicodedata.normalize("NFD", name) for name in ("Zürich", "Café"))
    solution = plan((depot, client, "b"), ("Bern", "c"))
    assert check(instance, solution) == check(tiny(), GOOD)
    start = hyflex_py.run(instance, initial=solution, max_evals=1).trace[0]
    assert start.cost == pytest.approx(check(tiny(), GOOD).cost)


def test_a_total_rounded_up_still_equals_its_parts():
    verdict = check(evolve(tiny(), round_total_up=True), GOOD)
    assert verdict.cost == sum(verdict.parts.values()) == 337


def test_direction_matters_with_pickups():
    # The vehicle leaves with 30. Client 1 first: 30 - 10 + 35 = 55. Client 2 first: 10, then 35.
    instance = tiny(pickup=[35, 0, 0])
    assert check(instance, GOOD).violations == (
        "route 1 carries 55 on leaving client 1, above the vehicle capacity of 50",
    )
    assert check(instance, plan((1, 2, 1), (2, 3))).ok


def test_a_depot_holds_its_deliveries_and_its_pickups_each():
    routes = plan((1, 1), (1, 2), (1, 3))
    assert check(tiny(pickup=[20, 20, 20]), routes).ok
    assert check(tiny(pickup=[20, 20, 21]), routes).violations == (
        "depot 1 has a total pickup of 61, above its capacity of 60",
    )
    assert "total demand of 60" in check(tiny(depot_capacity=59), routes).violations[0]


def test_float_noise_does_not_overload_a_vehicle():
    assert check(tiny(demand=[0.1, 0.2, 0.3], vehicle_capacity=0.3), GOOD).ok


def test_forced_depots():
    paid = check(evolve(tiny(), forced_open=[False, True]), plan((1, 1, 2), (1, 3)))
    assert paid.ok and paid.parts["opening"] == 300
    shut = check(evolve(tiny(), forced_shut=[False, True]), GOOD)
    assert shut.violations == ("depot 2 is forced shut, but has a route",)


@pytest.mark.parametrize(
    ("solution", "violation"),
    [
        (plan((1, 1, 2)), "client 3 is not visited"),
        (plan((1, 1, 2), (2, 3, 1)), "client 1 is visited 2 times"),
        (plan((1, 1, 2, 3)), "carries 60 on leaving depot 1"),
        (plan((1, 1, 2), (3, 3)), "route 2 leaves from depot 3"),
        (plan((1, True, 2), (2, 3)), "visits client True"),
        (plan((1, "1", 2), (2, 3)), "ids look like 1"),
        (plan((1, 1, 2), (2, 3), (2,)), "route 3 has no clients"),
        ({"routes": [[1, 2]]}, "route 1 needs a 'depot'"),
        ({}, "no list of 'routes'"),
    ],
)
def test_violations(solution, violation):
    assert violation in check(tiny(), solution).violations[0]


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers(0, 2) | st.floats() | st.text(max_size=2),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["depot", "clients"]), inner),
    max_leaves=8,
)


@given(_JSON)
def test_any_json_is_judged(routes):
    assert not check(tiny(), {"routes": routes}).ok  # Client 3 is never named.
