import csv
import json
import re
import zipfile

import openpyxl
import pytest
from attrs import evolve
from openpyxl.utils.escape import unescape

from hyflex_clrp.domain import Clrp
from hyflex_clrp.write import FORMATS, check_output, export
from hyflex_py import InputError
from support.plans import rectangle, result_of

# It leaves with 4 + 3 + 2, then changes by -4 + 1, -3 + 6 and -2. The sides are 3, 4, 3 and 4.
STOPS = """\
route,depot,stop,type,id,x,y,delivery,pickup,load,distance,travel_cost
1,home,0,depot,home,0,0,,,9,0,0
1,home,1,client,a,3,0,4,1,6,3,6
1,home,2,client,b,3,4,3,6,9,7,14
1,home,3,client,c,0,4,2,0,7,10,20
1,home,4,depot,home,0,0,,,7,14,28
"""


@pytest.fixture
def written(tmp_path):
    def write(instance, suffix):
        export(instance, result_of(instance), path := tmp_path / f"plan{suffix}")
        return path

    return write


def column(path, name):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_csv_has_the_load_on_leaving_and_the_running_distance(written):
    assert written(rectangle(), ".CSV").read_text() == STOPS


def test_fractional_loads_show_no_rounding_noise(written):
    path = written(rectangle(pickup=None, delivery=[0.1, 0.2, 0.3]), ".csv")
    assert column(path, "load") == ["0.6", "0.5", "0.3", "0", "0"]
    assert column(path, "demand") == ["", "0.1", "0.2", "0.3", ""]


def test_distance_follows_the_matrix_in_the_direction_driven(written):
    matrix = [[10 * origin + end for end in range(5)] for origin in range(5)]
    path = written(rectangle(coordinates=None, matrix=matrix), ".csv")
    assert column(path, "distance") == ["0", "2", "25", "59", "99"]  # 2, 23, 34 and 40.


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t1"])
def test_csv_holds_no_formula(text, written):
    path = written(rectangle(depot_ids=[text, "spare"], client_ids=[text, "b", "c"]), ".csv")
    assert column(path, "id")[1] == column(path, "depot")[1] == "'" + text


def test_csv_keeps_ordinary_ids_and_tells_excel_of_unicode(written):
    ids = ["007", 'Zürich, "Nord"', "-5"]
    path = written(rectangle(client_ids=ids), ".csv")
    assert column(path, "id")[1:4] == ids
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")


def test_xlsx_has_the_same_stops_and_the_totals(written):
    book = openpyxl.load_workbook(written(rectangle(), ".xlsx"))
    rows = [
        ",".join("" if cell is None else str(cell) for cell in row) for row in book["Stops"].values
    ]
    assert rows == STOPS.splitlines()
    assert list(book["Routes"].values)[1:] == [(1, "home", 3, 9, 7, 9, 14, 28, 5)]
    assert list(book["Depots"].values)[1:] == [
        ("home", "open", 0, 0, 1, 3, 9, 7, 20, 100),
        ("spare", "unused", 9, 1, 0, 0, 0, 0, None, 0),
    ]
    assert dict(zip(*book["Summary"].values, strict=True))["cost"] == 100 + 5 + 28


def test_a_depot_forced_open_is_paid_for_without_a_route(written):
    book = openpyxl.load_workbook(written(rectangle(forced_open=[False, True]), ".xlsx"))
    assert list(book["Depots"].values)[2] == ("spare", "open", 9, 1, 0, 0, 0, 0, None, 70)


@pytest.mark.parametrize(
    ("ids", "shown"),
    [
        (["007", "=1+1", "#N/A"], ["007", "=1+1", "#N/A"]),
        (["a\x07b", 12345678901234567, "東京"], ["a\ufffdb", "12345678901234567", "東京"]),
    ],
)
def test_xlsx_keeps_ids_as_text(ids, shown, written):
    book = openpyxl.load_workbook(written(rectangle(client_ids=ids, name="=A1"), ".xlsx"))
    cells = [*book["Stops"]["E"][2:5], book["Summary"]["A2"]]
    assert [cell.value for cell in cells] == [*shown, "=A1"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_xlsx_headings_stand_above_their_values(written):
    sheet = openpyxl.load_workbook(written(rectangle(), ".xlsx"))["Stops"]
    sides = {heading.value: heading.alignment.horizontal for heading in sheet[1]}
    assert (sides["type"], sides["delivery"], sides["distance"]) == ("left", "right", "right")


def test_xlsx_escapes_text_that_looks_like_an_escape(written):
    ids = ["_x0042_", "_x005F_x0042_", "a_x000a__x0043_"]
    path = written(rectangle(client_ids=ids), ".xlsx")
    with zipfile.ZipFile(path) as archive:
        xml = b"".join(map(archive.read, archive.namelist())).decode()
    texts = re.findall("<t>(.*?)</t>", xml)
    assert "_x005F_x0042_" in texts
    assert set(ids) <= set(map(unescape, texts))


def test_geojson_puts_longitude_first(written):
    features = json.loads(written(rectangle(geographic=True), ".geojson").read_text())["features"]
    route, first, *_, spare = features
    assert route["geometry"]["coordinates"] == [[0, 0], [0, 3], [4, 3], [4, 0], [0, 0]]
    assert first["geometry"] == {"type": "Point", "coordinates": [0, 3]}
    assert first["properties"]["load"] == 6
    assert first["properties"]["distance"] == pytest.approx(3 * 111.195, abs=0.01)
    assert (spare["properties"]["status"], spare["properties"]["capacity"]) == ("unused", None)
    assert len(features) == 1 + 3 + 2


def test_geojson_cuts_a_route_at_the_antimeridian(written):
    places = [[0, 179], [0, 0], [2, -179], [4, -179], [4, 179]]
    path = written(rectangle(geographic=True, coordinates=places), ".geojson")
    assert json.loads(path.read_text())["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, 0], [180, 1]],
            [[-180, 1], [-179, 2], [-179, 4], [-180, 4]],
            [[180, 4], [179, 4], [179, 0]],
        ],
    }


def test_geojson_of_a_plane_keeps_x_and_y_and_warns(written, caplog):
    features = json.loads(written(rectangle(), ".geojson").read_text())["features"]
    assert features[1]["geometry"]["coordinates"] == [3, 0]
    assert "not longitude and latitude" in caplog.text


def test_geojson_needs_coordinates():
    with pytest.raises(InputError, match="no coordinates"):
        check_output(rectangle(coordinates=None, matrix=[[1] * 5] * 5), "plan.geojson")


def test_a_plan_for_another_instance_is_refused(tmp_path):
    result = result_of(rectangle())
    with pytest.raises(InputError, match="does not fit"):
        export(rectangle(vehicle_capacity=8), result, tmp_path / "plan.csv")
    with pytest.raises(InputError, match="costs 119"):
        export(rectangle(cost_per_distance=1), result, tmp_path / "plan.csv")
    with pytest.raises(InputError, match="no solution"):
        export(rectangle(), evolve(result, solution=None), tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


def test_the_domain_offers_every_format():
    assert Clrp.export_formats == FORMATS


def test_a_workbook_too_long_for_excel_is_refused_before_the_search(monkeypatch):
    instance = rectangle()
    monkeypatch.setattr("hyflex_clrp.write.MAX_WORKBOOK_CLIENTS", instance.num_clients - 1)
    check_output(instance, "plan.csv")
    with pytest.raises(InputError, match=r"a workbook takes at most \d+ clients; use \.csv"):
        check_output(instance, "plan.xlsx")
