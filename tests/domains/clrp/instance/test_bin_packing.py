import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hyflex_clrp import from_arrays
from hyflex_clrp.instance.bin_packing import cannot_pack
from hyflex_py import InputError


@settings(max_examples=300)
@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=6),
    st.lists(st.integers(1, 16), min_size=1, max_size=3),
)
def test_small_cases_agree_with_trying_every_assignment(amounts, capacities):
    packs = any(
        (np.bincount(holders, amounts, len(capacities)) <= capacities).all()
        for holders in itertools.product(range(len(capacities)), repeat=len(amounts))
    )
    assert cannot_pack(np.array(amounts, float), np.array(capacities, float)) != packs


def test_a_large_case_is_refused_by_counting():
    with pytest.raises(InputError, match="cannot be packed"):
        from_arrays(
            depots=np.zeros((3, 2)),
            clients=np.ones((301, 2)),
            demand=[10] * 301,
            depot_capacity=1009,
            vehicle_capacity=50,
        )
