"""`hyflex new`. Installing what it writes is left to .ci/plugins.sh."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from hyflex_py.core.loading.registry import registry_for
from support.terminal import hyflex

KINDS = ("selector", "acceptor", "heuristic", "loop", "domain")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_kind_of_package_passes_its_own_tests():
    for kind in KINDS:
        assert hyflex("new", kind, f"my-{kind}").exit_code == 0
        project = tomllib.loads(Path(f"my-{kind}/pyproject.toml").read_text())["project"]
        assert project["entry-points"] == {"hyflex": {f"my-{kind}": f"hyflex_my_{kind}"}}
    folders = [f"my-{kind}" for kind in KINDS]
    paths = "pythonpath=" + " ".join(str(Path(name).absolute()) for name in folders)
    command = [sys.executable, "-m", "pytest", "-q", "-o", paths, *folders]
    outcome = subprocess.run(command, capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout


def test_the_command_that_it_suggests_works():
    advice = hyflex("new", "domain", "two_piles").stdout
    suggested = next(line for line in advice.splitlines() if "--plugin" in line).split()
    outcome = hyflex(*suggested[1:], "--items", 7, "--max-evals", 50, "--json")
    assert len(json.loads(outcome.stdout)["solution"]["signs"]) == 7


@pytest.mark.parametrize("name", ["sat", "binpacking", "knapsack"])
def test_a_domain_may_have_a_name_that_the_first_release_left_free(name):
    assert hyflex("new", "domain", name).exit_code == 0
    plugin = f"{name}/hyflex_{name}.py"
    outcome = hyflex("run", "--plugin", plugin, "--domain", name, "--max-evals", 5, "--json")
    assert "signs" in json.loads(outcome.stdout)["solution"]


@pytest.mark.parametrize(
    ("kind", "name"), [("loop", "auto"), ("selector", "payoff"), ("acceptor", "thermostat")]
)
def test_a_strategy_may_have_a_shipped_name_and_then_replaces_ours(kind, name):
    note = f"replaces the shipped {kind} '{name}'"
    written = hyflex("new", kind, name)
    assert written.exit_code == 0 and note in written.stderr
    registry = registry_for([f"{name}/hyflex_{name}.py"])
    assert registry.find(kind, name).__name__ == name.title() + kind.title()
    assert "replaces" not in hyflex("new", kind, f"my-{name}").stderr


def test_the_name_of_another_package_is_refused(monkeypatch):
    assert hyflex("new", "loop", "theirs").exit_code == 0
    installed = registry_for(["theirs/hyflex_theirs.py"])
    monkeypatch.setattr("hyflex_py.scaffold.registry_for", lambda: installed)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    outcome = hyflex("new", "loop", "theirs")
    assert outcome.exit_code == 2 and "hyflex_theirs.py has a loop named 'theirs'" in outcome.stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("selecter", "mine", "Did you mean 'selector'?"),
        ("selector", "My Selector", "cannot name a plugin"),
        ("selector", "sub/mine", "cannot name a plugin"),
        ("selector", "2opt", "cannot name a plugin"),
        ("domain", "tsp", "hyflex_tsp is installed"),
        ("loop", "py", "hyflex_py is installed"),
        ("loop", "taken", "exists already"),
    ],
)
def test_a_refusal_writes_nothing(kind, name, message):
    Path("taken").mkdir()
    outcome = hyflex("new", kind, name)
    assert outcome.exit_code == 2 and message in outcome.stderr
    assert list(Path().rglob("*")) == [Path("taken")]
