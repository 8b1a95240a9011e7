"""Studies from Python objects, as a script or a notebook makes them."""

import subprocess
import sys

import numpy as np
import pytest

from hyflex_plugins.selectors.fitness_rate_rank import FitnessRateRank
from hyflex_py import InputError
from hyflex_py.experiments import Study, StudyReport, load_frame, run_study
from support import toy
from support.lamps import Lamps

CELL = """
from attrs import define
from hyflex_py import LLH, Kind, Selector, parameter

TABLE = {{"first", "second", "third"}}

def place():
    return {place} + len(TABLE) - 3

@define
class Mine(Selector):
    name = "mine"
    shift: int = parameter(0, "Added to the place", at_least=0)

    def select(self, candidates, state):
        return candidates[place() + self.shift]

class Flood(LLH):
    name, kind, domains = "flood", Kind.MUTATION, ("lamps",)

    def apply(self, lamps, context):
        return [1] * len(lamps), 1
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cell(place):
    names = {"__name__": "__main__"}
    exec(CELL.format(place=place), names)
    return names


def study(selectors, **keys):
    instances = {"domain": Lamps(offset=5), "objects": {"short": 10, "long": 20}}
    return Study(loop="flat", selectors=selectors, instances=instances, max_evals=200, **keys)


def test_a_notebooks_selector_joins_a_study_and_its_runs_come_back_as_a_frame(start_method):
    mine = cell(0)["Mine"]
    made = study([mine, mine(shift=2), "random"], seeds=range(3, 5))
    assert made.run(jobs=1).new == 12
    frame = made.frame()
    assert list(frame.configuration.unique()) == ["flat+mine", "flat+mine:shift=2", "flat+random"]
    assert (set(frame.instance), set(frame.seed)) == ({"short", "long"}, {3, 4})
    assert list(frame[frame.configuration == "flat+mine:shift=2"].cost) == [5] * 4
    assert frame.equals(load_frame("study.sqlite"))


def test_running_a_cell_again_repeats_nothing_but_an_edit_does():
    assert [study([cell(place)["Mine"]]).run(jobs=1).new for place in (0, 0, 2, 0)] == [2, 0, 2, 0]


def test_a_study_leaves_the_notebooks_class_tied_to_its_globals():
    names = cell(0)
    study([names["Mine"]]).run(jobs=1)
    names["place"] = lambda: 1
    assert names["Mine"]().select("abc", None) == "b"
    assert study([names["Mine"]]).run(jobs=1).new == 2


def test_a_script_needs_no_guard_and_resumes_in_another_process(tmp_path, start_method):
    script = tmp_path / "script.py"
    script.write_text(
        CELL.format(place=0)
        + "from hyflex_py.domain_tools import forbid_fork\n"
        + "from hyflex_py.experiments import Study\n"
        + ("forbid_fork()\n" if start_method == "spawn" else "")
        + f"instances = {{'domain': 'toy'}}\nplugins = [{toy.FILE!r}]\n"
        + "study = Study(selector=Mine(), plugins=plugins, instances=instances, max_evals=9)\n"
        + "tally = study.run()\nprint(tally.new, tally.failed)\n"
    )
    outputs = [subprocess.check_output([sys.executable, script], text=True) for _ in range(2)]
    assert outputs == ["1 0\n", "0 0\n"]


def test_objects_that_differ_only_in_an_attribute_share_no_run():
    class Fixed(toy.Dice):
        def __init__(self, weights):
            self._weights = weights

        def select(self, candidates, state):
            return candidates[int(self._weights[500])]

    selectors = [Fixed(np.zeros(2000)), Fixed(2.0 * (np.arange(2000) == 500))]
    with pytest.raises(InputError, match="two different configurations are named"):
        study(selectors)
    assert [study([selector]).run(jobs=1).new for selector in selectors] == [2, 2]


def test_a_class_among_the_plugins_joins_its_domain(start_method):
    made = study(["random"], plugins=[cell(0)["Flood"]], without=["toggle", "mix", "light-one"])
    made.run(jobs=1)
    assert list(made.frame().cost) == [5, 5]


def test_a_shipped_object_shares_its_runs_with_a_study_file(lab):
    lab.run('selector = "frr-mab:window=7"')
    keys = {"plugins": [lab.folder / "toy.py"], "max_evals": 40}
    tally = Study(selector=FitnessRateRank(window=7), instances="data/*.toy", **keys).run()
    assert (tally.stored, tally.new) == (2, 0)
    assert run_study(lab.study).new == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"selecters": ["rp"]}, "Did you mean 'selectors'"),
        ({"selector": toy.NoWorse()}, "must be a name or a Selector"),
        ({"selector": print}, "must be a name"),
        ({"plugins": [dict]}, "dict is no Selector"),
        ({"instances": {"objects": 3}}, "'objects' must be a list"),
        ({"instances": "absent.csv"}, "neither a file"),
    ],
)
def test_a_mistake_is_refused_when_the_study_is_made(keys, message):
    with pytest.raises(InputError, match=message):
        Study(**{"instances": {"domain": Lamps}, **keys})


def test_a_report_prints_shows_and_saves(tmp_path):
    made = study(["rp", "random"], name="<b>old", store="s.sqlite")
    made.run(jobs=1, progress=False)
    report = made.report()
    assert "4 runs of 2 configurations on 2 instances." in str(report)
    shown = report._repr_html_()
    assert shown.startswith('<div class="hyflex"><style>.hyflex {') and "<svg" in shown
    assert "<b>old" not in shown and "<html" not in shown
    for name, start in (("r.html", "<!DOCTYPE"), ("r.tex", "% Needs"), ("r.csv", "study,")):
        StudyReport("s.sqlite").save(name)
        assert (tmp_path / name).read_text(encoding="utf-8").startswith(start)
    (tmp_path / "link.csv").symlink_to("s.sqlite")
    with pytest.raises(InputError, match="it is an input"):
        report.save("link.csv")


def test_a_result_shows_its_cost_and_its_heuristics():
    shown = toy.solve()._repr_html_()
    assert f"<b>Cost {toy.solve().cost:,}</b>" in shown
    assert "<td>bubble</td>" in shown
