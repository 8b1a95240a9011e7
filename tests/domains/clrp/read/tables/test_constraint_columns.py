"""Times, limits, vehicles and extra loads, as tables give them."""

import datetime
import math
import re

import pandas as pd
import pytest
from click.testing import CliRunner

from hyflex_clrp import Clrp, from_frame
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrp.instance.planted_constraints import CONSTRAINTS
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from hyflex_py.cli.app import hyflex
from support.routing_samples import PRODHON, read, write

HEADER = ["id", "type", "x (km)", "y (km)", "demand", "capacity", "opening_cost"]
SITES = [
    ["A", "depot", 0, 0, "", 90, 1],
    ["B", "depot", 9, 0, "", 90, 1],
    ["c", "client", 3, 4, 10, "", ""],
    ["d", "client", 6, 8, 20, "", ""],
]


def table(columns, header=HEADER):
    """The sites, with further columns of four cells each."""
    rows = zip([header, *SITES], *([name, *cells] for name, cells in columns.items()), strict=True)
    return [[*own, *more] for own, *more in rows]


def text(rows):
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def sites(folder, columns, header=HEADER, **options):
    return read(folder, text(table(columns, header)), **{"vehicle_capacity": 50} | options)


def at_depots(*values):
    return [*values, *[""] * (4 - len(values))]


def at_clients(*values):
    return ["", "", *values]


@pytest.mark.parametrize(
    "columns",
    [
        {"Open": at_clients("08:30", "13:00"), "Close": at_clients("12:00", "")},
        {"Deliver from": at_clients("8:30 am", "1 PM"), "Deliver by": at_clients("12 p.m.", "-")},
        {"tw_start (min)": at_clients(510, 780), "tw_end (min)": at_clients(720, "")},
        {"Earliest arrival [h]": at_clients("8,5", 13), "LatestArrival (h)": at_clients(12, "")},
        {"Ready time": at_clients("8h30", "13h00"), "Due time": at_clients("12:00:00", "")},
        {"Opening hours": at_clients("08:30 – 12:00", "13:00-unlimited")},
        {"Time window (h)": at_clients("8,5-12", "13 to inf")},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_spellings_of_windows(tmp_path, columns):
    instance = sites(tmp_path, columns, speed=30)
    assert instance.windows[2:].tolist() == [[510, 720], [780, math.inf]]
    assert instance.clock and instance.arc_time(0, 2) == 10  # 5 km at 30 km/h.


def test_a_workbooks_own_times(tmp_path):
    columns = {
        "From": at_clients(datetime.time(8, 30), datetime.timedelta(hours=26)),
        "Service": at_clients(datetime.timedelta(minutes=20), "1,5 h"),
        "Speed (mph)": at_depots(60),
    }
    instance = read(tmp_path, {"Sites": table(columns)}, vehicle_capacity=50)
    assert instance.windows[2:, 0].tolist() == [510, 1560]
    assert (instance.service.tolist(), instance.speed) == ([0, 0, 20, 90], pytest.approx(1.609344))


def test_bare_times_are_counted_like_distances(tmp_path):
    instance = sites(tmp_path, {"close": [99, 99, 7, 20], "service time": at_clients(1, 2)})
    assert not instance.clock and instance.arc_time(0, 2) == 5


@pytest.mark.parametrize(
    ("heading", "value", "field", "expected"),
    [
        ("Max shift (h)", 8, "max_duration", 480),
        ("Maximum route duration", "7:30", "max_duration", 450),
        ("Shift length in minutes", 300, "max_duration", 300),
        ("Max hours", 2, "max_duration", 120),
        ("Max km per route", 170, "max_distance", 170),
        ("max_km", 170, "max_distance", 170),
        ("Range (miles)", 100, "max_distance", 160.9344),
        ("Max distance (m)", 50000, "max_distance", 50),
        ("Vehicle cost (per km)", "1,8", "cost_per_distance", 1.8),
        ("€/km", 2, "cost_per_distance", 2),
    ],
)
def test_spellings_of_limits(tmp_path, heading, value, field, expected):
    instance = sites(tmp_path, {heading: at_depots(value, value)}, speed=60)
    assert getattr(instance, field) == pytest.approx(expected) and not instance.vehicles


def test_depots_may_each_have_their_own_vehicles(tmp_path):
    instance = sites(tmp_path, {"No. of vehicles": at_depots(1, 2), "max km": at_depots(30, 40)})
    fleet = [(van.depot, van.count, van.max_distance, van.capacity) for van in instance.fleet]
    assert fleet == [("A", 1, 30, 50), ("B", 2, 40, 50)]
    assert sites(tmp_path, {"Fleet size": [3] * 4}).max_vehicles == 3


@pytest.mark.parametrize(
    "columns",
    [
        {"Volume (m3)": at_clients(1, 2), "Vehicle volume (m³)": at_depots(5)},
        {"cbm": at_clients(1, 2), "Vehicle capacity (litres)": at_depots(5000)},
        {"volume": at_clients(1, 2), "Max volume": at_depots(5, 5)},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_an_extra_load(tmp_path, columns):
    (load,) = sites(tmp_path, columns).loads
    assert (load.name, load.delivery.tolist(), load.vehicle_capacity) == ("volume", [1, 2], 5)


def test_the_main_load_is_the_one_that_capacities_count_in_any_unit(tmp_path):
    header = [*HEADER[:4], "Qty", "Capacity (kg)", "opening_cost"]
    columns = {"Weight (t)": at_clients("0,01", "0,03"), "Vehicle capacity (kg)": at_depots(40)}
    instance = sites(tmp_path, columns, header, vehicle_capacity=None)
    assert instance.delivery.tolist() == [0.01, 0.03] and not instance.loads
    assert (instance.vehicle_capacity, instance.depot_capacity[0]) == pytest.approx((0.04, 0.09))


TYPES = [
    ["Vehicle type", "Count", "Capacity", "Fixed cost", "Cost per km", "Home depot", "Range (km)"],
    ["Van", 4, 20, 5, 1, "", 80],
    ["Truck", "unlimited", 90, 45, "1,2", "B", ""],
]


@pytest.mark.parametrize("form", ["sheet", "below", "file", "frame"])
def test_a_table_of_types(tmp_path, form):
    rows = table({})
    if form == "frame":
        frames = [pd.DataFrame(cells[1:], columns=cells[0]) for cells in (rows, TYPES)]
        instance = from_frame(frames[0], vehicles=frames[1])
    elif form == "file":
        instance = read(tmp_path, text(rows), vehicles=write(tmp_path / "fleet", text(TYPES)))
    else:
        instance = read(
            tmp_path, {"a": rows, "b": TYPES} if form == "sheet" else text(rows + TYPES)
        )
    assert [
        (
            van.name,
            van.count,
            van.capacity,
            van.fixed_cost,
            van.cost_per_distance,
            van.depot,
            van.max_distance,
        )
        for van in instance.fleet
    ] == [("Van", 4, 20, 5, 1, None, 80), ("Truck", math.inf, 90, 45, 1.2, "B", math.inf)]


def test_single_vehicles_are_based_where_they_stand(tmp_path):
    vans = [["Name", "x", "y", "Capacity"], ["Van 1", 9, 0, 30], ["Van 2", 0, 0, 30]]
    fleet = read(tmp_path, {"Sites": table({}), "Vehicles": vans}, vehicle_capacity=40).fleet
    assert [(van.count, van.depot, van.capacity) for van in fleet] == [(1, "B", 40), (1, "A", 40)]


def test_a_benchmark_takes_a_table_of_vehicles(tmp_path):
    fleet = write(tmp_path / "fleet", "name,capacity,depot\nbig,70,2\nsmall,20,\n")
    vehicles = read(tmp_path, PRODHON, vehicles=fleet).fleet
    assert [(van.capacity, van.depot, van.fixed_cost) for van in vehicles] == [
        (70, 2, 7),
        (20, None, 7),
    ]


def test_an_option_does_not_overwrite_a_mixed_fleet(tmp_path):
    with pytest.raises(InputError, match="--vehicle-cost would replace each type"):
        read(tmp_path, text(table({}) + TYPES), vehicle_cost=3)


def square(caption, *rows):
    return [[caption, *"ABcd"], *([name, *row] for name, row in zip("ABcd", rows, strict=True))]


ROADS = square("km", [0, 1, 2, ""], [1, 0, 3, 4], [2, "inf", 0, 5], [6, 4, 5, 0])
HOURS = square("Time (h)", *[[1] * 4] * 4)


def test_empty_and_infinite_cells_are_barred_arcs(tmp_path):
    matrix = sites(tmp_path, {}, matrix=write(tmp_path / "km", text(ROADS))).matrix
    assert [tuple(arc) for arc in zip(*(matrix == math.inf).nonzero(), strict=True)] == [
        (0, 3),
        (2, 1),
    ]


def test_one_empty_triangle_is_the_other_mirrored(tmp_path):
    lower = square("km", [0], [1, 0], [2, 3, 0], [4, 5, 6, 0])
    assert sites(tmp_path, {}, matrix=write(tmp_path / "km", text(lower))).matrix[0].tolist() == [
        0,
        1,
        2,
        4,
    ]


@pytest.mark.parametrize("form", ["sheets", "file", "pairs"])
def test_travel_times_apart_from_distances(tmp_path, form):
    pairs = [[a, b, 2, 3600] for a in "ABcd" for b in "ABcd"]
    content = {
        "sheets": {"one": HOURS, "two": ROADS},
        "file": text(ROADS),
        "pairs": text([["from", "to", "distance", "Duration (s)"], *pairs]),
    }
    times = write(tmp_path / "times", text(HOURS)) if form == "file" else None
    instance = sites(tmp_path, {}, matrix=write(tmp_path / "roads", content[form]), times=times)
    assert (instance.arc_cost(0, 2), instance.arc_time(0, 2)) == (2, pytest.approx(60))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Close": at_clients("12:00", "13:00")}, "say how long driving takes"),
        ({"Close": at_clients("noon", "")}, "cell H4: the latest time of client c is 'noon'"),
        ({"Close": at_clients("12:75", "")}, "it must be a time, such as 08:30"),
        ({"Window": at_clients("22:00-02:00", "")}, "write 26:00"),
        ({"Window": at_clients("8:00-9:00, 14:00-15:00", "")}, "give one span"),
        (
            {"Close": at_clients("12:00", ""), "Max duration": at_depots(8)},
            "'Max duration' needs a unit",
        ),
        ({"Volume": at_clients(1, 2)}, "'Volume' needs a column 'Vehicle volume'"),
        ({"Vehicles": at_depots(2)}, "the number of vehicles of depot B is empty"),
        ({"Vehicles": at_depots("1,5", 2)}, "must be a whole number"),
        ({"Speed": at_depots(50, 60)}, "all vehicles drive at one speed"),
        ({"Vehicle type": at_clients("van", "")}, "'Vehicle type' is a constraint that is not"),
        ({"Max driving time": at_depots(9)}, "is a constraint that is not modelled"),
        ({"Open 2": at_clients("14:00", "")}, "is a constraint that is not modelled"),
        (
            {
                "Volume": at_clients(1, 2),
                "Vehicle volume": at_depots(5),
                "Capacity (m3)": at_depots(9, 9),
            },
            "is a second capacity of depots",
        ),
    ],
)
def test_faults_name_their_cause(tmp_path, columns, cause):
    with pytest.raises(InputError, match=f"sites.*{re.escape(cause)}"):
        sites(tmp_path, columns)


def test_a_frame_honours_its_constraints():
    rows = table({"Open": at_clients(1, 2), "Close": at_clients(50, 60), "max_km": at_depots(40)})
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    instance = from_frame(frame, vehicle_capacity=50, max_vehicles=1)
    assert len(instance.constraints()) == 3


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("domain", [Clrp, Clrpspd])
def test_a_generated_file_gives_its_instance_back(tmp_path, domain, suffix):
    out, roads = tmp_path / f"sites{suffix}", tmp_path / f"roads{suffix}"
    flags = ["--clients", "12", "--depots", "2", "--with", ",".join(CONSTRAINTS)]
    flags += ["--out", str(out), "--matrix-out", str(roads), *["--pickups"] * (domain is Clrpspd)]
    assert CliRunner().invoke(hyflex, ["generate", *flags]).exit_code == 0
    made = generate(12, 2, asymmetric=True, pickups=domain is Clrpspd, constraints=CONSTRAINTS)
    assert problem_hash(domain(matrix=roads).read(out)) == problem_hash(made)
