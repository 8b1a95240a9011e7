"""The measures that speed up compiling must not change what the compiled code does."""

import subprocess
import sys
import tomllib
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import event
from packaging.requirements import Requirement

from hyflex_clrp import Clrp
from hyflex_clrp.instance.generator import warm_up_instance
from hyflex_clrp.search.engine import jit as engine
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.pools import compilation
from hyflex_clrp.search.size import LARGE
from hyflex_py.compiled import Compiler, FloatGrid, Floats, Struct, versions
from hyflex_py.compiled.precompile import _compile
from hyflex_py.core.contracts.domain import dry_run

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


@pytest.mark.skipif(numba.config.BOUNDSCHECK == 0, reason="checks are forced off")
def test_a_checked_index_is_checked_on_each_axis():
    read = numba.njit(lambda sheet, row, column: sheet.grid[row, column], boundscheck=True)
    sheet = Sheet(row=[], grid=np.arange(6).reshape(2, 3))
    assert read(sheet, -2, 2) == 2
    for outside in [(2, 0), (-3, 0), (0, 3), (1, -4)]:
        with pytest.raises(IndexError):
            read(sheet, *outside)


def test_an_untested_numba_is_refused_before_its_internals_are_imported():
    script = (
        "import sys, numba, hyflex_py.cli\n"
        "numba.__version__ = '0.99.0'\n"
        "sys.modules.update({name: None for name in sys.modules if name.startswith('numba.')})\n"
        "sys.argv[1:] = 'run --domain clrp --max-evals 1'.split()\n"
        "sys.exit(hyflex_py.cli.main())"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert "Numba 0.99.0 is installed" in run.stderr and "pip install" in run.stderr


def test_an_install_gets_only_a_numba_that_is_accepted():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    [allowed] = (
        requirement.specifier
        for requirement in map(Requirement, project["dependencies"])
        if requirement.name == "numba"
    )
    minors = [(0, minor) for minor in range(200) if f"0.{minor}.0" in allowed]
    assert (minors[0], minors[-1]) == (versions.OLDEST, versions.NEWEST)


@pytest.mark.parametrize(
    ("pool", "clients"), [("full", 30), ("full", LARGE), ("paper", 30), ("paper-near", 30)]
)
def test_functions_are_compiled_ahead_for_the_types_that_a_pool_passes(monkeypatch, pool, clients):
    listed = []
    monkeypatch.setattr(engine, "ahead", lambda functions, _: listed.extend(functions))
    compilation.compile_pool.cache_clear()
    instance = warm_up_instance(clients, False)
    dry_run(Clrp(), instance, pool)
    compilation.compile_pool.cache_clear()
    with event.install_recorder("numba:compile") as compiled:
        _compile([(function.__module__, function.__name__) for function in listed], Network)
    assert len(listed) > 15 and not compiled.buffer
