"""Costs of any unit, size and type, and starts that are penalised."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

import hyflex_py
from hyflex_py import PluginError, Result, same_cost
from hyflex_py.cli.app import hyflex
from hyflex_py.core.data.step_log import pack_log, unpack_log
from hyflex_py.testing import ConformanceError, check_domain
from support import lamps
from support.lamps import Lamps, LampsProblem
from support.strategy_rig import ACCEPTORS, LOOPS, SELECTORS

STRATEGIES = [
    *({"loop": loop} for loop in LOOPS),
    *({"loop": "flat", "selector": name, "acceptor": "only-improving"} for name in SELECTORS),
    *({"loop": "ils", "acceptor": name} for name in ACCEPTORS),
]
HUGE = {"base": 10**30 + 7, "kind": "int"}
COSTS = {
    "zero": {},
    "negative": {"offset": -1000},
    "tiny": {"unit": 1e-200, "offset": 1e-200},
    "huge": {"unit": 1e200},
    "whole and large": {"offset": 2**52, "kind": "int"},
    "uint8": {"kind": "uint8"},
    "float32": {"kind": "float32", "unit": 1000.1, "offset": 0.7},
}


@pytest.mark.parametrize("strategy", STRATEGIES, ids=lambda parts: "-".join(parts.values()))
def test_every_strategy_searches_and_saves_whatever_the_costs(strategy):
    for name, options in COSTS.items():
        domain = Lamps(**options)
        result = hyflex_py.run(12, domain=domain, max_evals=400, **strategy)
        assert result.cost <= domain.cost_of([0] + [1] * 11), name
        saved = Result.from_dict(json.loads(result.to_json()))
        assert domain.check(12, saved.solution).cost == saved.cost, name


@pytest.mark.parametrize(
    "strategy",
    [
        *STRATEGIES,
        *({"loop": "flat", "selector": "random", "acceptor": name} for name in ACCEPTORS),
    ],
    ids=lambda strategy: "-".join(strategy.values()),
)
def test_whole_costs_that_no_float_holds_are_searched_like_those_that_one_does(strategy):
    def course(base):
        domain = Lamps(base=base, kind="int")
        result = hyflex_py.run(20, domain=domain, max_evals=150, step_log=True, **strategy)
        saved = Result.from_dict(json.loads(result.to_json()))
        costs = [saved.cost, *(point.cost for point in saved.trace), *result.steps["after"]]
        return [cost - base for cost in costs]

    small = course(2**50)
    assert small[0] < small[1]
    # This selector ranks gains as shares of the cost, whose last digits depend on its size.
    shown = 1 if strategy.get("selector") == "frr-mab" else None
    assert course(10**30 + 7)[:shown] == small[:shown] == course(-(2**60))[:shown]


@pytest.mark.parametrize("kind", ["int", "int64", "fraction", "decimal"])
def test_a_large_whole_cost_of_any_exact_type_is_reached_checked_and_logged(kind):
    base = 10**17 + 1
    result = hyflex_py.run(8, domain=Lamps(base=base, kind=kind), max_evals=200, step_log=True)
    assert (type(result.cost), result.cost) == (int, base)
    assert min(unpack_log(pack_log(result.steps))["after"]) == base
    check_domain(Lamps(base=base, kind=kind))


def test_a_cost_beyond_the_range_of_floats_is_refused():
    with pytest.raises(PluginError, match=r"finite cost, within ±1.8e\+308"):
        hyflex_py.run(domain=Lamps(base=10**400, kind="int"), max_evals=5)


@pytest.mark.parametrize("acceptor", ACCEPTORS)
@pytest.mark.parametrize(
    "options", [{"unit": 2.0**-60}, {"unit": 2.0**60}, {"kind": "uint8"}, {"kind": "float32"}]
)
def test_an_acceptor_gives_the_same_verdicts_in_any_unit_and_type(acceptor, options):
    def verdicts(**options):
        request = {"loop": "flat", "selector": "random", "acceptor": acceptor, "step_log": True}
        return hyflex_py.run(domain=Lamps(**options), max_evals=300, **request).steps["accepted"]

    assert verdicts(**options) == verdicts()


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        (0.1 + 0.2, 0.3, True),
        (1e-300, 2e-300, False),
        (2**53 - 1, 2**53, False),
        (float(2**53 - 1), float(2**53), False),
        (10**30 + 1, 10**30, False),
        (1e11 + 0.5, 1e11, False),
        (1e20, 1e20 * (1 + 1e-15), True),
    ],
)
def test_costs_are_the_same_only_within_rounding(first, second, same):
    assert same_cost(first, second) is same


@pytest.mark.parametrize(
    "options", [{}, {"unit": 1e-12, "offset": 1e-12}, {"offset": 1e11}, {"offset": 1e14}, HUGE]
)
def test_a_cost_that_is_off_by_one_unit_fails_the_checker_at_any_size(options):
    class UnderstatesCost(LampsProblem):
        def cost(self, lamps):
            return super().cost(lamps) - (1 if self.domain.base else self.domain.unit)

    class Wrong(Lamps):
        def prepare(self, instance, pool, rng):
            return UnderstatesCost(instance, self)

    with pytest.raises(PluginError, match="fails the checker"):
        hyflex_py.run(domain=Wrong(**options), max_evals=20)
    with pytest.raises(ConformanceError, match="wrong cached cost"):
        check_domain(Wrong(**options))


@pytest.mark.parametrize("kind", ["uint8", "float32"])
def test_a_domain_with_numpy_numbers_conforms_and_runs_from_the_command_line(kind, tmp_path):
    check_domain(Lamps(kind=kind))
    flags = ["--plugin", lamps.FILE, "--domain", "lamps", "--kind", kind, "--max-evals", "500"]
    outcome = CliRunner().invoke(hyflex, ["run", *flags, "--out", str(tmp_path / "r.json")])
    assert outcome.exit_code == 0, outcome.output
    assert Result.load(tmp_path / "r.json").solution == {"lamps": [1] * 30}


def test_numpy_arrays_and_keys_in_a_solution_are_saved():
    solution = {np.int64(1): np.arange(4).reshape(2, 2), "b": (np.bool_(True), np.float32(0.5))}
    text = Result(domain="d", cost=1, solution=solution).to_json()
    assert json.loads(text)["solution"] == {"1": [[0, 1], [2, 3]], "b": [True, 0.5]}


def share_of_worse_accepted(acceptor, **options):
    request = {"loop": "flat", "selector": "random", "acceptor": acceptor, "step_log": True}
    steps = hyflex_py.run(domain=Lamps(**options), max_evals=3000, **request).steps
    rows = zip(steps["before"], steps["after"], steps["accepted"], strict=True)
    return np.mean([accepted for before, after, accepted in rows if before < after < 1e5])


@pytest.mark.parametrize("acceptor", [*ACCEPTORS, "sa:scale=0.01", "gd:scale=0.01"])
def test_a_penalised_start_does_not_raise_an_acceptors_temperature(acceptor):
    plain = share_of_worse_accepted(acceptor)
    assert share_of_worse_accepted(acceptor, least_lit=1) <= plain + 0.1


@pytest.mark.parametrize("loop", LOOPS)
def test_the_size_of_a_starts_penalty_changes_nothing(loop):
    def course(penalty):
        domain = Lamps(least_lit=1, penalty=penalty)
        request = {"loop": loop, "max_evals": 300, "step_log": True}
        return hyflex_py.run(domain=domain, **request).steps["heuristic"]

    assert course(1e6) == course(1e9)


def test_a_run_without_a_feasible_solution_says_what_the_closest_one_breaks():
    flags = ["--plugin", lamps.FILE, "--domain", "lamps", "--least-lit", "31", "--max-evals", "900"]
    outcome = CliRunner().invoke(hyflex, ["run", *flags, "--json"])
    assert outcome.exit_code == 1
    assert "In the closest one:\n  only 30 lamps are lit\n" in outcome.stderr
    assert Result.from_dict(json.loads(outcome.stdout)).violations == ["only 30 lamps are lit"]


def test_a_fault_in_looking_up_the_best_known_cost_keeps_the_solution():
    class FailingLookup(Lamps):
        def best_known(self, instance):
            raise KeyError(instance)

    with pytest.raises(PluginError, match="KeyError") as failure:
        hyflex_py.run(domain=FailingLookup(), max_evals=500)
    assert failure.value.result.cost == 0
