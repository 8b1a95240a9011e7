"""VRPLIB files, with PyVRP's keywords for windows and fleets, and LKH-3's for pickups."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_DEPOTS, MAX_NUMBER, require_size
from hyflex_clrp.read.benchmarks.vrplib_fleet import FLEET_KEYWORDS, read_fleet
from hyflex_clrp.read.lines import Line, column_of, quoted
from hyflex_clrp.read.notes import note
from hyflex_py import InputError
from hyflex_tsplib import METRICS, TsplibFile, distance, metric_fault

TYPES = (
    *("CVRP", "ACVRP", "DCVRP", "MDVRP", "HFVRP", "VRPSPD", "MVRPB"),
    *("VRPTW", "CVRPTW", "MDVRPTW", "VRPSPDTW"),
)
PICKUP_SECTION = "PICKUP_AND_DELIVERY_SECTION"
_KNOWN = (
    *("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION"),
    *("DEPOT_SECTION", PICKUP_SECTION, "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"),
    *("SERVICE_TIME", "SCALE", *FLEET_KEYWORDS),
    # These change neither costs nor feasibility.
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
# The other metrics become a matrix.
_ROUNDING: dict[str, Any] = {
    **dict.fromkeys(("EXACT_2D", "EUCLIDEAN"), "none"),
    "EUC_2D": "nearest",
    "CEIL_2D": "up",
    "FLOOR_2D": "down",
}
_FRACTIONAL_VALUE = re.compile(
    r"(^|(optim\w+|best|bks|value|cost|solution)\W*)\d+\.\d*[1-9]\d*(\W*$|\))", re.IGNORECASE
)
# What LKH-3's files write for a window that never closes.
_END_OF_TIME = 10_000_000


def require_stated_size(head: str) -> None:
    """Refuse a file whose first lines show that it is too large, before the rest is read."""
    entries = TsplibFile.specification(head)
    if {"DIMENSION", "EDGE_WEIGHT_TYPE"} <= entries.keys():
        size = entries.setting("DIMENSION").whole(0, "DIMENSION", 0)
        depots = MAX_DEPOTS if 0 < size - MAX_CLIENTS <= MAX_DEPOTS else 1  # Not yet known.
        require_size(size - depots, depots, matrix=entries.metric(METRICS) not in _ROUNDING)


def read_vrplib(text: str) -> Instance:
    entries = TsplibFile(text)
    if entries.after_end:
        raise entries.after_end.error(f"{quoted(entries.after_end.text)} follows EOF")
    kind = entries.choice("TYPE", TYPES) if "TYPE" in entries else "CVRP"
    for keyword, entry in entries.items():
        if keyword not in _KNOWN:
            raise entry.head.error(f"{keyword} is not modelled, so the file cannot be honoured")
    size = entries.setting("DIMENSION").whole(0, "DIMENSION", 0)
    metric, scale = entries.scaled_metric(METRICS)
    listed = (
        entries["DEPOT_SECTION"].ended_list("a depot's node", size)
        if "DEPOT_SECTION" in entries or not entries.has_end
        else None
    )
    count = 1 if listed is None else len(listed)
    require_size(size - count, count, matrix=metric not in _ROUNDING)
    with_pickups = kind in ("VRPSPD", "VRPSPDTW", "MVRPB") or PICKUP_SECTION in entries
    delivery, pickup = (_pickups if with_pickups else _demands)(entries, size)
    depots = listed or _the_node_without_goods(delivery if pickup is None else delivery + pickup)
    clients = sorted(set(range(1, size + 1)) - set(depots))
    order = np.array(depots + clients) - 1
    for depot in depots:
        if delivery[depot - 1] or (pickup is not None and pickup[depot - 1]):
            raise InputError(f"depot {depot} has a demand, which is not modelled")
    if kind.endswith("TW") and not (with_pickups or "TIME_WINDOW_SECTION" in entries):
        raise InputError(f"TYPE is {kind}, but there is no TIME_WINDOW_SECTION; is it cut short?")
    windows, service = _times(entries, size)
    if "SERVICE_TIME" not in entries and service[order[: len(depots)]].any():
        note("A depot's service time is not counted, as the format applies it to clients alone")
    service[order[: len(depots)]] = 0.0
    fleet = read_fleet(entries, depots, advisory=with_pickups, has_service=bool(service.any()))
    has_windows = bool(windows[:, 0].any() or np.isfinite(windows[:, 1]).any())
    limits = (fleet["max_duration"], *(it.max_duration for it in fleet["vehicles"]))
    timed = has_windows or min(limits) < math.inf
    return Instance(
        depot_ids=depots,
        client_ids=clients,
        delivery=delivery[order[len(depots) :]],
        pickup=None if pickup is None else pickup[order[len(depots) :]],
        depot_capacity=[math.inf] * len(depots),
        opening_cost=[0.0] * len(depots),
        forced_open=[False] * len(depots),
        forced_shut=[False] * len(depots),
        windows=windows[order] if has_windows else None,
        service=service[order] if timed and service.any() else None,
        **fleet,
        **_geometry(entries, metric, scale, order),
    )


def _the_node_without_goods(amounts: Any) -> list[int]:
    nodes = [int(it) + 1 for it in np.flatnonzero(amounts == 0)]
    if len(nodes) != 1:
        raise InputError(f"there is no DEPOT_SECTION, and {len(nodes)} nodes have no demand")
    note(f"There is no DEPOT_SECTION, so the depot is node {nodes[0]}, which has no demand")
    return nodes


def _lines(entries: TsplibFile, keyword: str, size: int, columns: str) -> list[Line]:
    return [Line(*row) for row in entries.numbered(keyword, size, columns)]


def _column(lines: list[Line], column: int, noun: str) -> Any:
    return np.array(column_of(lines, column, f"the {noun} of node"))


def _demands(entries: TsplibFile, size: int) -> tuple[Any, Any]:
    return _column(_lines(entries, "DEMAND_SECTION", size, "node, demand"), 1, "demand"), None


def _pickup_lines(entries: TsplibFile, size: int) -> list[Line]:
    columns = "node, demand, earliest, latest, service time, pickup, delivery"
    for keyword in ("DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"):
        if keyword in entries and PICKUP_SECTION in entries:
            raise entries[keyword].head.error(
                f"{PICKUP_SECTION} gives the amounts and times already"
            )
    return _lines(entries, PICKUP_SECTION, size, columns)


def _pickups(entries: TsplibFile, size: int) -> tuple[Any, Any]:
    lines = _pickup_lines(entries, size)
    delivery, pickup = _column(lines, 6, "delivery"), _column(lines, 5, "pickup")
    for line, amount in zip(lines, delivery + pickup, strict=True):
        if not amount and line.value(1, "the demand", signed=True):
            raise line.error("this demand would be lost; give it as the pickup or the delivery")
    return delivery, pickup


def _times(entries: TsplibFile, size: int) -> tuple[Any, Any]:
    """Each node's window and service time."""
    windows, service = np.tile([0.0, math.inf], (size, 1)), np.zeros(size)
    if PICKUP_SECTION in entries:
        lines = _pickup_lines(entries, size)
        latest, service = _column(lines, 3, "latest time"), _column(lines, 4, "service time")
        windows[:, 0] = _column(lines, 2, "earliest time")
        windows[:, 1] = np.where((latest > 0) & (latest < _END_OF_TIME), latest, math.inf)
    if "TIME_WINDOW_SECTION" in entries:
        lines = _lines(entries, "TIME_WINDOW_SECTION", size, "node, earliest, latest")
        windows[:, 0] = _column(lines, 1, "earliest time")
        windows[:, 1] = _column(lines, 2, "latest time")
    if "SERVICE_TIME_SECTION" in entries:
        lines = _lines(entries, "SERVICE_TIME_SECTION", size, "node, service time")
        service = _column(lines, 1, "service time")
    if "SERVICE_TIME" in entries:
        line = Line(*entries.setting("SERVICE_TIME"))
        usual = line.value(0, "SERVICE_TIME")
        if set(service.tolist()) - {0.0, usual}:
            raise line.error("SERVICE_TIME differs from the nodes' own service times")
        service = service if service.any() else np.full(size, usual)
    return windows, service


def _geometry(entries: TsplibFile, metric: str, scale: int, order: Any) -> dict[str, Any]:
    """The fields of an `Instance` that decide an arc's cost."""
    size = len(order)
    drawn = [it for it in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if it in entries]
    if metric == "EXPLICIT":
        matrix = np.frombuffer(entries.matrix(size)).reshape(size, size)[np.ix_(order, order)]
        if matrix.min() < 0:
            for row in entries["EDGE_WEIGHT_SECTION"].rows():
                for column in range(len(row.words)):
                    Line(*row).value(column, "a distance")
        points = np.array(entries.points(size, drawn[0]))[order] if drawn else None
        return {"coordinates": points, "matrix": matrix}
    points = np.array(entries.points(size))[order]
    if np.abs(points).max() > MAX_NUMBER:
        raise entries["NODE_COORD_SECTION"].head.error("a coordinate is too large")
    if metric not in _ROUNDING:
        places = points.tolist()
        if fault := metric_fault(metric, places, scale):  # No flag can undo a matrix's rounding.
            cure = "a table with lat and lon" if metric == "GEO" else "a line such as SCALE : 1000"
            raise InputError(f"under {metric}, {fault}. Give {cure}")
        matrix = np.array([[distance(metric, at, to, scale) for to in places] for at in places])
        np.fill_diagonal(matrix, 0.0)
        return {"coordinates": points[:, ::-1] if metric == "GEO" else points, "matrix": matrix}
    comment = entries["COMMENT"].head.text if "COMMENT" in entries else ""
    if metric == "EUC_2D" and "SCALE" not in entries and _FRACTIONAL_VALUE.search(comment):
        note(
            "The COMMENT gives a fractional value, so arcs are unrounded unless --rounding says so"
        )
        return {"coordinates": points}
    # With whole coordinates the slack changes nothing, and the instance keeps its hash.
    exact = (
        {} if _ROUNDING[metric] == "none" or (points % 1 == 0).all() else {"rounding_slack": 0.0}
    )
    return {"coordinates": points, "rounding": _ROUNDING[metric], "rounding_scale": scale, **exact}
