"""The search and the proof together, from Python and from the command line."""

import importlib.util
import json
import math
import multiprocessing
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve
from click.testing import CliRunner

import hyflex_py
from hyflex_clrp.exact import solve, solver, worker
from hyflex_clrp.exact.branch_and_cut import Progress
from hyflex_clrp.instance.generator import generate
from hyflex_py.cli.app import hyflex
from support import brute_force

SITES = """\
id,type,x,y,demand,capacity,opening_cost
home,depot,0,0,,6,100
spare,depot,9,0,,6,200
a,client,3,0,{0},,
b,client,3,4,{0},,
c,client,0,4,{0},,
"""
TINY = generate(6, 2, pickups=True, asymmetric=True, vehicle_capacity=40)


@pytest.fixture
def exact(tmp_path, monkeypatch):
    """Run the command on three corners of a 3 by 4 rectangle with a depot on the fourth."""
    monkeypatch.chdir(tmp_path)

    def invoke(*flags, demand=2):
        Path("sites.csv").write_text(SITES.format(demand))
        return CliRunner().invoke(hyflex, ["exact", "sites.csv", "--vehicle-capacity=10", *flags])

    return invoke


def prove_then(ending, *reports):
    """A stand-in for the child process, which reports some reports and ends in a given way."""

    def prove_within(seconds, instance, start, report):
        for progress in reports:
            report(progress)
        if ending is not False:
            raise ending
        return False

    return prove_within


def test_the_command_proves_and_writes_a_result_that_checks(exact):
    outcome = exact("--vehicle-cost=5", "--out=plan.json", "--out=plan.csv", "--plot=plan.html")
    assert outcome.exit_code == 0, outcome.output
    assert "Proved optimal: cost 119, bound 119, gap 0%." in outcome.stdout  # 100 + 5 + 14.
    saved = json.loads(Path("plan.json").read_text())
    assert (saved["bound"], saved["optimal"], saved["stopped"]) == (119, True, "finished")
    assert hyflex_py.check("sites.csv", "plan.json").ok
    assert Path("plan.csv").exists() and Path("plan.html").exists()


def test_options_are_applied_once_and_recorded(exact):
    Path("roads.csv").write_text(
        "id,home,spare,a,b,c\n"
        + "".join(f"{id_},1,1,1,1,1\n" for id_ in ("home", "spare", "a", "b", "c"))
    )
    outcome = exact("--domain=clrpspd", "--split=z", "--matrix=roads.csv", "--out=plan.json")
    assert "Proved optimal: cost 104," in outcome.stdout
    assert hyflex_py.check("sites.csv", "plan.json").ok


def test_the_result_says_how_the_file_was_read(tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES.format(2).replace("cost", "cost,owner"))
    assert "".join(solve(path, vehicle_capacity=10).reading).count("columns not used") == 1


def test_infeasibility_is_proved(tmp_path):
    """Deliveries can be packed into the depots, and so can pickups, but not both at once."""
    (path := tmp_path / "sites.csv").write_text(
        "id,type,x,y,delivery,pickup,capacity,opening_cost\n"
        "A,depot,0,0,,,10,1\nB,depot,9,0,,,10,1\n"
        "a,client,1,1,4,6,,\nb,client,2,1,7,0,,\nc,client,3,1,4,6,,\n"
    )
    flags = ["--vehicle-capacity=10", f"--out={tmp_path / 'plan.json'}"]
    outcome = CliRunner().invoke(hyflex, ["exact", str(path), *flags])
    assert outcome.exit_code == 1
    assert "Proved infeasible" in outcome.stderr
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("ending", "stopped", "code"),
    [(False, "time-limit", 0), (KeyboardInterrupt, "interrupted", 130), (OSError, "error", 3)],
)
def test_an_unfinished_proof_keeps_the_plan_and_the_bound(
    ending, stopped, code, exact, monkeypatch
):
    monkeypatch.setattr(worker, "prove_within", prove_then(ending, Progress(57.0), Progress(50.0)))
    outcome = exact("--json", "--out=plan.json")
    result = json.loads(outcome.stdout)
    assert (outcome.exit_code, result["stopped"], result["optimal"]) == (code, stopped, False)
    assert (result["cost"], result["bound"], result["optimality_gap"]) == (114, 57, 50)
    assert hyflex_py.check("sites.csv", "plan.json").ok


def test_the_child_is_ended_when_time_is_up():
    assert not worker.prove_within(0.01, generate(60, 8), None, lambda _: None)


def test_the_solver_works_inside_a_users_process_pool():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(worker.prove_within, (600, TINY, None, bool))


def test_a_failure_in_the_child_is_raised():
    with pytest.raises(RuntimeError, match="excludes a plan"):
        worker.prove_within(math.inf, TINY, {"routes": []}, lambda _: None)


@pytest.mark.parametrize("round_total_up", [False, True])
def test_the_proof_improves_on_a_poor_first_plan(round_total_up, monkeypatch):
    instance = evolve(TINY, round_total_up=round_total_up)
    poor = {"routes": [{"depot": "D1", "clients": [id_]} for id_ in instance.client_ids]}
    first = hyflex_py.run(instance, max_evals=1)
    first = evolve(first, solution=poor, cost=10_000)
    monkeypatch.setattr(solver, "run", lambda *_, **__: first)
    result = solve(instance)
    assert result.optimal
    assert result.cost == result.trace[-1].cost == pytest.approx(brute_force.optimum(instance))
    assert hyflex_py.check(instance, result).ok


def test_writing_the_model_solves_nothing(exact):
    outcome = exact("--write-model=model.lp")
    assert (outcome.exit_code, outcome.stdout) == (0, "")
    assert "+100 open_d1" in Path("model.lp").read_text()


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("--write-model=model.txt", "use one of .mps, .lp"),
        ("--write-model=absent/model.lp", "cannot write"),
        ("--out=sites.csv", "it is an input"),
        ("--time-limit=0", "above 0"),
        ("--time-limit=nan", "above 0"),
    ],
)
def test_bad_flags_are_refused(flag, message, exact):
    outcome = exact(flag)
    assert outcome.exit_code == 2
    assert message in outcome.stderr


@pytest.mark.parametrize(("clients", "depots"), [(151, 2), (100, 50)])
def test_what_is_too_large_is_refused(clients, depots):
    with pytest.raises(hyflex_py.InputError, match="too large"):
        solve(generate(clients, depots))


def test_another_domain_is_refused():
    with pytest.raises(hyflex_py.InputError, match="for location-routing, not 'qap'"):
        solve(domain="qap")


def test_perl83_is_proved_at_its_published_optimum(shared_data):
    path = shared_data / "barreto-two-file" / "Perl83Cli12x2"
    result = solve(path, vehicle_capacity=140, time_limit=600)
    assert result.optimal
    assert round(result.cost, 2) == result.best_known == 203.98


@pytest.mark.parametrize("number", [0, 5, 11])
def test_the_default_search_finds_the_proved_optimum(number):
    path = Path(__file__).parents[4] / "benchmarks" / "exact.py"
    spec = importlib.util.spec_from_file_location("exact_benchmark", path)
    spec.loader.exec_module(benchmark := importlib.util.module_from_spec(spec))
    instance = benchmark.case(number)
    proof = solve(instance, time_limit=600)
    assert proof.optimal
    assert hyflex_py.run(instance, seed=2, max_evals=2000).cost == pytest.approx(proof.cost)


def test_the_command_imports_no_solver_until_it_runs():
    code = "import sys, hyflex_clrp.exact.command; print({'numpy', 'highspy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
