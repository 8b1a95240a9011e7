"""Every compiled domain has a pool without metaheuristics, and tasks for the bench."""

from random import Random

import pytest

import hyflex_py
from hyflex_py import Kind
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.experiments import bench_tasks

COMPILED = "binpacking clrp clrpspd flowshop knapsack maxcut qap sat tsp".split()  # noqa: SIM905
# The heuristics of the full pools that anneal, iterate or solve a subproblem exactly.
METAHEURISTICS = {
    *("reheat", "tabu-burst", "kick-burst", "variable-depth", "iterated-greedy", "walk-burst"),
    *("weighting-burst", "fill-walk", "solve-core", "strings", "annealed-descent"),
    *("route-exchange", "drop-route", "open-depot", "close-depot", "swap-depot", "ranked-depots"),
}


@pytest.mark.parametrize("domain", COMPILED)
def test_the_basic_pool_has_every_kind_and_no_metaheuristic(domain):
    basic = hyflex_py.run(domain=domain, pool="basic", max_evals=300)
    full = hyflex_py.run(domain=domain, max_evals=1)
    assert {use.kind for use in basic.heuristics} == set(Kind)
    assert METAHEURISTICS.isdisjoint(use.name for use in basic.heuristics)
    assert not METAHEURISTICS.isdisjoint(use.name for use in full.heuristics)
    assert basic.configuration["loop"]["name"] == "auto"
    assert basic.cost != basic.trace[0].cost


@pytest.mark.parametrize("name", COMPILED)
def test_a_bench_instance_follows_from_its_generator(name):
    domain = registry_for().find("domain", name)()
    instances = (domain.adopt(domain.bench_instance(Random(seed))) for seed in (1, 1, 2))
    first, again, other = map(domain.fingerprint, instances)
    assert first == again != other


def test_the_halves_of_the_bench_cover_every_compiled_domain_and_share_no_instance():
    tables = [*bench_tasks("training", instances=4), *bench_tasks("test", instances=4)]
    assert [table["domain"].name for table in tables] == 2 * COMPILED
    fingerprints = {
        table["domain"].fingerprint(instance)
        for table in tables
        for instance in table["objects"].values()
    }
    assert len(fingerprints) == 2 * len(COMPILED) * 4
