"""Determines which coordinates the tables give, and converts them to one unit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hyflex_clrp.read.tables.cells.units import KM, LENGTH, Unit, ratio, unit_of
from hyflex_clrp.read.tables.columns.fields import GLOBE, PLANE
from hyflex_clrp.read.tables.columns.roles import IGNORE
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_py import InputError


def axes_of(tables: Sequence[Table]) -> tuple[str, ...]:
    """Return `PLANE` or `GLOBE`, or an empty tuple if the tables have no coordinates."""
    found = [(axes, table) for table in tables for axes in (PLANE, GLOBE) if table.filled(*axes)]
    for axes, table in found:
        if axes != found[0][0]:
            columns = table.used(*axes)
            flag = table.roles.flag(*((column.heading, IGNORE) for column in columns))
            message = f"there are both x, y and lat, lon. Remove one pair, or give {flag}"
            raise table.error(message, column=columns[0])
    return found[0][0] if found else ()


def no_coordinates(table: Table) -> InputError:
    return table.error(
        "there are no coordinates. Give columns x, y or lat, lon, or else --matrix. Other "
        f"headings are named with {table.roles.flag(('HEADING', 'x'), ('OTHER', 'y'))}"
    )


def convert_coordinates(tables: Sequence[Table], axes: tuple[str, ...]) -> Unit | None:
    """Return the unit of distances. In a plane, all columns take the first unit that is named."""
    if axes == GLOBE:
        return KM
    columns = [table.columns[axis] for table in tables for axis in axes if axis in table.columns]
    units = [unit_of(column.heading, LENGTH) for column in columns]
    wanted = next(filter(None, units), None)
    for column, unit in zip(columns, units, strict=True):
        column.factor = ratio(unit, wanted)
    return wanted


def refuse_degrees_as_plane(table: Table, points: list[list[float]]) -> None:
    """Refuse x and y that look like degrees: small, with many decimals, and far from the origin."""
    x, y = (table.columns[axis].heading for axis in PLANE)
    array = np.array(points)
    largest = np.abs(array).max(axis=0)
    if x.role or y.role or largest.max() > 180 or largest.min() > 90:
        return
    extent, offset = np.ptp(array, axis=0).max(), np.abs(array).min(axis=0).max()
    are_precise, are_fractional = (np.mean(array.round(digits) != array) > 0.5 for digits in (2, 0))
    if (are_precise and offset > extent) or (are_fractional and offset > 5 * extent):
        first, second = ("lon", "lat") if largest[1] <= 90 else GLOBE
        raise table.error(
            "these coordinates look like degrees of longitude and latitude. If they are, give "
            f"{table.roles.flag((x, first), (y, second))}; if they lie in a plane, "
            f"{table.roles.flag((x, 'x'), (y, 'y'))}",
            column=table.columns["x"],
        )
