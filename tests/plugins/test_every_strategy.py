"""What holds for all the strategies that ship."""

from collections import Counter
from random import Random

import pytest

import hyflex_py
from hyflex_py import Heuristic, Kind, Step, testing
from hyflex_py.core.loading.registry import registry_for
from support import toy
from support.strategy_rig import ACCEPTORS, LOOPS, SELECTORS, begin

LEARNERS = [name for name in SELECTORS if name not in ("rp", "ts", "random")]
POOL = tuple(Heuristic(index, f"h{index}", Kind.LOCAL_SEARCH) for index in range(6))


def make(name):
    return registry_for().find("selector", name)()


@pytest.mark.parametrize(("role", "names"), [("selector", SELECTORS), ("acceptor", ACCEPTORS)])
def test_these_tests_cover_all_that_ship(role, names):
    entries = registry_for().of(role)
    shipped = {e.name for e in entries if e.value.__module__.startswith("hyflex_plugins")}
    assert shipped == set(names)


@pytest.mark.parametrize("name", SELECTORS)
def test_selector_conforms(name):
    testing.check_selector(name)


@pytest.mark.parametrize("name", ACCEPTORS)
def test_acceptor_conforms(name):
    testing.check_acceptor(name)


@pytest.mark.parametrize("name", LOOPS)
def test_loop_conforms(name):
    testing.check_loop(name)


@pytest.mark.parametrize("loop", ["ils", "flat"])
@pytest.mark.parametrize("selector", SELECTORS)
def test_every_pair_improves_on_its_start(loop, selector):
    for acceptor in ACCEPTORS:
        result = hyflex_py.run(
            domain=toy.Toy(), loop=loop, selector=selector, acceptor=acceptor, max_evals=300
        )
        assert result.evaluations == 300
        assert result.cost < result.trace[0].cost, acceptor


def choices(selector, improvers, unit=1.0, cost=1e6, seed=1, descents=400, pace=0.0):
    """Run descents of three steps, in which each improver in turn succeeds half the time."""
    state = begin(selector, Random(seed), POOL)
    outcomes, stages = Random(-seed - 100), []
    for improver in improvers:
        stages.append([])
        for step in range(3 * descents):
            state.progress += pace
            if step % 3 == 0:
                selector.perturbed()
            heuristic = selector.select(POOL, state)
            improves = heuristic is improver and outcomes.random() < 0.5
            after = cost - improves * outcomes.uniform(1, 2)
            selector.update(Step(heuristic, cost * unit, after * unit, 10, new_best=improves))
            cost = after
            stages[-1].append(heuristic)
    return stages


def favour(name, improvers, **options):
    """How often the last improver opens a descent late in its stage. Chance gives 1/6.

    Tabu has no say in the first choice. Seeds are pooled, because under `qs` a heuristic that
    happens to share the improver's rounds can rise with it.
    """
    firsts = Counter()
    for seed in range(5):
        firsts.update(choices(make(name), improvers, seed=seed, **options)[-1][600::3])
    return firsts[improvers[-1]] / firsts.total()


@pytest.mark.parametrize("name", LEARNERS)
@pytest.mark.parametrize("cost", [1e6, 0.0, -1e6])
def test_a_learner_comes_to_favour_the_heuristic_that_improves(name, cost):
    assert favour(name, [POOL[4]], cost=cost) > 1 / 3


@pytest.mark.parametrize("name", LEARNERS)
def test_a_learner_follows_a_change_in_which_heuristic_improves(name):
    # The budget runs down as in a real run, for `payoff` forgets by it.
    assert favour(name, [POOL[4], POOL[1]], pace=1 / 2400) > 1 / 3


@pytest.mark.parametrize("name", ["rp", "ts", "random"])
def test_the_baselines_favour_nothing(name):
    assert favour(name, [POOL[4]]) == pytest.approx(1 / 6, abs=0.04)


@pytest.mark.parametrize("name", SELECTORS)
def test_no_heuristic_starves_once_nothing_improves(name):
    pace = 1 / 2400 if name == "payoff" else 0.0  # It forgets by the budget, not by steps.
    _, chosen = choices(make(name), [POOL[4], None], pace=pace)
    assert set(chosen[600:]) == set(POOL)


@pytest.mark.parametrize("name", SELECTORS)
def test_selection_does_not_depend_on_the_unit_of_cost(name):
    # A power of two scales exactly.
    small, large = (choices(make(name), [POOL[4]], unit, descents=99) for unit in (2**-20, 2**20))
    assert small == large


@pytest.mark.parametrize("name", ACCEPTORS)
def test_acceptance_does_not_depend_on_the_unit_of_cost(name):
    def verdicts(unit):
        acceptor, moves = registry_for().find("acceptor", name)(), Random(2)
        state = begin(acceptor, Random(1), initial=100 * unit, best=100 * unit)
        incumbent = state.initial_cost
        for step in range(300):
            candidate = incumbent + moves.uniform(-1, 2) * unit
            state.progress, state.best_cost = step / 300, min(state.best_cost, candidate)
            if accepted := acceptor.accept(candidate, incumbent, state):
                incumbent = candidate
            yield accepted

    assert list(verdicts(2**-20)) == list(verdicts(2**20))
