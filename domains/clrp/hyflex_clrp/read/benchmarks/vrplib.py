"""VRPLIB files, with PyVRP's keywords for windows and fleets, and LKH-3's for pickups."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_DEPOTS, MAX_NUMBER, require_size
from hyflex_clrp.read.benchmarks.parsing import SiteRows, amount
from hyflex_clrp.read.benchmarks.vrplib_fleet import FLEET_KEYWORDS, read_fleet
from hyflex_clrp.read.notes import note
from hyflex_py import InputError
from hyflex_py.domain_tools import quoted
from hyflex_py.files import read_head, read_text
from hyflex_tsplib import METRICS, TsplibFile, distance, metric_fault

KEYWORDS = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.I | re.M)
_PICKUP_TYPES = ("VRPSPD", "MVRPB", "VRPSPDTW")
_TYPES = ("CVRP", "ACVRP", "DCVRP", "MDVRP", "HFVRP", "VRPTW", "CVRPTW", "MDVRPTW", *_PICKUP_TYPES)
_PICKUPS = "PICKUP_AND_DELIVERY_SECTION"
# The sections that have a row for each node, with their columns after the node's number.
_NODE_SECTIONS = {
    "DEMAND_SECTION": "demand",
    "TIME_WINDOW_SECTION": "earliest time, latest time",
    "SERVICE_TIME_SECTION": "service time",
    _PICKUPS: "demand, earliest time, latest time, service time, pickup, delivery",
}
_KNOWN_KEYWORDS = (
    *("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SERVICE_TIME", "SCALE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEPOT_SECTION"),
    *_NODE_SECTIONS,
    *FLEET_KEYWORDS,
    # These change neither costs nor feasibility.
    *("NAME", "COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
# The Euclidean metrics. Any other metric becomes a matrix.
_ROUNDING = {
    **dict.fromkeys(("EXACT_2D", "EUCLIDEAN"), "none"),
    "EUC_2D": "nearest",
    "CEIL_2D": "up",
    "FLOOR_2D": "down",
}
_FRACTIONAL_VALUE = re.compile(
    r"(^|(optim\w+|best|bks|value|cost|solution)\W*)\d+\.\d*[1-9]\d*(\W*$|\))", re.IGNORECASE
)
# What LKH-3's files write for a window that never closes.
_NEVER_CLOSES = 10_000_000


def require_stated_size(path: Path) -> None:
    """Refuse a file whose first lines show that it is too large, before the rest is read."""
    head = read_head(path)
    file = TsplibFile.specification(head if KEYWORDS.search(head) else "")
    if {"DIMENSION", "EDGE_WEIGHT_TYPE"} <= file.keys():
        size = file.setting("DIMENSION").whole(0, "DIMENSION", 0)
        depots = MAX_DEPOTS if 0 < size - MAX_CLIENTS <= MAX_DEPOTS else 1  # Not yet known.
        require_size(size - depots, depots, matrix=file.metric(METRICS) not in _ROUNDING)


def has_pickups(path: Path) -> bool:
    require_stated_size(path)
    return _PICKUPS in read_text(path).upper()


def read_vrplib(text: str) -> Instance:
    file = TsplibFile(text)
    if file.after_end:
        raise file.after_end.error(f"{quoted(file.after_end.text)} follows EOF")
    kind = file.choice("TYPE", _TYPES) if "TYPE" in file else "CVRP"
    for keyword, entry in file.items():
        if keyword not in _KNOWN_KEYWORDS:
            raise entry.head.error(f"{keyword} is not modelled, so the file cannot be honoured")
        if _PICKUPS in file and keyword in _NODE_SECTIONS and keyword != _PICKUPS:
            raise entry.head.error(f"{_PICKUPS} gives the amounts and times already")
    size = file.setting("DIMENSION").whole(0, "DIMENSION", 0)
    metric, scale = file.scaled_metric(METRICS)
    depots = None
    if "DEPOT_SECTION" in file or not file.has_end:
        depots = file["DEPOT_SECTION"].ended_list("a depot's node", size)
    num_depots = 1 if depots is None else len(depots)
    require_size(size - num_depots, num_depots, matrix=metric not in _ROUNDING)

    with_pickups = kind in _PICKUP_TYPES or _PICKUPS in file
    nodes = (_nodes_with_pickups if with_pickups else _nodes_with_demands)(file, size)
    if kind.endswith("TW") and "latest time" not in nodes:
        raise InputError(f"TYPE is {kind}, but there is no TIME_WINDOW_SECTION; is it cut short?")
    goods = nodes["delivery"] + nodes.get("pickup", 0.0)
    depots = depots or [_only_node_without_goods(goods)]
    for depot in depots:
        if goods[depot - 1]:
            raise InputError(f"depot {depot} has a demand, which is not modelled")
    clients = sorted(set(range(1, size + 1)) - set(depots))
    order = np.array(depots + clients) - 1
    sites = {name: column[order] for name, column in nodes.items()}

    service = _service_times(file, sites.get("service time", np.zeros(size)), num_depots)
    fleet = read_fleet(file, depots, advisory=with_pickups, has_service=bool(service.any()))
    opens, closes = sites.get("earliest time", 0.0), sites.get("latest time", math.inf)
    has_windows = np.any(opens) or np.isfinite(closes).any()
    durations = [fleet["max_duration"], *(vehicle.max_duration for vehicle in fleet["vehicles"])]
    timed = has_windows or min(durations) < math.inf
    return Instance(
        depot_ids=depots,
        client_ids=clients,
        delivery=sites["delivery"][num_depots:],
        pickup=sites["pickup"][num_depots:] if with_pickups else None,
        windows=np.column_stack([opens, closes]) if has_windows else None,
        service=service if timed and service.any() else None,
        **fleet,
        **_arc_fields(file, metric, scale, order),
    )


def _node_rows(file: TsplibFile, keyword: str, size: int) -> SiteRows:
    columns = f"node, {_NODE_SECTIONS[keyword]}"
    return SiteRows(file.numbered(keyword, size, columns), "node", columns)


def _nodes_with_demands(file: TsplibFile, size: int) -> dict[str, Any]:
    """Return by name the columns that the file gives, each with a value for every node."""
    nodes = {"delivery": np.array(_node_rows(file, "DEMAND_SECTION", size)["demand"])}
    for keyword in ("TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"):
        if keyword in file:
            rows = _node_rows(file, keyword, size)
            nodes |= {name: np.array(rows[name]) for name in _NODE_SECTIONS[keyword].split(", ")}
    return nodes


def _nodes_with_pickups(file: TsplibFile, size: int) -> dict[str, Any]:
    """Return the same from LKH-3's one section, whose column "demand" is not used."""
    rows = _node_rows(file, _PICKUPS, size)
    nodes = {name: np.array(rows[name]) for name in _NODE_SECTIONS[_PICKUPS].split(", ")[1:]}
    for row, goods in zip(rows.rows, nodes["delivery"] + nodes["pickup"], strict=True):
        if not goods and row.number(1, "the demand"):
            raise row.error("this demand would be lost; give it as the pickup or the delivery")
    latest = nodes["latest time"]
    latest[(latest == 0) | (latest >= _NEVER_CLOSES)] = math.inf
    return nodes


def _only_node_without_goods(goods: Any) -> int:
    nodes = (np.flatnonzero(goods == 0) + 1).tolist()
    if len(nodes) != 1:
        raise InputError(f"there is no DEPOT_SECTION, and {len(nodes)} nodes have no demand")
    note(f"There is no DEPOT_SECTION, so the depot is node {nodes[0]}, which has no demand")
    return int(nodes[0])


def _service_times(file: TsplibFile, service: Any, num_depots: int) -> Any:
    """Combine the sites' own service times with SERVICE_TIME, which gives one for all clients."""
    if "SERVICE_TIME" in file:
        row = file.setting("SERVICE_TIME")
        common = amount(row, 0, "SERVICE_TIME")
        if set(service.tolist()) - {0.0, common}:
            raise row.error("SERVICE_TIME differs from the nodes' own service times")
        service = service if service.any() else np.full(len(service), common)
    elif service[:num_depots].any():
        note("A depot's service time is not counted, as the format applies it to clients alone")
    service[:num_depots] = 0.0
    return service


def _arc_fields(file: TsplibFile, metric: str, scale: int, order: Any) -> dict[str, Any]:
    """Return the fields of an `Instance` that decide an arc's cost."""
    size = len(order)
    if metric == "EXPLICIT":
        matrix = np.frombuffer(file.matrix(size)).reshape(size, size)[np.ix_(order, order)]
        if matrix.min() < 0:  # Find the value again, so that the error can name its line.
            for row in file["EDGE_WEIGHT_SECTION"].rows():
                for index in range(len(row.words)):
                    amount(row, index, "a distance")
        drawn = [key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file]
        points = np.array(file.points(size, drawn[0]))[order] if drawn else None
        return {"coordinates": points, "matrix": matrix}
    points = np.array(file.points(size))[order]
    if np.abs(points).max() > MAX_NUMBER:
        raise file["NODE_COORD_SECTION"].head.error("a coordinate is too large")
    if metric not in _ROUNDING:
        places = points.tolist()
        if fault := metric_fault(metric, places, scale):  # No flag can undo a matrix's rounding.
            cure = "a table with lat and lon" if metric == "GEO" else "a line such as SCALE : 1000"
            raise InputError(f"under {metric}, {fault}. Give {cure}")
        rows = [[distance(metric, start, end, scale) for end in places] for start in places]
        np.fill_diagonal(matrix := np.array(rows), 0.0)
        return {"coordinates": points[:, ::-1] if metric == "GEO" else points, "matrix": matrix}
    comment = file["COMMENT"].head.text if "COMMENT" in file else ""
    if metric == "EUC_2D" and "SCALE" not in file and _FRACTIONAL_VALUE.search(comment):
        note(
            "The COMMENT gives a fractional value, so arcs are unrounded unless --rounding says so"
        )
        return {"coordinates": points}
    fields = {"coordinates": points, "rounding": _ROUNDING[metric], "rounding_scale": scale}
    # TSPLIB rounds without slack. With whole coordinates that changes nothing but the hash.
    if _ROUNDING[metric] != "none" and (points % 1).any():
        fields["rounding_slack"] = 0.0
    return fields
