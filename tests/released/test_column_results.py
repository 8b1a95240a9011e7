"""Results that d3e3ce0 wrote from tables whose columns or cells are now questioned."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from hyflex_py.cli.app import hyflex
from support.routing_samples import flags_in


@pytest.fixture(autouse=True)
def beside_the_results(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "d3e3ce0/columns", tmp_path / "old"))


def following_flags(command, questions):
    flags = []
    for _ in range(questions):
        outcome = CliRunner().invoke(hyflex, [*command.split(), *flags])
        assert outcome.exit_code == 2
        flags = ["--columns", flags_in(outcome.stderr)[0]]
    return CliRunner().invoke(hyflex, [*command.split(), *flags])


# The first was run with --columns "Menge=demand". The second has a closing time of N/A.
@pytest.mark.parametrize(
    ("files", "questions"), [("sites.csv plan.json", 1), ("unknown.csv unknown.json", 2)]
)
def test_they_are_checked_and_drawn_with_the_suggested_flag(files, questions):
    outcome = following_flags(f"check {files}", questions)
    # The depot costs 50, and the route is 5 + 5 + 10 long.
    assert (outcome.exit_code, "cost is right: 70" in outcome.stdout) == (0, True)
    assert following_flags(f"plot {files} --out plan.html", questions).exit_code == 0
    assert "Mill" in Path("plan.html").read_text(encoding="utf-8")
