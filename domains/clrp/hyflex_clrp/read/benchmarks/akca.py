"""The format of Akca, Berger and Ralphs: two rows of settings, the clients, then the depots."""

from hyflex_clrp.instance.fields import Rounding
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.read.benchmarks.parsing import Cursor, amount

_ROUNDINGS: tuple[Rounding, ...] = ("none", "up", "nearest")


def read_akca(text: str) -> Instance:
    cursor = Cursor(text)
    head = cursor.row("clients, depots, vehicle capacity, route cost and cost per unit", 5)
    num_clients = head.whole(0, "the number of clients", 0)
    num_depots = head.whole(1, "the number of depots", 0)
    require_size(num_clients, num_depots)
    if amount(head, 4, "the cost per unit carried"):
        raise head.error("a cost per unit carried is not modelled")
    bounds = cursor.row("a lower bound, an upper bound and the kind of distance", 3)
    clients = cursor.sites(num_clients, "client", "id, x, y, demand")
    depots = cursor.sites(num_depots, "depot", "id, x, y, opening cost, capacity, vehicles")
    cursor.finish()
    return Instance(
        depot_ids=depots.ids(),
        client_ids=clients.ids(),
        coordinates=depots.points() + clients.points(),
        rounding=_ROUNDINGS[bounds.whole(2, "the kind of distance", 0, 2)],
        delivery=clients["demand"],
        depot_capacity=depots["capacity"],
        opening_cost=depots["opening cost"],
        vehicle_capacity=amount(head, 2, "the vehicle capacity"),
        vehicle_cost=amount(head, 3, "the cost of a route"),
    )
