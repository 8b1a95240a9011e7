"""The command group, which finds subcommands and turns errors into messages and exit codes."""

from __future__ import annotations

import gc
import importlib
import logging
import sys
from typing import Any, cast

import click

from hyflex_py import HyflexError, InputError, __version__, did_you_mean
from hyflex_py.cli.streams import warn
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.system.overwrite_guard import track_inputs
from hyflex_py.core.system.signals import signals_as_ctrl_c

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_FAULT = 3
EXIT_INTERRUPTED = 130
EXIT_BY_SIGNAL = 128  # The number of the signal is added, as a shell does.

# Each is the `command` of a module in `commands/`, which is imported only when it is needed.
BUILT_IN = ("run", "check", "plot", "list", "bench", "experiment", "report", "tune", "fetch", "new")


class Application(click.Group):
    """The built-in commands, followed by those of plugins."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        added = [entry.name for entry in registry_for().of("command")]
        return list(dict.fromkeys([*BUILT_IN, *added]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in BUILT_IN:
            module = importlib.import_module(f"hyflex_py.cli.commands.{cmd_name}")
            return cast(click.Command, module.command)
        if cmd_name not in (known := self.list_commands(ctx)):
            raise InputError(f"unknown command '{cmd_name}'. {did_you_mean(cmd_name, known)}")
        return cast(click.Command, registry_for().find("command", cmd_name))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["debug"] = "--debug" in args  # It is accepted anywhere on the line.
        return super().parse_args(ctx, [arg for arg in args if arg != "--debug"])

    def invoke(self, ctx: click.Context) -> Any:
        with signals_as_ctrl_c() as interrupt, track_inputs():
            try:
                return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
                raise
            except SystemExit as ending:
                code = ending.code
            except (KeyboardInterrupt, Exception) as error:
                # A library that is interrupted while it loads may raise another error instead.
                code = _report(error, interrupt.raised, ctx.meta["debug"])
            if code == EXIT_INTERRUPTED and interrupt.received:
                code = EXIT_BY_SIGNAL + interrupt.received
            raise SystemExit(code)


def _report(error: BaseException, interrupted: bool, debug: bool) -> int:
    """Print the message for an error, and return its exit code."""
    if interrupted or isinstance(error, KeyboardInterrupt):
        warn("Interrupted.")
        return EXIT_INTERRUPTED
    if debug:
        raise error
    unexpected = f"{type(error).__name__}: {error} (--debug shows where)"
    warn(f"Error: {error if isinstance(error, HyflexError) else unexpected}")
    return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAULT


@click.group(cls=Application, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hyflex-py")
@click.option("--debug", is_flag=True, expose_value=False, help="Show the traceback of an error.")
def hyflex() -> None:
    """Solve optimisation problems with hyperheuristics, and compare search strategies."""


def main() -> None:
    """Run the command line."""
    gc.set_threshold(50_000)  # Imports make many objects and little garbage.
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    logger = logging.getLogger("hyflex")
    logger.addHandler(logging.StreamHandler())
    logger.setLevel(logging.INFO)
    hyflex(prog_name="hyflex")
