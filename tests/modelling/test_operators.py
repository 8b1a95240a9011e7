"""`solve` with a start and operators."""

import math
from collections import namedtuple
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pytest

from hyflex_py import Model, Observer, run, solve
from hyflex_py.testing import check_domain
from support.models import SORTED, calls, counting, disorder, swap
from support.strategy_rig import LOOPS

START = SORTED[::-1]


@dataclass
class Plan:
    order: list


Pair = namedtuple("Pair", "label order")


def remove_two(order, rng):
    return order, [order.pop(rng.integers(len(order))) for _ in range(2)]


def reinsert(destroyed, rng):
    order, removed = destroyed
    for item in removed:
        order.insert(rng.integers(len(order) + 1), item)
    return order


def append(destroyed):
    return destroyed[0] + destroyed[1]


def bubble(order):
    for place in range(len(order) - 1):
        order[place : place + 2] = sorted(order[place : place + 2])
    return order


def splice(first, second, rng):
    del first[rng.integers(len(first)) :]
    second[:] = [item for item in second if item not in first]
    return first + second


def test_an_operator_that_works_in_place_harms_neither_the_start_nor_the_best():
    start, objective = list(START), counting(disorder)
    result = solve(start, objective, mutations=[swap], acceptor="am", max_evals=300)
    assert start == START
    assert result.cost == disorder(result.best) == min(objective.values)
    assert result.caveat == ""


@pytest.mark.parametrize(
    ("start", "order_of"),
    [
        (np.array(START), lambda array: array),
        (dict(enumerate(START)), lambda table: table),
        ([[*START], "nested"], lambda nested: nested[0]),
        (Plan([*START]), lambda plan: plan.order),
        (Pair("a", [*START]), lambda pair: pair.order),
    ],
)
def test_the_best_solution_is_of_the_kind_of_the_start(start, order_of):
    def mutate(solution, rng):
        swap(order_of(solution), rng)
        return solution

    def cost(solution):
        return disorder(order_of(solution)[place] for place in SORTED)

    result = solve(start, cost, mutations=mutate, max_evals=1500)
    assert type(result.best) is type(start)
    assert result.cost == cost(result.best) == 0
    assert cost(start) == disorder(START)


def test_a_number_or_a_text_is_a_solution_too():
    step = lambda x, rng: x + int(rng.integers(-2, 3))  # noqa: E731
    assert solve(0, lambda x: abs(x - 20), mutations=step, max_evals=300).best == 20
    rotate = lambda text: text[1:] + text[0]  # noqa: E731
    assert solve("cdeab", lambda text: text.index("a"), mutations=rotate, max_evals=200).cost == 0


def test_a_local_class_with_a_lambda_in_it_is_copied():
    class Local:
        def __init__(self):
            self.order, self.cost = list(START), lambda order: disorder(order)

    def mutate(local, rng):
        swap(local.order, rng)
        return local

    result = solve(Local(), lambda local: local.cost(local.order), mutations=mutate, max_evals=1500)
    assert isinstance(result.best, Local) and result.best.order == SORTED


def test_a_solution_copies_itself_if_it_says_how():
    shared = object()

    class Sharing(Plan):
        def __deepcopy__(self, memo):
            return Sharing([shared, *self.order[1:]])

    result = solve(Sharing([shared, 1]), lambda plan: 0, mutations=lambda plan: plan, max_evals=5)
    assert result.best.order[0] is shared


@pytest.mark.parametrize("start", [lambda: list(START), lambda rng: rng.permutation(8).tolist()])
def test_the_start_may_be_a_function(start):
    assert solve(start, disorder, mutations=swap, max_evals=1500).best == SORTED


def test_a_seed_determines_the_result():
    first, again, other = (
        solve(START, disorder, mutations=swap, max_evals=25, seed=seed).best for seed in (3, 3, 4)
    )
    assert first == again != other


def test_it_maximises():
    result = solve(SORTED, disorder, mutations=swap, maximise=True, max_evals=1000)
    assert result.cost == disorder(result.best) == 32
    assert result.trace[0].cost == 0


def test_an_operator_gets_a_generator_and_on_request_an_intensity():
    seen = []

    def shake(order, rng, intensity):
        seen.append((type(rng), intensity))
        return swap(order, rng)

    solve(START, disorder, mutations=[shake, partial(shake, intensity=0.77)], max_evals=2000)
    assert {kind for kind, _ in seen} == {np.random.Generator}
    assert {intensity for _, intensity in seen} == {0, 0.02, 0.1, 0.25, 0.35, 0.5, 0.7, 1, 0.77}


def test_operators_are_named_after_their_functions_or_keys():
    result = solve(
        START,
        disorder,
        mutations=[swap, lambda order: order, partial(swap)],
        local_searches={"sweep": bubble},
        max_evals=10,
    )
    assert list(calls(result)) == ["swap-1", "mutation-2", "swap-2", "sweep"]


def test_destroy_and_repair_operators_are_paired_unless_a_pair_is_excluded():
    destroy = {"two": remove_two, "none": lambda order: (order, [])}
    model = partial(Model, START, disorder, destroy=destroy, repair=[reinsert, append])
    every = ["two+reinsert", "two+append", "none+reinsert", "none+append"]
    assert list(calls(solve(model(), max_evals=5))) == every
    result = solve(
        model(exclude_pairs=[(remove_two, append), ("none", "reinsert")]), max_evals=3000
    )
    assert list(calls(result)) == ["two+reinsert", "none+append"]
    assert result.best == SORTED


def test_a_local_search_that_worsens_is_discarded():
    result = solve(SORTED, disorder, local_searches=swap, loop="flat", acceptor="am", max_evals=50)
    assert result.best == SORTED and result.heuristics[0].improvements == 0


def every_kind(objective=disorder):
    return Model(
        lambda rng: rng.permutation(8).tolist(),
        objective,
        mutations=swap,
        local_searches=bubble,
        crossovers=splice,
        destroy=remove_two,
        repair=reinsert,
    )


@pytest.mark.parametrize("loop", LOOPS)
def test_every_loop_calls_the_objective_just_as_often_as_the_budget_says(loop):
    objective = counting(disorder)
    result = solve(every_kind(objective), loop=loop, max_evals=150)
    assert len(objective.values) == result.evaluations == 150
    assert result.cost == disorder(result.best) == min(objective.values)


def test_a_model_keeps_the_contract_of_a_domain():
    model = Model(START, disorder, mutations=swap, local_searches=bubble, crossovers=splice)
    check_domain(model)
    assert run(model, max_evals=200).best == run(domain=model, max_evals=200).best == SORTED


def test_the_default_loop_is_auto_only_if_there_are_operators_that_annealing_would_not_use():
    def loop_of(model, **strategy):
        return solve(model, max_evals=5, **strategy).configuration["loop"]["name"]

    plain = Model(START, disorder, mutations=swap)
    assert (loop_of(plain), loop_of(plain, selector="ucb")) == ("annealing", "annealing")
    assert loop_of(Model(START, disorder, mutations=swap, crossovers=splice)) == "annealing"
    assert (loop_of(every_kind()), loop_of(every_kind(), selector="ucb")) == ("auto", "select")


tally = counting(disorder)


def try_swaps(order, rng, cost):
    return min([order, *(swap(order.copy(), rng) for _ in range(9))], key=cost)


def calls_a_global(order, rng):
    return helper(order, rng)


def helper(order, rng):
    return try_swaps(order, rng, tally)


def closure_over(objective):
    return lambda order, rng: try_swaps(order, rng, objective)


def asks_for_it(order, rng, objective):
    return try_swaps(order, rng, objective)


@pytest.mark.parametrize("search", [calls_a_global, closure_over(tally), asks_for_it])
def test_the_calls_that_an_operator_makes_of_the_objective_count_too(search):
    objective = tally
    objective.values.clear()
    result = solve(START, objective, mutations=swap, local_searches=search, max_evals=500)
    assert 490 <= len(objective.values) <= result.evaluations == 500
    assert tally is objective  # The name is bound as before.


class Problem:
    calls = 0

    def cost(self, order):
        self.calls += 1
        return disorder(order)

    def __call__(self, order):
        return self.cost(order)

    def by_method(self, order, rng):
        return try_swaps(order, rng, self.cost)

    def by_itself(self, order, rng):
        return try_swaps(order, rng, self)


def with_data(order, problem):
    return problem.cost(order)


@pytest.mark.parametrize(
    "pair",
    [
        lambda problem: (problem.cost, problem.by_method),
        lambda problem: (problem, problem.by_itself),
        lambda problem: (
            partial(with_data, problem=problem),
            lambda x, rng: try_swaps(x, rng, lambda y: with_data(y, problem)),
        ),
        lambda problem: (
            lambda x: with_data(x, problem),
            lambda x, rng: try_swaps(x, rng, lambda y: with_data(y, problem)),
        ),
    ],
    ids=["method", "callable", "partial", "lambda"],
)
def test_those_calls_count_if_the_objective_is_a_method_or_is_wrapped(pair):
    problem, method = Problem(), Problem.cost
    objective, search = pair(problem)
    solve(START, objective, mutations=swap, local_searches=search, max_evals=500)
    assert 490 <= problem.calls <= 500 and Problem.cost is method


class Costed(Plan):
    calls = 0

    def cost(self):
        Costed.calls += 1
        return disorder(self.order)

    def polish(self, rng):
        return min(
            [self, *(Costed(swap(self.order.copy(), rng)) for _ in range(9))], key=Costed.cost
        )

    @cached_property
    def cached(self):
        return disorder(self.order)

    def shake(self, rng):
        swap(self.order, rng)
        return self


@pytest.mark.parametrize("objective", [Costed.cost, lambda plan: plan.cost()])
def test_those_calls_count_if_the_objective_is_a_method_of_the_solution(objective):
    Costed.calls = 0
    solve(Costed(START), objective, local_searches=Costed.polish, max_evals=500)
    assert 490 <= Costed.calls <= 500


def test_a_cached_property_is_computed_again_after_an_operator():
    result = solve(Costed(START), lambda plan: plan.cached, mutations=Costed.shake, max_evals=1500)
    assert result.best.order == SORTED


def test_an_objective_that_changes_a_list_does_no_harm():
    def closes(tour):
        tour.append(tour[0])
        return disorder(tour[:-1])

    assert solve(START, closes, mutations=swap, max_evals=1500).best == SORTED


def test_a_parameter_with_a_number_as_its_default_does_not_get_the_generator():
    assert solve(9, abs, mutations=lambda x, step=3: x - step, max_evals=9).best == 0


def test_a_text_is_an_initial_solution_unless_it_names_a_result_file():
    assert solve("abc", len, mutations=str.upper, initial="z", max_evals=9).cost == 1


def test_the_other_budgets_and_observers_work():
    class Costs(Observer):
        def start(self, state):
            self.seen = []

        def new_best(self, state, cost, seconds):
            self.seen.append(cost)

    go, costs = partial(solve, START, disorder, mutations=swap), Costs()
    assert go(target_cost=10, observers=[costs]).stopped == "target"
    assert costs.seen[0] == 32 and costs.seen[-1] <= 10 < costs.seen[-2]
    assert go(stall_evals=200).stopped == "stalled"
    assert go(time_limit=0.05).stopped == "time-limit"
    assert go(max_effort=190_000).evaluations == 2 + 100  # A call is charged 1,900.
    assert len(go(max_evals=30, step_log=True).steps["heuristic"]) == 28


def test_an_initial_solution_replaces_the_start(caplog):
    go = partial(solve, START, disorder, mutations=swap, max_evals=5)
    first = go(initial=SORTED)
    assert first.best == go(initial=first).best == SORTED
    assert solve(START, len, mutations=swap, initial=first, max_evals=5).cost == 8
    assert caplog.text == ""


def test_ctrl_c_keeps_the_best_solution():
    def objective(order):
        if (cost := disorder(order)) == 0:
            raise KeyboardInterrupt
        return cost

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(START, objective, mutations=swap, max_evals=10_000)
    assert caught.value.result.cost == disorder(caught.value.result.best) < 32


@pytest.mark.parametrize("kind", [np.float32, np.uint8, np.array, float])
def test_the_objective_may_return_any_kind_of_number(kind):
    result = solve(
        SORTED, lambda x: kind(disorder(x)), mutations=swap, maximise=True, max_evals=999
    )
    assert result.cost == 32 and type(result.cost) is int


def test_huge_integers_stay_exact():
    result = solve(START, lambda order: 10**30 + disorder(order), mutations=swap, max_evals=1500)
    assert result.cost == 10**30


def test_a_random_objective_loses_no_result_and_is_pointed_out(caplog):
    noise = np.random.default_rng(0)
    objective = counting(lambda order: disorder(order) + noise.random())
    result = solve(START, objective, mutations=swap, max_evals=500)
    assert result.cost == objective.values[-1] and math.floor(result.cost) == disorder(result.best)
    assert "Either it is random" in result.caveat and result.caveat in caplog.text
