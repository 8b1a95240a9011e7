"""No command overwrites one of its inputs, however the path is spelled."""

import os
from pathlib import Path

import pytest

from support.terminal import TOY, hyflex

ROUTING = "clients.csv --depots depots.csv --vehicle-capacity 9"
READER = """
from pathlib import Path
from attrs import define
from hyflex_py import Selector

Path("at-import.json").read_text()

@define
class Reader(Selector):
    name = "reader"
    policy: Path | None = None

    def select(self, candidates, state):
        with open("in-search.json"):
            return candidates[0]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "clients.csv": "id,x,y,demand\na,1,1,1\nb,2,5,1\n",
        "depots.csv": "id,x,y,capacity,opening cost\nd,0,0,9,5\n",
        "plan.json": '{"format": 1, "domain": "clrp", "cost": 1, "solution": '
        '{"routes": [{"depot": "d", "clients": ["a", "b"]}]}}',
        "rival.csv": "instance,solver,cost\ni,rival,1\n",
        "other.csv": "instance,solver,cost\ni,other,2\n",
        "study.toml": 'max_evals = 1\n[[instances]]\ndomain = "qap"\n',
        "reader.py": READER,
        **dict.fromkeys(["at-import.json", "in-search.json", "policy.json"], "[1]"),
    }
    for name, text in files.items():
        Path(name).write_text(text)
    os.mkdir("below")


def linked(link):
    def spell(name):
        link(name, f"link-{name}")
        return f"link-{name}"

    return spell


SPELLINGS = {
    "same": str,
    "absolute": os.path.abspath,
    "round about": lambda name: f"below/../{name}",
    "symbolic link": linked(os.symlink),
    "hard link": linked(os.link),
}


@pytest.mark.parametrize("spell", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize(
    ("command", "name"),
    [
        (f"run {ROUTING} --out", "clients.csv"),
        (f"run {ROUTING} --out", "depots.csv"),
        (f"run {ROUTING} --step-log", "depots.csv"),
        (f"run {ROUTING} --initial plan.json --out", "plan.json"),
        (f"exact {ROUTING} --out", "depots.csv"),
        (f"exact {ROUTING} --initial plan.json --out", "plan.json"),
        ("report rival.csv --csv", "rival.csv"),
        ("experiment study.toml --store", "study.toml"),
        ("run --plugin reader.py --selector reader:policy=policy.json --out", "policy.json"),
    ],
)
def test_an_input_is_refused_as_an_output(command, name, spell):
    before = Path(name).read_bytes()
    outcome = hyflex(*command.split(), spell(name))
    assert outcome.exit_code == 2 and "cannot write" in outcome.stderr
    assert "Searching" not in outcome.stderr and Path(name).read_bytes() == before


@pytest.mark.parametrize("name", ["at-import.json", "in-search.json"])
def test_a_file_that_a_plugin_reads_is_an_input(name):
    Path("reader.py").write_text(f"{READER}# {name}\n")  # An unchanged plugin is imported once.
    flags = ("--plugin", "reader.py", "--selector", "reader", "--max-evals", 9, "--out", name)
    outcome = hyflex("run", *TOY, *flags)
    assert outcome.exit_code == 2 and "it is an input" in outcome.stderr
    assert Path(name).read_text() == "[1]"


@pytest.mark.parametrize("name", ["rival.csv", "study.toml", "clients.csv", "plan.json"])
@pytest.mark.parametrize(
    "command",
    [
        "report other.csv --csv",
        "report other.csv --html",
        "report other.csv --latex",
        "tune --train clients.csv --test clients.csv --json",
        "chesc --published --json",
    ],
)
def test_a_format_flag_does_not_swallow_the_file_after_it(command, name):
    before = Path(name).read_bytes()
    outcome = hyflex(*command.split(), name)
    assert outcome.exit_code == 2 and f"cannot write {name}" in outcome.stderr
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        *(f"report rival.csv other.csv --{name}" for name in ("csv", "html", "latex")),
        *(f"chesc --published --{name}" for name in ("json", "html", "latex")),
    ],
)
def test_a_document_replaces_an_earlier_one(command):
    assert hyflex(*command.split(), "out").exit_code == 0
    whole = Path("out").read_bytes()
    Path("out").write_bytes(whole + b"outdated")
    assert hyflex(*command.split(), "out").exit_code == 0
    assert Path("out").read_bytes() == whole


def test_two_outputs_cannot_share_a_file():
    outcome = hyflex("run", *ROUTING.split(), "--out", "a.csv", "--step-log", "below/../a.csv")
    assert outcome.exit_code == 2 and "another use" in outcome.stderr
