"""The page on strategies and the study that ranks them keep up with the code."""

import re
import tomllib
from pathlib import Path

import pytest

import hyflex_py
import toy
from hyflex_py.core.parameters import build, parameters_of
from hyflex_py.core.registry import registry_for
from strategy_rig import ACCEPTORS, LOOPS, SELECTORS

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs" / "strategies.md").read_text(encoding="utf-8")
NAMES = {"selector": SELECTORS, "acceptor": ACCEPTORS, "loop": LOOPS}


def documented_parameters(name):
    cell = re.search(rf"^\| `{name}`[^|]*\|.*\|([^|]*)\|$", PAGE, re.MULTILINE)[1]
    items = re.findall("`(.*?)`", cell)
    if cell.startswith(" As "):
        return documented_parameters(items[0])
    return {key: value or None for key, _, value in (item.partition("=") for item in items)}


@pytest.mark.parametrize(("role", "name"), [(r, name) for r in NAMES for name in NAMES[r]])
def test_the_page_gives_each_parameter_with_its_default(role, name):
    cls, values = registry_for().find(role, name), documented_parameters(name)
    assert values.keys() == parameters_of(cls).keys()
    assert not values or build(cls, values, name) == cls()


def test_the_example_on_the_page_runs(tmp_path):
    plugin = tmp_path / "wins.py"
    plugin.write_text(re.search("```python\n(.*?)```", PAGE, re.DOTALL)[1])
    result = hyflex_py.run(domain=toy.Toy(), plugins=[plugin], selector="wins-ts", max_evals=300)
    assert result.cost == toy.optimum(toy.Toy().example())


@pytest.mark.parametrize("role", NAMES)
def test_the_study_ranks_every_strategy(role):
    study = tomllib.loads((ROOT / "benchmarks" / "studies" / "strategies.toml").read_text())
    ranked = {name for table in study["configurations"] for name in table.get(f"{role}s", [])}
    assert ranked >= set(NAMES[role])
