"""What holds for every heuristic on every instance."""

import os
import subprocess
import sys
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hyflex_clrp.search.problem import RoutingProblem
from hyflex_py import Context, Kind
from support.routing_cases import assert_sound, cases

KINDS = [(pickups, asymmetric) for pickups in (False, True) for asymmetric in (False, True)]


@pytest.mark.parametrize("pool", ["paper", "basic", "full"])
@pytest.mark.parametrize(("pickups", "asymmetric"), KINDS)
@settings(max_examples=50)
@given(data=st.data(), seed=st.integers(0, 1000))
def test_every_heuristic_keeps_a_plan_sound(pool, pickups, asymmetric, data, seed):
    rng = Random(seed)
    problem = RoutingProblem(data.draw(cases(pickups, asymmetric)), pool, rng)
    plan, partner = problem.construct(rng), problem.construct(rng)
    assert_sound(problem, plan)
    saved_partner = problem.save(partner)
    heuristics = list(problem.heuristics()) * 3
    rng.shuffle(heuristics)
    for heuristic in heuristics:
        before, intensity = problem.cost(plan), rng.choice([0.0, 1.0, rng.random()])
        context = Context(problem, rng, intensity, partner, rng.random(), before)
        plan, effort = heuristic.apply(plan, context)
        assert_sound(problem, plan)
        assert effort >= 0
        if heuristic.kind is Kind.LOCAL_SEARCH:
            assert problem.cost(plan) <= before + 1e-9 * (1 + before), heuristic.name
    assert problem.save(partner) == saved_partner
    reloaded = problem.load(problem.save(plan))
    assert problem.same(plan, reloaded)
    assert problem.distance(plan, reloaded) == 0


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" in os.environ, reason="bounds are checked in this run")
def test_the_properties_hold_with_every_index_checked():
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider", "-p", "no:xdist",
         os.path.dirname(__file__), "-k", "keeps_a_plan_sound or large"],
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"}, capture_output=True, text=True,
    )  # fmt: skip
    assert run.returncode == 0, run.stdout[-3000:]
