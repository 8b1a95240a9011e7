"""`hyflex chesc`."""

from __future__ import annotations

import math
from collections.abc import Collection
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from hyflex_chesc.published import COMPETITION, STUDY, domain_of, domains_of, instances_of
from hyflex_chesc.scoring import covered_instances
from hyflex_py import InputError, cli, did_you_mean, hookimpl


@click.command("chesc")
@cli.strategy_options
@cli.plugin_option
@click.option(
    "--seconds",
    "--time-limit",
    metavar="SECONDS",
    type=click.FloatRange(0, min_open=True),
    default=60,
    help="The time for a run. Default: 60.",
)
@click.option("--seeds", metavar="N", default=3, help="Runs on each instance. Default: 3.")
@click.option("--domains", metavar="NAME,...", multiple=True, help="Score only these domains.")
@cli.store_option("chesc.sqlite")
@cli.study_options
@click.option("--medians", metavar="FILE.csv", help="Score these medians, and run nothing.")
@click.option("--published", is_flag=True, help="Show the published table alone, and run nothing.")
@click.option("--name", metavar="TEXT", help="Your name in the table. Default: the strategy's.")
@click.option(
    "--year",
    type=click.Choice([COMPETITION, STUDY]),
    default=COMPETITION,
    help="Compare with the 2011 entrants (the default), or with six methods on all 98 instances.",
)
@click.option("--later", is_flag=True, help="Also enter five later methods in 2011, each alone.")
@cli.format_option("json", "Write the points and places as JSON.")
@cli.format_option("html", "Write the tables as one self-contained page.")
@cli.format_option("latex", "Write the tables as LaTeX.")
def command(
    medians: str | None,
    published: bool,
    name: str | None,
    year: int,
    later: bool,
    domains: tuple[str, ...],
    **options: Any,
) -> None:
    """Rank a strategy among the entrants of CHeSC 2011.

    The runs are done on Java HyFlex and kept in the store, so the same command goes on where it
    stopped. The file for --medians needs the columns domain, hyflex_index and median.
    """
    from hyflex_chesc.entry import read_entry, run_entry
    from hyflex_chesc.leaderboard import Leaderboard

    if later and year != COMPETITION:
        raise InputError(f"--later enters methods in the competition, so not with --year {year}")
    formats = {key: options.pop(key) for key in ("json", "html", "latex")}
    inputs = filter(None, [medians, options["store"], *options["plugins"]])
    documents = cli.Documents(formats, inputs)
    instances, entry = _instances(year, cli.split_names(domains)), None
    if published:
        _refuse_flags("--published", [*options, "medians", "name"])
    elif medians is not None:
        _refuse_flags("--medians", options)
        entry = read_entry(Path(medians), name)
        # A domain that was asked for must be in the file.
        expected = [instance for instance in instances if domains or instance in entry.medians]
        given = {instance: entry.medians.get(instance, math.nan) for instance in expected}
        instances = covered_instances(given, year, f"{medians}: ")
    elif (entry := run_entry(instances, name, year, **options)) is None:
        return
    leaderboard = Leaderboard(year, instances, entry, later)
    documents.deliver(leaderboard, leaderboard.terminal)
    if entry and entry.failed_runs:
        raise SystemExit(cli.EXIT_FAILED)


def _instances(year: int, domains: list[str]) -> list[str]:
    """Return the year's instances in these domains, or all of them if no domain is named."""
    instances = instances_of(year)
    for domain in domains:
        if domain not in (known := domains_of(instances)):
            in_study = domain in domains_of(instances_of(STUDY))
            hint = f"Add --year {STUDY}." if in_study else did_you_mean(domain, known)
            raise InputError(f"the table of {year} has no domain '{domain}'. {hint}")
    return [instance for instance in instances if not domains or domain_of(instance) in domains]


def _refuse_flags(mode: str, names: Collection[str]) -> None:
    context = click.get_current_context()
    for flag in context.command.params:
        given = context.get_parameter_source(flag.name or "") is ParameterSource.COMMANDLINE
        if given and flag.name in names:
            raise InputError(f"{flag.opts[0]} has no effect with {mode}, which runs nothing")


@hookimpl
def hyflex_commands() -> list[click.Command]:
    return [command]
