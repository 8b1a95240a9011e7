"""The command group: finds subcommands, and turns errors into messages and exit codes."""

from __future__ import annotations

import gc
import importlib
import logging
import sys
from typing import Any, cast

import click

from hyflex_py import HyflexError, InputError, __version__, did_you_mean
from hyflex_py.cli.common import EXIT_BAD_INPUT, EXIT_BY_SIGNAL, EXIT_FAULT, EXIT_INTERRUPTED
from hyflex_py.core.errors import escape_controls
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.system.overwrite_guard import track_inputs
from hyflex_py.core.system.signals import InterruptHandler, signals_as_ctrl_c

# Each is the `command` of a module in this package, imported only when needed.
BUILT_IN = {
    "run": "run",
    "check": "check",
    "plot": "plot",
    "list": "list",
    "experiment": "experiment",
    "report": "report",
    "tune": "tune",
    "fetch": "fetch",
    "new": "new",
}


class Application(click.Group):
    """The built-in commands, then those of plugins."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        added = [entry.name for entry in registry_for().of("command")]
        return list(dict.fromkeys([*BUILT_IN, *added]))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        command: Any
        if cmd_name in BUILT_IN:
            command = importlib.import_module(f"hyflex_py.cli.commands.{BUILT_IN[cmd_name]}").command
        elif cmd_name in self.list_commands(ctx):
            command = registry_for().find("command", cmd_name)
        else:
            hint = did_you_mean(cmd_name, self.list_commands(ctx))
            raise InputError(f"unknown command '{cmd_name}'. {hint}")
        return cast(click.Command, command)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["debug"] = "--debug" in args  # Accepted anywhere on the line.
        return super().parse_args(ctx, [arg for arg in args if arg != "--debug"])

    def invoke(self, ctx: click.Context) -> Any:
        with signals_as_ctrl_c() as interruption, track_inputs():
            try:
                return self._invoke(ctx, interruption)
            except SystemExit as ending:
                if ending.code == EXIT_INTERRUPTED and interruption.received:
                    ending.code = EXIT_BY_SIGNAL + interruption.received
                raise

    def _invoke(self, ctx: click.Context, interruption: InterruptHandler) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except (KeyboardInterrupt, Exception) as error:
            # A library that is interrupted while it loads may raise another error in its place.
            if isinstance(error, KeyboardInterrupt) or interruption.raised:
                click.echo("Interrupted.", err=True)
                raise SystemExit(EXIT_INTERRUPTED) from None
            if ctx.meta["debug"]:
                raise
            message = str(error)
            if not isinstance(error, HyflexError):
                message = f"{type(error).__name__}: {error} (--debug shows where)"
            click.echo(f"Error: {escape_controls(message)}", err=True)
            ctx.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAULT)


@click.group(cls=Application, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hyflex-py")
@click.option("--debug", is_flag=True, expose_value=False, help="Show a traceback on errors.")
def hyflex() -> None:
    """Hyperheuristic search across problem domains."""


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
