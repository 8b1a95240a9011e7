"""`hyflex bench`."""

from __future__ import annotations

from typing import Any

import click

from hyflex_py.cli import options as shared
from hyflex_py.cli.app import EXIT_FAILED
from hyflex_py.cli.documents import Documents, format_option
from hyflex_py.cli.studies import resumable


@click.command("bench")
@shared.role_options
@click.option("--against", metavar="NAME", help="Also compare with this strategy, run by run.")
@shared.repeatable(
    "--domain",
    "domains",
    metavar="NAME,...",
    help="Use these domains; 'all' is the compiled ones. Default: those, and the plugins'.",
)
@click.option(
    "--half",
    metavar="training|test",
    default="training",
    help="The tasks to use. Keep the test half for the final score. Default: training.",
)
@click.option("--seed", metavar="N", default=1, help="The seed of the strategy's runs. Default: 1.")
@click.option("--instances", metavar="N", default=36, help="For each domain. Default: 36.")
@click.option("--budget", metavar="FACTOR", default=1.0, help="Multiply every task's budget.")
@click.option(
    "--stall-timeout",
    metavar="SECONDS",
    default=10.0,
    help="A run has hung if no evaluation ends for this long. Default: 10.",
)
@shared.store_option("bench.sqlite")
@shared.worker_options
@click.option("--full", is_flag=True, help="Show the use of every heuristic in every domain.")
@format_option("json", "Write the whole result as JSON.")
@shared.plugin_option
def command(json: str | None, full: bool, domains: tuple[str, ...], **request: Any) -> None:
    """Score a selector, an acceptor or a loop by its speed-up over uniform choice.

    The speed-up is the budget that uniform choice needs to do as well, over the budget that the
    strategy had. The tasks are generated, and the same seed gives the same answer. The first use
    takes longer, as it also does the runs of uniform choice, which are then cached.
    """
    from hyflex_py.experiments.benchmarking.scoring import bench

    documents = Documents({"json": json}, [request["store"], *request["plugins"]])
    names = [name for text in domains for name in ([text] if ":" in text else text.split(","))]
    with resumable():
        result = bench(domains=[name.strip() for name in names], **request)
    documents.deliver(result, lambda: result.terminal(full))
    if result.failures:
        raise SystemExit(EXIT_FAILED)
