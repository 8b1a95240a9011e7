"""The program on its own, with no first plan that could hide a fault."""

import math
from random import Random

import highspy
import numpy as np
import pytest
from attrs import evolve

from hyflex_clrp.checker import check
from hyflex_clrp.exact import branch_and_cut, cuts
from hyflex_clrp.exact.formulation import Formulation
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.instance.model import Instance
from support import brute_force


def reports_of(instance, start=None):
    reports = []
    branch_and_cut.prove(instance, start, reports.append)
    return reports


def proved_cost(instance):
    last = reports_of(instance)[-1]
    if last.solution is None:
        assert last.bound == math.inf
        return None
    verdict = check(instance, last.solution)
    assert verdict.ok
    assert last.bound == pytest.approx(verdict.cost, rel=1e-7, abs=float(instance.round_total_up))
    return verdict.cost


def enumerated_cost(instance):
    optimum = brute_force.optimum(instance)
    return None if optimum is None else pytest.approx(optimum, rel=1e-7)


def sites(depots, clients, **fields):
    defaults = {
        "depot_ids": [f"D{number}" for number in range(len(depots))],
        "client_ids": range(len(clients)),
        "coordinates": [*depots, *clients],
        "delivery": [1] * len(clients),
        "depot_capacity": [math.inf] * len(depots),
        "opening_cost": [0] * len(depots),
        "forced_open": [False] * len(depots),
        "forced_shut": [False] * len(depots),
        "vehicle_capacity": 10,
    }
    return Instance(**defaults | fields)


def awkward_instance(seed):
    """Up to 6 clients, with empty ones, tight or unlimited depots, and any cost convention."""
    rng = Random(seed)
    clients, depots = rng.randint(1, 6), rng.randint(1, 3)
    points = [[rng.uniform(0, 50), rng.uniform(0, 50)] for _ in range(depots + clients)]
    load_unit, cost_unit = rng.choice([1, 1, 0.1, 1e6]), rng.choice([1, 1, 1e-5, 1e5])

    def amounts():
        return [load_unit * rng.choice([0, rng.randint(1, 9)]) for _ in range(clients)]

    states = ["free", *rng.choices(["free", "open", "shut"], [3, 1, 1], k=depots - 1)]
    return sites(
        points[:depots],
        points[depots:],
        matrix=rng.choice([None, [[rng.uniform(0, 50) for _ in points] for _ in points]]),
        geographic=rng.random() < 0.2,
        delivery=amounts(),
        pickup=amounts() if seed % 2 else None,
        depot_capacity=[load_unit * rng.choice([math.inf, 6, 10, 15]) for _ in range(depots)],
        opening_cost=[cost_unit * rng.choice([0, 10, 40]) for _ in range(depots)],
        forced_open=[state == "open" for state in states],
        forced_shut=[state == "shut" for state in states],
        vehicle_capacity=load_unit * rng.choice([9, 12, 1000]),
        vehicle_cost=cost_unit * rng.choice([0, 15]),
        cost_per_distance=cost_unit,
        rounding=rng.choice(["none", "none", "up", "nearest"]),
        round_total_up=rng.random() < 0.2,
    )


@pytest.mark.parametrize("seed", range(80))
def test_agrees_with_brute_force(seed):
    instance = awkward_instance(seed)
    assert proved_cost(instance) == enumerated_cost(instance)


@pytest.mark.parametrize("seed", range(80, 110))
def test_the_written_program_needs_no_cuts(seed, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "violated_cuts", lambda *_: [])
    instance = awkward_instance(seed)
    assert proved_cost(instance) == enumerated_cost(instance)


@pytest.mark.parametrize("enumerated", [0, 13])
@pytest.mark.parametrize("seed", range(4))
def test_no_bound_passes_the_optimum_of_a_tight_instance(seed, enumerated, monkeypatch):
    monkeypatch.setattr(cuts, "MAX_CLIENTS_TO_ENUMERATE", enumerated)
    instance = generate(
        7, 3, seed=seed, pickups=seed > 0, asymmetric=seed > 1, capacity_ratio=1.3,
        vehicle_capacity=35,
    )  # fmt: skip
    bounds = [progress.bound for progress in reports_of(instance)]
    assert bounds[1] > bounds[0]  # The cuts bite.
    assert max(bounds) == enumerated_cost(instance)


@pytest.mark.parametrize("amount", [0, 1e-8])
def test_empty_clients_form_no_loop_of_their_own(amount, monkeypatch):
    monkeypatch.setattr(branch_and_cut, "violated_cuts", lambda *_: [])
    instance = sites([[0, 0]], [[1, 0], [50, 0], [51, 0], [52, 0]], delivery=[1, *[amount] * 3])
    assert proved_cost(instance) == 104  # Out to 52 and back.


@pytest.mark.parametrize("seed", range(6))
def test_huge_entries_for_missing_roads_cost_no_precision(seed):
    instance = generate(6, 2, seed=seed, pickups=True, asymmetric=True, vehicle_capacity=40)
    missing = np.random.default_rng(seed).random((8, 8)) < 0.1 * (seed + 2)
    instance = evolve(instance, matrix=np.where(missing, 1e9, instance.matrix))
    assert proved_cost(instance) == pytest.approx(brute_force.optimum(instance), abs=1e-4)


def test_a_route_returns_to_its_own_depot():
    # D0, both clients, D1 and the way back through the other two would cost 6 in all.
    matrix = np.full((6, 6), 100.0)
    for arc in ((0, 2), (2, 3), (3, 1), (1, 4), (4, 5), (5, 0)):
        matrix[arc] = 1
    instance = sites([[0, 0]] * 2, [[0, 0]] * 4, matrix=matrix)
    assert proved_cost(instance) == 104  # One route: 0, 2, 3, then 100 to 4, 5, 0.


def test_pickups_decide_the_direction():
    matrix = [[0, 1, 5], [5, 0, 1], [1, 5, 0]]
    instance = sites([[0, 0]], [[0, 0]] * 2, matrix=matrix, delivery=[0, 10], vehicle_cost=9)
    assert proved_cost(instance) == 9 + 3
    assert proved_cost(evolve(instance, pickup=[10, 0])) == 9 + 15  # It must unload first.


def test_an_overload_within_the_solvers_tolerance_is_not_accepted():
    line = [[0, 0]], [[10, 0], [11, 0], [12, 0]]
    assert proved_cost(sites(*line, delivery=[3, 3, 4])) == 24
    assert proved_cost(sites(*line, delivery=[3, 3, 4.0000001])) == 20 + 24
    depots = sites([[0, 0], [-5, 0]], line[1], delivery=[3, 3, 4.0000001], vehicle_capacity=20)
    assert proved_cost(evolve(depots, depot_capacity=[10, 20])) == 34


def test_depots_that_hold_the_total_but_no_split_of_it_are_infeasible():
    instance = sites([[0, 0], [5, 0]], [[1, 1]] * 3, delivery=[4, 4, 4], depot_capacity=[6, 6])
    assert brute_force.optimum(instance) is None
    assert proved_cost(instance) is None


@pytest.mark.parametrize("seed", range(110, 130))
def test_a_first_plan_changes_no_optimum(seed):
    instance = awkward_instance(seed)
    plans = [progress.solution for progress in reports_of(instance) if progress.solution]
    for start in plans[:1] + plans[-1:]:  # The worst that was found, and the best.
        assert check(instance, reports_of(instance, start)[-1].solution).cost == enumerated_cost(
            instance
        )
    assert bool(plans) == (brute_force.optimum(instance) is not None)


def test_a_program_that_excludes_the_first_plan_proves_nothing(monkeypatch):
    monkeypatch.setattr(Formulation, "routes_needed", lambda *_: 2)
    start = {"routes": [{"depot": "D0", "clients": [0, 1]}]}
    with pytest.raises(RuntimeError, match="excludes a plan"):
        reports_of(sites([[0, 0]], [[1, 0], [2, 0]]), start)


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_a_written_model_has_the_same_optimum(name, tmp_path):
    instance = evolve(generate(5, 2, pickups=True, vehicle_capacity=30), forced_open=[True, True])
    Formulation(instance).complete().write(str(tmp_path / name))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / name))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(brute_force.optimum(instance))
    assert "arc_d2_c5" in highs.allVariableNames()
