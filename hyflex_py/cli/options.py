"""The flags that several commands share, as decorators."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable

import click

from hyflex_py.core.contracts.domain import FULL_POOL

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


def combine(*decorators: Decorator) -> Decorator:
    """Return one decorator that adds all of these flags, in this order."""
    return lambda command: functools.reduce(
        lambda inner, add: add(inner), decorators[::-1], command
    )


def repeatable(*names: str, help: str, metavar: str = "FILE", required: bool = False) -> Decorator:
    """Return a flag that may be given several times."""
    text = f"{help} Repeatable."
    return click.option(*names, metavar=metavar, multiple=True, required=required, help=text)


def store_option(default: str) -> Decorator:
    """Return the flag that names the store of a command's runs."""
    text = f"Keep the runs in this SQLite file. Default: {default}."
    return click.option("--store", metavar="FILE", default=default, help=text)


def split_names(values: Iterable[str]) -> list[str]:
    """Return the names in a repeatable flag, each value of which may list several with commas."""
    return [name.strip() for value in values for name in value.split(",")]


_strategy_option = functools.partial(click.option, metavar="NAME[:KEY=VALUE,...]")

plugin_option = repeatable("--plugin", "plugins", metavar="FILE.py", help="Load a file of plugins.")
domain_option = click.option(
    "--domain",
    metavar="NAME",
    help="The problem domain. Default: the one that recognises the file.",
)
pool_option = click.option(
    "--pool", metavar="NAME", default=FULL_POOL, help="The set of heuristics to use. Default: full."
)
learning_plot_option = repeatable(
    "--learning-plot", "learning_plots", help="Draw what the loop auto learned in the run."
)
role_options = combine(
    _strategy_option("--selector", help="The rule that chooses each heuristic; see `hyflex list`."),
    _strategy_option("--acceptor", help="The rule that accepts or rejects each new solution."),
    _strategy_option("--loop", help="The outer algorithm that calls them. Default: the domain's."),
)
strategy_options = combine(
    role_options,
    repeatable("--without", metavar="NAME,...", help="Leave these heuristics out of the pool."),
)
budget_options = combine(
    click.option(
        "--time-limit",
        metavar="SECONDS",
        help="The time for a run. Default: 10, or no limit with --max-evals or --max-effort.",
    ),
    click.option("--max-evals", metavar="N|paper", help="The number of evaluations for a run."),
    click.option("--max-effort", metavar="N", help="The effort for a run: a count of work done."),
)
worker_options = combine(
    click.option(
        "--jobs", metavar="N", type=int, help="Do N runs at a time. Default: one for each core."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Do the runs on this Dask cluster."),
    click.option("--retry-failed", is_flag=True, help="Repeat the runs that failed earlier."),
)
execution_options = combine(
    worker_options,
    click.option("--reuse-stale", is_flag=True, help="Keep runs whose code or data has changed."),
)
study_options = combine(
    execution_options,
    click.option("--dry-run", is_flag=True, help="Only check the study and estimate its time."),
)
saved_result_options = combine(
    click.argument("paths", nargs=-1, metavar="[INSTANCE] RESULT.json"),
    domain_option,
    plugin_option,
)
