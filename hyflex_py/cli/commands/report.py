"""`hyflex report`."""

from __future__ import annotations

from pathlib import Path

import click

from hyflex_py import InputError
from hyflex_py.cli.documents import Documents, format_option, is_database

CSV_SUFFIXES = (".csv", ".tsv", ".txt")


@click.command("report")
@click.argument("sources", metavar="STORE [RUNS.csv]...", nargs=-1, required=True, type=Path)
@format_option("html", "Write one self-contained page with the tables and figures.")
@format_option("csv", "Write a row for each run.")
@format_option("latex", "Write the tables as LaTeX.")
@click.option("--study", metavar="NAME", help="Report only what this study last asked for.")
@click.option(
    "--scoring",
    type=click.Choice(["chesc", "paper"]),
    default="chesc",
    help="Award Formula-1 points by median cost (chesc, the default) or by best cost (paper).",
)
@click.option("--full", is_flag=True, help="Print every row of long tables.")
def command(
    sources: tuple[Path, ...], study: str | None, scoring: str, full: bool, **formats: str | None
) -> None:
    """Compare the configurations in a store of `hyflex experiment`.

    Each CSV file adds another solver's runs. It needs the columns instance and cost, and may have
    configuration, seed and seconds. A format with no FILE is printed in place of the tables.
    """
    from hyflex_py.experiments.report.report import open_report

    files = [path for path in sources if path.suffix.lower() in CSV_SUFFIXES]
    files = [path for path in files if not is_database(path)]
    stores = [path for path in sources if path not in files]
    if len(stores) > 1:
        raise InputError(f"{stores[1]}: give one store, and other runs in files that end in .csv")
    if not stores and study is not None:
        raise InputError("--study needs a store")
    documents = Documents(formats, sources)
    with open_report(stores[0] if stores else None, study, scoring, files) as report:
        documents.deliver(report, lambda: report.terminal(full))
