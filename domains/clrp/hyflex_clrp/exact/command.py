"""The command `hyflex exact`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hyflex_clrp.exact.solver import DEFAULT_SECONDS, ExactResult, load, solve_loaded
from hyflex_py import InputError, PluginError
from hyflex_py.cli import (
    EXIT_FAILED,
    EXIT_INTERRUPTED,
    InstanceCommand,
    Output,
    print_reading_notes,
)
from hyflex_py.files import atomic_path, require_writable
from hyflex_py.text import format_value

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

MODEL_FORMATS = (".mps", ".lp")
_ENDINGS = {
    "time-limit": "within the time limit",
    "interrupted": "before Ctrl-C",
    "finished": "within the solver's precision",
}


@click.command("exact", cls=InstanceCommand)
@click.argument("instance", required=False)
@click.option("--domain", metavar="NAME", help="Default: the one that recognises the file.")
@click.option(
    "--time-limit", metavar="SECONDS", type=float, default=DEFAULT_SECONDS, show_default=True
)
@click.option("--seed", metavar="N", type=int, default=1, help="The seed of the first search.")
@click.option("--initial", metavar="RESULT.json", help="Start from this solution.")
@click.option("--out", metavar="FILE", multiple=True, help="Save the result. Repeatable.")
@click.option("--plot", metavar="FILE", multiple=True, help="Draw the result. Repeatable.")
@click.option("--json", "as_json", is_flag=True, help="Print only the result file.")
@click.option(
    "--write-model",
    metavar="FILE",
    help="Write the program as .mps or .lp, and stop unless --out, --plot or --json is given.",
)
def command(
    instance: str | None,
    domain: str | None,
    options: dict[str, Any],
    time_limit: float,
    seed: int,
    initial: str | None,
    out: tuple[str, ...],
    plot: tuple[str, ...],
    as_json: bool,
    write_model: str | None,
) -> None:
    """Prove the optimum of a small routing instance, or a lower bound."""
    configured, loaded = load(instance, domain, options)
    print_reading_notes(configured, loaded)
    output = Output(configured, loaded, out, plot, as_json, [initial])
    if write_model is not None:
        _write_model(loaded, Path(write_model), initial)
        if not (out or plot or as_json):
            return
    try:
        result = solve_loaded(instance, configured, loaded, time_limit, seed, initial)
    except PluginError as error:
        if error.result is not None and error.result.feasible:
            output.deliver_despite(error)
        raise
    try:
        output.show(result)
        click.echo(f"\n{_conclusion(result)}", err=as_json or not result.feasible)
    finally:
        output.save(result)
    if result.stopped == "interrupted":
        raise SystemExit(EXIT_INTERRUPTED)
    if not result.feasible:
        raise SystemExit(EXIT_FAILED)


def _write_model(instance: Instance, path: Path, initial: str | None) -> None:
    from hyflex_clrp.exact.formulation import Formulation

    if path.suffix not in MODEL_FORMATS:
        raise InputError(f"cannot write {path}: use one of {', '.join(MODEL_FORMATS)}")
    require_writable(path, [initial] if initial else [])
    with atomic_path(path) as scratch:
        Formulation(instance).complete().write(str(scratch))
    click.echo(f"Wrote {path}", err=True)


def _conclusion(result: ExactResult) -> str:
    cost, bound = format_value(result.cost), format_value(result.bound)
    if result.optimal:
        return f"Proved optimal: cost {cost}, bound {bound}, gap 0%."
    if not result.feasible and result.stopped == "finished":
        return "Proved infeasible: no plan fits the capacities."
    when = _ENDINGS[result.stopped]
    known = "no bound yet" if result.bound is None else f"bound {bound}"
    if not result.feasible:
        return f"No feasible plan was found {when}: {known}."
    gap = "" if result.optimality_gap is None else f", gap {format_value(result.optimality_gap)}%"
    return f"Not proved optimal {when}: cost {cost}, {known}{gap}."
