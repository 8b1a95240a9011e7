"""The strategies on the two routing domains, with the paper's heuristics."""

import pytest

import hyflex_py
from hyflex_clrp.checker import check
from hyflex_clrp.instance.generator import generate
from support.strategy_rig import PAPER_ACCEPTORS, PAPER_SELECTORS

STRATEGIES = [
    *({"selector": s, "acceptor": a} for s in PAPER_SELECTORS for a in PAPER_ACCEPTORS),
    *({"loop": loop} for loop in ("flat", "fair-share", "lean-gihh")),
]


@pytest.mark.parametrize("domain", ["clrp", "clrpspd"])
@pytest.mark.parametrize("strategy", STRATEGIES, ids=lambda strategy: "+".join(strategy.values()))
def test_a_run_is_feasible_and_determined_by_its_seed(domain, strategy):
    instance = generate(80, 5, pickups=domain == "clrpspd")

    def history(seed):
        result = hyflex_py.run(
            instance, domain=domain, pool="paper", seed=seed, max_evals=400, **strategy
        )
        verdict = check(instance, result.solution)
        assert verdict.ok
        assert verdict.cost == pytest.approx(result.cost)
        assert result.trace[-1].cost < result.trace[0].cost
        return result.solution, [(point.evaluations, point.cost) for point in result.trace]

    assert history(1) == history(1) != history(2)


def test_auto_does_not_fill_a_budget_of_effort_with_calls_that_count_none():
    # Unpriced, exhausted climbers and `revisit` would be called hundreds of thousands of times.
    result = hyflex_py.run(domain="clrpspd", loop="auto", max_effort=10**7)
    assert result.evaluations < 30_000
