"""Follows each page in an empty folder.

A block with a title is saved as that file. Other `python` blocks and all `sh` blocks are run.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import hyflex_py
from hyflex_py.cli.run import command as run_command
from terminal import COMMAND
from toy import solve

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PROGRAMS = {"hyflex": COMMAND, "pytest": (sys.executable, "-m", "pytest")}


def follow(page, folder):
    """Return what the page's commands print."""
    printed = ""
    for language, title, text in BLOCK.findall((DOCS / page).read_text("utf-8")):
        commands = []
        if title:
            (folder / title).write_text(text)
        elif language == "python":
            commands = [[sys.executable, "-c", text]]
        elif language == "sh":
            lines = map(shlex.split, text.splitlines())
            commands = [[*PROGRAMS[program], *arguments] for program, *arguments in lines]
        for command in commands:
            outcome = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            assert outcome.returncode == 0, f"{command}\n{outcome.stdout}{outcome.stderr}"
            printed += outcome.stdout
    return printed


def test_the_tutorial_ends_in_a_report_that_compares_the_new_selector(tmp_path):
    assert "selector lucky" in follow("tutorial.md", tmp_path)
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "lucky" in report and "frr-mab" in report


@pytest.mark.parametrize(
    ("page", "pattern"),
    [
        ("getting-started.md", "Feasible, and the cost is right"),
        ("heuristics.md", r"reorder +local-search +[1-9]"),
        ("domains-authoring.md", r"Value \(maximised\) \d+, checked"),
        ("from-java.md", "loop simple"),
        ("plugins.md", "2 passed"),
    ],
)
def test_a_pages_code_works(tmp_path, page, pattern):
    if page == "plugins.md":
        pytest.importorskip("gymnasium")
    assert re.search(pattern, follow(page, tmp_path))


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cli.md", lambda: [f"`{it.opts[0]}" for it in run_command.params[1:]]),
        ("results.md", lambda: [f"`{key}`" for key in solve().to_dict()]),
        ("api.md", lambda: set(hyflex_py.__all__) - {"__version__", "hookimpl"}),
    ],
)
def test_a_reference_page_is_complete(page, names):
    text = (DOCS / page).read_text("utf-8")
    assert [name for name in names() if name not in text] == []
