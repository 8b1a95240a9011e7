"""Matrices as routing engines, GIS and NumPy write them."""

import itertools
import json
import math

import pytest

from hyflex_py import InputError
from support.routing_samples import read, write

# The depot is not listed first, so the table's order is not the instance's.
SITES = """id,type,lon,lat,demand,capacity,opening_cost
Bad - Ems,client,8.19,50.01,1,,
Hub,depot,8.2,50.0,,9,1
007,client,8.21,50.02,1,,
"""
IDS, PLACES = ["Bad - Ems", "Hub", "007"], [[8.19, 50.01], [8.2, 50.0], [8.21, 50.02]]
LISTED = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
EXPECTED = [[0, 3, 4], [1.5, 0, 2], [6, 5, 0]]
ARCS = list(itertools.product(range(3), repeat=2))


def square(delimiter=",", rows=LISTED):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def pairs(header, line, arcs=ARCS):
    return header + "".join(
        "\n" + line.format(a=IDS[i], b=IDS[j], km=LISTED[i][j], i=3 - i, j=3 - j) for i, j in arcs
    )


def osrm(order=(0, 1, 2), **changes):
    points = [{"location": [PLACES[at][0] + 1e-4, PLACES[at][1]], "distance": 7} for at in order]
    distances = [[1000 * LISTED[i][j] for j in order] for i in order]
    answer = {"code": "Ok", "sources": points, "destinations": points, "distances": distances}
    return json.dumps(answer | changes)


FORMS = {
    "bare": square(),
    "bare, spaces": square(" "),
    "bare, decimal commas": square(";").replace(".", ","),
    "bare workbook": {"Sheet1": LISTED},
    "only columns labelled": square(rows=[IDS, *LISTED]),
    "numbered by pandas": square(rows=[["", 0, 1, 2], *([at, *LISTED[at]] for at in range(3))]),
    "other case, lost zeros": ",BAD - EMS,hub,7\nbad - ems,0,1.5,2\nHUB,3,0,4\n7,5,6,0\n",
    "QGIS": pairs("InputID,TargetID,Distance", "{a},{b},{km}"),
    "QNEAT3": pairs("origin_id,destination_id,network_cost,total_cost", "{a},{b},0,{km}"),
    "ORS Tools": pairs("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{a},{b},1,{km}"),
    "ArcGIS": pairs("Name,OriginID,DestinationID,Total_Kilometers", "{a} - {b},{i},{j},{km}"),
    "ArcGIS Pro": pairs(
        "OriginOID,DestinationOID,Total_Time,Total_Distance,OriginName,DestinationName",
        "{i},{j},9,{km},{a},{b}",
    ),
    "OSRM": osrm(),
    "OSRM, in another order": osrm((2, 0, 1)),
    "OSRM, with sources alone": osrm((2, 0, 1), destinations=None, code="OK"),
    "OSRM, without waypoints": osrm(sources=None, destinations=None),
}


def with_matrix(folder, content, **options):
    return read(folder, SITES, matrix=write(folder / "km", content), vehicle_capacity=5, **options)


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_matrix(tmp_path, form):
    assert with_matrix(tmp_path, FORMS[form]).cost_matrix().tolist() == EXPECTED


def test_columns_of_pairs_can_be_named(tmp_path):
    text, columns = pairs("Von,Nach,Weg", "{a},{b},{km}"), "Von=from,Nach=to,Weg=distance"
    assert with_matrix(tmp_path, text, columns=columns).matrix.tolist() == EXPECTED


@pytest.mark.parametrize(
    "text", [pairs("from,to,km", "{a},{b},{km}", [(1, 0), (2, 0), (2, 1)]), "0\n3,0\n5,6,0\n"]
)
def test_one_direction_serves_for_both(tmp_path, text):
    assert with_matrix(tmp_path, text).matrix.tolist() == [[0, 3, 6], [3, 0, 5], [6, 5, 0]]


@pytest.mark.parametrize("no_road", [None, math.inf])
def test_osrm_gives_metres_and_seconds_and_null_for_no_road(tmp_path, no_road):
    distances, durations = [[0, no_road, 2000], *[[4000] * 3] * 2], [[120] * 3] * 3
    instance = with_matrix(tmp_path, osrm(distances=distances, durations=durations))
    assert instance.matrix[1, 0] == math.inf
    assert instance.travel_time[0, 1] == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (osrm(code="NoTable"), "answered NoTable"),
        (osrm(distances=LISTED[:2]), "a row for each of the 3 sites"),
        (osrm(distances=[[0, "far", 2], *LISTED[1:]]), "row 1 of 'distances' holds 'far'"),
        (osrm(sources=[{"location": [1, 1]}] * 3), "none of its points lies at Hub"),
        (osrm()[:-9], "not valid JSON"),
        ("4,1,2\n3,4,4\n5,6,4\n", "0 on its diagonal"),
        ("0,1,2\n3,0,4\n5,6\n", "only 2 values for 3 sites"),
        (square(rows=LISTED[:2]), "bare square of 3 rows"),
    ],
)
def test_faults(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        with_matrix(tmp_path, text)


def test_ids_that_differ_only_in_case_stay_apart(tmp_path):
    sites = "id,type,demand,capacity,opening_cost\nA,depot,,9,1\na,client,1,,\n"
    matrix = write(tmp_path / "km", ",a,A\na,0,1\nA,2,0\n")
    assert read(tmp_path, sites, matrix=matrix, vehicle_capacity=5).arc_cost(0, 1) == 2


def test_a_cost_per_km_meets_a_matrix_in_metres(tmp_path):
    sites = "id,type,lat,lon,demand,cap,cost,Cost/km\nA,depot,50,8,,9,1,2\nb,client,50.1,8,1,,"
    matrix = write(tmp_path / "m", "InputID,TargetID,Distance\nA,b,14000\n")
    assert read(tmp_path, sites, matrix=matrix, vehicle_capacity=5).arc_cost(0, 1) == 28
    write(matrix, '{"durations": [[0, 5], [5, 0]]}')
    with pytest.raises(InputError, match="the matrix has only times"):
        read(tmp_path, sites, matrix=matrix, vehicle_capacity=5)
