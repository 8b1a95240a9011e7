"""Tables of sites, as people save them and as they get them wrong."""

import datetime
import re
import unicodedata

import openpyxl
import pandas as pd
import pytest

from hyflex_clrp import Clrp, from_frame
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from support.routing_samples import TABLE, read, tiny, write

EXPECTED = tiny(
    clients=[(3, 4.5), (-6, 8), (11, 1)],
    demand=[10, 20.25, 30],
    opening_cost=[1500.5, 200],
    depot_ids=["Zürich", "B"],
    client_ids=["007", "c2", "c3"],
    vehicle_cost=0,
)
GERMAN = TABLE.replace(",", ";").replace(".", ",")
DEPOTS = [
    ["Warehouse", "X", "Y", "Capacity", "Fixed cost"],
    ["Zürich", 0, 0, 60, 1500.5],
    ["B", 10, 0, 70, 200],
]
CLIENTS = [
    ["Customer", "X", "Y", "Qty"],
    ["007", 3, 4.5, 10],
    ["c2", -6, 8, 20.25],
    ["c3", 11, 1, 30],
]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sites(folder, content, **options):
    return read(folder, content, **{"vehicle_capacity": 50} | options)


def is_expected(instance):
    return Clrp().fingerprint(instance) == Clrp().fingerprint(EXPECTED)


FORMS = {
    "clean": TABLE,
    "bom": TABLE.encode("utf-8-sig"),
    "utf-16 tabs": TABLE.replace(",", "\t").encode("utf-16"),
    "cp1252": TABLE.encode("cp1252"),
    "decomposed": unicodedata.normalize("NFD", TABLE),
    "old mac lines": TABLE.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + GERMAN,
    "grouped": GERMAN.replace("1500,5", "1.500,50 €"),
    "quoted groups": TABLE.replace("1500.5", '"$1,500.50"'),
    "title and blanks": "Sites, 2024\n\n" + TABLE.replace("\n", "\n,,,\n\n"),
    "padding": TABLE.replace(",", " , "),
    "pasted with its fence": f"```csv\n{TABLE}```\n",
    "synonyms": TABLE.replace("depot", "Warehouse")
    .replace("client", "CUSTOMER")
    .replace("id,type", "Site ID,Kind")
    .replace("demand", "Demand (kg)")
    .replace("opening_cost", "Opening Cost [€]"),
    "any order": as_csv(line.split(",")[::-1] for line in TABLE.splitlines()),
    "extra columns": TABLE.replace("\n", ',"a, b\nc",x\n').replace('"a, b\nc",x', "name,notes", 1),
    "zeros for blanks": TABLE.replace(",,\n", ",0,-\n").replace(",,", ",0,"),
    "text formula": TABLE.replace("007", '="007"'),
    "units and total": TABLE.replace("Zürich", ",,km,km,kg,kg,EUR\nZürich") + "Total,,,,60.25,,\n",
    "stacked": "Depots\n" + as_csv(DEPOTS) + "\nClients\n" + as_csv(CLIENTS),
    "two sheets": {"Notes": [["For the board"]], "Customers": CLIENTS, "Depots": [[], *DEPOTS]},
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(tmp_path, form):
    assert is_expected(sites(tmp_path, FORMS[form]))


def test_two_files(tmp_path):
    depots = write(tmp_path / "depots.xlsx", {"Sheet": DEPOTS})
    assert is_expected(sites(tmp_path, as_csv(CLIENTS), depots=depots))
    with pytest.raises(InputError, match=r"no depots.*--depots"):
        sites(tmp_path, as_csv(CLIENTS))


def test_ids_are_numbers_only_if_all_are(tmp_path):
    depots, clients = [DEPOTS[0], [1, 0, 0, 60, 5]], [CLIENTS[0], [1.0, 3, 4, 5], [7, 3, 4, 5]]
    path = write(tmp_path / "sites.xlsx", {"a": depots, "b": clients})
    assert Clrp(vehicle_capacity=50).read(path).client_ids == (1, 7)
    book = openpyxl.load_workbook(path)
    book["b"]["A3"].number_format = "000"
    book.save(path)
    assert Clrp(vehicle_capacity=50).read(path).client_ids == ("1", "007")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Łódź", "cp1250"), ("Wrocław", "cp1250"), ("Тверь", "cp1251"), ("Πάτρα", "cp1253")],
)
def test_an_id_that_the_guess_garbles_is_refused(tmp_path, name, encoding):
    content = TABLE.replace("Zürich", name).encode(encoding)
    with pytest.raises(InputError, match=r"looks garbled.*--encoding cp1250"):
        sites(tmp_path, content)
    assert sites(tmp_path, content, encoding=encoding).depot_ids[0] == name


@pytest.mark.parametrize("name", ["Tank 5m³", "£1 Shop", "Conceição", "Jääskelä", "¿Qué tal?"])
def test_a_western_id_passes(tmp_path, name):
    assert sites(tmp_path, TABLE.replace("Zürich", name).encode("cp1252")).depot_ids[0] == name


def test_another_code_page_is_named_by_an_option(tmp_path):
    content = TABLE.replace("Zürich", "Łódź").encode("cp1250")
    guess = r"the encoding was guessed to be \w+. If '.+' looks wrong, name it with --encoding"
    western = sites(tmp_path, TABLE.encode("cp1252"))
    assert western.depot_ids[0] == "Zürich" and re.search(guess, western.reading[0])
    with pytest.raises(InputError, match=f"duplicate id.*{guess}"):
        sites(tmp_path, content.replace(b"c3", b"c2"))
    named = sites(tmp_path, content, encoding="cp1250")
    assert named.depot_ids[0] == "Łódź"
    assert "guessed" not in "".join(named.reading)
    with pytest.raises(InputError, match="'klingon' is unknown"):
        sites(tmp_path, content, encoding="klingon")


def one_depot(delimiter, x, capacity, cost):
    rows = [TABLE.split()[0].split(","), ["d", "depot", x, "0", "", capacity, cost]]
    return "\n".join(map(delimiter.join, [*rows, ["c", "client", "1", "1", "1", "", ""]]))


@pytest.mark.parametrize(
    ("cells", "decimal", "x", "cost"),
    [
        ((",", "1.234", "9", "1.200"), None, 1.234, 1.2),
        ((";", "1,234", "9", "1,200"), None, 1.234, 1.2),
        ((";", "1", "9,5", "1.200"), None, 1, 1200),  # 9,5 proves the comma.
        ((",", "1.5", "9", '"1,200"'), None, 1.5, 1200),
        ((";", "1", "9", "1.200"), "comma", 1, 1200),
        ((";", "1", "9", "1.200"), "point", 1, 1.2),
        ((";", "1", "9", "1 200"), None, 1, 1200),
    ],
)
def test_a_mark_before_three_digits(tmp_path, cells, decimal, x, cost):
    instance = sites(tmp_path, one_depot(*cells), decimal=decimal)
    assert (instance.coordinates[0, 0], instance.opening_cost[0]) == (x, cost)


@pytest.mark.parametrize(
    "cells",
    [
        (";", "1", "9", "1.200"),
        (",", "1", "9", '"1,200"'),
        ("\t", "1", "9", "1.200"),
        (";", "8.5417", "9", "1.200"),  # Pasted coordinates say nothing of typed costs.
    ],
)
def test_an_ambiguous_number_is_not_guessed(tmp_path, cells):
    with pytest.raises(InputError, match=r"cell G2: the opening cost .* ambiguous.*--decimal"):
        sites(tmp_path, one_depot(*cells))


def with_column(heading, *cells):
    lines = zip(TABLE.splitlines(), [heading, *cells], strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in lines)


FAULTS = [
    (TABLE.replace("c3", "c2"), "line 6, cell A6: duplicate id 'c2', first used at"),
    (TABLE.replace("c3", "B"), "cell A6: duplicate id 'B'"),
    (TABLE.replace("c3", ""), "cell A6: the id is empty"),
    (TABLE.replace("c3", "\x1b[1mc3"), "holds a control character"),
    (TABLE.replace("20.25", ""), "cell E5: the demand of client c2 is empty"),
    (TABLE.replace("20.25", "-1"), "cell E5: the demand of client c2 is '-1'; it must not be"),
    (TABLE.replace("20.25", "tbd"), "cell E5: the demand of client c2 is 'tbd'"),
    (TABLE.replace("20.25", "20,25"), "line 5: there are 8 values under 7 headings"),
    (TABLE.replace("20.25,,", "20,25,"), "cell F5: the capacity of client c2 is '25', but"),
    (TABLE.replace(",70,", ",,"), "cell F3: the capacity of depot B is empty. Write 'unlimited'"),
    (TABLE.replace("x,y", "lat,lng").replace("11,1", "91,1"), "cell C6: the latitude of client c3"),
    (TABLE.replace("B,depot", "B,plant"), "cell B3: the type of B is 'plant'"),
    (TABLE.replace("capacity", "capacty"), "no column 'capacity'. Did you mean 'capacty'"),
    (TABLE.replace("x,y", "a,b"), "there are no coordinates"),
    (TABLE.replace("c2", '"c2'), "line 5: a quote is opened and not closed"),
    (with_column("notes", "", "", '"big', "", ""), "line 4: a quote is opened and not closed"),
    (with_column("Delivery", "", "", 1, 2, 3), "'demand' and 'Delivery' both give 'demand'"),
    (with_column("lat", 1, 1, 1, 1, 1), "both x, y and lat, lon"),
    (with_column("Max stops", "", "", 8, "", ""), "cell H1: 'Max stops' is a constraint"),
    (with_column("pikup", "", "", 1, 2, 3), "cell H1: 'pikup' looks like pickups"),
    (with_column("pickup", "", "", 1, "", 3), "cell H5: the pickup of client c2 is empty"),
    (with_column("pickup", "", "", 1, 2, 3), "use --domain clrpspd"),
    (with_column("vehicle cost", 5, "", 6, "", ""), "give one value, or one for each depot"),
    (with_column("force", "maybe", "", "", "", ""), "must be open, shut or empty"),
    (TABLE + "c,client,1,1,1,,\n" * 1_002_000, "too many rows"),
    (
        {"D": DEPOTS, "C": [CLIENTS[0], ["c", 1, 1, datetime.date(2024, 5, 1)]]},
        "sheet 'C', row 2, cell D2: the demand of client c is '2024-05-01",
    ),
    (
        {"D": DEPOTS, "C": [[*CLIENTS[0], "pickup"], ["c", 1, 1, 5, "=D2*2"]]},
        "cell E2: the pickup of client c is a formula with no saved value",
    ),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_faults_name_the_cell_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"sites.*{re.escape(message)}"):
        sites(tmp_path, content)


def test_the_vehicle_comes_from_an_option_or_else_a_column(tmp_path):
    with pytest.raises(InputError, match="--vehicle-capacity"):
        read(tmp_path, TABLE)
    table = with_column("Vehicle capacity", 40, "", "", "", "")
    assert read(tmp_path, table).vehicle_capacity == 40
    assert sites(tmp_path, table).vehicle_capacity == 50


def test_an_option_overrules_the_force_column(tmp_path):
    table = with_column("force", "Closed", "open", "", "", "").replace(",70,", ",unlimited,")
    instance = sites(tmp_path, table)
    assert (instance.forced_shut.tolist(), instance.forced_open.tolist()) == ([1, 0], [0, 1])
    assert sites(tmp_path, table, force_open="Zürich").forced_open.all()


def test_only_a_filled_pickup_column_claims_the_file_for_clrpspd(tmp_path):
    filled = write(tmp_path / "a", with_column("Pick-up", "", "", 1, 0, 3))
    blank = write(tmp_path / "b", with_column("pickup", *[""] * 5))
    assert (Clrpspd.recognises(filled), Clrpspd.recognises(blank)) == (3, 0)
    assert Clrpspd(vehicle_capacity=50).read(filled).pickup.tolist() == [1, 0, 3]


def test_pickups_that_are_left_out_are_not_made_up(tmp_path):
    def pickups(content, **options):
        return sites(tmp_path, content, domain=Clrpspd, **options).pickup.tolist()

    table = with_column("Returns", "", "", 1, 0, 3)
    assert pickups(table, columns="Returns=ignore") == [0, 0, 0]
    assert pickups(table, columns="Returns=ignore", split="z") == [12, 16, 36]
    book = {"D": DEPOTS, "C": CLIENTS, "R": [[*CLIENTS[0], "Pickup"], ["r", 1, 1, 2, 3]]}
    assert pickups(book, skip_sheets="R") == [0, 0, 0]
    assert pickups(book, skip_sheets="C") == [3]


def test_what_is_not_used_is_reported(tmp_path):
    assert "not used: name, notes" in "".join(sites(tmp_path, FORMS["extra columns"]).reading)
    assert "sheet 'Notes': not used" in "".join(sites(tmp_path, FORMS["two sheets"]).reading)


def test_data_frames_are_read_like_files(tmp_path):
    frame = pd.read_csv(write(tmp_path / "sites.csv", TABLE))
    assert is_expected(from_frame(frame, vehicle_capacity=50))
    assert is_expected(from_frame(frame.convert_dtypes().set_index("id"), vehicle_capacity=50))
    clients, depots = (
        {h: cells for h, *cells in zip(*rows, strict=True)} for rows in (CLIENTS, DEPOTS)
    )
    assert is_expected(from_frame(clients, depots, vehicle_capacity=50))
    frame.loc[3, "demand"] = None
    with pytest.raises(InputError, match="sites, row 3: the demand of client c2 is empty"):
        from_frame(frame, vehicle_capacity=50)
