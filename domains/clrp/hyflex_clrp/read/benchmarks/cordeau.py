"""Cordeau's layout for several depots: type 2, and type 6 with time windows."""

from __future__ import annotations

import math

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.read.lines import Cursor, Line, column_of, ids_of

_PLAIN, _WITH_WINDOWS = 2, 6
_OTHER_TYPES = {0: "VRP", 1: "periodic", 3: "site-dependent", 4: "VRPTW", 5: "periodic"}
# A site's line goes on with how often it is visited, and from which depots.
_VISITS, _NUM_CHOICES, _CHOICES = 5, 6, 7


def read_cordeau(text: str) -> Instance:
    cursor = Cursor(text)
    head = cursor.line("the type, the vehicles of a depot, the clients and the depots", 4)
    if (kind := head.whole(0, "the type")) not in (_PLAIN, _WITH_WINDOWS):
        name = _OTHER_TYPES.get(kind, "unknown")
        raise head.error(f"Cordeau's type {kind} ({name}) is not supported; only 2 and 6 are")
    num_clients = head.whole(2, "the number of clients")
    num_depots = head.whole(3, "the number of depots")
    require_size(num_clients, num_depots)
    limits = [cursor.line("a limit on duration and a capacity", 2) for _ in range(num_depots)]
    widths = range(_VISITS, _CHOICES + num_depots + 3)
    columns = "id, x, y, service time, demand and visits"
    clients = [cursor.line(f"a client's {columns}", *widths) for _ in range(num_clients)]
    depots = [cursor.line(f"a depot's {columns}", *widths) for _ in range(num_depots)]
    cursor.finish()
    timed, sites = kind == _WITH_WINDOWS, depots + clients
    for line in sites:
        _require_one_visit(line, 0 if line in depots else num_depots, timed)
    depot_ids = ids_of(sites)[:num_depots]
    vehicles = [
        VehicleType(
            f"at {depot}",
            line.value(1, "the capacity"),
            head.whole(1, "the number of vehicles"),
            depot=depot,
            max_duration=line.value(0, "the limit on duration") or None,
        )
        for depot, line in zip(depot_ids, limits, strict=True)
    ]
    service = column_of(sites, 3, "the service time of site")
    windows = [column_of(sites, at, "a time of site") for at in (-2, -1) if timed]
    return Instance(
        depot_ids=depot_ids,
        client_ids=ids_of(clients),
        coordinates=[line.point(1, f"site {line.words[0]}") for line in sites],
        delivery=column_of(clients, 4, "the demand of client"),
        depot_capacity=[math.inf] * num_depots,
        opening_cost=[0.0] * num_depots,
        forced_open=[False] * num_depots,
        forced_shut=[False] * num_depots,
        vehicle_capacity=max(it.capacity for it in vehicles),
        vehicles=vehicles,
        service=service if any(service) else None,
        windows=list(zip(*windows, strict=True)) if timed else None,
    )


def _require_one_visit(line: Line, num_depots: int, timed: bool) -> None:
    """From any of so many depots, which is 0 on a depot's own line."""
    if not num_depots and line.value(4, "the demand"):
        raise line.error("a depot cannot have a demand; are the counts at the top right?")
    if len(line.words) == _VISITS and not timed:
        return
    line.expect("the visits and a window too", *range(_CHOICES, len(line.words) + 1))
    choices = line.whole(_NUM_CHOICES, "the number of choices")
    line.expect(f"{choices} choices{' and a window' * timed}", _CHOICES + choices + 2 * timed)
    if num_depots and (line.whole(_VISITS, "the number of visits") != 1 or choices < num_depots):
        raise line.error("a client with several visits, or only some depots, is not modelled")
