import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from hyflex_py.experiments.report.analysis import significance
from hyflex_py.experiments.report.analysis.scoring import formula_one_points
from hyflex_py.experiments.report.figures.performance import cliques


@pytest.mark.parametrize(
    ("costs", "points"),
    [
        ([3, 1, 2], [6, 10, 8]),
        ([1, 1, 2], [9, 9, 6]),  # (10 + 8) / 2.
        ([1, 2, 3, 4, 5, 6, 7, 7, 7, 8], [10, 8, 6, 5, 4, 3, 1, 1, 1, 0]),  # (2 + 1 + 0) / 3.
        ([-1, math.inf], [10, 0]),
    ],
)
def test_formula_one(costs, points):
    assert formula_one_points(costs) == points


def test_rounding_does_not_break_a_tie():
    assert significance.merge_ties([0.1 + 0.2, 0.3, 0.31, math.inf]) == [0.3, 0.3, 0.31, math.inf]


def all_sums(values):
    """The sums of ranks under every order within each block."""
    orders = [list(itertools.permutations(row)) for row in stats.rankdata(values, axis=1)]
    return np.array(list(itertools.product(*orders))).sum(axis=1)


def test_friedman():
    # Rank sums 5, 8, 11: 12 / (4·3·4) · 210 − 3·4·4 = 4.5, which 162 of the 6⁴ orders reach.
    values = np.array([[1, 2, 3], [10, 20, 30], [1, 3, 2], [5, 4, 9]], dtype=float)
    assert significance.mean_ranks(values) == [1.25, 2, 2.75]
    assert significance.friedman(values) == (approx(4.5), 162 / 6**4, "exact")


def test_friedman_corrects_for_ties():
    # Rank sums 2.5, 3.5, 6 give 54.5 / 2 − 24 = 3.25, over 1 − (2³ − 2) / (2·3·8) = 7/8.
    assert significance.friedman(np.array([[1, 1, 3], [1, 2, math.inf]])).statistic == approx(
        26 / 7
    )
    assert significance.friedman(np.ones((3, 3))) == (0, 1, "exact")
    assert significance.friedman(np.eye(2)) is None


@pytest.mark.parametrize(("seed", "shape"), list(enumerate([(2, 5), (3, 4), (5, 3)] * 2)))
def test_small_samples_with_ties_agree_with_counting_every_order(seed, shape):
    values = np.random.default_rng(seed).integers(0, 3, shape) + np.arange(shape[1]) // 2
    sums, observed = all_sums(values), stats.rankdata(values, axis=1).sum(axis=0)
    p = np.mean((sums**2).sum(axis=1) >= (observed**2).sum())
    assert significance.friedman(values)[1:] == (approx(p), "exact")
    critical, ranges = significance.critical_difference(values) * shape[0], np.ptp(sums, axis=1)
    assert np.mean(ranges >= critical) < 0.05 <= np.mean(ranges >= critical - 0.5)


def test_blocks_in_which_all_tie_do_not_make_a_sample_large():
    # One of four wins twice, which it does in 1 of 4 orders. The chi-square gives 0.11.
    values = np.array([[1, 2, 2, 2]] * 2 + [[7, 7, 7, 7]] * 500)
    assert significance.friedman(values) == (approx(6), 0.25, "exact")


def test_with_many_competitors_p_is_from_permutations_and_repeats():
    # One of twelve wins twice, which it does in 1 of 12 orders. The chi-square gives 0.024.
    values = np.array([[0] + [1] * 11] * 2)
    test = significance.friedman(values)
    assert test == (approx(22), approx(1 / 12, abs=0.003), "permutation")
    assert significance.friedman(values[:, ::-1]) == test
    assert significance.friedman(np.tile(np.arange(12), (6, 1))).p == 1e-5


def test_a_large_sample_gets_the_chi_square():
    values = np.random.default_rng(1).integers(0, 5, (150, 4))
    expected = stats.friedmanchisquare(*values.T)
    assert significance.friedman(values) == (*map(approx, expected), "chi-square")


@pytest.mark.parametrize(
    ("differences", "expected"),
    [
        # One of the 64 sign patterns is as extreme on each side.
        ([-1, -2, -3, -4, -5, -6], (6, 0, 0, 0, 2 / 64, True)),
        # The zero is dropped. Rank sums up to 2 come from {}, {1} and {2}.
        ([-1, 2, -3, -4, -5, 0], (4, 1, 1, 2, 6 / 32, True)),
        # Ranks 1.5, 1.5, 3, 4. Sums up to 1.5 come from three of 16 patterns.
        ([1, -1, 2, math.inf], (1, 0, 3, 1.5, 6 / 16, False)),
        ([0, 0], (0, 2, 0, 0, 1, False)),
    ],
)
def test_signed_rank(differences, expected):
    first = np.array(differences, dtype=float)
    assert significance.signed_rank(first, np.zeros(len(first))) == approx(expected)


def test_with_equal_differences_p_is_the_share_of_all_patterns_of_signs():
    differences = np.array([1.0, -1, 2, 2, -3, 4, 4, 4])
    ours = significance.signed_rank(differences, np.zeros(8))
    ranks = stats.rankdata(abs(differences))
    sums = [ranks @ signs for signs in itertools.product((0, 1), repeat=8)]
    assert (ours.statistic, ours.p) == (6.5, 2 * np.mean(np.array(sums) <= 6.5))


def test_holm():
    # In rising order: 4·0.005, 3·0.01, 2·0.03, and 1·0.04 raised to its predecessor.
    assert significance.holm([0.01, 0.04, 0.03, 0.005]) == approx([0.03, 0.06, 0.06, 0.02])
    assert significance.holm([0.6, 0.7]) == [1, 1]


def test_the_critical_difference_a_large_sample():
    # With two competitors the quantile is the normal's, and the root is that of 1 / blocks.
    assert significance.critical_difference(np.tile([1, 2], (100, 1))) == approx(1.959964 / 10)
    # The tabled range for four means is 3.633: 3.633 / √2 · √(20 / 840).
    four = np.tile([1, 2, 3, 4], (140, 1))
    assert significance.critical_difference(four) == approx(0.3964, abs=1e-4)
    # As many blocks again in which all tie halve every difference of mean ranks.
    assert significance.critical_difference(np.vstack([four, 0 * four])) == approx(0.1982, abs=1e-4)


def test_winning_every_block_is_significant_only_from_six():
    # The mean ranks differ by 1, and the chance is 2 in 2⁵ or 2⁶.
    five, six = (significance.critical_difference(np.tile([1, 2], (n, 1))) for n in (5, 6))
    assert five > 1 > six


def test_many_differences_of_one_size_get_the_exact_sign_test():
    # The normal distribution gives 0.0455.
    test = significance.signed_rank(np.array([-1.0] * 220 + [1.0] * 180), np.zeros(400))
    assert test.p == approx(2 * sum(math.comb(400, wins) for wins in range(181)) / 2**400)
    assert test.p > 0.05


def test_cliques_are_the_longest_stretches():
    assert cliques([1, 1.5, 2, 2.6, 5], 1.2) == [(0, 2), (1, 3)]
