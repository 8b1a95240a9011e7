"""Runs the `hyflex` command in tests."""

import sys

from click.testing import CliRunner

from hyflex_py.cli.app import hyflex as application
from support import toy

COMMAND = (sys.executable, "-m", "hyflex_py")
TOY = ("--plugin", toy.FILE, "--domain", "toy", "--selector", "dice", "--acceptor", "no-worse")


def hyflex(*arguments):
    """Run it in this process. The outcome has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(application, list(map(str, arguments)), catch_exceptions=False)
