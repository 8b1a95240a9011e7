"""A store names no folder of the machine, and replaces no input."""

import json
from pathlib import Path

import pytest

from hyflex_py.experiments import load_result, load_runs
from hyflex_py.experiments.provenance.paths import portable_text

MINE = """
from pathlib import Path
from attrs import define
from hyflex_py import Selector, parameter

@define
class Mine(Selector):
    name = "mine"
    policy: Path | None = parameter(None, "")
    logs: Path | None = parameter(None, "")
    fails: bool = parameter(False, "")

    def select(self, candidates, state):
        if self.fails:
            Path(__file__).parents[1].joinpath("no such file.txt").read_text()
        return candidates[int(self.policy.read_text())]
"""


def write(lab):
    (lab.folder / "mine.py").write_text(MINE)
    (lab.folder / "data" / "policy.txt").write_text("0")
    selector = '{name = "mine", policy = "data/policy.txt", logs = "data", fails = [false, true]}'
    return lab.write(f'loop = "flat"\nselectors = [{selector}]', plugins=["mine.py"])


def test_no_store_result_or_report_names_the_folder(lab):
    lab.hyflex("experiment", write(lab), "--jobs", 1)
    records = load_runs(lab.store)
    results = [load_result(lab.store, run["run"]) for run in records if run["status"] == "ok"]
    assert results[0].configuration["selector"]["parameters"]["policy"] == "data/policy.txt"
    assert "No such file or directory: 'no such file.txt'" in records[1]["error"]
    texts = [lab.store.read_bytes().decode("latin-1"), json.dumps(records)]
    texts += [result.to_json() for result in results]
    texts += [lab.hyflex("report", lab.store, flag).stdout for flag in ("--full", "--latex")]
    assert all(texts) and not any(lab.folder.parent.name in text for text in texts)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("no file '/home/Jo Doe/study/data/a b.txt'", "no file 'data/a b.txt'"),
        ("no file '/home/Jo Doe/other/a b.txt'", "no file 'a b.txt'"),
        ("cannot enter /home/Jo Doe/study: denied", "cannot enter .: denied"),
        ("/home/Jo Doe/study2/a.txt", "a.txt"),
        ('File "/opt/venv/lib/kit/x.py", line 3', 'File "x.py", line 3'),
        ("copy /srv/a/b.txt to /srv/c/d.txt at stage 1/2", "copy b.txt to d.txt at stage 1/2"),
        (r"no file 'C:\\Users\\Jo Doe\\a.txt'", "no file 'a.txt'"),
        ("48 km/h, a / b, data/x/y.csv, https://a.org/b/c", None),
    ],
)
def test_a_text_loses_its_folders_and_nothing_else(text, expected):
    assert portable_text(text, Path("/home/Jo Doe/study")) == (expected or text)


@pytest.mark.parametrize("name", ["study.toml", "data/a.toy", "mine.py", "data/policy.txt"])
def test_a_store_never_replaces_an_input(lab, name):
    write(lab)
    (lab.folder / "data" / "policy.txt").write_text("")  # SQLite would take it for a new database.
    (link := lab.folder / "link.sqlite").symlink_to(lab.folder / name)
    before = link.read_bytes()
    outcome = lab.hyflex("experiment", lab.study, "--store", link)
    assert (outcome.exit_code, link.read_bytes()) == (2, before)
    assert "cannot write" in outcome.stderr
