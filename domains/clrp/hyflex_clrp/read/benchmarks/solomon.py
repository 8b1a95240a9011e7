"""Solomon's format, which Gehring and Homberger's files share."""

import itertools
import re

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_NUMBER, require_size
from hyflex_clrp.read.benchmarks.parsing import SiteRows, amount, count_rows
from hyflex_py import InputError
from hyflex_py.domain_tools import split_rows

TITLES = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", re.IGNORECASE | re.MULTILINE)
_TITLE_WORDS = ("VEHICLE", "NUMBER", "CUSTOMER", "CUST")
_OTHER_ROWS = 7  # The name, four titles, the fleet and the depot.


def read_solomon(text: str) -> Instance:
    """A file has a name, the fleet, and then a row for each site, the depot first."""
    if text.count("\n") > MAX_CLIENTS:
        require_size(count_rows(text) - _OTHER_ROWS, 1)
    rows = itertools.dropwhile(lambda row: row.words[0].upper() != "VEHICLE", split_rows(text))
    numbers = [row for row in rows if row.words[0].upper() not in _TITLE_WORDS]
    if not numbers:
        raise InputError("there is no number of vehicles and capacity; is the file cut short?")
    fleet = numbers[0].expect(2, "the number of vehicles and their capacity")
    sites = SiteRows(numbers[1:], "site", "id, x, y, demand, ready time, due date, service time")
    require_size(len(sites.rows) - 1, 1)
    ids, demands = sites.ids(), sites["demand"]
    if demands[0]:
        raise sites.rows[0].error("the first site is the depot, and cannot have a demand")
    return Instance(
        depot_ids=ids[:1],
        client_ids=ids[1:],
        coordinates=sites.points(),
        delivery=demands[1:],
        vehicle_capacity=amount(fleet, 1, "the vehicle capacity"),
        max_vehicles=fleet.whole(0, "the number of vehicles", 0, MAX_NUMBER),
        windows=list(zip(sites["ready time"], sites["due date"], strict=True)),
        service=sites["service time"],
    )
