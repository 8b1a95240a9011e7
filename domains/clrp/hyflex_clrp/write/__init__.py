"""Writes plans and instances to files, and makes the summary that a run prints.

`details` works out a plan's loads and times, and `records` turns those into the rows that
`spreadsheets` and `geojson` write. `plot/` draws. `instance_files` saves generated instances.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from hyflex_py import InputError, Result
from hyflex_py.domain_tools import naming

if TYPE_CHECKING:
    from hyflex_clrp.instance.model import Instance

__all__ = ["FORMATS", "check_output", "export"]

FORMATS = (".csv", ".xlsx", ".geojson", ".sol")
# Each client may take three rows, and a sheet ends at row 1,048,576.
MAX_WORKBOOK_CLIENTS = 250_000


def check_output(instance: Instance, path: str | Path) -> None:
    """Raise `InputError` if this instance lacks what the path's format needs."""
    suffix = Path(path).suffix.lower()
    if suffix == ".geojson" and instance.coordinates is None:
        raise InputError(f"cannot write {path}: the sites have no coordinates")
    if suffix == ".xlsx" and instance.num_clients > MAX_WORKBOOK_CLIENTS:
        raise InputError(
            f"cannot write {path}: a workbook takes at most {MAX_WORKBOOK_CLIENTS:,} clients; "
            "use .csv"
        )
    if suffix == ".sol":
        from hyflex_clrp.instance.ids import sol_depot

        with naming(Path(path)):
            for vehicle in filter(instance.depots_of, instance.fleet):
                sol_depot(instance, vehicle)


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
