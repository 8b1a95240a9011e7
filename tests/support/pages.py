"""Follows a page of the manual in the current folder.

A block with a title is saved as that file. Other `python` blocks and all `sh` blocks are run.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from support.terminal import hyflex

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
# The whole bench takes minutes, so a page's bench gets a few short tasks.
SMALL_BENCH = ("--domain", "qap", "--instances", "4", "--budget", "0.1", "--jobs", "1")


def shell(line):
    program, *arguments = shlex.split(line)
    if program == "hyflex":
        arguments += SMALL_BENCH if arguments[0] == "bench" else ()
        outcome = hyflex(*arguments)
        assert outcome.exit_code == 0, f"{line}\n{outcome.output}"
        return outcome.stdout
    if program == "cp":
        shutil.copy(*arguments)
        return ""
    module = [] if program == "python" else ["-m", program]
    outcome = subprocess.run([sys.executable, *module, *arguments], capture_output=True)
    assert outcome.returncode == 0, f"{line}\n{(outcome.stdout + outcome.stderr).decode()}"
    return outcome.stdout.decode()


def follow_page(page):
    """Returns what its commands print."""
    printed = ""
    for language, title, text in BLOCK.findall((DOCS / page).read_text("utf-8")):
        if title:
            Path(title).write_text(text)
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            printed += "".join(map(shell, text.splitlines()))
    return printed
