"""Prices, speeds and limits beside matrices in any unit, and matrices that do not fit the sites."""

import json
import math

import pandas as pd
import pytest

from hyflex_clrp import Clrp, from_arrays, from_frame
from hyflex_py import InputError
from support.routing_samples import PRODHON, read, write

IDS = ["Hub", "North", "East"]
# As the crow flies, the hub is 22.2 km from North and 7.6 km from East.
PLACES = [(47.0, 9.0), (47.2, 9.0), (47.0, 9.1)]
KM = [[0, 30, 10], [31, 0, 32], [11, 33, 0]]
MINUTES = [[1.5 * km for km in row] for row in KM]
MILE = 1.609344
FLAGS = {"cost_per_distance": 2, "speed": 40, "max_distance": 90, "max_duration": 3}


def sites(places=PLACES, axes="lat,lon", **columns):
    rows = ["Hub,depot,,9,100", "North,client,1,,", "East,client,1,,"]
    lines = [",".join(["id,type,demand,capacity,opening_cost", *[axes] * bool(places), *columns])]
    for at, row in enumerate(rows):
        lines.append(",".join(map(str, [row, *(places[at] if places else ()), *columns.values()])))
    return "\n".join(lines)


def scaled(rows, factor):
    return [[factor * value for value in row] for row in rows]


def square(rows, corner=""):
    lines = [[corner, *IDS], *([name, *row] for name, row in zip(IDS, rows, strict=True))]
    return "\n".join(",".join(map(str, line)) for line in lines)


def pairs(heading, rows):
    arcs = [f"{a},{b},{rows[i][j]}" for i, a in enumerate(IDS) for j, b in enumerate(IDS)]
    return "\n".join([f"from,to,{heading}", *arcs])


def points(moved=(0, 0, 0), key="distance", places=PLACES):
    """Each lies so many metres north of its site."""
    return [
        {"location": [lon, lat + metres / 111_195], key: metres}
        for (lat, lon), metres in zip(places, moved, strict=True)
    ]


def osrm(waypoints=None, **changes):
    answer = {"code": "Ok", "distances": scaled(KM, 1000), "durations": scaled(MINUTES, 60)}
    waypoints = waypoints or points()
    return json.dumps(answer | {"sources": waypoints, "destinations": waypoints} | changes)


def openrouteservice(units, factor, moved=(9, 9, 9)):
    waypoints = points(moved, "snapped_distance")
    answer = {"distances": scaled(KM, factor), "sources": waypoints, "destinations": waypoints}
    return json.dumps(answer | {"metadata": {"service": "matrix", "query": {"units": units}}})


def with_matrix(folder, matrix, table=None, flag="matrix", **options):
    options[flag] = write(folder / "roads", matrix)
    return read(folder, table or sites(), vehicle_capacity=50, **options)


def as_km(instance):
    return [[round(value, 9) for value in row] for row in instance.matrix.tolist()]


FORMS = {
    "OSRM": osrm(),
    "OSRM, without waypoints": osrm(sources=None, destinations=None),
    "openrouteservice, m": openrouteservice("m", 1000),
    "openrouteservice, km": openrouteservice("km", 1),
    "openrouteservice, mi": openrouteservice("mi", 1 / MILE),
    "units at the top": osrm(distances=KM, units="kilometers"),
    "square, m": square(scaled(KM, 1000), "Distance (m)"),
    "square, miles": square(scaled(KM, 1 / MILE), "Miles"),
    "square, unlabelled m": square(scaled(KM, 1000)),
    "square, unlabelled km": square(KM),
    "units in cells": square([[f"{1000 * km} m" for km in row] for row in KM]),
    "pairs, m": pairs("distance_m", scaled(KM, 1000)),
    "pairs, unlabelled m": pairs("distance", scaled(KM, 1000)),
    "pairs, ft": pairs("Length (ft)", scaled(KM, 1 / 0.0003048)),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_leaves_the_flags_in_kilometres_and_hours(tmp_path, form):
    instance = with_matrix(tmp_path, FORMS[form], **FLAGS)
    assert (as_km(instance), instance.distance_unit, instance.time_unit) == (KM, "km", "h")
    assert (instance.arc_cost(0, 1), instance.arc_time(0, 1)) == pytest.approx((60, 0.75))
    assert (instance.max_distance, instance.max_duration) == (90, 3)


@pytest.mark.parametrize(
    "columns",
    [
        {"cost_per_distance": 2, "speed": 40, "max_distance": 90},
        {"Cost per km": 2, "Speed (km/h)": 40, "Max distance (m)": 90_000},
        {"Cost per mile": 2 * MILE, "Speed (mph)": 40 / MILE, "Range (mi)": 90 / MILE},
    ],
)
def test_columns_mean_the_same_as_the_flags(tmp_path, columns):
    instance = with_matrix(tmp_path, osrm(), sites(**columns), max_duration=3, duration_unit="h")
    hour = 60 if instance.clock else 1
    found = instance.arc_cost(0, 1), instance.arc_time(0, 1), instance.max_distance
    assert (*found, instance.max_duration) == pytest.approx((60, 0.75 * hour, 90, 3 * hour))


def test_without_coordinates_metres_become_kilometres_and_miles_stay(tmp_path):
    assert with_matrix(tmp_path, osrm(), sites(None), cost_per_distance=2).arc_cost(0, 1) == 60
    instance = with_matrix(tmp_path, square(KM, "miles"), sites(None), cost_per_distance=2)
    assert (instance.arc_cost(0, 1), instance.distance_unit) == (60, "mi")


def test_other_kinds_of_instance(tmp_path):
    table = write(tmp_path / "table", osrm())
    made = from_arrays(
        depots=PLACES[:1], clients=PLACES[1:], demand=[1, 1], vehicle_capacity=5, geographic=True
    )
    assert Clrp(matrix=table, **FLAGS).adopt(made).arc_cost(0, 1) == 60
    metres = json.dumps({"distances": [[4000] * 5] * 5})
    assert with_matrix(tmp_path, metres, PRODHON, cost_per_distance=2).arc_cost(0, 2) == 8
    frame = pd.read_csv(write(tmp_path / "frame", sites(None)))
    matrix = pd.DataFrame(scaled(KM, 1000), index=IDS, columns=IDS)
    assert as_km(from_frame(frame, matrix=matrix, vehicle_capacity=5, matrix_unit="m")) == KM


@pytest.mark.parametrize("matrix", [None, osrm()])
def test_a_planner_may_work_in_miles(tmp_path, matrix):
    options = {"matrix": write(tmp_path / "roads", matrix)} if matrix else {}
    table, km = sites(max_distance=100), 30 if matrix else 22.239
    instance = read(
        tmp_path,
        table,
        vehicle_capacity=5,
        distance_unit="mi",
        cost_per_distance=2,
        speed=40,
        **options,
    )
    assert instance.arc_cost(0, 1) == pytest.approx(2 * km / MILE, rel=1e-4)
    assert instance.arc_time(0, 1) == pytest.approx(km / MILE / 40, rel=1e-4)
    assert instance.max_distance == pytest.approx(100 if matrix else 100 * MILE)


@pytest.mark.parametrize("side", [30_000, 30])
def test_a_plane_in_metres_takes_kilometres_unless_it_is_a_yard(tmp_path, side):
    table = sites([(0, 0), (0, side), (side / 3, 0)], "x (m),y (m)")
    instance = read(tmp_path, table, vehicle_capacity=5, **FLAGS)
    assert (instance.arc_cost(0, 1), instance.arc_time(0, 1)) == pytest.approx((60, 0.75))


def test_flags_that_only_make_sense_in_metres(tmp_path):
    instance = with_matrix(tmp_path, osrm(), cost_per_distance=0.002, max_distance=90_000)
    assert (instance.arc_cost(0, 1), instance.distance_unit) == (60, "m")
    assert any("--distance-unit km" in sentence for sentence in instance.reading)
    in_km = with_matrix(tmp_path, osrm(), cost_per_distance=0.002, distance_unit="km")
    assert in_km.arc_cost(0, 1) == pytest.approx(0.06)
    assert with_matrix(tmp_path, osrm(), speed=40_000, distance_unit="m").arc_time(0, 1) == 0.75


def test_a_speed_overrules_the_durations_but_not_a_missing_road(tmp_path):
    durations = [[0, 5, 5], [5, 0, None], [5, 5, 0]]
    instance = with_matrix(tmp_path, osrm(durations=durations), speed=60)
    assert (instance.arc_time(0, 1), instance.arc_cost(1, 2)) == (0.5, math.inf)


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"max_duration": 180}, 180),
        ({"max_duration": 3, "duration_unit": "h"}, 180),
        ({"max_duration": 180, "duration_unit": "min", "speed": 40}, 3),
    ],
)
def test_the_unit_of_a_limit_on_duration(tmp_path, options, limit):
    instance = with_matrix(tmp_path, osrm(), **options)
    assert instance.max_duration == limit == 4 * instance.arc_time(0, 1)


WINDOWS = sites(window="06:00-20:00")


@pytest.mark.parametrize(("factor", "unit"), [(60, "s"), (1 / 60, "h")])
@pytest.mark.parametrize("flag", ["times", "matrix"])
def test_unlabelled_times_that_are_no_minutes(tmp_path, factor, unit, flag):
    times = pairs("duration", scaled(MINUTES, factor))
    with pytest.raises(InputError, match=f"roads: .* km/h. If they are .* --times-unit {unit};"):
        with_matrix(tmp_path, times, WINDOWS, flag)
    instance = with_matrix(tmp_path, times, WINDOWS, flag, times_unit=unit)
    assert instance.arc_time(0, 1) == pytest.approx(45)


@pytest.mark.parametrize(
    "rows",
    [MINUTES, [[f"0:{int(time):02}:{int(time % 1 * 60):02}" for time in row] for row in MINUTES]],
)
def test_minutes_and_clock_times_pass(tmp_path, rows):
    assert with_matrix(tmp_path, square(rows), WINDOWS, "times").travel_time.tolist() == MINUTES


def test_seconds_are_recognised_without_coordinates(tmp_path):
    arcs = [
        f"{a},{b},{KM[i][j]},{90 * KM[i][j]}" for i, a in enumerate(IDS) for j, b in enumerate(IDS)
    ]
    with pytest.raises(InputError, match=r"drive at 0\.7 km/h"):
        with_matrix(
            tmp_path, "\n".join(["from,to,km,time", *arcs]), sites(None, window="6:00-20:00")
        )


ROTATED = [[KM[i][j] for j in (1, 2, 0)] for i in (1, 2, 0)]
SWAPPED = [(lon, lat) for lat, lon in PLACES]
ZEROS = scaled(KM, 0)
# A matrix, its table of sites, the options, the cause, and the options that settle it.
REFUSED = [
    (square(scaled(KM, 0.55)), None, FLAGS, "about 0.7.* --matrix-unit", {"matrix_unit": "mi"}),
    (
        square(scaled(KM, 90)),
        None,
        {"cost_per_distance": 2},
        "names no unit",
        {"matrix_unit": "cost"},
    ),
    (square(scaled(KM, 1000), "km"), None, {}, "should be in km", {"matrix_unit": "m"}),
    (osrm(distances=KM), None, {}, "should be in m,", {"matrix_unit": "km"}),
    (square(scaled(KM, 1000)), sites(None), {"speed": 40}, "hardly in km", {"matrix_unit": "m"}),
    (openrouteservice("leagues", 1), None, {}, "'leagues' is unknown", {"matrix_unit": "km"}),
    (osrm(distances=None), None, {"cost_per_distance": 2}, "only times", {"matrix_unit": "cost"}),
    (osrm(), None, {"max_distance": 90_000}, "--distance-unit km or m", {"distance_unit": "m"}),
    (osrm(), sites(speed=40_000), {}, "the column 'speed'", {"distance_unit": "m"}),
    (
        osrm(),
        None,
        {"cost_per_distance": 0.002, "speed": 40},
        "all are in",
        {"distance_unit": "km"},
    ),
    (osrm(), None, {"max_duration": 3}, "would be in minutes", {"duration_unit": "h"}),
    (osrm(), None, {"max_duration": 180, "speed": 40}, "in hours", {"duration_unit": "min"}),
    (osrm(), sites(service=10), {}, "needs a unit", {"columns": "service=service (min)"}),
    (osrm(points((0, 4000, 0))), None, {}, "North by 4.0 km.*--max-snap 4100", {"max_snap": 4100}),
    (osrm(points((0, 0, 4000))), sites(None), {}, "moved East by 4.0 km", {"max_snap": 4100}),
    (
        openrouteservice("km", 1, (2000, 0, 3000)),
        None,
        {},
        "East by 3.0 km, Hub by 2.0",
        {"max_snap": 3100},
    ),
    (osrm(points(places=SWAPPED)), None, {}, "lat and lon were swapped", None),
    (osrm(), sites(SWAPPED), {}, "lat and lon were swapped", None),
    (osrm(), sites([*PLACES[:2], (47.0, 9.5)]), {}, "none of its points lies at East", None),
    (json.dumps({"distances": scaled(ROTATED, 1000)}), None, {}, "does not fit the order", None),
    (
        "\n".join(",".join(map(str, row)) for row in ROTATED),
        None,
        {},
        "does not fit the order",
        None,
    ),
    (
        osrm(distances=ZEROS),
        None,
        {},
        "0 from Hub to North, which lie 22.2 km",
        {"matrix_unit": "cost"},
    ),
    (osrm(durations=ZEROS), None, {}, "0 from Hub to North", None),
    (square(ZEROS), sites(None), {}, "nothing but zeros", {"matrix_unit": "cost"}),
    (square([KM[0], [31, 0, 0], KM[2]]), None, {}, "0 from North to East.* inf", None),
    (osrm(distances=[[0, -80, 1], *KM[1:]]), None, {}, "holds '-80'", None),
    (square([[0, -0.5, 10], *KM[1:]]), None, {}, "cell C2: .* must not be negative", None),
    (square([[0, "9 min", 10], *KM[1:]]), None, {}, "cell C2: .* is '9 min'", None),
    ('{"error": {"code": 6004, "message": "Too many"}}', None, {}, "answered Too many", None),
]


@pytest.mark.parametrize(
    ("matrix", "table", "options", "cause", "remedy"), REFUSED, ids=range(len(REFUSED))
)
def test_what_does_not_fit_is_refused_until_a_flag_settles_it(
    tmp_path, matrix, table, options, cause, remedy
):
    with pytest.raises(InputError, match=cause):
        with_matrix(tmp_path, matrix, table, **options)
    if remedy:
        assert with_matrix(tmp_path, matrix, table, **options | remedy).num_clients == 2


@pytest.mark.parametrize(
    ("matrix", "expected"),
    [
        (osrm(points((600, 0, 900))), KM),
        (square(scaled(KM, 40)), scaled(KM, 40)),
        (square(scaled(KM, 1000), "Cost (HUF)"), scaled(KM, 1000)),
        (square([[0, *row[1:]] for row in KM]), [[0, *row[1:]] for row in KM]),
        (square([[0, 0, 0], [31, 0, 0], [11, 33, 0]]), [[0, 31, 11], [31, 0, 33], [11, 33, 0]]),
    ],
    ids=["moved a little", "costs", "money", "free way back", "triangle of zeros"],
)
def test_unusual_matrices_that_are_accepted(tmp_path, matrix, expected):
    assert as_km(with_matrix(tmp_path, matrix)) == expected


def test_a_rounding_error_below_zero_is_zero(tmp_path):
    table = sites([PLACES[0], PLACES[1], PLACES[1]])
    metres = [[-0.1, 30_000, 30_000], [31_000, 0, -0.1], [31_000, 0.1, 0]]
    for matrix in (json.dumps({"distances": metres}), square(metres), pairs("m", metres)):
        assert with_matrix(tmp_path, matrix, table).matrix[1].tolist() == [31, 0, 0]


@pytest.mark.parametrize(
    "option", [{"matrix_unit": "m"}, {"times_unit": "s"}, {"duration_unit": "h"}]
)
def test_a_unit_needs_what_it_is_for(tmp_path, option):
    with pytest.raises(InputError, match="is the unit of"):
        read(tmp_path, sites(), vehicle_capacity=5, **option)


@pytest.mark.parametrize("table", [sites(None), sites([(0, 0), (0, 22_200), (7600, 0)], "x,y")])
def test_a_price_beside_large_numbers_of_no_known_unit(tmp_path, table):
    metres = square(scaled(KM, 1000))
    with pytest.raises(InputError, match=r"hardly in km. --cost-per-distance 2 depends"):
        with_matrix(tmp_path, metres, table, cost_per_distance=2)
    for options in ({"cost_per_distance": 2, "matrix_unit": "m"}, {"cost_per_distance": 0.002}):
        assert with_matrix(tmp_path, metres, table, **options).arc_cost(0, 1) == pytest.approx(60)


def test_winding_roads_in_miles_are_not_taken_for_kilometres(tmp_path):
    miles = square([[0, 20.5, 7.1], [20.6, 0, 24.6], [7.2, 24.7, 0]])
    with pytest.raises(InputError, match=r"names no unit.*--matrix-unit"):
        with_matrix(tmp_path, miles, speed=40)
    assert with_matrix(tmp_path, miles, speed=40, matrix_unit="mi").matrix[0, 1] == 20.5 * MILE
    straight = [[0, 22, 8], [22, 0, 23], [8, 23, 0]]
    assert as_km(with_matrix(tmp_path, square(straight), speed=40)) == straight
    named = write(tmp_path / "roads_miles.csv", square(KM))
    with pytest.raises(InputError, match="names no unit"):
        read(tmp_path, sites(), vehicle_capacity=50, matrix=named, speed=40)


@pytest.mark.parametrize(("factor", "unit"), [(60, "s"), (1 / 60, "h")])
def test_a_limit_in_minutes_beside_unlabelled_times_that_are_not(tmp_path, factor, unit):
    times = square(scaled(MINUTES, factor))
    with pytest.raises(InputError, match=f"--times-unit {unit}"):
        with_matrix(tmp_path, times, flag="times", max_duration=480)
    named = with_matrix(tmp_path, times, flag="times", max_duration=480, times_unit=unit)
    alike = with_matrix(tmp_path, times, flag="times", max_duration=480 * factor)
    for instance in (named, alike):
        assert instance.max_duration / instance.arc_time(0, 1) == pytest.approx(480 / 45)


def test_hours_are_recognised_without_coordinates(tmp_path):
    table = sites([(0, 0), (0, 22), (8, 0)], "x,y", closes="17:00")
    with pytest.raises(InputError, match=r"46 seconds.*--times-unit h"):
        with_matrix(tmp_path, square(scaled(MINUTES, 1 / 60)), table, flag="times")


def test_a_limit_in_seconds_is_not_taken_for_days(tmp_path):
    with pytest.raises(InputError, match=r"20 days. Give --duration-unit s"):
        with_matrix(tmp_path, osrm(), max_duration=28_800)
    assert with_matrix(tmp_path, osrm(), max_duration=28_800, duration_unit="s").max_duration == 480


@pytest.mark.parametrize("form", ["bare", "json"])
def test_times_without_ids_in_another_order(tmp_path, form):
    """The sites lie along one road, 1.1 km and 2 minutes apart."""
    clients = (f"c{at},client,{47 + at / 100},9,1,," for at in range(1, 8))
    table = "\n".join(["id,type,lat,lon,demand,capacity,cost", "d,depot,47,9,,9,1", *clients])

    def in_order(order, **options):
        rows = [[2 * abs(start - end) for end in order] for start in order]
        text = "\n".join(",".join(map(str, row)) for row in rows)
        text = json.dumps({"durations": scaled(rows, 60)}) if form == "json" else text
        return with_matrix(tmp_path, text, table, flag="times", **options)

    assert in_order(range(8)).arc_time(0, 7) == pytest.approx(14)
    with pytest.raises(InputError, match=r"does not fit the order.*--max-snap 3500"):
        in_order([3, 7, 0, 5, 1, 6, 2, 4])
    assert in_order([3, 7, 0, 5, 1, 6, 2, 4], max_snap=3500).arc_time(0, 7) == pytest.approx(2)


def test_a_guessed_code_page_is_named_for_the_matrix_too(tmp_path):
    table, matrix = (
        text.replace("North", "Café").encode("cp1252") for text in (sites(), square(KM))
    )
    instance = with_matrix(tmp_path, matrix, table)
    assert (instance.client_ids[0], as_km(instance)) == ("Café", KM)
    assert sum("was guessed" in sentence for sentence in instance.reading) == 2


def test_a_matrix_of_costs_is_not_taken_for_metres(tmp_path):
    costs = scaled(KM, 700)
    in_euros = square([[f"€{value}" for value in row] for row in costs])
    for matrix in (square(costs, "Cost"), pairs("cost", costs), in_euros):
        assert as_km(with_matrix(tmp_path, matrix)) == costs
    assert as_km(with_matrix(tmp_path, square(scaled(KM, 1000), "OD cost"), speed=40)) == KM


@pytest.mark.parametrize("title", ["Driver's times", "Times at 8 h"])
def test_letters_in_a_title_that_are_no_unit(tmp_path, title):
    times = f"{title}\n{square(MINUTES)}"
    assert with_matrix(tmp_path, times, sites(closes="17:00"), "times").arc_time(0, 1) == 45


@pytest.mark.parametrize(("title", "corner"), [("Distances in miles", ""), ("", "miles")])
def test_a_matrix_that_starts_in_the_second_column(tmp_path, title, corner):
    lines = [title, *square(scaled(KM, 1 / MILE), corner).splitlines()]
    assert as_km(with_matrix(tmp_path, "\n".join(f",{line}" for line in lines))) == KM


def test_an_id_is_no_unit(tmp_path):
    times = "\n".join(",".join(map(str, row)) for row in MINUTES)
    table = sites(closes="17:00").replace("Hub", "S")
    assert with_matrix(tmp_path, times, table, "times").arc_time(0, 1) == 45
