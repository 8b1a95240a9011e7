"""Summaries, tables, map features and instance files. `plot` draws."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hyflex_py import InputError, Result
from hyflex_py.domain_tools import naming

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

__all__ = ["FORMATS", "check_output", "export"]

FORMATS = (".csv", ".xlsx", ".geojson", ".sol")
# Each client may take three rows, and a sheet ends at 1,048,576.
MAX_WORKBOOK_CLIENTS = 250_000


def check_output(instance: Instance, path: str | Path) -> None:
    """Raise `InputError` if this instance lacks what the path's format needs."""
    if Path(path).suffix.lower() == ".geojson" and instance.coordinates is None:
        raise InputError(f"cannot write {path}: the sites have no coordinates")
    if Path(path).suffix.lower() == ".xlsx" and instance.num_clients > MAX_WORKBOOK_CLIENTS:
        raise InputError(
            f"cannot write {path}: a workbook takes at most {MAX_WORKBOOK_CLIENTS:,} clients; "
            "use .csv"
        )
    if Path(path).suffix.lower() == ".sol":
        from hyflex_clrp.instance.ids import home_of

        with naming(Path(path)):
            for vehicle in filter(instance.depots_of, instance.fleet):
                home_of(instance, vehicle)


def export(instance: Instance, result: Result, path: str | Path) -> None:
    """Write a result's plan in one of `FORMATS`, chosen by the path's extension."""
    from hyflex_clrp.write.details import PlanDetails
    from hyflex_clrp.write.geojson import write_geojson
    from hyflex_clrp.write.sol import write_sol
    from hyflex_clrp.write.spreadsheets import write_csv, write_xlsx

    writers = {".csv": write_csv, ".xlsx": write_xlsx, ".geojson": write_geojson, ".sol": write_sol}
    path = Path(path)
    if path.suffix.lower() not in writers:
        raise InputError(f"cannot write {path}: use one of {', '.join(FORMATS)}")
    check_output(instance, path)
    writers[path.suffix.lower()](PlanDetails(instance, result), path)
