"""Cordeau's format for several depots: type 2, and type 6 with time windows."""

from hyflex_clrp.instance.fleet import VehicleType
from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_NUMBER, require_size
from hyflex_clrp.read.benchmarks.parsing import Cursor, SiteRows, amount
from hyflex_py.domain_tools import Row

_PLAIN, _WITH_WINDOWS = 2, 6
_OTHER_TYPES = {0: "VRP", 1: "periodic", 3: "site-dependent", 4: "VRPTW", 5: "periodic"}
_COLUMNS = "id, x, y, service time, demand"
# After those, a row says how often the site is visited, and lists its choices of depot.
_DEMAND, _VISITS, _NUM_CHOICES, _CHOICES = 4, 5, 6, 7


def read_cordeau(text: str) -> Instance:
    cursor = Cursor(text)
    head = cursor.row("the type, the vehicles of a depot, the clients and the depots", 4)
    if (kind := head.whole(0, "the type")) not in (_PLAIN, _WITH_WINDOWS):
        name = _OTHER_TYPES.get(kind, "unknown")
        raise head.error(f"Cordeau's type {kind} ({name}) is not supported; only 2 and 6 are")
    num_clients = head.whole(2, "the number of clients", 0)
    num_depots = head.whole(3, "the number of depots", 0)
    require_size(num_clients, num_depots)
    limits = [cursor.row("a limit on duration and a capacity", 2) for _ in range(num_depots)]
    clients = cursor.sites(num_clients, "client", _COLUMNS, extra=True)
    depots = cursor.sites(num_depots, "depot", _COLUMNS, extra=True)
    cursor.finish()
    timed = kind == _WITH_WINDOWS
    for row in depots.rows:
        if amount(row, _DEMAND, "the demand"):
            raise row.error("a depot cannot have a demand; are the counts at the top right?")
        _read_choices(row, timed)
    for row in clients.rows:
        choices = _read_choices(row, timed)
        if choices is not None and (choices < num_depots or row.whole(_VISITS, "the visits") != 1):
            raise row.error("a client with several visits, or only some depots, is not modelled")
    sites = SiteRows(depots.rows + clients.rows, "site", _COLUMNS, extra=True)
    ids, service = sites.ids(), sites["service time"]
    vehicles = [
        VehicleType(
            f"at {depot}",
            amount(row, 1, "the capacity"),
            head.whole(1, "the number of vehicles", 0, MAX_NUMBER),
            depot=depot,
            max_duration=amount(row, 0, "the limit on duration") or None,
        )
        for depot, row in zip(ids[:num_depots], limits, strict=True)
    ]
    return Instance(
        depot_ids=ids[:num_depots],
        client_ids=ids[num_depots:],
        coordinates=sites.points(),
        delivery=clients["demand"],
        vehicle_capacity=max(vehicle.capacity for vehicle in vehicles),
        vehicles=vehicles,
        service=service if any(service) else None,
        windows=list(map(_window, sites.rows)) if timed else None,
    )


def _read_choices(row: Row, timed: bool) -> int | None:
    """Check a row's length, and return how many choices of depot it lists, if it has that part."""
    if len(row.words) == _VISITS and not timed:
        return None
    if len(row.words) < _CHOICES:
        raise row.error("expected the number of visits and the choices of depot after the demand")
    choices = row.whole(_NUM_CHOICES, "the number of choices", 0)
    what = f"{choices} choices and a window" if timed else f"{choices} choices"
    row.expect(_CHOICES + choices + 2 * timed, f"{_COLUMNS}, visits and {what}")
    return choices


def _window(row: Row) -> list[float]:
    return [amount(row, index, f"a time of site {row.words[0]}") for index in (-2, -1)]
