"""The fields that a table can have, and the headings that name each one.

To accept another heading, add it to the field's `names` or `pattern`. To add a column, add a
`Field` here, and read it in `sites.py` or `fleet.py`.
"""

from __future__ import annotations

from typing import NamedTuple

from hyflex_clrp.read.tables.cells.units import LENGTH, LOAD_DIMENSIONS, SPEED, TIME


class Field(NamedTuple):
    """What the reader knows of one field.

    Headings are matched by regular expressions, in lower case and with their words run together.

    Attributes:
        names: The headings without anything in brackets, from the surest to the vaguest. Of
            several columns, the surest is used. Two such headings make a row a header.
        pattern: The headings of a time, a limit or a vehicle, with or without their units.
        with_unit: The rest of a heading that names the field only together with a unit or a
            dimension, as "Max" does in "Max km" and "Max volume".
        for_vehicles: Further headings that name the field in a table of vehicles.
        dimensions: What the field can be measured in.
        noun: What a message calls the field, if not by its key.
        advice: What a message suggests for a cell that is empty or unknown.
    """

    names: tuple[str, ...] = ()
    pattern: str = ""
    with_unit: str = ""
    for_vehicles: str = ""
    dimensions: tuple[str, ...] = ()
    noun: str = ""
    advice: str = ""


_SITE = "(site|node|location|customer|client|depot|warehouse|facility)"
VEHICLE = "(vehicle|truck|van|lorry)"
_MAX = "(max|maximum|maximal|longest)"
_ROUTE = "(route|tour|trip|round|shift|day|daily|work|working|vehicle|truck|driver|total)"
_PER_ROUTE = f"(per{_ROUTE}|of{_ROUTE}|a{_ROUTE})?"
_WINDOW = "(tw|(time|delivery|service|visit)?(window|slot)|deliver|delivery|service|visit|time)?"
_EVENT = "(time|hour|at|arrival|delivery|start|service|visit|startofservice)*"
_ZERO = "Write 0 for none"
_EMPTY = "Empty the cell if there is none"
_NO_LIMIT = "Write 'unlimited' for no limit"

FIELDS = {
    "id": Field(
        names=(
            "id",
            f"identifier|{_SITE}id",
            f"code|{_SITE}(code|no|number)",
            _SITE,
            f"name|label|{_SITE}name",
            "no|nr|number|index",
        )
    ),
    "type": Field(("type", f"kind|role|{_SITE}type", "category")),
    "x": Field(("x", "xcoord|xcoordinate|coordx|posx|xpos|pointx|easting"), dimensions=(LENGTH,)),
    "y": Field(("y", "ycoord|ycoordinate|coordy|posy|ypos|pointy|northing"), dimensions=(LENGTH,)),
    "lat": Field(("lat|latitude",), noun="latitude"),
    "lon": Field(("lon|lng|long|longitude",), noun="longitude"),
    "demand": Field(
        names=(
            "demands?|deliveries|delivery(demand|quantity|qty)?",
            f"deliver|dropoff|{_SITE}demand",
            "quantity|qty|load",
            "weight|amount|units|pieces|pcs|items",
        ),
        with_unit="(total|gross|order|no|number|of|demand|delivery|deliver|load|quantity|qty)*",
        dimensions=LOAD_DIMENSIONS,
        advice=_ZERO,
    ),
    "pickup": Field(
        names=("pickup(s|demand|quantity|qty|amount)?", "collect|collections?|returns?|backhaul"),
        with_unit="(pickups?|collection|collect|returns?|backhaul)(demand|quantity|qty)?",
        dimensions=LOAD_DIMENSIONS,
        advice=_ZERO,
    ),
    "capacity": Field(
        names=("capacity", f"cap|maxcapacity|{_SITE}capacity"),
        with_unit="(depot|warehouse|max)?(capacity|cap)",
        dimensions=LOAD_DIMENSIONS,
        advice="Write 'unlimited' for a depot without a limit",
    ),
    "opening_cost": Field(
        names=(
            "openingcosts?",
            f"fixedcosts?|opencost|setupcost|costtoopen|{_SITE}(opening)?cost",
            "costs?",
        ),
        advice="Write 0 for a depot that costs nothing",
    ),
    "force": Field(("forced?",)),
    "opens": Field(
        pattern=f"{_WINDOW}(opens?|opening|start|begin|from|after|early|earliest|notbefore){_EVENT}"
        "|ready(time|at|from)?|(open|available)from|shift(start|begin|from)(time)?",
        noun="earliest time",
        advice=_EMPTY,
    ),
    "closes": Field(
        pattern=f"{_WINDOW}(closes?|closing|end|to|until|till|by|before|late|latest|notafter){_EVENT}"
        "|due(time|date|by)?|deadline|(open|available)(to|until|till)|shift(end|to|until)(time)?",
        noun="latest time",
        advice=_EMPTY,
    ),
    "window": Field(
        pattern="tw|(time|delivery|service|visit)*(windows?|slot)"
        "|(open|opening|business|delivery|receiving)(hours|times)",
        advice=_EMPTY,
    ),
    "service": Field(
        pattern="(service|unload|unloading|loading|stop|dwell|handling|visit|drop)(time|duration)"
        "|service|unloading|duration|time(on|at|per)(site|stop)",
        with_unit="loading|unload|stop|dwell",
        dimensions=(TIME,),
        noun="service time",
        advice=_EMPTY,
    ),
    "max_duration": Field(
        pattern=f"{_MAX}{_ROUTE}*(duration|time|hours|shift(length)?){_PER_ROUTE}"
        f"|{_ROUTE}*(duration|time|shift)limit|shift(length|duration|hours)|work(ing)?(hours|time)",
        with_unit=f"{_MAX}{_ROUTE}*{_PER_ROUTE}|shift",
        dimensions=(TIME,),
        advice=_NO_LIMIT,
    ),
    "max_distance": Field(
        pattern=f"{_MAX}{_ROUTE}*(distance|dist|length|range|mileage){_PER_ROUTE}"
        f"|{_ROUTE}*(distance|length)limit|({VEHICLE}|driving|battery)?range",
        with_unit=f"{_MAX}{_ROUTE}*{_PER_ROUTE}|{_ROUTE}*limit",
        dimensions=(LENGTH,),
        advice=_NO_LIMIT,
    ),
    "count": Field(
        pattern=f"((number|no|nr|num|n)(of)?|{_MAX}(number|no)?(of)?|available)"
        f"({VEHICLE}s|lorries|routes|tours)|({VEHICLE}s|lorries)(available)?"
        f"|{VEHICLE}(count|limit)|fleet(size|limit)?",
        for_vehicles="count|number|quantity|qty|availability|(number|no|nr|num)?available|units",
        noun="number of vehicles",
        advice=_NO_LIMIT,
    ),
    "speed": Field(
        pattern=f"(average|avg|mean|{VEHICLE}|driving|travel)*speed", dimensions=(SPEED,)
    ),
    "vehicle": Field(pattern=f"{VEHICLE}(type|class|id|name|no|number|model)?|typeof{VEHICLE}"),
    "vehicle_capacity": Field(
        names=("(vehicle|truck)capacity",),
        with_unit=f"(max)?{VEHICLE}(max)?(capacity|cap|limit)?|max(per{VEHICLE})?|per{VEHICLE}",
        dimensions=LOAD_DIMENSIONS,
    ),
    "vehicle_cost": Field(
        names=("(vehicle|truck|route)cost",),
        for_vehicles="(fixed|daily)?costs?per(day|route|use|vehicle)|dailycosts?",
    ),
    "cost_per_distance": Field(dimensions=(LENGTH,)),  # `headings.py` has a rule for its headings.
    "depot": Field(
        for_vehicles="(home|start|base|starting)?(depot|warehouse|location)(id|name)?"
        "|home|base|basedat"
    ),
    "end": Field(
        for_vehicles="(end|return|finish)(depot|warehouse|location)(id|name)?", noun="last stop"
    ),
}

PLANE, GLOBE = ("x", "y"), ("lat", "lon")
AXES = (*PLANE, *GLOBE)
LOADS = ("demand", "pickup", "capacity", "vehicle_capacity")
COSTS = ("opening_cost", "vehicle_cost", "cost_per_distance")
TIMES_OF_DAY = ("opens", "closes", "window")
# The amounts of a site, each with the kind of site that has it.
AMOUNTS = {"demand": "client", "pickup": "client", "capacity": "depot", "opening_cost": "depot"}
# The fields that a row of totals may add up.
ADDITIVE = (*AMOUNTS, "count")
# A message never suggests leaving out one of these.
REQUIRED = ("id", "type", *AXES, "demand", "capacity", "opening_cost")

# The headings of constraints that the model lacks, such as a second time window or a break.
UNMODELLED = (
    rf"({'|'.join(FIELDS[name].pattern for name in TIMES_OF_DAY)})\d|.*(time|delivery)window.*"
    f"|{_MAX}(number)?(of)?(stops|clients|customers|visits|driving|drive|wait|waiting).*"
    "|(lunch|rest)?breaks?(time|start|end|duration)?|(required)?skills?|release(time|date)"
)

# The words that the column `type` may hold, each with its kind of site.
_CLIENT_WORDS = ("client", "customer", "cust", "store", "shop", "stop", "c")
DEPOT_WORDS = ("depot", "warehouse", "facility", "hub", "dc", "distributioncentre", "d", "w")
KINDS = {
    **{word + plural: "client" for word in _CLIENT_WORDS for plural in ("", "s")},
    **{word + plural: "depot" for word in DEPOT_WORDS for plural in ("", "s")},
    **dict.fromkeys(("facilities", "distributioncenter", "candidate", "candidatesite"), "depot"),
}
# The words that the column `force` may hold, each with its meaning.
FORCED = {
    **dict.fromkeys(("open", "opened"), "open"),
    **dict.fromkeys(("shut", "closed", "close"), "shut"),
    **dict.fromkeys(("free", "no", "none", "optional"), ""),
}
