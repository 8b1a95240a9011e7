"""A constraint is honoured, whether or not the start meets it."""

import math

import numpy as np
import pytest

from hyflex_py import Bits, InputError, Move, Permutation, solve
from support.models import SORTED, counting, disorder, swap

START = SORTED[::-1]
# With item 0 out of its place, two items are one place off at best.
BEST_ALLOWED = [1, 0, *SORTED[2:]]


def test_the_objective_sees_only_feasible_solutions_if_the_start_is_one():
    def objective(order):
        assert order[0] != 0
        return disorder(order)

    result = solve(START, objective, mutations=swap, feasible=lambda x: x[0] != 0, max_evals=2000)
    assert result.best == BEST_ALLOWED


@pytest.mark.parametrize("start", [START, SORTED, Permutation(8)])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_infinite_objective_means_infeasible(start, sign):
    def objective(order):
        return sign * (disorder(order) if order[0] else math.inf)

    result = solve(start, objective, mutations=swap, maximise=sign < 0, max_evals=2000)
    assert (list(result.best), result.cost) == (BEST_ALLOWED, 2 * sign)


def flip(bits, rng):
    bits[rng.integers(len(bits))] ^= 1
    return bits


@pytest.mark.parametrize("start", [Bits(60), np.ones(60, int)])
def test_a_feasible_solution_is_found_although_the_objective_leads_away_from_it(start):
    values = np.arange(60)
    objective = counting(lambda bits: values @ bits)
    result = solve(
        start,
        objective,
        mutations=[flip, lambda bits, rng: swap(bits, rng)],
        feasible=lambda bits: bits.sum() <= 3,
        maximise=True,
        max_evals=8000,
    )
    # The best is 57 + 58 + 59, which only about half of all seeds reach.
    assert np.sum(result.best) == 3 and result.cost >= 170
    assert len(objective.values) <= result.evaluations == 8000


def test_one_fixed_penalty_for_all_violations_does_not_strand_the_search():
    result = solve(Bits(60), lambda x: x.sum() * (x.sum() <= 5), maximise=True, max_evals=500)
    assert result.cost == 5


def test_a_feasible_solution_is_found_by_following_a_penalty():
    target = np.arange(40) % 2
    result = solve(
        Bits(40),
        lambda bits: abs(bits - target).sum(),
        feasible=lambda bits: abs(bits - target).sum() <= 2,
        max_evals=4000,
    )
    assert result.cost == 0


@pytest.mark.parametrize(
    "budget", [{"max_evals": 200}, {"time_limit": 0.05}, {"max_effort": 10**5}]
)
@pytest.mark.parametrize("start", [START, Permutation(8)])
def test_if_nothing_is_feasible_the_result_says_so(start, budget, caplog):
    def never(order):
        return False

    result = solve(start, disorder, mutations=swap, feasible=never, **budget)
    assert (result.feasible, result.best, result.cost) == (False, None, None)
    assert result.violations == ["it fails the feasibility check 'never'"]
    assert "No feasible solution" in caplog.text


def test_an_infeasible_start_or_initial_solution_that_nothing_can_mend_is_refused():
    move = Move(lambda order: None, lambda order, move: None)
    with pytest.raises(InputError, match="the start is not feasible"):
        solve(START, disorder, moves=move, feasible=lambda order: False)
    with pytest.raises(InputError, match="fails the feasibility check"):
        solve(START, disorder, mutations=swap, feasible=lambda x: x[0] != 0, initial=SORTED)
