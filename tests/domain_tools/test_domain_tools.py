import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hyflex_py import InputError
from hyflex_py.compiled import Rng, permutations
from hyflex_py.domain_tools import id_faults, naming, peek_rows, read_rows, scaled, whole_rows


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
