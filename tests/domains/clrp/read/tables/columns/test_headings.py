"""Headings and cells are read for what they mean, or are refused with advice."""

import io
import re
import zipfile

import pytest

import hyflex_py
from hyflex_clrp import from_frame
from hyflex_py import InputError
from support.routing_samples import flags_in, read, write
from support.terminal import hyflex

HEADER = "id,type,x,y,demand,capacity,opening_cost"
ROWS = ["A,depot,0,0,,90,1200", "a,client,3,4,10,,", "b,client,6,8,20,,"]
GERMAN = "Kunde;Art;Ost;Nord;Menge;Lager\nA;depot;0;0;;2\na;client;3;4;700;\n"
ROLES = "Kunde=id,art=type,Ost=x,Nord=y,Menge=demand (kg),Lager=capacity (t)"


def table(extra=(), rows=ROWS, **renamed):
    """`extra` is a further column, from its heading down."""
    header = ",".join(renamed.get(name, name) for name in HEADER.split(","))
    lines = [header, *rows]
    return "\n".join(map(",".join, zip(lines, extra, strict=True)) if extra else lines) + "\n"


def sheet(text):
    return [[cell or None for cell in line.split(",")] for line in text.splitlines()]


def sites(folder, content, **options):
    return read(folder, content, vehicle_capacity=1000, **options)


def refusal(folder, content, **options):
    with pytest.raises(InputError) as caught:
        sites(folder, content, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("CHF 1'200", 1200),
        ("Fr. 1'200.–", 1200),
        ('"1.200,- €"', 1200),
        ("1 200 kr", 1200),
        ("950 EUR", 950),
        (" $ -   ", 0),
        ("- €", 0),
    ],
)
def test_sums_of_money(tmp_path, cell, value):
    assert sites(tmp_path, table().replace("1200", cell)).opening_cost.tolist() == [value]


@pytest.mark.parametrize("cell", ["€1.200", "1.250 €", "EUR 1.200"])
def test_money_with_three_decimals_is_ambiguous(tmp_path, cell):
    text = table().replace("1200", cell)
    assert "ambiguous" in refusal(tmp_path, text)
    assert sites(tmp_path, text, decimal="comma").opening_cost[0] >= 1200


@pytest.mark.parametrize(
    ("heading", "cost"),
    [
        ("Opening cost (k€)", 1.2e6),
        ("Fixed cost ($ thousands)", 1.2e6),
        ("Opening cost (£000)", 1.2e6),
        ("Cost per day EUR", 1200),
        ("Cost (per site)", 1200),
    ],
)
def test_a_cost_has_a_scale_and_a_period(tmp_path, heading, cost):
    assert sites(tmp_path, table(opening_cost=heading)).opening_cost.tolist() == [cost]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(opening_cost="Cost (per pallet)"), "cost per pallet"),
        (table(opening_cost="Cost [€/t]"), "cost per t"),
        (table(["Vehicle cost ($)", "5", "", ""], opening_cost="Cost (€)"), "currencies"),
        (table(["Route cost/day", "5", "", ""], opening_cost="Cost per year"), "for a year"),
        (table(demand="Demand (cases)", capacity="Capacity (pallets)"), "counts pallets"),
        (table(demand="Demand (bottles)", capacity="Capacity (barrels)"), "another unit"),
        (table(["Depot", "", "A", "A"]), "'Depot' looks like a constraint"),
        (table(["Status", "closed", "", ""]), "'Status' looks like a constraint"),
        (table(["Delivery day", "", "Mon", "Tue"]), "looks like days"),
        (table(demand="Demand (€)"), "is money"),
        (table(demand="Amount (USD)"), "no column 'demand'"),
    ],
)
def test_what_cannot_be_honoured_is_refused(tmp_path, text, cause):
    assert cause in refusal(tmp_path, text)


@pytest.mark.parametrize(
    "column",
    [("Amount €", "", "8.5", "9"), ("Amount", "", "$8.50", "$9"), ("Amount [GBP]", "", "1", "2")],
)
def test_money_is_no_load(tmp_path, column):
    assert sites(tmp_path, table(column, demand="Boxes")).delivery.tolist() == [10, 20]


@pytest.mark.parametrize(
    "heading",
    [
        "Rent",
        "Handling fee ($)",
        "Cost",
        "Max throughput",
        "Assigned depot",
        "Lunch break",
        "€ per kg",
        "Rate per stop",
        "Staff (EUR)",
    ],
)
def test_a_cost_or_constraint_is_left_out_only_by_the_flag_that_its_refusal_shows(
    tmp_path, heading
):
    text = table([heading, "7", "", ""])
    ignoring = flags_in(refusal(tmp_path, text))[0]
    assert ignoring == f"{heading}=ignore"
    assert f"not used: {heading}" in "".join(sites(tmp_path, text, columns=ignoring).reading)


def test_a_named_column_wins_over_a_guessed_one(tmp_path):
    text = table(["Rent", "7", "", ""])
    instance = sites(tmp_path, text, columns="Rent=opening_cost, opening_cost=ignore")
    assert instance.opening_cost.tolist() == [7]


def test_headings_in_another_language_take_roles_and_units(tmp_path):
    text = GERMAN.replace("Lager\n", "Lager;Miete\n").replace(";2\n", ";2;5\n")
    path, columns = write(tmp_path / "k.csv", text), ROLES + ",Miete=opening_cost"
    flags = ("--vehicle-capacity", 800, "--columns", columns, "--max-evals", 5)
    ran = hyflex("run", path, *flags, "--out", tmp_path / "plan.json")
    assert ran.exit_code == 0, ran.stderr
    assert "capacity from 'Lager (t)' times 1000" in ran.stderr
    result = hyflex_py.Result.load(tmp_path / "plan.json")
    assert result.cost == 15
    assert "1 depot and 1 client, with id from 'Kunde'" in result.reading[0]
    assert hyflex("check", path, tmp_path / "plan.json").exit_code == 0


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("demnad=ignore", "no table has a column 'demnad'. Did you mean 'demand'"),
        ("demand=load", "'load' is no role"),
        ("demand", "expected HEADING=ROLE"),
        ("demand=demand (stone)", "'stone' is no unit"),
        ("x=lat,X=lon", "given twice"),
    ],
)
def test_a_faulty_flag(tmp_path, columns, cause):
    assert cause in refusal(tmp_path, table(), columns=columns)


def test_a_frame_is_held_to_the_same_rules():
    header, *rows = sheet(table(["Toll", "", "1", "2"]))
    frame = dict(zip(header, zip(*rows, strict=True), strict=True))
    with pytest.raises(InputError, match="'Toll' looks like a cost"):
        from_frame(frame, vehicle_capacity=50)
    instance = from_frame(frame, vehicle_capacity=50, columns={"Toll": "ignore"})
    assert "sites: columns not used: Toll" in instance.reading


def test_a_row_of_units_counts(tmp_path):
    instance = sites(tmp_path, table(rows=[",,km,m,kg,[t],k€", *ROWS]))
    assert instance.depot_capacity.tolist() == [90_000]
    assert instance.opening_cost.tolist() == [1.2e6]
    assert instance.coordinates[1].tolist() == [3, 0.004]


IN_DEGREES = ["A,depot,10.8108,59.7701,,90,1", "a,client,11.3639,59.9015,10,,"]


@pytest.mark.parametrize(
    ("x", "y"), [("X (longitude)", "Y (latitude)"), ("x [°]", "y [°]"), ("lon_dd", "GPS Lat")]
)
def test_headings_that_say_degrees(tmp_path, x, y):
    instance = sites(tmp_path, table(rows=IN_DEGREES, x=x, y=y))
    assert instance.geographic
    assert instance.coordinates[0].tolist() == [59.7701, 10.8108]


def test_x_and_y_that_look_like_degrees_are_refused(tmp_path):
    text = table(rows=IN_DEGREES)
    globe, plane = flags_in(refusal(tmp_path, text))
    assert sites(tmp_path, text, columns=globe).arc_cost(0, 1) == pytest.approx(34.2, abs=0.1)
    assert sites(tmp_path, text, columns=plane).arc_cost(0, 1) == pytest.approx(0.568, abs=0.001)
    unit_square = ["A,depot,0.1081,0.5977,,90,1", "a,client,0.9363,0.0901,10,,"]
    assert not sites(tmp_path, table(rows=unit_square)).geographic


@pytest.mark.parametrize(
    "row",
    [
        "Total (2 clients),,,,30,90,1200",
        "Summe:,,,,30,,",
        ",,,,30,90,",
        ",Total,,,30,,",
        "All sites,,,,30,,",
    ],
)
def test_totals_are_no_sites(tmp_path, row):
    instance = sites(tmp_path, table(rows=[*ROWS, row]))
    assert instance.client_ids == ("a", "b")
    assert any("line 5: not used, as it is a total" in note for note in instance.reading)


def test_a_site_called_total_is_kept(tmp_path):
    rows = [*ROWS, "Total Wine,client,1,1,30,,"]
    assert sites(tmp_path, table(rows=rows)).num_clients == 3
    assert "Total Wine" in refusal(tmp_path, table(rows=[*ROWS, "Total Wine,,,,7,,"]))


@pytest.mark.parametrize(
    ("name", "summary"),
    [
        ("Pivot", "Region,Type,Demand\nEast,client,10"),
        ("Sheet2", "Region,Type,Demand\nEast,client,10\nGrand Total,,10"),
        ("By customer", "Customer,Demand\na,10\nb,20"),
    ],
)
def test_a_sheet_that_sums_up_is_passed_over(tmp_path, name, summary):
    instance = sites(tmp_path, {"Sites": sheet(table()), name: sheet(summary)})
    assert instance.delivery.tolist() == [10, 20]
    assert any(name in note and "sums up" in note for note in instance.reading)


def test_a_sheet_of_further_clients_is_not_taken_for_a_summary(tmp_path):
    book = {"Sites": sheet(table()), "More": sheet("Customer,Demand\nc,30")}
    assert "More" in refusal(tmp_path, book)


def test_harmless_columns_are_only_named(tmp_path):
    for column in (["Cost centre", "K1", "K2", ""], ["Order value (€)", "", "5", "6"]):
        assert column[0] in sites(tmp_path, table(column)).reading[1]


def test_a_limit_outside_any_table_needs_its_flag(tmp_path):
    book = {"Sites": sheet(table()), "Settings": [["Week", 12], ["Number of vehicles", 1]]}
    message = refusal(tmp_path, book)
    assert "--max-vehicles" in message
    assert sites(tmp_path, book, max_vehicles=1).max_vehicles == 1
    assert sites(tmp_path, book, columns=flags_in(message)[0]).num_clients == 2


def test_a_line_break_as_excel_escapes_it(tmp_path):
    rows = sheet(table(["Vehicle_x000D_ cost", "45", "", ""]))
    assert sites(tmp_path, {"Sites": rows}).vehicle_cost == 45


def test_formulas_that_hold_a_placeholder_of_zero(tmp_path):
    rows = sheet(table().replace(",10,", ",=5*2,"))
    source, book = zipfile.ZipFile(write(tmp_path / "a.xlsx", {"Sites": rows})), io.BytesIO()
    with zipfile.ZipFile(book, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>0</v>", source.read(name)))
    assert "recalculate" in refusal(tmp_path, book.getvalue())
