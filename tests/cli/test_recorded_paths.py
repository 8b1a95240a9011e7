"""A result names files as they were typed, and a folder is checked against its own files."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest
from attrs import define

import hyflex_py
from support import toy
from support.terminal import hyflex

DEPOTS = "id,x,y,capacity,opening cost\nd,0,0,{},5\ne,9,9,9,500\n"
FLAGS = ("--vehicle-capacity", 5, "--max-evals", 5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "work/in/clients.csv": "id,x,y,demand\na,1,1,1\nb,2,5,1\n",
        "work/sites/depots.csv": DEPOTS.format(9),
    }.items():
        Path(name).parent.mkdir(parents=True)
        Path(name).write_text(text)


def plan_from(start, monkeypatch, *more, command="run"):
    with monkeypatch.context() as patch:
        patch.chdir(start)
        work = {".": "work/", "work": "", "work/in": "../"}[start]
        files = (f"{work}in/clients.csv", "--depots", f"{work}sites/depots.csv")
        flags = FLAGS if command == "run" else FLAGS[:2]
        outcome = hyflex(command, *files, *flags, "--out", f"{work}plan.json", *more)
    assert outcome.exit_code == 0, outcome.output


def as_version_0_1_wrote_it():
    data = json.loads(Path("work/plan.json").read_text())
    del data["configuration"]["instance_file"]
    data["configuration"]["options"]["depots"] = str(Path("work/sites/depots.csv").absolute())
    Path("work/plan.json").write_text(json.dumps(data))


def check(folder, *flags):
    return hyflex("check", f"{folder}/in/clients.csv", f"{folder}/plan.json", *flags)


@pytest.mark.parametrize("command", ["run", "exact"])
def test_no_output_gives_away_the_folder(command, tmp_path, monkeypatch):
    more = ["--out=p.xlsx", "--out=p.geojson", "--out=p.csv", "--plot=p.html"]
    plan_from("work", monkeypatch, *more, command=command)
    with zipfile.ZipFile("work/p.xlsx") as workbook:
        contents = list(map(workbook.read, workbook.namelist()))
    contents += [path.read_bytes() for path in Path("work").glob("p*")]
    assert not [content for content in contents if tmp_path.name.encode() in content]
    options = hyflex_py.Result.load("work/plan.json").configuration["options"]
    assert Path(options["depots"]) == Path("sites/depots.csv")


def test_a_default_path_is_not_recorded():
    @define
    class Trained(hyflex_py.Selector):
        policy: Path = Path(__file__)

        def select(self, candidates, state):
            return candidates[0]

    result = hyflex_py.run(domain=toy.Toy, selector=Trained, max_evals=2)
    assert result.configuration["selector"]["parameters"] == {}


@pytest.mark.parametrize("copy", ["copy", "work/copy"])
@pytest.mark.parametrize("start", [".", "work", "work/in"])
def test_a_copy_is_checked_against_its_own_files(start, copy, monkeypatch):
    plan_from(start, monkeypatch)
    shutil.copytree("work", copy)
    assert check(copy).exit_code == 0
    Path(copy, "sites/depots.csv").write_text(DEPOTS.format(1))
    outcome = check(copy)
    assert outcome.exit_code == 1 and "capacity" in outcome.stdout
    assert check("work").exit_code == 0
    Path(copy, "sites/depots.csv").unlink()
    assert check(copy).exit_code == 2


@pytest.mark.parametrize("left_behind", [False, True])
def test_an_absolute_path_is_found_after_a_move(left_behind, monkeypatch):
    plan_from("work", monkeypatch)
    as_version_0_1_wrote_it()
    shutil.move("work", "sent")
    if left_behind:
        shutil.copytree("sent", "work")
        Path("work/sites/depots.csv").write_text(DEPOTS.format(1))
    assert check("sent").exit_code == 0


def test_an_absolute_path_does_not_pass_a_changed_copy(monkeypatch):
    plan_from("work", monkeypatch)
    as_version_0_1_wrote_it()
    shutil.copytree("work", "copy")
    Path("copy/sites/depots.csv").write_text(DEPOTS.format(1))
    outcome = check("copy")
    assert outcome.exit_code == 2 and "give --depots" in outcome.stderr
    assert check("copy", "--depots", "copy/sites/depots.csv").exit_code == 1
    assert check("copy", "--depots", "work/sites/depots.csv").exit_code == 0
