"""Every heading that the manual shows changes what the checker says of one fixed plan.

The headings are parsed from the pages. Each is tried on every kind of row that its table names.
"""

import math
import re
from pathlib import Path
from typing import NamedTuple

import pytest

from hyflex_clrp import Clrp
from hyflex_clrpspd import Clrpspd
from support.routing_samples import write

DOCS = Path(__file__).parents[2] / "docs"
ON_TABLES, PLANNER = (
    (DOCS / page).read_text(encoding="utf-8") for page in ("tables.md", "planner.md")
)
ON_SITES = PLANNER[PLANNER.index("## 1.") : PLANNER.index("## 2.")]

# A kilometre takes a minute. The first route is 30 + 40 + 50 long, and reaches b at 70.
SITES = {
    "D": {"type": "depot", "x": 0, "y": 0, "capacity": 200, "opening_cost": 7},
    "E": {"type": "depot", "x": 0, "y": 40, "capacity": 200, "opening_cost": 9},
    "a": {"type": "client", "x": 30, "y": 0, "demand": 10},
    "b": {"type": "client", "x": 30, "y": 40, "demand": 10, "closes": "2:30"},
    "c": {"type": "client", "x": 0, "y": -10, "demand": 10},
}
VANS = {"Van": {"capacity": 50, "count": 2}, "Spare": {"capacity": 50, "count": 2}}
ROUTES = [("D", ["a", "b"]), ("D", ["c"])]
COST = 7 + 120 + 20
ROW_OF = {"depots": "D", "clients": "a", "vehicles": "Van"}


class Trial(NamedTuple):
    """With `loose` in its cell the plan is feasible; `tight` gives this fault, or this cost."""

    loose: object
    tight: object
    outcome: str | float
    row: str | None = None


LATE, OVERLOADED = "after its window closes", "above the vehicle capacity"
TRIALS = {
    ("id", "depots"): Trial("D", "F", "does not have"),
    ("id", "clients"): Trial("a", "f", "does not have"),
    ("type", "depots"): Trial("depot", "client", "E is not visited", "E"),
    ("type", "clients"): Trial("client", "depot", "does not have", "c"),
    ("x", "depots"): Trial(0, 30, 7 + 80 + 2 * math.hypot(30, 10)),
    ("x", "clients"): Trial(30, 0, 7 + 100 + 20),
    ("y", "depots"): Trial(0, 40, 7 + 120 + 100),
    ("y", "clients"): Trial(0, 40, 7 + 100 + 20),
    "demand": Trial(10, 45, OVERLOADED),
    "pickup": Trial(0, 45, OVERLOADED),
    "volume": Trial(1, 5, "of volume"),
    "vehicle_volume": Trial(5, 1, "of volume"),
    ("capacity", "depots"): Trial(200, 25, "above its capacity of 25"),
    ("capacity", "vehicles"): Trial(50, 15, OVERLOADED),
    "opening_cost": Trial(7, 12, COST + 5),
    "yearly_cost": Trial(7 * 250, 12 * 250, COST + 5),
    "force": Trial("open", "shut", "forced shut"),
    "vehicle_capacity": Trial(50, 15, OVERLOADED),
    "vehicle_cost": Trial(0, 4, COST + 8),
    "cost_per_distance": Trial(1, 2, COST + 140),
    ("opens", "clients"): Trial("0:10", "2:00", LATE),
    "opens": Trial("0:10", "1:30", LATE),
    ("closes", "clients"): Trial("2:30", "1:00", LATE, "b"),
    "closes": Trial("9:00", "1:50", LATE),
    ("window", "clients"): Trial("0:10-9:00", "2:00-9:00", LATE),
    ("window", "depots"): Trial("0:10-9:00", "0:00-1:50", LATE),
    "service": Trial("5 min", "90 min", LATE),
    "max_duration": Trial("9:00", "1:50", "above the limit of 110 min"),
    "max_distance": Trial(500, 110, "above the limit of 110"),
    "count": Trial(2, 1, "of which the fleet has 1"),
    "speed": Trial(60, 24, LATE),
    "vehicle": Trial("Van", "Bus", "needs a 'vehicle'"),
    "depot": Trial("D", "E", "is based at E"),
}
# One degree at the equator is this many kilometres.
DEGREE = 111.195
for axis, name in (("x", "lon"), ("y", "lat")):
    for kind in ("depots", "clients"):
        loose, tight, cost, _ = TRIALS[axis, kind]
        TRIALS[name, kind] = Trial(loose / DEGREE, tight / DEGREE, cost)

# The role of each heading that the pages show in a sentence or an example.
ELSEWHERE = {
    "delivery": ("demand", "clients"),
    "Demand (kg)": ("demand", "clients"),
    "Weight (kg)": ("demand", "clients"),
    "Volume (m3)": ("volume", "clients"),
    "Vehicle volume": ("vehicle_volume", "depots"),
    "X (longitude)": ("lon", "clients"),
    "Y (°)": ("lat", "clients"),
    "Opening cost per year": ("yearly_cost", "depots"),
    "Capacity (kg)": ("capacity", "vehicles"),
}
OF_A_PAIR = [
    ("from", "to", "distance", "time"),
    ("InputID", "TargetID", "Distance", "Time (min)"),
    ("Name", None, "Total_Kilometers", "Total_TravelTime"),
]


def tabled():
    """Each heading of the tables of columns, with its role and a kind of row."""
    rule = r"^\| (`.+?`) \| (all|any row|clients|depots|vehicles) \|.*\|(.*)\|$"
    for names, whose, others in re.findall(rule, ON_TABLES, re.MULTILINE):
        roles = re.findall("`(.+?)`", names)
        # The other headings of a row with two roles alternate between them.
        headings = [*roles, *filter(None, map(str.strip, others.split(",")))]
        for at, heading in enumerate(headings):
            for kind in [whose] if whose in ROW_OF else ["depots", "clients"]:
                yield heading, roles[at % len(roles)], kind


def judge(folder, heading, role, kind, value, row):
    sites = {name: {"id": name, **cells} for name, cells in SITES.items()}
    vans = {name: {"vehicle": name, **cells} for name, cells in VANS.items()}
    options = {"speed": 60, "vehicle_capacity": 50}
    _prepare(sites, role, row)
    if kind == "vehicles" or role == "vehicle_capacity":
        del options["vehicle_capacity"]
    if role == "speed":
        del options["speed"]
    if role == "yearly_cost":
        role, options["planning_days"] = "opening_cost", 250
    table = vans if kind == "vehicles" else sites
    table[row][role] = value
    if kind == "vehicles" and role not in ("vehicle", "capacity"):
        vans["Spare"][role] = value if role != "count" else 5
    if kind == "vehicles":
        options["vehicles"] = write(folder / "vans.csv", as_csv(vans, {role: heading}))
    path = write(folder / "sites.csv", as_csv(sites, {} if table is vans else {role: heading}))
    domain = (Clrpspd if role == "pickup" else Clrp)(**options)
    vehicle = {"vehicle": "Van"} if kind == "vehicles" else {}
    routes = [{"depot": depot, "clients": clients, **vehicle} for depot, clients in ROUTES]
    return domain.check(domain.read(path), {"routes": routes})


def _prepare(sites, role, row):
    """What else a table needs before it may have this column."""
    for cells in sites.values():
        if role in ("lat", "lon"):
            cells["lon"], cells["lat"] = cells.pop("x") / DEGREE, cells.pop("y") / DEGREE
        if cells["type"] == "client" and role in ("pickup", "volume", "vehicle_volume"):
            cells["pickup" if role == "pickup" else "volume"] = 1
    if role == "volume":
        sites["D"]["vehicle_volume"] = 5
    if role == "count" and row == "D":
        sites["E"]["count"] = 5
    if role == "type":
        sites[row] |= {"demand": 0, "capacity": 0, "opening_cost": 0}


def as_csv(table, headings):
    roles = list(dict.fromkeys(role for cells in table.values() for role in cells))
    rows = [[headings.get(role, role) for role in roles]]
    rows += ([cells.get(role, "") for role in roles] for cells in table.values())
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


CASES = [
    *tabled(),
    *((heading, *meaning) for heading, meaning in ELSEWHERE.items()),
]


@pytest.mark.parametrize(("heading", "role", "kind"), CASES)
def test_a_heading_changes_the_verdict(tmp_path, heading, role, kind):
    trial = TRIALS.get((role, kind)) or TRIALS[role]
    loose, tight = (
        judge(tmp_path, heading, role, kind, value, trial.row or ROW_OF[kind])
        for value in (trial.loose, trial.tight)
    )
    assert not loose.violations and loose.cost == pytest.approx(COST, rel=1e-4)
    if isinstance(trial.outcome, str):
        assert trial.outcome in " ".join(tight.violations)
    else:
        assert tight.cost == pytest.approx(trial.outcome, rel=1e-4)


@pytest.mark.parametrize("headings", OF_A_PAIR, ids=lambda headings: headings[0])
def test_the_headings_of_pairs_change_the_verdict(tmp_path, headings):
    def verdict(distance, time):
        """All arcs are 10 km and 10 minutes, but for the one from a to b."""
        lines = [",".join(filter(None, headings))]
        for origin in SITES:
            for end in SITES:
                own = (distance, time) if (origin, end) == ("a", "b") else (10, 10)
                lines.append(f"{origin}{',' if headings[1] else ' - '}{end},{own[0]},{own[1]}")
        domain = Clrp(vehicle_capacity=50, matrix=write(tmp_path / "roads.csv", "\n".join(lines)))
        sites = {name: {"id": name, **cells} for name, cells in SITES.items()}
        instance = domain.read(write(tmp_path / "sites.csv", as_csv(sites, {})))
        return domain.check(instance, {"routes": [{"depot": d, "clients": c} for d, c in ROUTES]})

    assert (verdict(10, 10).cost, verdict(16, 10).cost) == (57, 63)
    assert not verdict(10, 10).violations and LATE in verdict(10, 145).violations[0]


def test_no_heading_on_the_pages_is_left_untried():
    """Those of the examples, and whatever stands in code type and begins with a capital."""
    examples = re.findall(r"```csv\n(?!from/to)(.*)", ON_TABLES)
    shown = {heading for line in examples for heading in line.split(",")}
    shown |= set(re.search(r"^\| (.*) \|$", ON_SITES, re.MULTILINE)[1].split(" | "))
    prose = re.sub(r"```.*?```", "", ON_TABLES + ON_SITES, flags=re.DOTALL)
    shown |= {text for text in re.findall(r"`([^`]+)`", prose) if re.match(r"[A-Z][a-z ]", text)}
    shown |= set(re.findall(r"`([a-z_]+)`", ON_SITES))
    shown.discard("NaN")  # A value, and no heading.
    tried = [heading for heading, _, _ in CASES] + [
        name for row in OF_A_PAIR for name in row if name
    ]
    assert {text.casefold() for text in shown} <= {text.casefold() for text in tried}
    rows = re.findall(r"^\| Column \|.*\n.*\n((?:\|.*\n)+)", ON_TABLES, re.MULTILINE)
    roles = {
        role
        for row in "".join(rows).splitlines()
        for role in re.findall("`(.+?)`", row.split("|")[1])
    }
    assert roles == {role for _, role, _ in tabled()} and "count" in roles
