import itertools
import re
from random import Random

import numpy as np
import pytest

import hyflex_py
from hyflex_py import InputError
from hyflex_py.compiled import Rng
from hyflex_qap import Instance
from hyflex_qap.domain import Qap
from hyflex_qap.engine.local_search import robust_tabu_search
from hyflex_qap.engine.state import QapState

ONE_WAY = "3\n\n0 5 0\n0 0 1\n0 0 0\n\n0 9 2\n3 0 9\n9 4 0\n"


@pytest.mark.parametrize(
    "text", [ONE_WAY, ONE_WAY.replace("3\n", "3 14\n", 1), "3\n" + " ".join(ONE_WAY.split()[1:])]
)
def test_direction_matters(file, text):
    # The flow of 5 takes the shortest way, from 1 to 3, and the flow of 1 goes on from 3 to 2.
    result = hyflex_py.run(file(text), max_evals=20)
    assert (result.cost, result.solution) == (5 * 2 + 1 * 4, {"locations": [1, 3, 2]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ONE_WAY.removesuffix("0\n"), "line 1: two 3 by 3 matrices have 18 entries, but 17 follow"),
        (ONE_WAY + "1 1 1\n" * 3, "a third matrix, of linear costs, is not supported"),
        (ONE_WAY.replace("4", "four"), "line 9: a matrix entry must be a number, not 'four'"),
        (ONE_WAY.replace("4", "4.5"), "line 9: a matrix entry must be a whole number"),
        (ONE_WAY.replace("4", "1e15"), "use coarser units"),
        (ONE_WAY.replace("3", "501", 1), "line 1: the number of facilities must be at most 500"),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


def test_matrices_must_match():
    with pytest.raises(InputError, match="must both be 2 by 2"):
        Instance([[0, 1], [1, 0]], [[0]])


@pytest.mark.parametrize("symmetric", list(itertools.product([False, True], repeat=2)))
def test_the_delta_table_stays_true(symmetric):
    matrices = np.random.default_rng(1).integers(-9, 99, (2, 7, 7))
    flows, distances = (
        matrix + matrix.T * mirror for matrix, mirror in zip(matrices, symmetric, strict=True)
    )
    state = QapState.of(flows.astype(float), distances.astype(float), Rng.seeded_from(Random(1)))
    robust_tabu_search(state, np.arange(7, dtype=np.int32), 25, 5)
    instance = Instance(flows, distances)
    for one, other in itertools.combinations(range(7), 2):
        swapped = (state.location + 1).tolist()
        swapped[one], swapped[other] = swapped[other], swapped[one]
        cost = Qap().check(instance, {"locations": swapped}).cost
        assert state.deltas[one, other] == cost - state.cost
