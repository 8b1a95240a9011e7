"""`hyflex chesc`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from attrs import evolve
from click.core import ParameterSource

from hyflex_chesc.published import COMPETITION, STUDY, domain_of, domains_of, instances_of
from hyflex_chesc.scoring import covered
from hyflex_py import InputError, did_you_mean, hookimpl
from hyflex_py.cli.commands.experiment import PATH, carry_out, study_options
from hyflex_py.cli.common import (
    EXIT_FAILED,
    plugin_option,
    split_names,
    stdout_to_stderr,
    strategy_options,
)
from hyflex_py.cli.documents import Documents, format_option
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.stages.load import resolve_instance
from hyflex_py.core.run.stages.resolve import require_positive, resolve_job

if TYPE_CHECKING:
    from hyflex_py.experiments.spec.study_file import StudySpec

FORMATS = ("json", "html", "latex")
ROLES = ("loop", "selector", "acceptor")
WHERE_TO_RUN = ("jobs", "scheduler", "dry_run", "retry_failed", "reuse_stale")


@click.command("chesc")
@strategy_options
@plugin_option
@click.option("--seconds", "--time-limit", metavar="N", default="60", help="Of a run. Default: 60.")
@click.option("--seeds", metavar="N", default="3", help="Runs on each instance. Default: 3.")
@click.option("--domains", metavar="NAME,...", multiple=True, help="Default: all of the year's.")
@click.option("--store", metavar="FILE", type=PATH, default="chesc.sqlite", show_default=True)
@study_options
@click.option("--medians", metavar="FILE.csv", type=PATH, help="Score these, and run nothing.")
@click.option("--published", is_flag=True, help="Show the published table alone, and run nothing.")
@click.option("--name", metavar="TEXT", help="Yours in the table.")
@click.option(
    "--year",
    type=click.Choice([str(COMPETITION), str(STUDY)]),
    default=str(COMPETITION),
    help="The competition (the default), or six methods on all 98 instances.",
)
@click.option("--later", is_flag=True, help="Also enter five later methods in 2011, each alone.")
@format_option("json", "Write points and places as JSON.")
@format_option("html", "Write one self-contained page.")
@format_option("latex", "Write the tables as LaTeX.")
def command(
    medians: Path | None,
    published: bool,
    name: str | None,
    year: str,
    later: bool,
    domains: tuple[str, ...],
    **options: Any,
) -> None:
    """Run a strategy on Java HyFlex, and enter it in the CHeSC 2011 competition.

    Runs are stored as they end, and the same command goes on where it stopped.
    The file for --medians has the columns domain, hyflex_index and median.
    """
    from hyflex_chesc.entry import from_file, from_store
    from hyflex_chesc.leaderboard import Report
    from hyflex_py.experiments.spec.section import error_prefix

    if later and int(year) != COMPETITION:
        raise InputError(f"--later enters methods in the competition, so not with --year {year}")
    store = options["store"]
    formats = {it: options.pop(it) for it in FORMATS}
    documents = Documents(formats, [medians, store, *map(Path, options["plugins"])])
    instances = _instances(int(year), split_names(domains))
    entry, failed = None, 0
    if published:
        _refuse_given("--published", [*options, "medians", "name"])
    elif medians is not None:
        _refuse_given("--medians", list(options))
        entry = from_file(medians, name)
        with error_prefix(medians):
            # A domain that was asked for must be in the file.
            asked = dict.fromkeys(instances if domains else (), float("nan"))
            given = {it: entry.medians[it] for it in instances if it in entry.medians}
            instances = covered(asked | given, int(year))
    else:
        with stdout_to_stderr():
            study = _study(instances, name, options)
        tally = carry_out(study, store, *(options[it] for it in WHERE_TO_RUN))
        if tally is None:
            return
        entry, failed = from_store(store, study.name, int(year)), tally.failed
    report = Report(int(year), instances, entry, later)
    documents.deliver(report, report.terminal)
    if failed:
        raise SystemExit(EXIT_FAILED)


def _instances(year: int, domains: list[str]) -> list[str]:
    every = instances_of(year)
    for domain in domains:
        if domain not in domains_of(every):
            later = domain in domains_of(instances_of(STUDY))
            hint = f"Add --year {STUDY}." if later else did_you_mean(domain, domains_of(every))
            raise InputError(f"the table of {year} has no domain '{domain}'. {hint}")
    return [instance for instance in every if not domains or domain_of(instance) in domains]


def _refuse_given(mode: str, names: list[str]) -> None:
    context = click.get_current_context()
    for flag in context.command.params:
        given = context.get_parameter_source(flag.name or "") is ParameterSource.COMMANDLINE
        if given and flag.name in names:
            raise InputError(f"{flag.opts[0]} has no effect with {mode}, which runs nothing")


def _study(instances: list[str], name: str | None, options: dict[str, Any]) -> StudySpec:
    from hyflex_py.experiments.spec.study_file import parse_study

    seconds = require_positive("--seconds", options["seconds"], float)
    seeds = require_positive("--seeds", options["seeds"], int)
    strategy = {role: options[role] for role in ROLES if options[role] is not None}
    registry = registry_for(options["plugins"])
    # This refuses what `hyflex run` would, in its words rather than those of a study file.
    resolve_job(resolve_instance(instances[0], "java", registry=registry), registry, **strategy)
    configuration = {**strategy, "without": split_names(options["without"])}
    values = {
        "plugins": list(options["plugins"]),
        "configurations": [configuration | ({"name": name} if name else {})],
        "seeds": seeds,
        "time_limit": seconds,
        "instances": [{"domain": "java", "files": instances}],
    }
    study = parse_study(values, Path("chesc"))
    return evolve(study, name=f"chesc, {study.configurations[0].name}, {seconds:g} s")


@hookimpl
def hyflex_commands() -> list[click.Command]:
    return [command]
