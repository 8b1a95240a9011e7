import re
from random import Random

import pytest

import hyflex_py
from hyflex_py import InputError
from hyflex_py_sat import Instance
from hyflex_py_sat.domain import Sat
from support.terminal import hyflex

PLAIN = "c a comment\np cnf 3 3\n1 -2 0\n2 3 0\n-1 0\n"
OLD = "p wcnf 2 4 20\n20 1 2 0\n3 -1 0\n5 -2 0\n1 1 -2 0\n"
NEW = "c 2022\nh 1 2 0\n3 -1 0\n5 -2 0\n1 1 -2 0\n"


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN + "%\n0\n\n",
        "p  cnf 3  3\n 1 -2\n0 2\nc between\n3 0 -1 0",
    ],
)
def test_a_plain_formula_is_read_however_its_lines_break(file, text):
    assert Sat().read(file(text)).clauses == ((1, -2), (2, 3), (-1,))
    assert hyflex_py.run(file(text), max_evals=50).solution == {"true": [3]}


@pytest.mark.parametrize("text", [OLD, NEW, OLD.replace("20 1", "25 1")])
def test_a_hard_clause_holds_at_any_price(file, text):
    expected = Instance(2, [[-1], [-2], [1, -2]], "given", weights=[3, 5, 1], hard=[[1, 2]])
    assert Sat().read(file(text)) == expected
    result = hyflex_py.run(file(text), max_evals=50)
    assert (result.domain, result.cost, result.solution) == ("sat", 3, {"true": [1]})
    assert Sat().check(expected, {"true": []}).violations == ("hard clause 1 (1 2) is false",)


def test_without_a_top_no_clause_is_hard(file):
    assert Sat().read(file(OLD.replace("4 20", "4"))).weights == (20, 3, 5, 1)


def test_a_weight_just_below_a_huge_top_is_not_hard(file):
    text = OLD.replace("20", str(2**63))
    assert Sat().read(file(text)).hard == ((1, 2),)
    with pytest.raises(InputError, match="add up to at most"):
        Sat().read(file(text.replace("3 -1", f"{2**63 - 1} -1")))


def test_hard_clauses_that_contradict_each_other_give_no_solution():
    result = hyflex_py.run(Instance(1, [], hard=[[1], [-1]]), max_evals=30)
    assert (result.feasible, result.stopped, len(result.violations)) == (False, "max-evals", 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "1 0\n", "line 2: it announces 3 clauses, but 4 follow"),
        (PLAIN.removesuffix(" 0\n"), "line 5: the last clause does not end with 0"),
        (PLAIN.replace("2 3 0", "2 4 0"), "line 4: a literal must be at most 3, not 4"),
        (PLAIN.replace("2 3 0", "x 2 3 0"), "line 4: a literal must be a number, not 'x'"),
        (PLAIN.replace("cnf 3 3", "cnf 3"), "line 2: expected 4 values"),
        (PLAIN.replace("cnf", "cnf+"), "line 2: expected 'p cnf' or 'p wcnf'"),
        (PLAIN.replace("cnf 3", "cnf 1000001"), "variables must be at most 1000000"),
        (PLAIN + "%\n0\n1 0\n", "line 8: the formula has ended, with the % of line 6"),
        (OLD.replace("3 -1", "0.5 -1"), "line 3: a weight must be a whole number"),
        (OLD.replace("3 -1", "-3 -1"), "line 3: a weight must be at least 0"),
        (OLD.replace("20 1 2 0", "20 0"), "hard clause 1 is empty"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


@pytest.mark.parametrize("name", ["bare.cnf", "bare.txt"])
@pytest.mark.parametrize("text", ["1 -2 0\n2 3 0\n", "3 0\n-2 0\n-1 2 0\n", "-1 2 0\n1 0\n"])
def test_a_plain_formula_without_its_header_is_not_taken_for_a_weighted_one(file, text, name):
    with pytest.raises(InputError, match="'p cnf'"):
        hyflex_py.run(file(text, name), max_evals=1)


def test_an_empty_soft_clause_adds_its_weight(file):
    assert hyflex_py.run(file(f"6 0\n{NEW}"), max_evals=50).cost == 6 + 3


@pytest.mark.parametrize("end", ["-1 3\n", "-1 3\nc done\n", "-1 3\n%\n0\n", "-1 3"])
def test_the_last_clause_may_lack_its_0(file, end):
    assert Sat().read(file(f"p cnf 3 2\n1 2 0\n{end}")).clauses == ((1, 2), (-1, 3))


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 3\n1 2 0\n-1 3\n",  # A clause is missing.
        "p cnf 3 2\n1 2 3 0\n-1 3",  # A third literal may be.
        "p cnf 35 2\n1 2 0\n-1 3",  # A digit may be.
        "p wcnf 3 2\n4 1 2 0\n5\n",
        "h 1 2 0\n4 -1\n",
        "h 1 2\n4 -1 0\n",
    ],
)
def test_a_formula_that_may_be_cut_short_is_refused(file, text):
    with pytest.raises(InputError, match="cut short"):
        Sat().read(file(text))


@pytest.mark.parametrize(
    "arguments",
    [
        {"clauses": [[0]]},
        {"clauses": [[3]]},
        {"clauses": [[1.5]]},
        {"clauses": [1, 2]},
        {"clauses": [[1]], "weights": [1, 1]},
        {"clauses": [], "hard": 1},
    ],
)
def test_bad_formulas_from_python(arguments):
    with pytest.raises(InputError):
        Instance(2, **arguments)


def planted(variables, draws):
    """Of so many random clauses, those that hold if the odd variables are true."""
    rng = Random(1)
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(draws))
    clauses = [[variable * rng.choice((-1, 1)) for variable in triple] for triple in triples]
    true = [clause for clause in clauses if any(literal % 2 == (literal > 0) for literal in clause)]
    return Instance(variables, true)


def test_a_planted_formula_is_satisfied_and_that_ends_the_run():
    instance = planted(600, 2850)
    result = hyflex_py.run(instance, max_evals=500)
    assert len(instance.clauses) > 2450
    assert (result.cost, result.stopped) == (0, "optimal")


@pytest.mark.parametrize("loop", [None, "auto", "lean-gihh"])
def test_hard_clauses_are_made_to_hold_from_a_start_that_breaks_them(loop):
    hard = planted(100, 480).clauses
    instance = Instance(
        100, [[variable] for variable in range(1, 101)], weights=range(100), hard=hard
    )
    result = hyflex_py.run(instance, loop=loop, max_evals=300)
    assert result.trace[0].evaluations > 0
    assert result.cost <= Sat().check(instance, {"true": list(range(1, 101, 2))}).cost


def test_opposed_units_and_empty_clauses_bound_the_cost():
    result = hyflex_py.run(Instance(2, [[1], [-1], [], [2]], weights=[5, 2, 4, 1]), max_evals=50)
    assert (result.cost, result.stopped) == (6, "optimal")


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (PLAIN, "s SATISFIABLE\nv -1 -2 3 0\n"),
        ("p cnf 2 5\n1 0\n1 0\n-1 -2 0\n2 0\n2 0\n", "o 1\ns UNKNOWN\nv 1 2 0\n"),
        ("p wcnf 2 5\n1 1 0\n1 1 0\n1 -1 -2 0\n1 2 0\n1 2 0\n", "o 1\ns SATISFIABLE\nv 11\n"),
        (NEW, "o 3\ns SATISFIABLE\nv 10\n"),
    ],
)
def test_solutions_are_written_as_solvers_print_them(file, tmp_path, text, written):
    path, out = file(text), tmp_path / "out.sol"
    assert hyflex("run", path, "--max-evals", 50, "--out", out).exit_code == 0
    assert out.read_text() == written
    assert hyflex("check", path, out).exit_code == 0


@pytest.mark.parametrize(
    "text",
    [
        "v 101",
        "v 1 0 1",
        "v 10\nv 1",
        "c x\ns SATISFIABLE\nv 1 -2\nv 3\nv 0",
        "SAT\n1 -2 3 0",
        "o 1\nv 010\nc better\no 0\nv 101\ns OPTIMUM FOUND",
        "v 010\nv 101",
        "o 1\nv -1 2\nv -3\no 0\ns OPTIMUM FOUND\nv 1 -2\nv 3",
        "v -1 2\nv -3\nv 1 -2\nv 3",
        "v -1 2 0\nv 1 3 0",
    ],
)
def test_the_last_solution_is_read_in_each_form(file, text):
    assert Sat().read_solution(Instance(3, [[1, -2, 3]]), file(text)) == {"true": [1, 3]}


def test_to_call_a_plain_formula_satisfied_is_to_state_a_cost_of_0(file):
    verdict = hyflex_py.check(file(PLAIN), file("s SATISFIABLE\nv 1 2 3 0\n", "a.sol"))
    assert verdict.violations == ("the stated cost is 0, but it is 1",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("s UNSATISFIABLE", "no assignment"),
        ("v 10", "2 values, for 3 variables"),
        ("v 101\nv 01", "2 values, for 3 variables"),
        ("o 1\nv -1 2 -3\no 0\nv 1 -2", "line 4: variable 3 has no value; is the file cut short"),
        ("v 1 -1 0", "variable 1 is both true and false"),
    ],
)
def test_bad_solutions_are_explained(file, text, message):
    with pytest.raises(InputError, match=message):
        Sat().read_solution(Instance(3, [[1, -2, 3]]), file(text))


@pytest.mark.parametrize("name", ["reheat", "walk-burst", "weighting-burst"])
def test_a_long_call_is_shortened_to_the_time_that_is_left(name, monkeypatch):
    monkeypatch.setattr("hyflex_py_sat.problem._MAX_EFFORT", 1000)  # Any formula is now large.
    problem = Sat().prepare(Sat().example(), "full", rng := Random(0))
    heuristic = next(llh for llh in problem.heuristics() if llh.name == name)

    def effort(seconds):
        context = hyflex_py.Context(problem, rng, intensity=1.0, time_left=lambda: seconds)
        return heuristic.apply(problem.construct(rng), context)[1]

    assert 2 * effort(0.0) < effort(60.0)
