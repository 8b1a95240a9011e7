"""All the descent rules keep one interface, and differ only in which local searches they apply."""

import pytest

from hyflex_plugins.descents import (
    MarkovDescent,
    RandomOrderDescent,
    SelectorDescent,
    SinglePassDescent,
)
from hyflex_plugins.learning import Descent, FullDescent, Menu
from hyflex_py import Kind, Loop
from support.strategy_rig import ScriptedDomain

RULES = {
    "single pass": SinglePassDescent,
    "random order": RandomOrderDescent,
    "selector": lambda search: SelectorDescent(search, patience=1),
    "markov": lambda search: MarkovDescent(search, lambda heuristic: 0.5),
    "adaptive": lambda search: Descent(search, Menu(search)),
    "full": lambda search: FullDescent(search, Menu(search)),
}


def descend_once(rule, local_search, with_incumbent=True):
    """Perturb a solution from cost 100 to 103, descend, and return the verdict and the cost."""
    outcome = []

    class Once(Loop):
        def run(self, search):
            incumbent = search.construct()
            slot = search.copy(incumbent)
            search.apply(search.state.heuristics[0], slot)
            is_new = RULES[rule](search).descend(slot, incumbent if with_incumbent else None)
            outcome.extend([is_new, slot.cost])

    moves = {"up": (Kind.MUTATION, lambda cost: 103), "down": (Kind.LOCAL_SEARCH, local_search)}
    ScriptedDomain(moves).search(loop=Once, max_evals=10_000)
    return tuple(outcome)


@pytest.mark.parametrize("rule", RULES)
def test_a_descent_tells_whether_it_reached_another_solution_than_the_incumbent(rule):
    assert descend_once(rule, lambda cost: 90) == (True, 90)
    assert descend_once(rule, lambda cost: 100) == (False, 100)
    assert descend_once(rule, lambda cost: 100, with_incumbent=False) == (True, 100)


@pytest.mark.parametrize("rule", ["random order", "selector", "markov", "full"])
def test_these_rules_repeat_a_local_search_until_it_fails(rule):
    assert descend_once(rule, lambda cost: max(cost - 1, 95)) == (True, 95)


def test_a_single_pass_applies_a_local_search_once():
    assert descend_once("single pass", lambda cost: cost - 1) == (True, 102)
