"""Help, `hyflex list`, and installed packages that are broken or clash."""

import json
import os
import subprocess
import sys

import pytest

from hyflex_py import __version__
from support import toy
from support.terminal import COMMAND, TOY, hyflex

TWIN = """
from hyflex_py import Selector
class Twin(Selector):
    name = "twin"
    def select(self, candidates, state):
        return candidates[0]
"""


@pytest.fixture(scope="module")
def beside_faulty_packages(tmp_path_factory):
    """Runs the command with one broken package installed, and two that use one name."""
    site = tmp_path_factory.mktemp("site")
    for package, point, source in (
        ("wreck", "wrecked", "raise RuntimeError('needs a licence')"),
        ("castor", "twin", TWIN),
        ("pollux", "twin", TWIN),
    ):
        (site / f"{package}.py").write_text(source)
        info = site / f"{package}-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1\n")
        (info / "entry_points.txt").write_text(f"[hyflex]\n{point} = {package}\n")
    environment = {**os.environ, "PYTHONPATH": str(site)}
    return lambda *arguments: subprocess.run(
        [*COMMAND, *arguments], env=environment, capture_output=True, text=True
    )


def test_list_shows_what_is_broken_beside_the_rest(beside_faulty_packages):
    outcome = beside_faulty_packages("list")
    assert outcome.returncode == 0
    assert "wrecked (wreck): RuntimeError: needs a licence" in outcome.stdout
    assert "from castor; NAME CLASH with pollux" in outcome.stdout
    assert "patience=7" in outcome.stdout


@pytest.mark.parametrize(
    ("selector", "code", "words"),
    [
        ("dice", 0, []),
        ("wrecked", 2, ["wreck is broken", "needs a licence"]),
        ("twin", 2, ["castor", "pollux"]),
    ],
)
def test_only_asking_for_a_faulty_plugin_fails(beside_faulty_packages, selector, code, words):
    outcome = beside_faulty_packages("run", *TOY, "--selector", selector, "--max-evals", "5")
    assert outcome.returncode == code
    assert all(word in outcome.stderr for word in words)


def test_all_that_ships_loads_and_is_described():
    listing = json.loads(hyflex("list", "--json").stdout)
    assert listing.pop("broken") == []
    assert [
        plugin for plugins in listing.values() for plugin in plugins if not plugin["summary"]
    ] == []
    (ils,) = (loop for loop in listing["loops"] if loop["name"] == "ils")
    assert [(field["name"], field["default"]) for field in ils["parameters"]] == [("patience", 7)]


@pytest.mark.parametrize("arguments", ["--help", "list", "run --help"])
def test_help_and_list_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments.split()]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "click" in imported
    assert not imported & {"numba", "numpy", "scipy", "matplotlib", "rich", "highspy", "openpyxl"}


def test_a_domains_options_appear_in_the_help():
    assert "--example-jobs N" in hyflex("run", "--plugin", toy.FILE, "--help").stdout


def test_a_mistyped_command_gets_a_suggestion():
    outcome = hyflex("chek")
    assert outcome.exit_code == 2 and "Did you mean 'check'?" in outcome.stderr


def test_version():
    assert __version__ in hyflex("--version").stdout
