"""`hyflex tune`."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.decorators import FC

from hyflex_py import InputError
from hyflex_py.cli.commands.experiment import (
    PATH,
    jobs_option,
    retry_option,
    reuse_option,
    scheduler_option,
)
from hyflex_py.cli.common import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    InstanceCommand,
    plugin_option,
    split_names,
    stdout_to_stderr,
    strategy_options,
)
from hyflex_py.cli.documents import Documents, format_option
from hyflex_py.core.contracts.domain import FULL_POOL


def _instances(flag: str, purpose: str) -> Callable[[FC], FC]:
    words = f"{purpose}: a file, a benchmark's name, or a pattern in quotes. Repeatable."
    return click.option(flag, metavar="INSTANCES", multiple=True, required=True, help=words)


def _count(flag: str, default: int, words: str) -> Callable[[FC], FC]:
    return click.option(flag, metavar="N", type=int, default=default, show_default=True, help=words)


@click.command("tune", cls=InstanceCommand, context_settings={"allow_extra_args": True})
@_instances("--train", "To tune on")
@_instances("--test", "To judge the result on")
@click.option("--domain", metavar="NAME", help="Default: the one that recognises each file.")
@strategy_options
@click.option("--pool", metavar="NAME", default=FULL_POOL, help="full (the default) or paper.")
@click.option(
    "--vary",
    metavar="ROLE[.NAME[=LOW:HIGH|=A,B]]",
    multiple=True,
    help="Tune only this. Repeatable. Default: every parameter that you did not set.",
)
@_count("--trials", 40, "Settings to try.")
@_count("--seeds", 2, "Runs of a trial on each training instance.")
@_count("--test-seeds", 5, "Runs on each test instance.")
@click.option("--time-limit", metavar="SECONDS", help="Of a run. Default: 10, unless counted.")
@click.option("--max-evals", metavar="N|paper", help="Of a run.")
@click.option("--max-effort", metavar="N", help="Of a run.")
@click.option("--store", metavar="FILE", type=PATH, default="tune.sqlite", show_default=True)
@jobs_option
@scheduler_option
@retry_option
@reuse_option
@format_option("json", "Write the setting and its test as JSON.")
@plugin_option
def command(json: str | None, without: tuple[str, ...], **request: Any) -> None:
    """Tune a strategy's parameters, and set the result beside the default on other instances.

    Runs are stored as they end, and the same command goes on where it stopped.
    """
    from hyflex_py.experiments import tune

    if extra := click.get_current_context().args:
        raise InputError(
            f"'{extra[0]}' follows no flag. Put a pattern in quotes, as in --train 'data/*.dat', "
            "or repeat the flag for each instance"
        )
    documents = Documents({"json": json}, [request["store"], *map(Path, request["plugins"])])
    try:
        with stdout_to_stderr():
            tuning = tune(
                without=split_names(without), say=lambda line: click.echo(line, err=True), **request
            )
    except KeyboardInterrupt:
        click.echo("Interrupted. The same command goes on from there.", err=True)
        raise SystemExit(EXIT_INTERRUPTED) from None
    documents.deliver(tuning, tuning.terminal)
    if tuning.failed:
        raise SystemExit(EXIT_FAILED)
