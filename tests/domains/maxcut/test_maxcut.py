import re
from random import Random

import pytest

import hyflex_py
from hyflex_maxcut import Instance
from hyflex_maxcut.domain import MaxCut
from hyflex_py import Context, InputError

SQUARE = "4 5\n1 2 3\n2 3 1.5\n3 4 2\n4 1 1\n1 3 -4\n"


def test_the_cut_is_maximised_and_shown_in_its_own_sign(file):
    # Keeping 1 and 3 together cuts every positive edge, and not the negative one.
    result = hyflex_py.run(file(SQUARE), max_evals=20)
    assert (result.cost, result.solution, result.maximise) == (7.5, {"side": [1, 3]}, True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SQUARE + "2 4 1\n", "line 1: it announces 5 edges, but 6 follow"),
        (SQUARE.replace("1 2 3", "0 2 3"), "line 2: a vertex must be at least 1, not 0"),
        (SQUARE.replace("3 4 2", "3 5 2"), "line 4: a vertex must be at most 4, not 5"),
        (SQUARE.replace("3 4 2", "3 4"), "line 4: expected 3 values"),
        (SQUARE.replace("1.5", "inf"), "line 3: a weight must be a number"),
        (SQUARE.replace("1.5", "1e16"), "add up to at most"),
        (SQUARE.replace("4 5", "100001 5"), "the number of vertices must be at most 100000"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


@pytest.mark.parametrize("edge", [(1, 3, 1), (1, 1.5, 1), (1, 2), (1, 2, float("nan"))])
def test_bad_edges_from_python(edge):
    with pytest.raises(InputError):
        Instance(2, [edge])


def test_the_order_of_edges_does_not_change_the_fingerprint():
    one, same, other = (
        MaxCut().fingerprint(Instance(3, edges))
        for edges in ([(1, 2, 1), (2, 3, 5)], [(3, 2, 5), (1, 2, 1)], [(1, 2, 5), (2, 3, 1)])
    )
    assert one == same != other


def test_the_crossover_takes_the_better_part_of_each_parent():
    # On a path the best cut alternates. Each parent has one end wrong; the partner is mirrored.
    rng = Random(1)
    problem = MaxCut().prepare(Instance(7, [(k, k + 1, 1) for k in range(1, 7)]), "full", rng)
    (crossover,) = (llh for llh in problem.heuristics() if llh.kind == "crossover")
    partner = problem.load({"side": [2, 4, 6, 7]})
    offspring, _ = crossover.apply(
        problem.load({"side": [3, 5, 7]}), Context(problem, rng, 0, partner)
    )
    assert problem.same(offspring, problem.load({"side": [2, 4, 6]}))
