"""A study knows which code its runs came from, and plugins may be more than one file."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from attrs import evolve

import hyflex_py
from hyflex_py import InputError
from hyflex_py.experiments import run_study
from hyflex_py.experiments.provenance import origin
from hyflex_py.experiments.provenance.origin import Environment, Origin
from support import toy

MINE = """
from hyflex_py import Selector
{top}

class Mine(Selector):
    name = "mine"

    def select(self, candidates, state):
        {inside}
        return candidates[weights.PLACE]
"""
LAYOUTS = {
    "a module": ("import weights", "pass", {"weights.py": "PLACE = {}"}),
    "within a function": ("", "import weights", {"weights.py": "PLACE = {}"}),
    "by name": (
        "import importlib",
        "weights = importlib.import_module('weights')",
        {"weights.py": "PLACE = {}"},
    ),
    "a package": (
        "from kit import weights",
        "pass",
        {
            "kit/__init__.py": "",
            "kit/weights.py": "from .deep import PLACE",
            "kit/deep.py": "PLACE = {}",
        },
    ),
    "a folder": ("import bag.weights as weights", "pass", {"bag/weights.py": "PLACE = {}"}),
}
STUDY = {"top": 'selector = "mine"\nloop = "flat"', "plugins": ["mine.py"]}


def write(folder, layout, place, helpers=None):
    top, inside, files = LAYOUTS[layout]
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(MINE.format(top=top, inside=inside))
    for name, text in files.items():
        path = (helpers or folder) / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text.format(place))
    return folder / "mine.py"


def chosen(plugin, **settings):
    result = toy.solve(plugins=[plugin], selector="mine", loop="flat", max_evals=9, **settings)
    return [use.name for use in result.heuristics if use.calls]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_run_imports_the_files_beside_a_plugin_and_sees_each_edit(tmp_path, layout):
    assert chosen(write(tmp_path, layout, 0)) == ["swap"]
    assert chosen(write(tmp_path, layout, 1)) == ["reshuffle"]
    assert chosen(write(tmp_path / "other", layout, 2)) == ["splice"]


def test_several_jobs_take_a_plugin_with_its_imports(tmp_path, start_method):
    assert chosen(write(tmp_path, "a package", 1), jobs=2) == ["reshuffle"]


def test_a_neighbour_never_hides_a_library(tmp_path):
    (tmp_path / "colorsys.py").write_text("raise SystemExit")
    plugin = write(tmp_path, "a module", 0)
    plugin.write_text("import colorsys\n" + plugin.read_text())
    assert chosen(plugin) == ["swap"]


def test_two_plugins_with_different_modules_of_one_name_are_refused(tmp_path):
    plugins = [write(tmp_path / name, "a module", place) for place, name in enumerate("ab")]
    with pytest.raises(InputError, match="two modules named 'weights'"):
        hyflex_py.run(plugins=plugins)


@pytest.mark.parametrize("layout", ["within a function", "a package"])
def test_an_edit_to_an_import_has_a_study_run_again(lab, layout, start_method):
    for place, new in ((0, 2), (0, 0), (4, 2), (0, 0)):
        write(lab.folder, layout, place)
        tally = lab.run(**STUDY)
        assert (tally.new, tally.failed) == (new, 0)
    assert len(set(lab.column("cost"))) == 4
    report = lab.hyflex("report", lab.store).stdout
    assert "Warning: the runs of flat+mine come from different plugin code." in report


def test_an_edit_to_a_module_on_the_path_has_a_study_run_again(lab, monkeypatch):
    monkeypatch.syspath_prepend(helpers := lab.folder / "library")
    for place, new in ((0, 2), (0, 0), (4, 2)):
        write(lab.folder, "a module", place, helpers)
        assert lab.run(**STUDY).new == new
    assert len(set(lab.column("cost"))) == 4
    sys.modules.pop("weights")


def test_an_edit_in_a_folder_that_the_plugin_puts_on_the_path_has_a_study_run_again(lab):
    for place, new in ((0, 2), (0, 0), (44, 2)):
        plugin = write(lab.folder, "a module", place, lab.folder / "library")
        plugin.write_text(f"import sys\nsys.path.append('library')\n{plugin.read_text()}")
        command = [sys.executable, "-m", "hyflex_py", "experiment", lab.write(**STUDY)]
        done = subprocess.run(command, cwd=lab.folder, capture_output=True, text=True)
        assert f"{new} of them new" in done.stdout


def test_a_study_with_imports_can_be_moved(lab, tmp_path_factory):
    write(lab.folder, "a package", 0)
    lab.run(**STUDY)
    moved = shutil.copytree(lab.folder, tmp_path_factory.mktemp("moved") / "lab")
    assert run_study(moved / "study.toml").new == 0


def test_a_report_names_its_origins_and_warns_of_a_mix(lab):
    lab.run()
    now = origin.this_environment()
    report = lab.hyflex("report", lab.store).stdout
    assert all(fact in report for fact in (now.code, now.software, now.machine, "domain toy"))
    with closing(sqlite3.connect(lab.store)) as store, store:
        [(facts,)] = store.execute(
            "SELECT facts FROM origins JOIN runs ON origin = origins.id LIMIT 1"
        )
        other = Environment("another", "Python 3.99", "An abacus")
        facts = evolve(Origin.from_json(facts), environment=other).json
        store.execute("INSERT INTO origins VALUES (9, ?)", (facts,))
        store.execute("UPDATE runs SET origin = 9 WHERE id = 1")
    resumed = lab.hyflex("experiment", lab.study)
    assert "An abacus" in resumed.stderr and "0 of them new" in resumed.stdout
    report = lab.hyflex("report", lab.store).stdout
    for mixed in ("versions of Python", "machines"):
        assert f"Warning: the runs come from 2 different {mixed}" in report
    assert "states of hyflex-py's code" not in report  # The modules that they used are the same.


def test_a_list_in_a_study_is_one_value_of_a_list_parameter_and_lists_are_a_grid(lab):
    (lab.folder / "mine.py").write_text(
        "import attrs, hyflex_py\n@attrs.define\nclass Mine(hyflex_py.Selector):\n"
        "    name = 'mine'\n    places: list[int] = hyflex_py.parameter((0,), '')\n"
        "    def select(self, candidates, state): return candidates[sum(self.places)]\n"
    )
    entries = '{name = "mine", places = [0, 1]}, {name = "mine", places = [[0], [1, 9]]}'
    tally = lab.run(f'selectors = [{entries}]\nloop = "flat"', plugins=["mine.py"])
    names = list(dict.fromkeys(lab.column("configuration")))
    assert (names, tally.failed) == (
        [f"flat+mine:places=[{text}]" for text in ("0,1", "0", "1,9")],
        2,
    )
