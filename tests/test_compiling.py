"""The short cuts by which the first run compiles, which must not change what the code does."""

import numpy as np
import pytest
from numba.core import event

from hyflex_clrp import Clrp
from hyflex_clrp.instance.generator import sample
from hyflex_clrp.search import compiling
from hyflex_clrp.search.engine import jit as engine
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.size import LARGE
from hyflex_py.compiled import Compiler, FloatGrid, Floats, Struct
from hyflex_py.compiled.ahead import _compile
from hyflex_py.core.domain import rehearse

jit = Compiler(__file__)


class Sheet(Struct):
    row: Floats
    grid: FloatGrid


@jit.inner
def _factorial(number):
    return 1 if number < 2 else number * _factorial(number - 1)


@jit.inner
def _fresh_sum(sheet):
    print("summing")
    return (sheet.row[1:] * 2).sum() + np.sort(sheet.row)[0]


@jit
def subscripts(sheet, index):
    sheet.grid[index, -1] = sheet.row[index] + _factorial(4)
    sheet.grid[0] = 7
    return sheet.grid[1, index], sheet.grid[index].sum(), _fresh_sum(sheet), sheet.grid.size


def test_a_structs_arrays_behave_as_numpys_do(capfd):
    sheet = Sheet(row=[3.0, 1.0, 2.0], grid=np.arange(6).reshape(2, 3))
    assert subscripts(sheet, -1) == (26, 3 + 4 + 26, 6 + 1, 6)
    assert sheet.grid.tolist() == [[7, 7, 7], [3, 4, 26]]
    assert "summing" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("pool", "clients"), [("full", 30), ("full", LARGE), ("paper", 30), ("paper-near", 30)]
)
def test_functions_are_compiled_ahead_for_the_types_that_a_pool_passes(monkeypatch, pool, clients):
    listed = []
    monkeypatch.setattr(engine, "ahead", lambda functions, _: listed.extend(functions))
    compiling.compile_pool.cache_clear()
    instance = sample(clients, False)
    rehearse(Clrp(), instance, pool)
    compiling.compile_pool.cache_clear()
    with event.install_recorder("numba:compile") as compiled:
        _compile([(it.__module__, it.__name__) for it in listed], Network)
    assert len(listed) > 15 and not compiled.buffer
