"""Other sheets and rows: sites are never dropped, but remarks, lookup tables and totals are."""

import re

import openpyxl
import pytest

from hyflex_clrp import Clrp
from hyflex_clrp.read.tables.columns.roles import Roles
from hyflex_clrp.read.tables.layout.detection import find_tables
from hyflex_clrp.read.tables.sheets.xlsx import read_workbook
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from support.routing_samples import write

DEPOTS = [["Depot", "x", "y", "Capacity", "Opening cost"], ["Mill", 20, 20, 500, 40]]
HEADER = ["Customer", "x", "y", "Demand"]
CLIENTS = [HEADER, ["Inn", 13, 44, 11], ["Spa", 36, 8, 12], ["Zoo", 49, 22, 17]]
MORE = [["Pub", 30, 31, 5], ["Gym", 12, 9, 6]]


def read(folder, sheets=(), hidden=(), clients=CLIENTS, **options):
    path = write(folder / "plan.xlsx", {"Depots": DEPOTS, "Clients": clients, **dict(sheets)})
    book = openpyxl.load_workbook(path)
    for name in hidden:
        book[name].sheet_state = "hidden"
    book.save(path)
    return Clrp(vehicle_capacity=50, **options).read(path)


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)


SITES = {
    "no header": MORE,
    "one row under a title": [["Continued"], MORE[0]],
    "under remarks": [["Week", 12], ["Version", 3], ["Page", 2], MORE[0]],
    "indented": [[None, *row] for row in MORE],
    "another order": [[row[3], *row[:3]] for row in MORE],
    "other headings": [["Customer", "Ost", "Nord", "Menge"], *MORE],
    "typed": [["Kunde", "Art", "Ost", "Nord", "Menge"], ["Pub", "client", 900, 800, 5]],
}


@pytest.mark.parametrize("form", SITES)
def test_sites_without_a_known_header_are_refused(tmp_path, form):
    sheets = {"Page 2": SITES[form]}
    assert re.search(
        "'Page 2'.*Pub.*looks like a site.*--skip-sheets 'Page 2'", refusal(tmp_path, sheets)
    )
    assert read(tmp_path, sheets, skip_sheets="page 2").num_clients == 3
    assert "'Page 2' is hidden" in refusal(tmp_path, sheets, ["Page 2"])


def test_sites_under_a_foreign_header_show_by_their_ids_or_degrees(tmp_path):
    numbered = [HEADER, [1, 13, 44, 11], [2, 36, 8, 12]]
    more = {"B": [["Nr.", "Ost", "Nord", "Menge"], [3, 30, 31, 5]]}
    assert "'3, 30, 31, 5' looks like" in refusal(tmp_path, more, clients=numbered)
    calls = {"B": [["Week", "Customer", "Calls", "Minutes"], [30, 2, 21, 15]]}
    assert read(tmp_path, calls, clients=numbered).num_clients == 2
    degrees = [["Customer", "lat", "lon", "Demand"], ["Inn", 47.4, 8.6, 11]]
    more = {"B": [["Firma", "Breite", "Länge", "Menge"], ["Pub", 52.5, 13.4, 5]]}
    assert "'Pub, 52.5, 13.4, 5' looks like" in refusal(tmp_path, more, clients=degrees)


def test_vehicles_without_a_header_are_refused(tmp_path):
    assert "'Van, 2, 30' looks like" in refusal(tmp_path, {"Vehicles": [["Van", 2, 30]]})


def test_sites_above_the_header_are_refused(tmp_path):
    assert "row 1: 'Pub, 30, 31, 5' looks like" in refusal(tmp_path, clients=[*MORE, [], *CLIENTS])


def test_a_slightly_different_header_is_read_or_refused(tmp_path):
    assert read(tmp_path, {"B": [["Name", "X", "Y", "Qty"], *MORE]}).num_clients == 5
    message = refusal(tmp_path, {"B": [["Name", "X", "Y", "Bedarf"], *MORE]})
    assert "sheet 'B'" in message


OTHERS = {
    "Notes": [["Week", 12], ["Drawn up on", "2031-05-06"]],
    "Remarks": [["Customer", "Qty", "What"], ["Inn", 2, "Broken"], ["Gone", 1, "Late"]],
    "Sheet3": [["Day", "Customer", "Qty", "Comment"], [3, "Spa", 2, "Sent again"]],
    "Products": [["Product", "Length", "Width", "Height"], ["Box", 30, 20, 10], ["Bag", 9, 8, 7]],
    "Sheet4": [["Customer", "Qty", "Text"], ["Spa", 2, "Sent again on the next day"]],
    "Figures": [["Measure", "Least", "Most", "Mean"], ["Crates", 10, 40, 23]],
    "Counts": [["Clients", 3, 40, 13.3], ["Depots", 1, 50, 40]],
    "Mails": [["Customer", "From", "Due"], ["Spa", "Office", "2031-05-06"]],
    "Phones": [["Inn", 555, 1234, 12], ["Spa", 555, 4321, 13]],
    "Places": [["Name", "x", "y"], *(row[:3] for row in CLIENTS[1:]), ["Pub", 1, 2]],
    "Roads": [[0, 21, 22, 23], [21, 0, 24, 25], [22, 24, 0, 26], [23, 25, 26, 0]],
}


@pytest.mark.parametrize("hidden", [False, True])
@pytest.mark.parametrize("name", OTHERS)
def test_remarks_and_lookups_are_passed_over(tmp_path, name, hidden):
    instance = read(tmp_path, {name: OTHERS[name]}, [name] * hidden)
    assert instance.delivery.tolist() == [11, 12, 17]
    assert any(name in sentence and "not used" in sentence for sentence in instance.reading)


def test_further_orders_of_known_clients_are_no_remarks(tmp_path):
    sheets = {"Extra orders": OTHERS["Sheet3"]}
    assert "in the sheet 'Clients' too" in refusal(tmp_path, sheets)


def test_limits_on_a_sheet_of_their_own_are_refused(tmp_path):
    sheets = {"Hours": [["Customer", "Closes"], ["Spa", 70]]}
    assert "cell B1: 'Closes' is not read here" in refusal(tmp_path, sheets)
    assert read(tmp_path, sheets, columns="Closes=ignore").windows is None


def test_a_hidden_sheet_of_sites_or_vehicles_needs_a_choice(tmp_path):
    sheets = {"South": [HEADER, *MORE], "Lists": [["Code", "Weight"], ["Box", 3]]}
    assert re.search("'South' is hidden.*--hidden-sheets", refusal(tmp_path, sheets, sheets))
    assert read(tmp_path, sheets, sheets, hidden_sheets="read").num_clients == 5
    assert read(tmp_path, sheets, sheets, hidden_sheets="skip").num_clients == 3
    fleet = {"Fleet": [["Vehicle", "Capacity", "Count"], ["Van", 30, 2]]}
    assert "'Fleet' is hidden" in refusal(tmp_path, fleet, fleet)


def test_a_hidden_copy_needs_none(tmp_path):
    old = {"Old": [HEADER, ["Inn", 13, 44, 99]]}
    assert read(tmp_path, old, old).delivery.tolist() == [11, 12, 17]


def test_a_misspelt_sheet_is_refused(tmp_path):
    message = refusal(tmp_path, {"South": [HEADER, *MORE]}, skip_sheets="Suoth")
    assert "no workbook has a sheet 'suoth'" in message


@pytest.mark.parametrize(
    "row",
    [
        ["Kopā", None, None, 40],
        ["合計", None, None, "40 kg"],
        [None, None, "Iš viso", 40],
        [None, None, "Viso", "=SUM(D2:D4)"],
        ["Rinda", None, None, "=SUBTOTAL(109,D2:D4)"],
        ["Total", 98, 74, 40],
    ],
)
def test_a_total_in_any_language(tmp_path, row):
    instance = read(tmp_path, clients=[*CLIENTS, row])
    assert instance.client_ids == ("Inn", "Spa", "Zoo")
    assert any("row 5: not used, as it is a total" in sentence for sentence in instance.reading)


def test_subtotals_and_a_total_on_top(tmp_path):
    rows = [*CLIENTS, ["Nord Ergebnis", None, None, 40], MORE[0], ["Süd Ergebnis", None, None, 5]]
    assert read(tmp_path, clients=[*rows, ["Kopā", None, None, 45]]).num_clients == 4
    assert (
        read(tmp_path, clients=[HEADER, ["Razem", None, None, 40], *CLIENTS[1:]]).num_clients == 3
    )


@pytest.mark.parametrize(
    "row", [["Kopā", None, None, 41], ["K4", None, None, 40], ["Pub", "#N/A", "#N/A", 40]]
)
def test_a_site_that_lacks_its_place_is_no_total(tmp_path, row):
    assert "cell B5" in refusal(tmp_path, clients=[*CLIENTS, row])


def test_a_site_whose_demand_is_the_sum_of_the_others_is_kept(tmp_path):
    assert read(tmp_path, clients=[*CLIENTS, ["Total Wine", 5, 6, 40]]).num_clients == 4


def roads(value, corner="km"):
    names = ["Mill", "Inn", "Spa", "Zoo"]
    return [[corner, *names], *([a, *(value * (a != b) for b in names)] for a in names)]


def test_a_client_is_no_total_where_most_rows_lack_a_place(tmp_path):
    demands = {"Inn": 1, "Spa": 2, "Zoo": 3, "Pub": 6}
    clients = [
        HEADER,
        ["Gym", 1, 2, 0],
        *([name, None, None, load] for name, load in demands.items()),
    ]
    assert "cell B3" in refusal(tmp_path, clients=clients)
    table = find_tables(read_workbook(tmp_path / "plan.xlsx"), Roles())[1]
    assert (len(table.rows), table.totals) == (5, [])


def test_hidden_matrices(tmp_path):
    book = tmp_path / "plan.xlsx"
    assert read(tmp_path, {"A": roads(3)}, ["A"], matrix=book).matrix[0, 1] == 3
    assert read(tmp_path, {"A": roads(3), "B": roads(4)}, ["A"], matrix=book).matrix[0, 1] == 4
    sheets = {"A": roads(3), "Times": roads(7, "min")}
    assert "'Times' is hidden" in refusal(tmp_path, sheets, ["Times"], matrix=book)
    options = {"matrix": book, "hidden_sheets": "read", "max_duration": 99}
    assert read(tmp_path, sheets, ["Times"], **options).travel_time[0, 1] == 7


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 3, 1, 2)])
def test_points_in_the_plane_under_unknown_headings(tmp_path, order):
    rows = [[row[at] for at in order] for row in (["Kas", "Itä", "Pohjoinen", "Määrä"], *MORE)]
    assert "looks like a site" in refusal(tmp_path, {"Leht2": rows})
    far = [rows[0], ["Pub", 3000, 3100, 5000]]
    assert read(tmp_path, {"Leht2": far}).num_clients == 3


def test_large_coordinates_show_under_any_heading(tmp_path):
    clients = [HEADER, ["Inn", 51_300, 74_400, 11], ["Spa", 53_600, 70_800, 12]]
    sheets = {"B": [["Kas", "Ida", "Põhi", "Kogus"], ["Pub", 52_000, 73_100, 5]]}
    assert "'Pub, 52000, 73100, 5' looks like" in refusal(tmp_path, sheets, clients=clients)


def test_years_may_head_a_sheet_of_figures(tmp_path):
    clients = [HEADER, ["Inn", 1300, 4400, 11], ["Spa", 3600, 800, 12]]
    sales = [["Month", 2030, 2031, 2032], ["May", 1200, 1350, 1500]]
    assert read(tmp_path, {"Sales": sales}, clients=clients).num_clients == 2


@pytest.mark.parametrize("header", [[], [["Kas", "Aeg"]], [["Customer", "Slot B"]]])
def test_times_of_day_under_unknown_headings_on_a_sheet_of_their_own(tmp_path, header):
    sheets = {"Ajad": [*header, ["Inn", "08:00-12:00"], ["Spa", "9:30"]]}
    assert re.search("'08:00-12:00'.*--skip-sheets Ajad", refusal(tmp_path, sheets))
    assert read(tmp_path, sheets, skip_sheets="Ajad").windows is None


@pytest.mark.parametrize(
    "rows",
    [
        [["Customer", "Pickup"], ["Inn", 4]],
        [[*HEADER, "Pickup"], *([*row, 4] for row in CLIENTS[1:])],
        [[*HEADER, "Closes"], *([*row, 90] for row in CLIENTS[1:])],
    ],
)
def test_a_hidden_sheet_that_says_more_of_the_same_clients(tmp_path, rows):
    sheets = {"More": rows}
    assert "'More' is hidden" in refusal(tmp_path, sheets, sheets)
    assert "--skip-sheets More" in refusal(tmp_path, sheets, sheets, hidden_sheets="read")
    assert read(tmp_path, sheets, sheets, hidden_sheets="skip").delivery.tolist() == [11, 12, 17]


def test_pickups_that_are_only_on_a_hidden_sheet(tmp_path):
    sheets = {"More": [[*HEADER, "Pickup"], *([*row, 4] for row in MORE)]}
    options = {"clients": [["See the other sheet"]], "hidden_sheets": "read"}
    assert "use --domain clrpspd" in refusal(tmp_path, sheets, sheets, **options)
    domain = Clrpspd(vehicle_capacity=50, hidden_sheets="read")
    assert domain.read(tmp_path / "plan.xlsx").pickup.tolist() == [4, 4]
