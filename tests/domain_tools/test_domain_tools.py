from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hyflex_py import Context, InputError, Kind
from hyflex_py.compiled import Rng, permutations
from hyflex_py.domain_tools import (
    SubsetProblem,
    id_faults,
    llh,
    naming,
    peek_rows,
    read_rows,
    scaled,
    split_rows,
    whole_rows,
)


def test_rows_keep_their_line_numbers(tmp_path):
    path = tmp_path / "data.txt"
    path.write_text(
        "# a note\r\n\r\n 1\t2.0 \N{MINUS SIGN}3e1\r\nx\r\n", encoding="utf-16", newline=""
    )
    numbers, word = read_rows(path)
    assert [numbers.whole(index, "a value") for index in range(3)] == [1, 2, -30]
    with pytest.raises(InputError, match=r"data\.txt, line 4: a size must be a"), naming(path):
        word.number(0, "a size")


@pytest.mark.parametrize("content", [b"", b" \n", b"PK\x03\x04\x00\x00\x81\x8d"])
def test_peeking_never_raises(tmp_path, content):
    (tmp_path / "data").write_bytes(content)
    assert peek_rows(tmp_path / "data") == []
    with pytest.raises(InputError):
        read_rows(tmp_path / "data")


def test_each_fault_in_a_list_of_ids_is_named():
    assert id_faults({"seats": [1, 1, "2", 3]}, "seats", range(1, 4), "seat") == [
        "there is no seat '2'",
        "seat 1 appears 2 times",
        "seat 2 is missing",
    ]
    assert id_faults({"seats": [3]}, "seats", range(1, 4), "seat", complete=False) == []


def test_scaling_is_geometric():
    assert [scaled(intensity, 2, 50) for intensity in (0, 0.5, 1)] == [2, 10, 50]
    assert scaled(1, 3, 0.5) == 3


@pytest.mark.parametrize("rows", [[[1.5]], [["1"]], [[float("nan")]], [[1], [1, 2]], [1], None])
def test_only_a_matrix_of_whole_numbers_passes(rows):
    assert whole_rows(np.array([[1.0, 2.0]]), "costs") == ((1, 2),)
    with pytest.raises(InputError, match="costs"):
        whole_rows(rows, "costs")


@given(st.integers(2, 12).flatmap(lambda size: st.permutations(range(size))), st.integers(0, 99))
def test_permutation_moves(items, seed):
    rng, partner = Rng(state=seed), np.array(items, np.int32)
    order = partner.copy()
    permutations.random_swaps(rng, order, 1)
    assert (order != partner).sum() == 2
    permutations.adopt_positions(rng, order, partner, 1.0)
    assert order.tolist() == items

    permutations.random_moves(rng, order, 1)
    assert order.tolist() != items
    assert any((order[order != item] == partner[partner != item]).all() for item in items)
    permutations.adopt_order(rng, order, partner, 3)
    assert sorted(order) == sorted(items)
    permutations.adopt_order(rng, order, partner, 99)
    assert order.tolist() == items


def test_a_row_checks_its_width_and_the_range_of_its_numbers():
    (row,) = split_rows("# a note\n\n2 -0.5 1_000")
    assert row.expect((2, 3), "sizes").number(1, "a size", -1, 1) == -0.5
    with pytest.raises(InputError, match=r"line 3: expected 2 or 4 .* found 3: '2 -0\.5 1_000'"):
        row.expect((2, 4), "sizes")
    with pytest.raises(InputError, match=r"a size must be at least 0, not -0\.5"):
        row.number(1, "a size", 0)
    with pytest.raises(InputError, match="a size must be a number, not '1_000'"):
        row.number(2, "a size")


def test_a_file_is_named_once_in_an_error(tmp_path):
    with pytest.raises(InputError) as raised, naming(tmp_path / "lost.txt"):
        read_rows(tmp_path / "lost.txt")
    assert str(raised.value).count("lost.txt") == 1


class Bits(SubsetProblem):
    """The cost is the number of bits that are 1."""

    key, size = "ones", 3

    def __init__(self):
        self.engine = SimpleNamespace(effort=0)

    def construct(self, rng):
        return self.load({"ones": [1, 3]})

    def evaluate(self, values):
        return int(values.sum())

    @llh("invert", Kind.MUTATION, weight=0.5)
    def _invert(self, values, context):
        values ^= 1
        self.engine.effort += 7


class MoreBits(Bits):
    call_overhead, weight_scale = 100, 4

    @llh("clear", Kind.LOCAL_SEARCH)
    def _clear(self, values, context):
        values[:] = 0


def test_a_declared_method_becomes_a_heuristic_that_reports_its_cost_and_effort():
    problem = Bits()
    (invert,) = problem.heuristics()
    solution, effort = invert.apply(problem.construct(None), Context(problem, None))
    assert (problem.save(solution), solution.cost, effort) == ({"ones": [2]}, 1, 7)
    assert problem.effort_tariff("invert") is None  # It states no overhead.


def test_a_subclass_adds_heuristics_and_scales_their_weights():
    problem = MoreBits()
    assert [heuristic.name for heuristic in problem.heuristics()] == ["invert", "clear"]
    assert [problem.effort_tariff(name) for name in ("invert", "clear")] == [(100, 2), (100, 4)]
