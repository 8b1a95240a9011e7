"""The format of Akca, Berger and Ralphs."""

from __future__ import annotations

from typing import Any

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.read.lines import Cursor, column_of, ids_of

_ROUNDING: dict[int, Any] = {0: "none", 1: "up", 2: "nearest"}


def read_akca(text: str) -> Instance:
    cursor = Cursor(text)
    head = cursor.line("clients, depots, vehicle capacity, route cost and cost per unit", 5)
    num_clients = head.whole(0, "the number of clients")
    num_depots = head.whole(1, "the number of depots")
    require_size(num_clients, num_depots)
    if head.value(4, "the cost per unit carried"):
        raise head.error("a cost per unit carried is not modelled")
    bounds = cursor.line("a lower bound, an upper bound and the kind of distance", 3)
    rounding = _ROUNDING.get(bounds.whole(2, "the kind of distance"))
    if rounding is None:
        raise bounds.error("the kind of distance must be 0, 1 or 2")

    clients = [cursor.line("a client's id, x, y and demand", 4) for _ in range(num_clients)]
    depot_columns = "a depot's id, x, y, opening cost, capacity and vehicles"
    depots = [cursor.line(depot_columns, 6) for _ in range(num_depots)]
    cursor.finish()
    return Instance(
        depot_ids=ids_of(depots),
        client_ids=ids_of(clients),
        coordinates=[line.point(1, f"site {line.words[0]}") for line in depots + clients],
        rounding=rounding,
        delivery=column_of(clients, 3, "the demand of client"),
        depot_capacity=column_of(depots, 4, "the capacity of depot"),
        opening_cost=column_of(depots, 3, "the opening cost of depot"),
        forced_open=[False] * num_depots,
        forced_shut=[False] * num_depots,
        vehicle_capacity=head.value(2, "the vehicle capacity"),
        vehicle_cost=head.value(3, "the cost of a route"),
    )
