"""The subcommands that the routing domains add."""

from pathlib import Path
from typing import Any

import click

from hyflex_clrp.exact.command import command as exact_command
from hyflex_py import InputError, hookimpl
from hyflex_py.cli import split_names
from hyflex_py.files import is_same_file, require_writable

__all__ = ["generate_command", "hyflex_commands"]

_FILE = click.Path(path_type=Path)


@click.command("generate", context_settings={"show_default": True})
@click.option("--clients", metavar="N", default=100, help="How many clients.")
@click.option("--depots", metavar="N", default=10, help="How many candidate depots.")
@click.option("--seed", metavar="N", default=1, help="One seed gives one instance.")
@click.option("--layout", metavar="uniform|clustered", default="uniform", help="How clients lie.")
@click.option("--pickups", is_flag=True, help="Give clients pickups too.")
@click.option(
    "--capacity-ratio",
    metavar="NUMBER",
    default=3.0,
    help="The depots' capacity over the demand; 1 is tight.",
)
@click.option("--vehicle-capacity", metavar="NUMBER", default=100.0, help="A demand is 1 to 20.")
@click.option("--vehicle-cost", metavar="NUMBER", default=20.0, help="The fixed cost of a route.")
@click.option(
    "--with",
    "constraints",
    metavar="NAME,...",
    multiple=True,
    help="Add constraints: windows, duration, distance, fleet, volume, barred.",
)
@click.option("--out", metavar="FILE", type=_FILE, help="Save as .csv, .xlsx or .dat (Prodhon).")
@click.option("--matrix-out", metavar="FILE", type=_FILE, help="Also save asymmetric distances.")
def generate_command(out: Path | None, matrix_out: Path | None, **settings: Any) -> None:
    """Make a random location-routing instance.

    Without --out, it is printed as CSV.
    """
    from hyflex_clrp.instance.generator import generate
    from hyflex_clrp.write import instance_files

    for path, formats in (
        (out, instance_files.FORMATS),
        (matrix_out, instance_files.TABLE_FORMATS),
    ):
        if path is not None:
            if path.suffix.lower() not in formats:
                raise InputError(f"cannot write {path}: use one of {', '.join(formats)}")
            require_writable(path)
    if out and matrix_out and is_same_file(out, matrix_out):
        raise InputError("--out and --matrix-out must be different files")
    as_prodhon = out is not None and out.suffix.lower() == ".dat"
    settings["constraints"] = split_names(settings["constraints"])
    if as_prodhon and (settings["pickups"] or matrix_out or settings["constraints"]):
        raise InputError(
            f"cannot write {out}: Prodhon's format has no pickups, matrix or constraints; use .csv"
        )
    if "barred" in settings["constraints"] and not matrix_out:
        raise InputError("--with barred needs --matrix-out, which then holds those arcs")

    instance = generate(asymmetric=matrix_out is not None, **settings)
    if matrix_out is not None:
        instance_files.write_table(instance_files.matrix_rows(instance), matrix_out)
    if out is None:
        click.echo(instance_files.csv_text(instance_files.site_rows(instance)), nl=False)
        return
    if as_prodhon:
        instance_files.write_prodhon(instance, out)
    else:
        instance_files.write_table(instance_files.site_rows(instance), out)
    flag = f" --matrix {matrix_out}" if matrix_out else ""
    click.echo(f"Wrote {out}. Solve it with: hyflex run {out}{flag}", err=True)


@hookimpl
def hyflex_commands() -> list[click.Command]:
    return [generate_command, exact_command]
