"""Solomon's layout, which Gehring and Homberger's files share."""

from __future__ import annotations

import itertools
import math
import re

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, require_size
from hyflex_clrp.read.lines import NUMBER, column_of, count_lines, ids_of, split_lines
from hyflex_py import InputError

TITLES = re.compile(r"^\s*VEHICLE\s+NUMBER\s+CAPACITY", re.IGNORECASE | re.MULTILINE)
_TITLE_WORDS = ("VEHICLE", "NUMBER", "CUSTOMER", "CUST")
_OTHER_LINES = 7  # The name, four titles, the fleet and the depot.


def read_solomon(text: str) -> Instance:
    """A name, the fleet, and then a line for each site, the depot first."""
    if text.count("\n") > MAX_CLIENTS:  # Count its sites before any is split.
        require_size(count_lines(text) - _OTHER_LINES, 1)
    lines = itertools.dropwhile(lambda it: it.words[0].upper() != "VEHICLE", split_lines(text))
    numbers = [it for it in lines if it.words[0].upper() not in _TITLE_WORDS]
    if not numbers or not NUMBER.fullmatch(numbers[0].words[0]):
        raise InputError("there is no number of vehicles and capacity; is the file cut short?")
    fleet, *sites = numbers
    fleet.expect("the number of vehicles and their capacity", 2)
    require_size(len(sites) - 1, 1)
    for line in sites:
        line.expect("a site's id, x, y, demand, ready time, due date and service time", 7)
    if sites[0].value(3, "the depot's demand"):
        raise sites[0].error("the first site is the depot, and cannot have a demand")
    ids = ids_of(sites)
    opens, closes = column_of(sites, 4, "the ready time of"), column_of(sites, 5, "the due date of")
    return Instance(
        depot_ids=ids[:1],
        client_ids=ids[1:],
        coordinates=[line.point(1, f"site {line.words[0]}") for line in sites],
        delivery=column_of(sites[1:], 3, "the demand of client"),
        depot_capacity=[math.inf],
        opening_cost=[0.0],
        forced_open=[False],
        forced_shut=[False],
        vehicle_capacity=fleet.value(1, "the vehicle capacity"),
        max_vehicles=fleet.whole(0, "the number of vehicles"),
        windows=list(zip(opens, closes, strict=True)),
        service=column_of(sites, 6, "the service time of"),
    )
