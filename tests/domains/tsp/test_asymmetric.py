from random import Random

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import hyflex_py
from hyflex_tsp.asymmetric.bounds import assignment_bound
from hyflex_tsp.domain import Tsp
from support.classic_cases import every_solution, random_atsp
from support.samples import FILES
from support.terminal import hyflex


def test_a_tour_keeps_its_direction_in_results_and_files(file, tmp_path):
    path, out = file(FILES["three.atsp"]), tmp_path / "out.tour"
    result = hyflex_py.run(path, max_evals=50)
    assert (result.cost, result.solution, result.stopped) == (3, {"tour": [1, 3, 2]}, "optimal")
    assert Tsp().check(Tsp().read(path), {"tour": [1, 2, 3]}).cost == 15
    assert hyflex("run", path, "--out", out).exit_code == 0
    assert Tsp().read_solution(Tsp().read(path), out) == result.solution


def products(size):
    """Machol and Wien's matrix, on which shortest augmenting paths are longest."""
    return np.outer(np.arange(size), np.arange(size)).astype(float)


def least_assignment(lengths):
    lengths = lengths + np.diag([np.inf] * len(lengths))
    return lengths[linear_sum_assignment(lengths)].sum()


def test_the_bound_is_the_least_assignment():
    matrices = [np.array(random_atsp(Random(seed), 3 + seed).matrix) for seed in range(40)]
    for lengths in (*matrices, products(90)):
        assert assignment_bound(lengths)[0] == pytest.approx(least_assignment(lengths), rel=1e-12)


def test_a_hard_matrix_gets_a_true_and_close_bound_from_limited_work():
    lengths = products(200)  # A whole assignment from nothing reads over a million arcs.
    least = least_assignment(lengths)
    bound, reduced = assignment_bound(lengths, max_reads=60_000)
    assert 0.99 * least < bound < least and reduced.min() == 0
    assert assignment_bound(lengths, max_reads=400_000)[0] == least


@pytest.mark.parametrize("work", [{}, {"max_reads": 1}])
def test_reduced_lengths_shift_every_tour_by_the_bound(work):
    for seed in range(10):
        instance = random_atsp(Random(seed), 5)
        bound, reduced = assignment_bound(np.array(instance.matrix), **work)
        assert reduced.min() > -1e-6
        for solution in every_solution(Tsp(), instance):
            tour = np.array(solution["tour"]) - 1
            shifted = bound + reduced[np.roll(tour, 1), tour].sum()
            assert np.isclose(shifted, Tsp().check(instance, solution).cost)
