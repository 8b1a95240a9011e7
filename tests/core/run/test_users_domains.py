"""A user's domain keeps its saved results, and its names are never taken over in silence."""

import hashlib
import json
import pickle
from pathlib import Path

import pytest
from attrs import evolve, make_class

import hyflex_py
from hyflex_py import InputError, Result, parameter
from hyflex_py.core.loading.registry import registry_for
from support.terminal import hyflex
from support.toy import Toy, solve

SETTINGS = ["max_effort", "target_cost", "stall_evals", "stall_seconds", "step_log", "cooperation"]
PLUGIN = """
from pathlib import Path

from attrs import frozen

from hyflex_py import Catalogue, parameter
from support.toy import Toy


class Lengths(tuple):
    pass


@frozen
class Mine(Toy):
    name = "mine"
    {line}

    def read(self, path):
        return Lengths(super().read(getattr(self, "lengths", None) or path))
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Return a function that writes `mine.py`, with one more line in the domain's class."""
    monkeypatch.chdir(tmp_path)
    Path("jobs.toy").write_text("3 1 2")
    return lambda line="": Path("mine.py").write_text(PLUGIN.format(line=line))


def run(**options):
    return hyflex_py.run("jobs.toy", domain="mine", plugins=["mine.py"], max_evals=50, **options)


def command(name, *arguments):
    return hyflex(name, "jobs.toy", *arguments, "--plugin", "mine.py", "--domain", "mine")


def first_fingerprint():
    """Return the fingerprint as version 0.1.0 computed it."""
    instance = registry_for(["mine.py"]).find("domain", "mine")().read(Path("jobs.toy"))
    return hashlib.sha256(pickle.dumps(instance, protocol=5)).hexdigest()


@pytest.mark.parametrize("name", SETTINGS)
def test_an_option_with_the_name_of_a_setting_gets_the_value(plugin, name):
    plugin(f"{name}: int = parameter(0, 'Mine')")
    assert run().configuration["options"][name] == 0
    printed = command("run", "--max-evals", "50", f"--{name.replace('_', '-')}", "5", "--json")
    for result in (run(**{name: 5}).to_dict(), json.loads(printed.stdout)):
        assert result["configuration"]["options"][name] == 5
        assert result["evaluations"] == 50


@pytest.mark.parametrize("name", SETTINGS)
def test_a_saved_result_with_such_an_option_checks(plugin, name):
    plugin(f"{name}: int = parameter(0, 'Mine')")
    result = run()
    result.configuration["options"][name] = 5
    result.save("result.json")
    assert "the cost is right" in command("check", "result.json").stdout


def test_a_domain_object_keeps_its_option_and_the_run_its_setting():
    domain = make_class("Aiming", {"target_cost": parameter(0, "Mine")}, (Toy,), frozen=True)
    result = solve(domain=domain(target_cost=5), target_cost=1e9)
    assert (result.configuration["options"]["target_cost"], result.stopped) == (5, "target")


def test_a_fingerprint_survives_an_edit_of_the_plugin_file(plugin):
    plugin()
    before = run().fingerprint
    plugin("# A comment.")
    assert run().fingerprint == before


def test_a_catalogue_finds_an_instance_by_its_first_fingerprint(plugin):
    plugin("catalogue = Catalogue.beside(__file__)")
    header = "library,instance,content,best_known"
    Path("catalogue.csv").write_text(f"{header}\na,b,{first_fingerprint()[:16]},10\n")
    assert run().best_known == 10


def test_a_first_fingerprint_tells_which_of_two_files_a_result_was_made_with(plugin):
    plugin("lengths: Path | None = parameter(None, 'Another file')")
    Path("data").mkdir()
    Path("data/other.toy").write_text("9 1 2")
    Path("other.toy").write_text("3 1 2")
    result = evolve(run(), fingerprint=first_fingerprint())
    result.configuration["options"]["lengths"] = "/gone/data/other.toy"
    with pytest.raises(InputError, match=r"made with the content of other\.toy"):
        hyflex_py.check("jobs.toy", result, plugins=["mine.py"])


@pytest.mark.parametrize(
    "line", ["catalogue = {'bolt': 3}", "catalogue: str = parameter('spring', 'Mine')"]
)
def test_a_domain_may_use_the_name_catalogue_for_something_else(plugin, line):
    plugin(line)
    assert command("run", "--max-evals", 50, "--out", "result.json").exit_code == 0
    assert Result.load("result.json").best_known is None
    assert hyflex("fetch", "--plugin", "mine.py").exit_code == 0
    for missing in ("no/such", "no/such*"):
        assert "no such file" in hyflex("run", missing, "--plugin", "mine.py").stderr
