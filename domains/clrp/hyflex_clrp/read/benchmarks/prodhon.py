"""Prodhon's format, in which the Prins, Tuzun and Barreto sets are published."""

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import require_size
from hyflex_clrp.read.benchmarks.parsing import Cursor, amount, point

# With whole-number costs, an arc costs 100 times its length. The format's own note says that this
# is truncated, but every published value needs it rounded up.
WHOLE_COST_SCALE = 100.0


def read_prodhon(text: str) -> Instance:
    cursor = Cursor(text)
    num_clients = cursor.row("the number of clients", 1).whole(0, "the number of clients", 0)
    num_depots = cursor.row("the number of depots", 1).whole(0, "the number of depots", 0)
    require_size(num_clients, num_depots)
    depots, clients = range(1, num_depots + 1), range(1, num_clients + 1)

    points = []
    for depot in depots:
        # coordOr117.dat has two more columns here, all zero.
        row = cursor.row(f"the x and y of depot {depot}", 2, 4)
        if any(row.number(index, "an extra value") for index in range(2, len(row.words))):
            raise row.error(f"depot {depot} has values after its x and y, of unknown meaning")
        points.append(point(row, 0, f"depot {depot}"))
    for client in clients:
        row = cursor.row(f"the x and y of client {client}", 2)
        points.append(point(row, 0, f"client {client}"))

    vehicle_capacity = amount(cursor.row("the vehicle capacity", 1), 0, "the vehicle capacity")
    capacities = [cursor.amount(f"the capacity of depot {depot}") for depot in depots]
    demands = [cursor.amount(f"the demand of client {client}") for client in clients]
    opening_costs = [cursor.amount(f"the opening cost of depot {depot}") for depot in depots]
    vehicle_cost = cursor.amount("the cost of a route")
    flag = cursor.word("the last value, 0 for whole-number costs or 1 for real ones")
    cursor.finish()
    if (real_costs := flag.number(0, "the last value")) not in (0, 1):
        raise flag.error("the last value must be 0 for whole-number costs or 1 for real ones")

    return Instance(
        depot_ids=depots,
        client_ids=clients,
        coordinates=points,
        cost_per_distance=1.0 if real_costs else WHOLE_COST_SCALE,
        rounding="none" if real_costs else "up",
        delivery=demands,
        depot_capacity=capacities,
        opening_cost=opening_costs,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
    )
