"""`hyflex tune`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py import InputError
from hyflex_py.cli import options as shared
from hyflex_py.cli.app import EXIT_FAILED
from hyflex_py.cli.documents import Documents, format_option
from hyflex_py.cli.instances import InstanceCommand
from hyflex_py.cli.streams import warn
from hyflex_py.cli.studies import resumable


@click.command("tune", cls=InstanceCommand, context_settings={"allow_extra_args": True})
@shared.repeatable("--train", metavar="INSTANCES", required=True, help="The instances to tune on.")
@shared.repeatable("--test", metavar="INSTANCES", required=True, help="The instances to test on.")
@shared.domain_option
@shared.strategy_options
@shared.pool_option
@shared.repeatable(
    "--vary",
    metavar="ROLE[.NAME[=LOW:HIGH|=A,B]]",
    help="Tune only this. Default: every parameter that you did not set.",
)
@click.option("--trials", metavar="N", default=40, help="The most settings to try. Default: 40.")
@click.option("--seeds", metavar="N", default=2, help="Runs on each training instance. Default: 2.")
@click.option(
    "--test-seeds", metavar="N", default=5, help="Runs on each test instance. Default: 5."
)
@shared.budget_options
@shared.store_option("tune.sqlite")
@shared.execution_options
@format_option("json", "Write the tuned setting and its test as JSON.")
@shared.plugin_option
def command(json: str | None, without: tuple[str, ...], **request: Any) -> None:
    """Tune a strategy's parameters, and test them on other instances.

    INSTANCES is a file, the name of a benchmark, or a pattern in quotes. Each run is kept in the
    store as it ends, so the same command goes on where it stopped.
    """
    from hyflex_py.experiments import tune

    if extra := click.get_current_context().args:
        raise InputError(
            f"'{extra[0]}' follows no flag. Put a pattern in quotes, as in --train 'data/*.dat', "
            "or repeat the flag for each instance"
        )
    documents = Documents({"json": json}, [request["store"], *request["plugins"]])
    with resumable():
        tuning = tune(without=shared.split_names(without), say=warn, **request)
    documents.deliver(tuning, tuning.terminal)
    if tuning.failed:
        raise SystemExit(EXIT_FAILED)
