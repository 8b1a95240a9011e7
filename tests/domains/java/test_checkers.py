"""The checkers catch what is wrong with a saved solution."""

import pytest

import hyflex_py
from hyflex_java.catalogue import instances
from hyflex_java.checker import CHECKERS, LATE_RETURN
from hyflex_java.domain import Java
from support.java_samples import QUICK


def check(name, solution):
    return Java().check(instances()[name], solution)


@pytest.mark.parametrize("name", QUICK)
def test_a_malformed_solution_gets_a_violation(name):
    [key] = hyflex_py.run(name, target_cost=1e15).solution
    for value in (None, 3, [None], [[0]], [10**6], [[1], [1]], [1, 1], {"A": 3}, {"A": [[0, 1]]}):
        assert not check(name, {key: value}).ok, value


@pytest.mark.parametrize(
    ("name", "solution", "violation"),
    [
        ("binpacking-2", {"bins": [list(range(1, 161))]}, "bin 1 is overfull"),
        ("knapsack-0", {"packed": list(range(1, 1001))}, "the capacity is 89144"),
        ("vrp-0", {"routes": [list(range(1, 101))]}, "route 1 is overloaded"),
        (
            "vrp-1",
            {"routes": [[1, 2], *([client] for client in range(3, 101))]},
            "late at client 2",
        ),
    ],
)
def test_a_broken_constraint_is_named(name, solution, violation):
    assert violation in check(name, solution).violations[0]


def test_a_late_return_is_allowed_as_in_java_but_not_hidden():
    text = "\n" * 4 + "1 10" + "\n" * 5 + "0 0 0 0 0 {} 0\n1 3 4 1 0 5 1\n"
    on_time, late = (CHECKERS["vrp"](text.format(due), {"routes": [[1]]}) for due in (11, 10))
    assert (on_time.cost, on_time.caveat) == (1010, "")
    assert (late.ok, late.caveat) == (True, LATE_RETURN)


def test_a_roster_is_costed_again_and_its_shifts_must_exist():
    result = hyflex_py.run("personnel-2", target_cost=1e15)
    shifts = result.solution["shifts"]
    name, own = next(iter(shifts.items()))
    assert check("personnel-2", {"shifts": {**shifts, name: []}}).cost != result.cost
    for wrong, violation in (
        ([*own, own[0]], "cannot work"),
        ([[99, own[0][1]]], "not [day, shift type]"),
        ([[1, "nap"]], "not [day, shift type]"),
    ):
        [found] = check("personnel-2", {"shifts": {**shifts, name: wrong}}).violations
        assert violation in found
