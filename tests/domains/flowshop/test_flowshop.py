import re
from random import Random

import pytest

import hyflex_py
from hyflex_flowshop import Instance
from hyflex_flowshop.domain import FlowShop
from hyflex_py import Context, InputError

TIMES = ((3, 6), (5, 2), (1, 2), (6, 6), (7, 5))
BARE = "5 2\n3 5 1 6 7\n6 2 2 6 5\n"
TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
 5 2 12345 24 20
processing times :
 3 5 1 6 7
 6 2 2 6 5
"""
BY_JOB = "5 2\n0 3 1 6\n0 5 1 2\n0 1 1 2\n0 6 1 6\n0 7 1 5\n"
RULE = " +++++++++++++\n"
LIBRARY = (
    f"This file holds 2 problems, each with\n2 machines.\n{RULE} instance one\n{RULE}"
    f" Small 5x2 instance\n{BY_JOB}{RULE} instance two\n{RULE} 1 job only\n1 2\n0 4 1 4\n"
    f"{RULE} END OF DATA\n"
)


@pytest.mark.parametrize("text", [BARE, TAILLARD, BY_JOB])
def test_formats(file, text):
    assert FlowShop().read(file(text)).times == TIMES
    # Johnson's rule gives 3 1 4 5 2: the first machine's 22, and then job 2's last 2.
    assert hyflex_py.run(file(text), max_evals=5).cost == 24


def test_a_width_that_suits_both_formats(file):
    assert FlowShop().read(file("4 2\n0 3 1 6\n0 5 1 2\n")).times == (
        (0, 0),
        (3, 5),
        (1, 1),
        (6, 2),
    )
    assert FlowShop().read(file("4 2\n" + "0 3 1 6\n" * 4)).times == ((3, 6),) * 4


def test_entries(file):
    assert FlowShop(entry="one").read(file(LIBRARY)) == Instance(TIMES, "given-one")
    assert hyflex_py.run(file(LIBRARY), entry="two", max_evals=1).cost == 8
    assert FlowShop(entry="2").read(file(TAILLARD.replace("7", "8") + TAILLARD)).times == TIMES
    with pytest.raises(InputError, match="Did you mean 'two'"):
        FlowShop(entry="twoo").read(file(LIBRARY))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LIBRARY, "several instances; give --entry, one of: one, two"),
        (BY_JOB.replace("0 3 1 6", "1 3 0 6"), "line 2: the job does not visit machines 0 to 1"),
        (BY_JOB + "0 1 1 1\n", "line 1: it announces 5 jobs, but 6 lines"),
        (BARE.replace("5 2\n", "5 3\n"), "line 1: it announces 3 machines, but 2 lines"),
        (TAILLARD.replace(" 6 5", " 6"), "line 5: expected 5 values"),
        (TAILLARD.replace("7", "-7"), "line 4: a processing time must be at least 0"),
        (TAILLARD.replace("7", "7.5"), "line 4: a processing time must be a whole number"),
        (TAILLARD.replace("7", "x"), "line 4: a processing time must be a number, not 'x'"),
        (TAILLARD.replace("7", "3000000000"), "use a coarser unit"),
        (TAILLARD.replace(" 5 2 ", " 2001 2 "), "the number of jobs must be at most 2000"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


def test_a_file_that_could_be_a_graph_needs_its_domain_named(file):
    with pytest.raises(InputError, match="give --domain, one of: flowshop, maxcut"):
        hyflex_py.run(file("3 2\n1 2 3\n2 3 1\n"))


def plain_makespan(times, order):
    instance = Instance([times[job - 1] for job in order])
    return FlowShop().check(instance, {"order": list(range(1, len(order) + 1))}).cost


@pytest.mark.parametrize("seed", range(5))
def test_the_first_solution_is_that_of_plain_neh(seed):
    rng = Random(seed)
    times = [[rng.randint(1, 10**6) for _ in range(12)] for _ in range(7)]  # So ties are rare.
    order = []
    for job in sorted(range(1, 8), key=lambda job: -sum(times[job - 1])):
        options = [
            [*order[:position], job, *order[position:]] for position in range(len(order) + 1)
        ]
        order = min(options, key=lambda option: plain_makespan(times, option))
    problem = FlowShop().prepare(Instance(times), "full", rng)
    assert problem.save(problem.construct(rng)) == {"order": order}


def test_the_descent_leaves_no_improving_insertion():
    rng = Random(1)
    times = [[rng.randint(1, 10**6) for _ in range(20)] for _ in range(14)]
    problem = FlowShop().prepare(Instance(times), "full", rng)
    (descent,) = (llh for llh in problem.heuristics() if llh.name == "insertion-descent")
    solution, _ = descent.apply(problem.load({"order": range(1, 15)}), Context(problem, rng, 1.0))
    order = problem.save(solution)["order"]
    for job in order:
        rest = [other for other in order if other != job]
        for position in range(14):
            assert plain_makespan(times, [*rest[:position], job, *rest[position:]]) >= solution.cost
