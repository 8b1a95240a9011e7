"""What a workbook shows beyond its values: merged, hidden and formatted cells."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from hyflex_clrp import Clrp
from hyflex_clrp.read.tables.cells.text import is_error
from hyflex_clrp.read.tables.sheets import xlsx
from hyflex_py import InputError
from support.routing_samples import write

HEADER = ["id", "type", "x", "y", "demand", "capacity", "opening_cost", "opens", "closes", "note"]
ROWS = [
    ["Mill", "depot", 0, 0, None, 90, 40],
    ["Inn", "client", 3, 4, 11, None, None, 5, 70],
    ["Spa", "client", 6, 8, 12, None, None, 6, 80],
    ["Zoo", "client", 9, 2, 17, None, None, 7, 90],
]


def saved(folder, rows=(HEADER, *ROWS), merged=(), edit=None, name="sites.xlsx", **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, value in cells.items():
        book.active[address] = value
    for address in merged:
        book.active.merge_cells(address)
    if edit:
        edit(book.active)
    book.save(folder / name)
    return folder / name


def read(path, **options):
    return Clrp(**{"vehicle_capacity": 50} | options).read(path)


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return str(caught.value)


def rewritten(path, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, data in parts.items():
            new.writestr(name, change(data) if "worksheets/" in name else data)
    return path


def test_a_merged_window_or_type_holds_for_each_row(tmp_path):
    instance = read(saved(tmp_path, merged=["B3:B5", "H3:H4", "I3:I5", "J2:J5"], J2="Old town"))
    assert instance.window_array[1:].tolist() == [[5, 70], [5, 70], [7, 70]]


def test_a_merged_amount_may_be_a_total(tmp_path):
    path = saved(tmp_path, merged=["E3:E4"])
    assert re.search("merged cells E3:E4: '11' .* total.*--merged-amounts each", refusal(path))
    assert read(path, merged_amounts="each").delivery.tolist() == [11, 11, 17]
    assert read(saved(tmp_path, merged=["E3:E4"], E3=0)).delivery.tolist() == [0, 0, 17]
    assert read(saved(tmp_path, merged=["F3:G5"], F3="-")).num_clients == 3


@pytest.mark.parametrize(
    ("merged", "message"),
    [
        ("H3:I3", "merged cells H3:I3: '5' stands under 'opens' and 'closes'"),
        ("A3:A4", "merged cells A3:A4: 'Inn' is the id of 2 rows"),
        ("H1:I1", "merged cells H1:I1: 'opens' heads several columns"),
    ],
)
def test_merged_cells_with_no_one_meaning_are_refused(tmp_path, merged, message):
    assert message in refusal(saved(tmp_path, merged=[merged]))


def test_a_window_may_head_two_columns(tmp_path):
    path = saved(tmp_path, merged=["H1:I1"], H1="Time window")
    assert read(path).window_array[1].tolist() == [5, 70]
    rows = [[*[None] * 7, "Opening hours (h)"], [*HEADER[:7], "from", "to"], *ROWS]
    assert read(saved(tmp_path, rows, ["H1:I1"]), speed=9).window_array[1].tolist() == [300, 4200]


def test_a_site_may_take_two_rows(tmp_path):
    rows = [HEADER, *ROWS[:2], [*[None] * 9, "Ring twice"], *ROWS[2:]]
    path = saved(tmp_path, rows, [f"{letter}3:{letter}4" for letter in "ABCDEHI"])
    assert read(path).delivery.tolist() == [11, 12, 17]


def test_titles_merged_across_the_table_are_no_sites(tmp_path):
    rows = [["Demand and capacity"], HEADER, ["West"], *ROWS[:2], ["East"], *ROWS[2:], ["Draft"]]
    path = saved(tmp_path, rows, ["A1:XFD1", "A3:J3", "A6:J6", "A9:E9"])
    assert read(path).client_ids == ("Inn", "Spa", "Zoo")
    path = saved(tmp_path, rows, ["A3:J3", "A6:J6", "A9:E9"], A6="Before 10:00")
    assert "merged cells A6:J6: 'Before 10:00' stands under" in refusal(path)


GROUPS = ["Site", None, "Position", None, "Demand", "Depot", None, "Time window", None, "Vehicle"]
UNDER = ["ID", "Type", "x", "y", None, "Capacity", "Cost", "From", "To", "Capacity"]
GROUPED = ["A1:B1", "C1:D1", "E1:E2", "F1:G1", "H1:I1"]


def test_a_header_of_two_rows(tmp_path):
    instance = read(saved(tmp_path, [GROUPS, UNDER, *ROWS], GROUPED, J3=33), vehicle_capacity=None)
    assert (instance.vehicle_capacity, instance.opening_cost[0]) == (33, 40)
    assert instance.delivery.tolist() == [11, 12, 17]
    assert instance.window_array[1].tolist() == [5, 70]


def test_a_group_gives_its_unit_to_its_columns(tmp_path):
    rows = [[*[None] * 7, "Times (h)"], HEADER, *ROWS]
    instance = read(saved(tmp_path, rows, ["H1:I1"]), speed=30)
    assert instance.window_array[1].tolist() == [300, 4200]


def test_units_under_a_merged_heading(tmp_path):
    rows = [HEADER, [None, None, None, None, "kg", "t"], *ROWS]
    path = saved(tmp_path, rows, [f"{letter}1:{letter}2" for letter in "ABCDGHIJ"])
    assert read(path).depot_capacity.tolist() == [90_000]


def test_a_header_of_two_rows_saved_as_text(tmp_path):
    text = "id,type,Position,,demand,Depot,,Time window,\n,,x,y,,capacity,cost,from,to\n"
    path = write(tmp_path / "a.csv", f"{text}Mill,depot,0,0,,90,40,,\nInn,client,3,4,11,,,5,70\n")
    assert read(path).window_array[1].tolist() == [5, 70]


def test_merged_cells_in_a_matrix(tmp_path):
    names = ["Mill", "Inn", "Spa", "Zoo"]
    pairs = [[a, b, 10 * i + j] for i, a in enumerate(names) for j, b in enumerate(names)]
    merged = [f"A{row}:A{row + 3}" for row in (2, 6, 10, 14)]
    matrix = saved(tmp_path, [["from", "to", "distance"], *pairs], merged, name="roads.xlsx")
    assert read(saved(tmp_path), matrix=matrix).matrix[2].tolist() == [20, 21, 0, 23]


@pytest.mark.parametrize("address", ["A4", "B4", "C4", "E4", "I4"])
def test_an_error_value_is_refused_where_it_is_used(tmp_path, address):
    message = refusal(saved(tmp_path, **{address: "#N/A"}))
    assert f"cell {address}: " in message
    assert "error value #N/A" in message


def test_an_error_value_in_text_or_in_a_note(tmp_path):
    assert read(saved(tmp_path, J3="#REF!", J4="Gate 2")).num_clients == 3
    text = "id;x;y;demand;closes\nInn;3;4;11;#NV\nid;x;y;capacity;opening cost\nMill;0;0;90;4\n"
    assert "cell E2: 'closes' holds the error value #NV" in refusal(write(tmp_path / "a", text))


def test_error_values_in_other_languages():
    errors = "#DIV/0! #¡VALOR! #¿NOMBRE? #N/D #N/B #Н/Д #ЗНАЧ! #BEZUG! Err:502 Fehler:511 #####"
    assert all(map(is_error, errors.split()))
    assert not any(map(is_error, ["#12", "#A7", "#NORTH", "Go!", "n/a", 5.0]))


HIDING = {
    "by hand": lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True),
    "in a group": lambda sheet: sheet.row_dimensions.group(4, 4, hidden=True),
    "no height": lambda sheet: setattr(sheet.row_dimensions[4], "height", 0.1),
}


@pytest.mark.parametrize("way", HIDING)
def test_hidden_rows_need_a_choice(tmp_path, way):
    path = saved(tmp_path, edit=HIDING[way])
    assert re.search("row 4 is hidden.*--hidden-rows skip.*--hidden-rows read", refusal(path))
    assert read(path, hidden_rows="skip").client_ids == ("Inn", "Zoo")
    assert read(path, hidden_rows="read").client_ids == ("Inn", "Spa", "Zoo")


def test_a_hidden_row_without_a_site_needs_none(tmp_path):
    path = saved(tmp_path, [HEADER, *ROWS[:2], [], *ROWS[2:]], edit=HIDING["by hand"])
    assert read(path).num_clients == 3


def hiding(first, last):
    return lambda sheet: sheet.column_dimensions.group(first, last, hidden=True)


def test_hidden_columns_are_read_unless_a_visible_one_gives_the_same(tmp_path):
    path = saved(tmp_path, edit=hiding("H", "I"))
    assert read(path).window_array[1].tolist() == [5, 70]
    assert "hidden columns that are read: opens, closes" in "".join(read(path).reading)
    assert read(path, hidden_columns="skip").windows is None
    path = saved(tmp_path, edit=hiding("E", "E"), J1="Qty", J3=1, J4=2, J5=4)
    assert re.search("hidden cell E1: 'demand' .* 'Qty'.*--hidden-columns skip", refusal(path))
    assert read(path, hidden_columns="skip").delivery.tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("value", "number_format", "cell"),
    [
        (1.25, "hh:mm", "30:00:00"),
        (1.25, "d/m/yyyy h:mm", "30:00:00"),
        (1, "h:mm AM/PM", "24:00:00"),
        (0.354166666666667, '[$-407]hh:mm" Uhr";@', "08:30:00"),
        (50.5, "[h]:mm", "1212:00:00"),
        (datetime.datetime(2031, 5, 6, 7, 45), "hh:mm", "2031-05-06 07:45:00"),
        (datetime.date(2031, 5, 6), "d-mmm", "2031-05-06"),
        (745, "00\\:00", "07:45"),
        (745, "0000", "0745"),
        (0.8125, '0.0 "t"', "0.8125 t"),
        (12, "0\\ \\k\\m", "12 km"),
        (12, 'General" min"', "12 min"),
        (1200, '# ##0" kg"', "1200 kg"),
        (1200, '[>=1000]0.0," t";0" kg"', "1.2 t"),
        (900, '[>=1000]0.0," t";0" kg"', "900 kg"),
        (9.5, "#,##0.00\\ [$€-407];[Red]-#,##0.00\\ [$€-407]", "9.5 €"),
        (9.5, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "9.5 $"),
        (5000, '#,##0,"k€"', "5000"),
        (7, '"Store "0', "7"),
        (8.5, '0.00"°"', 8.5),
        (8.5, "0.00E+00", 8.5),
        (0.5, "0%", 0.5),
    ],
)
def test_a_number_means_what_its_format_shows(tmp_path, value, number_format, cell):
    path = saved(
        tmp_path, [[value]], edit=lambda s: setattr(s["A1"], "number_format", number_format)
    )
    assert next(xlsx.read_workbook(path)[0].rows()).cells == [cell]


def test_units_in_number_formats_are_converted(tmp_path):
    def with_units(sheet):
        sheet["F2"].number_format = '0 "t"'
        for cell in sheet["E"]:
            cell.number_format = '0.0 "kg"'

    instance = read(saved(tmp_path, edit=with_units, E3=1.125))
    assert (instance.delivery[0], instance.depot_capacity[0]) == (1.125, 90_000)


def test_a_window_after_midnight(tmp_path):
    def as_times(sheet):
        sheet["H3"].number_format = sheet["I3"].number_format = "hh:mm"

    rows = [HEADER, ROWS[0], [*ROWS[1][:7], 23 / 24, 26 / 24]]
    instance = read(saved(tmp_path, rows, edit=as_times), speed=40)
    assert instance.window_array[1].tolist() == [23 * 60, 26 * 60]


def test_a_stray_cell_takes_no_room(tmp_path):
    path = saved(tmp_path, AAA2="x", XFD1048576=1, WWW4000=1, WWW5000=2, A900000="x")
    assert max(len(row.cells) for row in xlsx.read_workbook(path)[0].rows()) == len(HEADER) + 1
    assert read(path).client_ids == ("Inn", "Spa", "Zoo")
    path = saved(tmp_path, XFD1="service", XFD3="#REF!")
    assert "cell XFD3" in refusal(path)


def test_the_unpacked_size_is_checked_first(tmp_path, monkeypatch):
    path = rewritten(saved(tmp_path), lambda data: b"<" * 25_000_000)
    assert "unpacks to 25 MB; the limit is 500 MB, and 100 times" in refusal(path)
    monkeypatch.setattr(xlsx, "MAX_UNPACKED_MB", 0.001)
    assert "unpacks to" in refusal(saved(tmp_path))


def test_cells_without_addresses_and_a_damaged_sheet(tmp_path):
    rows = [["a", 1], ["b", 2.5]]
    path = rewritten(saved(tmp_path, rows), lambda data: re.sub(rb' r="\w+"', b"", data))
    assert list(xlsx.read_workbook(path)[0].rows()) == [(1, ["a", "1"]), (2, ["b", 2.5])]
    assert "sheet 'Sheet' is damaged" in refusal(
        rewritten(saved(tmp_path), lambda data: data[:600])
    )


def test_escaped_text(tmp_path):
    path = saved(tmp_path, A3="_x005F_x0042_", A4="x005F_", A5="_x0141_ad_xD83D__xDE9A_")
    assert read(path).client_ids == ("_x0042_", "x005F_", "Ład🚚")


def test_shared_strings_in_runs_and_with_a_phonetic_guide(tmp_path):
    path = saved(tmp_path, [["first", "second"]])
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    cells = '<row><c t="s"><v>1</v></c><c t="s"><v>0</v></c><c t="b"><v>0</v></c></row>'
    sheet = f'<worksheet xmlns="{main}"><sheetData>{cells}</sheetData></worksheet>'
    strings = (
        "<si><t>_x005F_x0042_</t></si><si><r><t>東</t></r><r><t>京</t></r><rPh><t>ト</t></rPh></si>"
    )
    link = '<Relationship Id="s" Type="any/sharedStrings" Target="words.xml"/></Relationships>'
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace("</Relationships>", link)
    parts |= {
        "xl/worksheets/sheet1.xml": sheet,
        "xl/words.xml": f'<sst xmlns="{main}">{strings}</sst>',
    }
    with zipfile.ZipFile(path, "w") as new:
        for name, text in parts.items():
            new.writestr(name, text)
    assert next(xlsx.read_workbook(path)[0].rows()).cells == ["東京", "_x0042_", "False"]


def test_formulas_that_are_all_zero_were_never_calculated(tmp_path):
    def storing(value):
        path = saved(tmp_path, E3="=2*3")
        return rewritten(path, lambda data: re.sub(rb"</f><v ?/>", b"</f><v>%b</v>" % value, data))

    assert "formula with no saved value" in refusal(storing(b"0"))
    assert read(storing(b"6")).delivery[0] == 6


def test_a_failed_lookup_where_the_site_has_no_such_value(tmp_path):
    instance = read(saved(tmp_path, E2="#N/A", F3="#N/A", G4="#N/A"))
    assert (instance.delivery.tolist(), instance.depot_capacity[0]) == ([11, 12, 17], 90)


def showing(number_format, address="G2"):
    return lambda sheet: setattr(sheet[address], "number_format", number_format)


@pytest.mark.parametrize("number_format", ['0" k€"', '"$"0"K"'])
def test_a_cost_that_is_shown_in_thousands(tmp_path, number_format):
    assert read(saved(tmp_path, edit=showing(number_format))).opening_cost[0] == 40_000
    assert (
        read(saved(tmp_path, edit=showing(number_format), G1="cost (thousands)")).opening_cost[0]
        == 40_000
    )


@pytest.mark.parametrize(
    "layout",
    [
        {"edit": showing('#,##0" €/year"')},
        {"edit": showing('"$"0" p.a."'), "G1": "Annual fixed cost"},
        {"rows": [["All costs are per year"], [], HEADER, *ROWS]},
        {"rows": [[None] * 6 + ["Annual costs (€)"], HEADER, *ROWS]},
        {
            "rows": [
                [None] * 6 + ["Per year"],
                [*HEADER[:7], "vehicle cost"],
                ROWS[0],
                *(row[:5] for row in ROWS[1:]),
            ],
            "merged": ["G1:H1"],
        },
    ],
)
def test_a_period_that_stands_elsewhere_than_in_the_heading(tmp_path, layout):
    path = saved(tmp_path, **layout)
    assert re.search("is for a year.*--planning-days", refusal(path))
    assert read(path, planning_days=200).opening_cost[0] == pytest.approx(0.2)


@pytest.mark.parametrize("title", ["Weekly plan", "Costs, week 12", "Monthly report, with costs"])
def test_a_title_that_gives_the_costs_no_period(tmp_path, title):
    assert read(saved(tmp_path, [[title], HEADER, *ROWS])).opening_cost[0] == 40


def test_a_title_or_a_sheets_name_may_give_the_scale_and_period_of_costs(tmp_path):
    rows = [["Costs in thousands of euros"], HEADER, *ROWS]
    path = saved(tmp_path, rows, edit=lambda sheet: setattr(sheet, "title", "Annual costs"))
    assert read(path, planning_days=200).opening_cost[0] == pytest.approx(200)


def test_number_formats_of_costs_that_disagree(tmp_path):
    path = saved(tmp_path, edit=showing('0" €/month"'), G1="Cost per year")
    assert "show '€/month', unlike its heading" in refusal(path)
    rows = [HEADER, *ROWS, ["Barn", "depot", 1, 1, None, 90, 30]]
    assert "show 'k€'" in refusal(saved(tmp_path, rows, edit=showing('0" k€"')))


def test_a_price_for_each_mile_in_a_number_format(tmp_path):
    cells = {"C1": "x (km)", "D1": "y (km)", "J1": "cost_per_distance", "J2": 2}
    instance = read(saved(tmp_path, edit=showing('"$"0.00"/mi"', "J2"), **cells))
    assert instance.arc_cost(0, 1) == pytest.approx(2 * 5 / 1.609344)


def test_a_strict_workbook_with_a_chart_sheet_and_dates_from_1904(tmp_path):
    main, links = (
        f"http://purl.oclc.org/ooxml/{part}"
        for part in ("spreadsheetml/main", "officeDocument/relationships")
    )

    def relationships(**targets):
        each = (
            f'<Relationship Id="{kind}" Type="{links}/{kind}" Target="{target}"/>'
            for kind, target in targets.items()
        )
        package = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{package}">{"".join(each)}</Relationships>'

    cells = {
        '<c t="d"><v>08:29:59.99999999999680</v></c>': "08:30:00",
        '<c t="d"><v>2031-05-06T17:00:00Z</v></c>': "2031-05-06 17:00:00",
        '<c t="d"><v>2031-05-06</v></c>': "2031-05-06",
        '<c t="d"><v>PT26H30M</v></c>': "26:30:00",
        '<c s="1"><v>366.5</v></c>': "1905-01-01 12:00:00",
        '<c s="2"><v>7.0</v></c>': "007",
        '<c t="str"><f>"a"&amp;1</f><v>a1</v></c>': "a1",
        '<c t="str"><f>""</f><v></v></c>': "",
        '<c t="e"><f>NA()</f><v>#N/A</v></c>': "#N/A",
        '<c t="inlineStr"><is><r><t>b</t></r><r><t>c</t></r></is></c>': "bc",
    }
    parts = {
        "_rels/.rels": relationships(officeDocument="/xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": relationships(
            worksheet="/xl/a.xml", chartsheet="chart.xml", styles="../styles.xml"
        ),
        "xl/workbook.xml": f'<workbook xmlns="{main}" xmlns:r="{links}"><workbookPr date1904="1"/>'
        '<sheets><sheet name="Chart" r:id="chartsheet"/><sheet name="A" r:id="worksheet"/></sheets>'
        "</workbook>",
        "styles.xml": f'<styleSheet xmlns="{main}"><numFmts>'
        '<numFmt numFmtId="164" formatCode="000"/></numFmts>'
        '<cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>',
        "xl/a.xml": f'<worksheet xmlns="{main}"><sheetData><row>{"".join(cells)}</row></sheetData>'
        "</worksheet>",
    }
    with zipfile.ZipFile(tmp_path / "sites.xlsm", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    (sheet,) = xlsx.read_workbook(tmp_path / "sites.xlsm")
    assert next(sheet.rows()).cells == list(cells.values())
