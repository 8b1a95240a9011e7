"""Times and amounts as people write them in a cell."""

import math

import openpyxl
import pandas as pd
import pytest

from hyflex_clrp import Clrp, from_frame
from hyflex_py import InputError
from support.routing_samples import flags_in, read, write


def table(columns):
    """One depot and two clients. A column of two cells is the clients'."""
    columns = {
        "id": ["D", "a", "b"],
        "type": ["depot", "client", "client"],
        "x": [0, 3, 6],
        "y": [0, 4, 8],
        "demand": [1, 2],
        "capacity": ["unlimited", "", ""],
        "opening_cost": [0, "", ""],
    } | columns
    return {name: [""] * (3 - len(cells)) + cells for name, cells in columns.items() if cells}


def sites(folder, columns, /, **options):
    rows = zip(*([name, *cells] for name, cells in table(columns).items()), strict=True)
    text = "".join(";".join(map(str, row)) + "\n" for row in rows)
    return read(folder, text, **{"vehicle_capacity": 5000, "speed": 60} | options)


def refusal(folder, columns, /, **options):
    with pytest.raises(InputError) as caught:
        sites(folder, columns, **options)
    return str(caught.value)


def hours(instance):
    return (instance.windows[1] / 60).tolist()


@pytest.mark.parametrize(
    ("span", "start", "end"),
    [
        ("1:00-2:00 PM", 13, 14),
        ("11-1 PM", 11, 13),
        ("8-5pm", 8, 17),
        ("12:30 – 3 p.m.", 12.5, 15),
        ("10-12 PM", 10, 12),
        ("8:00-9:30 AM", 8, 9.5),
        ("9 AM - 5", 9, 17),
        ("9am-11:30", 9, 11.5),
        ("1 pm to 3", 13, 15),
        ("8.30-9.45 am", 8.5, 9.75),
        ("6 PM-12 AM", 18, 24),
        ("18:00-00:00", 18, 24),
        ("8-12:30", 8, 12.5),
        ("8h-12h30", 8, 12.5),
        ("8-12h", 8, 12),
        ("8.30-12.00 h", 8.5, 12),
        ("8 bis 12 Uhr", 8, 12),
        ("8.30-12.15", 8.5, 12.25),
        ("0830-1200", 8.5, 12),
        ("2026-03-09 22:00 - 2026-03-10 02:00", 22, 26),
        ("2026-03-09T22:00/2026-03-10T02:00", 22, 26),
        ("09.03.2026 08:00-11:00", 8, 11),
        ("3/9/2026 1:00-2:00 PM", 13, 14),
    ],
)
def test_spans(tmp_path, span, start, end):
    assert hours(sites(tmp_path, {"window": [span, ""]})) == [start, end]


@pytest.mark.parametrize(
    ("opens", "closes", "start", "end"),
    [
        ("0830", "1400", 8.5, 14),
        ("8.30", "14.00", 8.5, 14),
        ("8,30", "14,45", 8.5, 14.75),
        ("8h", "14 h 30", 8, 14.5),
        ("8.30 Uhr", "1430 hrs", 8.5, 14.5),
        ("8:00", "2 PM", 8, 14),
        ("2026-03-09 22:00", "2026-03-10 01:30", 22, 25.5),
        ("2026-03-09T22:00:00.000Z", "2026-03-10T01:30:00.000Z", 22, 25.5),
        ("2026-03-29T01:00+01:00", "2026-03-29T04:00+02:00", 1, 3),  # The clocks go forward.
        ("2026-03-09T08:00-05:00", "2026-03-09T15:00Z", 8, 10),
        ("31/03/2026 22:00", "01/04/2026 02:00", 22, 26),
        ("3/31/26 10:00 PM", "4/1/26 2:00 AM", 22, 26),
        ("09/03/2026 22:00", "10/03/2026 02:00", 22, 26),  # Or else a month long.
        ("03/09/2026 22:00", "03/10/2026 02:00", 22, 26),
        ("9 Mar 2026 08:00", "March 9, 2026 5:00 PM", 8, 17),
        ("08:00", "2026-03-09 17:00", 8, 17),
    ],
)
def test_two_columns(tmp_path, opens, closes, start, end):
    assert hours(sites(tmp_path, {"opens": [opens, ""], "closes": [closes, ""]})) == [start, end]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"window": ["10-12 AM", ""]}, "give one span"),
        ({"opens": ["1:00", ""], "closes": ["2:00 PM", ""]}, "'1:00', which is ambiguous"),
        ({"closes": ["01/02/2026 08:00", "02/03/2026 08:00"]}, "day and month are ambiguous"),
        ({"closes": ["2026-03-09", "2026-03-10"]}, "a date, which needs a time"),
        ({"closes": ["2026-03-09 00:00:00", ""]}, "a date, which needs a time"),
        ({"closes": ["18:00", "2026-03-09 09:00", "2026-03-10 09:00"]}, "'18:00', without the"),
        ({"closes": ["2026-03-09T09:00Z", "2026-03-09T10:00"]}, "offset from UTC"),
        ({"closes (hhmm)": ["875", ""]}, "is '875'; it must be a time"),
        ({"closes": ["46094.25", "46095.2083333333"]}, "count of days"),
        ({"closes": ["0.5", "0.583333"]}, "count of days"),
        ({"closes": ["#N/A", "10:00"]}, "#N/A"),
        ({"service (min)": ["#NV", "10"]}, "#NV"),
        ({"max km": ["#REF!", "", ""]}, "#REF!"),
        ({"force": ["?", "", ""]}, "is '?'; it must be open, shut or empty"),
        ({"force": ["shut", ""]}, "is 'shut', but a client has none"),
        ({"Open": [1, "", ""]}, "'Open'"),
        ({"Speed (km/h)": [45, 55, ""]}, "is '55', not '45' as for D"),
        ({"demand": ["2 kg", "3 pallets"]}, "Give it in that column's unit"),
        ({"demand": ["1,2 t", "800"]}, "has a unit in only some cells"),
        ({"demand": ["2 kg", "3 kg"], "capacity": ["9 m3", "", ""]}, "counts volume"),
        ({"demand": ["5 min", "3"]}, "'5 min'"),
        ({"demand": ["1.200 kg", "3 kg"]}, "ambiguous"),
        ({"opening_cost": ["5 kg", "", ""]}, "'5 kg'"),
    ],
)
def test_ambiguous_or_invalid_cells_are_refused(tmp_path, columns, cause):
    assert cause in refusal(tmp_path, columns)


@pytest.mark.parametrize(
    ("columns", "as_clock", "as_number"),
    [
        ({"closes": [830, 1400]}, 510, 830),
        ({"closes": [900, 1400], "service (min)": [5, 5]}, 540, 900),
        ({"closes": ["8.3", "14"]}, 510, 498),
        ({"closes (h)": ["8.30", "14.00"]}, 510, 498),
    ],
)
def test_digits_that_may_be_a_clock_time_are_refused_with_both_flags(
    tmp_path, columns, as_clock, as_number
):
    flags = flags_in(refusal(tmp_path, columns))
    closes = [sites(tmp_path, columns, columns=flag).windows[1, 1] for flag in flags]
    assert closes == pytest.approx([as_clock, as_number])


@pytest.mark.parametrize(
    ("columns", "closes"),
    [
        ({"closes": [720, 840], "service (min)": [5, 5]}, 720),
        ({"closes (min)": [830, 1400]}, 830),
        ({"closes (h)": ["8.50", "14.25"]}, 510),
        ({"closes (HHMM)": [830, 1400]}, 510),
        ({"Opening hours": ["700-830", ""]}, 510),
    ],
)
def test_digits_that_are_unambiguous(tmp_path, columns, closes):
    assert sites(tmp_path, columns).windows[1, 1] == closes


def test_bare_minutes_are_not_taken_for_hours_beside_a_real_speed(tmp_path):
    columns = {"x": ["0 km", "3 km", "6 km"], "closes": [490, 610], "service": [10, 10]}
    instance = sites(tmp_path, columns, columns=flags_in(refusal(tmp_path, columns))[0])
    assert instance.clock and instance.arc_time(0, 1) == 5


@pytest.mark.parametrize("cell", ["1h 30min", "1 h 30", "1.5 h", "90m", "1:30", "5400 s"])
def test_durations(tmp_path, cell):
    assert sites(tmp_path, {"service": [cell, ""]}).service[1] == 90


def test_timestamps_in_a_frame():
    frame = pd.DataFrame(table({}))
    frame["closes"] = pd.to_datetime([None, "2026-03-09 23:00", "2026-03-10 01:00"])
    frame["closes"] = frame["closes"].dt.tz_localize("UTC")
    frame["service"] = pd.to_timedelta([0, 10, 20], unit="min")
    instance = from_frame(frame, vehicle_capacity=9, speed=60)
    assert instance.windows[:, 1].tolist() == [math.inf, 1380, 1500]
    assert instance.service.tolist() == [0, 10, 20]


@pytest.mark.parametrize(
    ("columns", "demands", "capacity"),
    [
        ({"demand": ["800 kg", "1,2 t"], "capacity": ["3t", "", ""]}, [800, 1200], 3000),
        ({"demand": ["0 kg", "1.200 kg", "2,5 kg"]}, [1200, 2.5], math.inf),
        ({"demand": ["800 kg", "900"]}, [800, 900], math.inf),
        ({"demand": [], "Demand (t)": ["800 kg", "2"]}, [0.8, 2], math.inf),
        ({"demand": ["1 pallet", "3 Pallets"], "capacity": ["9 plt", "", ""]}, [1, 3], 9),
        ({"demand": ["１０．５ kg", "３"]}, [10.5, 3], math.inf),
        ({"demand": ["1 box", "3 boxes"]}, [1, 3], math.inf),
        ({"demand": ["1 pc", "3 pcs"]}, [1, 3], math.inf),
        ({"demand": ["2 m³", "500 l"], "capacity": ["4 m3", "", ""]}, [2000, 500], 4000),
    ],
)
def test_a_load_with_its_unit(tmp_path, columns, demands, capacity):
    instance = sites(tmp_path, columns)
    assert [*instance.delivery, *instance.depot_capacity] == pytest.approx([*demands, capacity])


def test_units_that_a_workbook_shows_by_its_formats(tmp_path):
    columns = table({"demand": [1.125, 2], "capacity": [4000, "", ""], "service": [0.5, 1]})
    path = write(tmp_path / "a.xlsx", {"Sites": [[*columns], *zip(*columns.values(), strict=True)]})
    book = openpyxl.load_workbook(path)
    for cell, unit in {"E3": "t", "E4": "t", "F2": "kg", "G2": "€", "H3": "h", "H4": "h"}.items():
        book["Sites"][cell].number_format = f'0.000 "{unit}"'
    book.save(path)
    instance = Clrp(vehicle_capacity=4, speed=60, decimal="comma").read(path)
    assert [*instance.delivery, *instance.depot_capacity] == [1.125, 2, 4]
    assert instance.service.tolist() == [0, 30, 60]


def test_vehicles_with_units_in_their_cells(tmp_path):
    vans = "Vehicle,Capacity,Range,Speed,Cost per km\nVan,1.5 t,100 mi,60 km/h,2\n"
    columns = {"x": ["0 km", "3000 m", "6 km"], "y": [], "y (km)": [0, 4, 8]}
    columns["demand"] = ["800 kg", "700 kg"]
    path = write(tmp_path / "vans", vans)
    instance = sites(tmp_path, columns, vehicles=path, vehicle_capacity=None, speed=None)
    (van,) = instance.fleet
    assert van.capacity == 1500 and instance.arc_time(0, 1) == pytest.approx(5)
    assert van.max_distance / instance.distance(0, 1) == pytest.approx(160.9344 / 5)


def test_depots_that_have_only_places_are_told_what_to_add(tmp_path):
    depots = write(tmp_path / "places.csv", "id,x,y\nD,0,0\n")
    with pytest.raises(InputError, match=r"places.csv.*no column 'capacity'.*'unlimited'"):
        read(tmp_path, "id,x,y,demand\na,1,1,1\n", depots=depots, vehicle_capacity=5)


def test_a_cost_is_not_given_both_beside_the_sites_and_for_each_vehicle(tmp_path):
    vans = write(tmp_path / "vans", "Vehicle,Capacity,Cost per km\nVan,9,2\n")
    message = refusal(tmp_path, {"Cost per km": [2, "", ""]}, vehicles=vans)
    assert "belongs in the table of vehicles" in message


def test_depots_with_a_count_and_no_places_are_no_vehicles(tmp_path):
    depots = write(tmp_path / "d", "id,capacity,opening_cost,count\nD,9,1,2\n")
    roads = write(tmp_path / "m", "km,D,a\nD,0,1\na,1,0\n")
    instance = read(tmp_path, "id,demand\na,1\n", depots=depots, matrix=roads, vehicle_capacity=5)
    assert instance.max_vehicles == 2


@pytest.mark.parametrize("blank", ["NaN", "NULL", "NA", "<NA>", "\\N"])
def test_what_an_export_writes_for_an_empty_cell_is_empty(tmp_path, blank):
    columns = {
        "id": ["D", "NA", "b"],
        "demand": [blank, 1, 2],
        "closes": [blank, blank, "10:00"],
        "service": [blank, "5 min", blank],
        "pickup": [blank] * 3,
        "vehicle_cost": [7, blank, blank],
        "Spare": [blank] * 3,
    }
    instance = sites(tmp_path, columns)
    assert instance.windows[:, 1].tolist() == [math.inf, math.inf, 600]
    assert (instance.service.tolist(), instance.vehicle_cost) == ([0, 5, 0], 7)
    assert list(instance.client_ids) == ["NA", "b"]
    assert "capacity of depot D is empty" in refusal(tmp_path, {"capacity": [blank, "", ""]})


@pytest.mark.parametrize("cell", ["N/A", "n.a.", "?", "tbd", "#NV"])
@pytest.mark.parametrize(
    ("heading", "row"),
    [
        ("closes", 1),
        ("window", 1),
        ("service", 2),
        ("demand", 1),
        ("capacity", 0),
        ("max_distance", 0),
        ("max_duration", 0),
        ("count", 0),
    ],
)
def test_a_value_that_is_not_known_is_not_the_lack_of_a_limit(tmp_path, heading, row, cell):
    cells = table({}).get(heading, ["", "", ""])
    cells[row] = cell
    message = refusal(tmp_path, {heading: cells})
    assert f"line {row + 2}" in message and cell in message


def test_a_cell_that_needs_no_value_may_say_so(tmp_path):
    columns = {
        "demand": ["N/A", 1, 2],
        "capacity": [9, "N/A", "n/a"],
        "service": ["N/A", "5 min", "-"],
        "closes": ["10:00", "none"],
        "max_distance": [80, "N/A", "N/A"],
    }
    instance = sites(tmp_path, columns)
    assert (instance.service.tolist(), instance.max_distance) == ([0, 5, 0], 80)
