"""Java's heuristics and solutions behind our contracts."""

import gc
import math
from random import Random

import pytest
from attrs import evolve

import hyflex_py
from hyflex_java import SUBDOMAINS, jvm
from hyflex_java.catalogue import instances
from hyflex_java.domain import Java
from hyflex_java.memory import INITIAL_SLOTS
from hyflex_py import Context, Kind, Loop, PluginError
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.testing import check_domain
from support.java_samples import QUICK, REPRODUCIBLE

# Mutation, ruin-recreate, local search and crossover are m, r, l and c, by HyFlex's index.
KINDS = {
    "sat": "mmmmmmrllcc",
    "binpacking": "mrrmlmlc",
    "personnel": "lllllrrrcccm",
    "flowshop": "mmmmmrrllllcccc",
    "tsp": "mmmmmrlllcccc",
    "vrp": "mmrrlccmll",
    "knapsack": "llllllmmmmmrrccc",
    "qap": "llmmrrrcc",
    "maxcut": "lllmmrrrcc",
}


def shipped(role):
    return [entry.name for entry in registry_for().of(role)]


def prepare(name, seed=1):
    return Java().prepare(instances()[name], "full", Random(seed))


def scripted(script, name="sat-6", **settings):
    class Script(Loop):
        def run(self, search):
            script(search)

    return hyflex_py.run(name, loop=Script, **{"max_evals": 100_000, **settings})


@pytest.mark.parametrize("name", QUICK)
def test_every_heuristic_agrees_with_the_checker_and_leaves_its_parents_unchanged(name):
    problem, rng = prepare(name), Random(1)
    heuristics, instance = problem.heuristics(), instances()[name]
    assert "".join(heuristic.kind[0] for heuristic in heuristics) == KINDS[instance.subdomain]
    parents = [problem.construct(rng) for _ in range(2)]
    saved = [problem.save(parent) for parent in parents]
    for heuristic in heuristics:
        context = Context(problem, rng, 0.1, parents[1], time_left=lambda: 0.1)
        offspring, effort = heuristic.apply(parents[0], context)
        assert [problem.save(parent) for parent in parents] == saved, heuristic.name
        verdict = Java().check(instance, problem.save(offspring))
        assert (
            verdict.ok and verdict.cost == pytest.approx(offspring.cost, rel=1e-12) and effort > 0
        )
        # What was loaded must be fit for Java to work on.
        loaded = problem.load(problem.save(offspring))
        assert loaded.cost == pytest.approx(offspring.cost, rel=1e-12) and problem.same(
            loaded, offspring
        )
    for heuristic in heuristics[-5:]:
        loaded, _ = heuristic.apply(loaded, context)
        assert Java().check(instance, problem.save(loaded)).cost == pytest.approx(loaded.cost)


@pytest.mark.parametrize("name", ["sat-6", "tsp-1", "vrp-0", "maxcut-8"])
def test_the_conformance_checks_pass(name):
    check_domain("java", name, steps=3)


@pytest.mark.parametrize("loop", shipped("loop"))
@pytest.mark.parametrize("name", QUICK)
def test_every_loop_runs_on_every_domain(name, loop):
    result = hyflex_py.run(name, loop=loop, max_effort=3 * 10**7)
    assert result.feasible and result.evaluations and result.cost <= result.trace[0].cost + 1e-6
    assert bool(result.caveat) == name.startswith("personnel")


@pytest.mark.parametrize("role", ["selector", "acceptor"])
def test_every_selector_and_acceptor_runs_on_negative_costs(role):
    for name in shipped(role):
        result = hyflex_py.run("maxcut-8", loop="flat", max_evals=60, **{role: name})
        assert result.cost < result.trace[0].cost < 0, name


@pytest.mark.parametrize("name", REPRODUCIBLE)
def test_a_counted_budget_is_reproducible_under_a_loop_that_learns_from_effort(name):
    first, again, other = (
        hyflex_py.run(name, loop="lean-gihh", max_effort=10**7, seed=seed) for seed in (1, 1, 2)
    )
    assert (first.solution, first.heuristics) == (again.solution, again.heuristics)
    assert first.heuristics != other.heuristics


def test_the_bridge_gives_what_javas_own_api_gives():
    """With the same seed, call for call, and with intensity and depth set apart."""
    calls = [
        (index % 15, Random(index).random() / 2, Random(-index).random() / 2)
        for index in range(1, 31)
    ]
    costs = []

    def script(search):
        slot, partner = search.construct(), search.construct()
        for index, intensity, depth in calls:
            heuristic = search.state.heuristics[index]
            costs.append(search.apply(heuristic, slot, intensity, partner, depth=depth).after)

    scripted(script, "flowshop-0", seed=5)
    java = jvm.java_class("FlowShop.FlowShop")(Random(5).getrandbits(62))
    java.loadInstance(0)
    java.initialiseSolution(0)
    java.initialiseSolution(1)
    for (index, intensity, depth), cost in zip(calls, costs, strict=True):
        java.setIntensityOfMutation(intensity)
        java.setDepthOfSearch(depth)
        assert java.applyHeuristic(index, *((0, 1) if index > 10 else (0,)), 0) == cost


def test_the_trace_ends_at_javas_own_best_to_the_last_digit():
    problems = []

    class Watched(Java):
        def prepare(self, *arguments):
            problems.append(super().prepare(*arguments))
            return problems[-1]

    result = hyflex_py.run("tsp-1", domain=Watched, loop="fair-share", max_evals=3000)
    assert result.trace[-1].cost == problems[0].memory.java.getBestSolutionValue()


def test_effort_is_measured_under_a_time_limit_and_modelled_under_a_counted_budget():
    def efforts(**budget):
        def script(search):
            slot = search.construct()
            for index in (0, 4) * 20:
                search.apply(search.state.heuristics[index], slot)

        result = scripted(script, "sat-0", **budget)
        return result.heuristics[0].effort, result.heuristics[4].effort, result

    gsat, flip, result = efforts(max_evals=None, time_limit=600)
    assert flip < gsat < 1e8 * result.seconds
    gsat, flip, _ = efforts()
    assert 10 * flip < gsat and efforts()[:2] == (gsat, flip)


def test_a_timed_local_search_is_given_no_more_than_the_time_left():
    problem = prepare("personnel-2")
    context = Context(problem, Random(1), 1.0, time_left=lambda: 0.1)
    problem.heuristics()[3].apply(problem.construct(context.rng), context)
    assert problem.memory.java.getDepthOfSearch() == pytest.approx(0.009)


def test_slots_come_back_and_more_are_made_without_loss():
    def script(search):
        memory, flip = search._problem.memory, search.state.heuristics[4]
        slot = search.construct()
        for _ in range(3000):
            search.apply(flip, search.copy(slot))
        assert memory.size == INITIAL_SLOTS
        slots = [search.construct() for _ in range(200)]
        assert all(memory.java.getFunctionValue(kept._solution.slot) == kept.cost for kept in slots)
        del slots
        gc.collect()
        assert memory.size - len(memory.free) < 20 and len(set(memory.free)) == len(memory.free)

    assert scripted(script).stopped == "finished"


@pytest.mark.parametrize("name", ["sat-6", "binpacking-2", "flowshop-0", "vrp-0", "maxcut-8"])
def test_no_misuse_reaches_java(name):
    """Given these, Java would exit, or return a cost of 0."""
    foreign_slots = []
    scripted(lambda search: foreign_slots.append(search.construct()), "tsp-1")

    def first(search, kind):
        return search.of_kind(kind)[0]

    misuses = [
        lambda search, slot: search.apply(evolve(first(search, Kind.MUTATION), index=99), slot),
        lambda search, slot: search.apply(
            evolve(first(search, Kind.CROSSOVER), kind=Kind.MUTATION), slot
        ),
        lambda search, slot: search.apply(first(search, Kind.MUTATION), slot, 7),
        lambda search, slot: search.apply(first(search, Kind.MUTATION), slot, math.nan),
        lambda search, slot: search.apply(first(search, Kind.LOCAL_SEARCH), slot, depth=-1),
        lambda search, slot: search.apply(first(search, Kind.MUTATION), foreign_slots[0]),
        lambda search, slot: search.apply(
            first(search, Kind.CROSSOVER), slot, partner=foreign_slots[0]
        ),
    ]
    for misuse in misuses:
        with pytest.raises(PluginError) as caught:
            scripted(lambda search, misuse=misuse: misuse(search, search.construct()), name)
        assert caught.value.result.feasible and caught.value.result.cost != 0


def test_two_environments_in_one_process_do_not_share_a_generator():
    pytest.importorskip("gymnasium")
    from hyflex_py.gym import HeuristicEnv

    envs = [HeuristicEnv("maxcut-8", domain="java", max_evals=30) for _ in range(2)]
    for env in envs:
        env.reset(seed=3)
    for action in list(range(10)) * 3:
        first, second = (env.step(action)[4] for env in envs)
        assert first == second
    assert envs[0].result().solution == envs[1].result().solution


@pytest.mark.parametrize("subdomain", SUBDOMAINS)
def test_every_instance_is_the_file_that_we_take_it_for(subdomain):
    own = [instance for instance in instances().values() if instance.subdomain == subdomain]
    assert len({Java().fingerprint(instance) for instance in own}) == len(own)
    # Java reads the rosters itself, slowly, and we never cost them from their files.
    for instance in own[:0] if subdomain == "personnel" else own:
        problem = prepare(instance.name)
        solution = problem.construct(Random(1))
        if subdomain == "knapsack":  # It starts empty.
            solution, _ = problem.heuristics()[2].apply(solution, Context(problem, Random(1)))
        verdict = Java().check(instance, problem.save(solution))
        assert verdict.ok and verdict.cost == pytest.approx(solution.cost, rel=1e-12), instance
