"""`hyflex report`."""

from __future__ import annotations

from pathlib import Path

import click

from hyflex_py import InputError
from hyflex_py.cli.documents import Documents, format_option, is_database

CSV_SUFFIXES = (".csv", ".tsv", ".txt")


@click.command("report")
@click.argument(
    "sources",
    metavar="STORE [RUNS.csv]...",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path),
)
@format_option("html", "Write one self-contained page, with pictures.")
@format_option("csv", "Write a row for each run.")
@format_option("latex", "Write the tables as LaTeX.")
@click.option("--study", metavar="NAME", help="Only the runs that this study last asked for.")
@click.option(
    "--scoring",
    type=click.Choice(["chesc", "paper"]),
    default="chesc",
    help="Formula-1 points by median cost (the default), or by the paper's rule.",
)
@click.option("--full", is_flag=True, help="Print long tables whole.")
def command(
    sources: tuple[Path, ...], study: str | None, scoring: str, full: bool, **formats: str | None
) -> None:
    """Compare the configurations in a store of `hyflex experiment`.

    A CSV file adds another solver's runs. It needs the columns instance and cost, and may have
    configuration, seed and seconds.

    The tables are printed, unless a format is given with no FILE: then that is.
    """
    from hyflex_py.experiments.report.report import open_report

    files = [it for it in sources if it.suffix.lower() in CSV_SUFFIXES and not is_database(it)]
    stores = [path for path in sources if path not in files]
    store, others = next(iter(stores), None), stores[1:]
    if others:
        raise InputError(f"{others[0]}: give one store, and other runs in files that end in .csv")
    if store is None and study is not None:
        raise InputError("--study needs a store")
    documents = Documents(formats, sources)
    with open_report(store, study, scoring, files) as report:
        documents.deliver(report, lambda: report.terminal(full))
