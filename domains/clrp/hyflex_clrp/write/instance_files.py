"""Writes a generated instance in formats that the readers take back without options."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_py.files import atomic_path

TABLE_FORMATS = (".csv", ".xlsx")
FORMATS = (*TABLE_FORMATS, ".dat")
_VEHICLE_COLUMNS = ("count", "capacity", "fixed_cost", "cost_per_distance")

Rows = Iterable[Sequence[object]]


def _plain(values: Iterable[float]) -> list[float]:
    """Return Python numbers, with whole ones as `int`."""
    return [int(value) if float(value).is_integer() else float(value) for value in values]


def site_rows(instance: Instance) -> Iterator[Sequence[object]]:
    """Yield a table of all sites, with the limits on the depots' rows, then one of vehicles."""
    assert instance.coordinates is not None
    count = instance.num_depots

    def of_clients(values: Any) -> list[Any]:
        return [None] * count + _plain(values)

    def of_depots(values: Any) -> list[Any]:
        return _plain(np.broadcast_to(values, count)) + [None] * instance.num_clients

    columns: dict[str, Sequence[object]] = {
        "id": instance.depot_ids + instance.client_ids,
        "type": ["depot"] * count + ["client"] * instance.num_clients,
        **dict(zip("xy", map(_plain, instance.coordinates.T), strict=True)),
        **{noun: of_clients(amounts) for noun, amounts in instance.amounts.items()},
        "capacity": of_depots(instance.depot_capacity),
        "opening_cost": of_depots(instance.opening_cost),
    }
    if not instance.vehicles:
        columns["vehicle_capacity"] = of_depots(instance.vehicle_capacity)
        columns["vehicle_cost"] = of_depots(instance.vehicle_cost)
    if instance.windows is not None:
        columns |= zip(("open", "close"), map(_plain, instance.windows.T), strict=True)
    if instance.service is not None:
        columns["service_time"] = _plain(instance.service)
    for name in ("max_duration", "max_distance"):
        if getattr(instance, name) < math.inf:
            columns[name] = of_depots(getattr(instance, name))
    for load in instance.loads:
        columns[load.name] = of_clients(load.delivery)
        if load.pickup is not None:
            columns[f"pickup_{load.name}"] = of_clients(load.pickup)
        columns[f"vehicle_{load.name}"] = of_depots(load.vehicle_capacity)
    yield list(columns)
    yield from zip(*columns.values(), strict=True)
    if instance.vehicles:
        yield []
        yield ["vehicle_type", *_VEHICLE_COLUMNS]
        for vehicle in instance.vehicles:
            yield [vehicle.name, *_plain(getattr(vehicle, name) for name in _VEHICLE_COLUMNS)]


def matrix_rows(instance: Instance) -> Iterator[Sequence[object]]:
    assert instance.matrix is not None
    ids = instance.depot_ids + instance.client_ids
    yield ["from/to", *ids]
    for site_id, row in zip(ids, instance.matrix, strict=True):
        yield [site_id, *("inf" if length == math.inf else length for length in row.tolist())]


def csv_text(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def write_table(rows: Rows, path: Path) -> None:
    with atomic_path(path) as scratch:
        if path.suffix.lower() == ".csv":
            scratch.write_text(csv_text(rows), encoding="utf-8")
            return
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet("Sheet1")
        for row in rows:
            sheet.append(row)
        book.save(scratch)


def write_prodhon(instance: Instance, path: Path) -> None:
    """Write Prodhon's format with unrounded costs. It has no ids, pickups or matrix."""
    assert instance.coordinates is not None
    sections: list[Iterable[Iterable[float]]] = [
        [[instance.num_clients], [instance.num_depots]],
        instance.coordinates[: instance.num_depots],
        instance.coordinates[instance.num_depots :],
        [[instance.vehicle_capacity]],
        instance.depot_capacity[:, None],
        instance.delivery[:, None],
        instance.opening_cost[:, None],
        [[instance.vehicle_cost]],
        [[1]],
    ]
    paragraphs = (
        "".join("\t".join(map(str, _plain(line))) + "\n" for line in lines) for lines in sections
    )
    with atomic_path(path) as scratch:
        scratch.write_text("\n".join(paragraphs), encoding="utf-8")
