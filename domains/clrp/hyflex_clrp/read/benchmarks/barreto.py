"""Barreto's format: one file of clients, and one of depots."""

import re
from pathlib import Path

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS
from hyflex_clrp.read.benchmarks.parsing import SiteRows, count_rows
from hyflex_py import InputError
from hyflex_py.domain_tools import naming, split_rows
from hyflex_py.files import read_text

SIZE_IN_NAME = re.compile(r"(?:Cli|Dep)(?P<client>\d+)x(?P<depot>\d+)")
# The files do not hold the vehicle capacity. These, by numbers of clients and depots, are hints.
_PUBLISHED_VEHICLE_CAPACITY = {
    (12, 2): "140",
    (55, 15): "120",
    (75, 10): "140",
    (85, 7): "160",
    (117, 14): "150",
    (318, 4): "25000 or 8000",
}


def read_barreto(path: Path, depot_path: Path | None, vehicle_capacity: float | None) -> Instance:
    """Without `depot_path`, the depots are in the file whose name has "Dep" in place of "Cli"."""
    with naming(path):
        clients = _read_sites(path, "client", "id, x, y, demand")
    depot_path = depot_path or _depots_beside(path)
    with naming(depot_path):
        depots = _read_sites(depot_path, "depot", "id, x, y, capacity, opening cost, variable cost")
        depot_ids, depot_points = depots.ids(), depots.points()
        capacities, opening_costs = depots["capacity"], depots["opening cost"]
        _ = depots["variable cost"]  # It is validated, but the literature does not charge it.
    with naming(path):
        if vehicle_capacity is None:
            usual = _PUBLISHED_VEHICLE_CAPACITY.get((len(clients.rows), len(depots.rows)))
            hint = f"; for Barreto's instance of this size it is {usual}" if usual else ""
            raise InputError(f"say what a vehicle holds with --vehicle-capacity{hint}")
        return Instance(
            depot_ids=depot_ids,
            client_ids=clients.ids(),
            coordinates=depot_points + clients.points(),
            delivery=clients["demand"],
            depot_capacity=capacities,
            opening_cost=opening_costs,
            vehicle_capacity=vehicle_capacity,
        )


def _read_sites(path: Path, noun: str, columns: str) -> SiteRows:
    text = read_text(path)
    if text.count("\n") >= MAX_CLIENTS and count_rows(text) > MAX_CLIENTS:
        raise InputError(f"too many lines; the limit is {MAX_CLIENTS:,}")
    sites = SiteRows(split_rows(text), noun, columns)
    # The files state no counts, so only a name such as Perl83Cli12x2 shows that one is cut short.
    if (size := SIZE_IN_NAME.search(path.name)) and int(size[noun]) != (count := len(sites.rows)):
        raise InputError(f"there are {count} {noun}s, but the file's name says {size[noun]}")
    return sites


def _depots_beside(path: Path) -> Path:
    beside = path.with_name("Dep".join(path.name.rsplit("Cli", 1)))
    if beside == path or not beside.is_file():
        absent = "" if beside == path else f", and there is no {beside.name} beside it"
        raise InputError(f"{path} holds only clients{absent}; name the depots' file with --depots")
    return beside
