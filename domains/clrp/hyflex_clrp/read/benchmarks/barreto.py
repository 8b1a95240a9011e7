"""Barreto's format: one file of clients, and one of depots."""

from __future__ import annotations

import re
from pathlib import Path

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, require_size
from hyflex_clrp.read.lines import Line, column_of, count_lines, ids_of, split_lines
from hyflex_py import InputError
from hyflex_py.domain_tools import naming
from hyflex_py.files import read_text

CLIENT_WIDTH, DEPOT_WIDTH = 4, 6
SIZE_IN_NAME = re.compile(r"(?:Cli|Dep)(\d+)x(\d+)")
# By numbers of clients and depots. Only ever a hint, since the files do not hold it.
_USUAL_VEHICLE = {
    (12, 2): "140",
    (55, 15): "120",
    (75, 10): "140",
    (85, 7): "160",
    (117, 14): "150",
    (318, 4): "25000 or 8000",
}


def read_barreto(path: Path, depot_path: Path | None, vehicle_capacity: float | None) -> Instance:
    """Without `depot_path`, the depots are in the file whose name has "Dep" for "Cli"."""
    clients = _lines(path, "a client's id, x, y and demand", CLIENT_WIDTH)
    depot_path = depot_path or _depots_beside(path)
    depot_columns = "a depot's id, x, y, capacity, opening cost and variable cost"
    depots = _lines(depot_path, depot_columns, DEPOT_WIDTH)
    with naming(depot_path):
        _require_named_size(depot_path, 2, len(depots), "depots")
        depot_ids = ids_of(depots)
        points = [line.point(1, f"depot {line.words[0]}") for line in depots]
        capacities = column_of(depots, 3, "the capacity of depot")
        opening_costs = column_of(depots, 4, "the opening cost of depot")
        column_of(depots, 5, "the variable cost of depot")  # The literature does not charge it.
    with naming(path):
        require_size(len(clients), len(depots))
        _require_named_size(path, 1, len(clients), "clients")
        if vehicle_capacity is None:
            usual = _USUAL_VEHICLE.get((len(clients), len(depots)))
            hint = f"; for Barreto's instance of this size it is {usual}" if usual else ""
            raise InputError(f"say what a vehicle holds with --vehicle-capacity{hint}")
        return Instance(
            depot_ids=depot_ids,
            client_ids=ids_of(clients),
            coordinates=points + [line.point(1, f"client {line.words[0]}") for line in clients],
            delivery=column_of(clients, 3, "the demand of client"),
            depot_capacity=capacities,
            opening_cost=opening_costs,
            forced_open=[False] * len(depots),
            forced_shut=[False] * len(depots),
            vehicle_capacity=vehicle_capacity,
        )


def _lines(path: Path, what: str, width: int) -> list[Line]:
    text = read_text(path)
    with naming(path):
        if text.count("\n") >= MAX_CLIENTS and count_lines(text) > MAX_CLIENTS:
            raise InputError(f"too many lines; the limit is {MAX_CLIENTS:,}")
        return [line.expect(what, width) for line in split_lines(text)]


def _depots_beside(path: Path) -> Path:
    beside = path.with_name("Dep".join(path.name.rsplit("Cli", 1)))
    if beside == path or not beside.is_file():
        absent = "" if beside == path else f", and there is no {beside.name} beside it"
        raise InputError(f"{path} holds only clients{absent}; name the depots' file with --depots")
    return beside


def _require_named_size(path: Path, group: int, count: int, noun: str) -> None:
    """The files state no counts, so only a name such as Perl83Cli12x2 shows one cut short."""
    if (match := SIZE_IN_NAME.search(path.name)) and int(match[group]) != count:
        raise InputError(f"there are {count} {noun}, but the file's name says {match[group]}")
