"""An unused column is judged by its cells: a constraint stops the run, and a label passes."""

import random
import re

import pandas as pd
import pytest

from hyflex_clrp import from_frame
from hyflex_py import InputError
from support.routing_samples import flags_in, read, write

# Each line is a heading and the cells of two clients.
CONSTRAINTS = """\
hora_inicio|08:00|13:00
Anlieferung ab|7.30 Uhr|9 Uhr
Godzina|0800|1430
Klokken|800|1430
Aika|8.30|14.15
Heure|8h30|14h
Arrive|9 AM|2:30 pm
受付|09:00|
Horario|08:00-12:00|15:00-18:00
Zeitfenster|8-12|13-17
Öppet|0800-1200|1300-1700
Créneau|8h-12h|14h-18h
Access|before 10:00|after 2 pm
Annahme|Mo-Fr 8-12|Mo-Sa 7-16
Pausa|12:00-13:00, 16:00-16:30|12:00-14:00
Notes|08:00-12:00|09:00-11:00
Appointment|2026-03-09 19:00|2026-03-09 21:00
Slot UTC|1773082800|1773090000
Standzeit|15 min|20 min
Descarga|10|25
Atendimento|00:15|00:20
Liefertag|Mo|Di
Jours|lundi, jeudi|mardi
Días|lun-vie|sábado
Pattern|Mon/Wed|Tue
День|пн|чт
Turno|mañana|tarde
Rhythm|weekly|daily
Liefertermin|09.03.2026|10.03.2026
Fecha|3/9/2026|3/10/2026
Wanted|2026-03-09|
Visits per week|2|3
Frequenz|1|2
Locked route|1|1
Locked route|R1|R1
Tour|A|B
Route no|101|102
Priority|1|2
Sequence|1|2
Crew|2|
Kisten|12|7
Garrafas|120|75
Number of drums|4|9
Número de garrafas|4|9
Numero colli|4|9
Order size|14|9
Customer demand 2|14|9
Gewicht|1234|2871
Hmotnost|1200|3500
Súly|12,5|8,25
Pallets|2|3
Weight (kg)|120|80
Quantity|3|4
Ladung|800 kg|1.2 t
Fracht|3 Paletten|1 Palette
Vracht|3 rolcontainers|5 rolcontainers
Zufahrt|max 7.5t|<3.5 t
Height|3.8 m|
Maße|120x80x100|60x40x40
Temp|-18|4
Fill|80%|50%
Optional|yes|no
Kühlung|ja|ja
Hayon|oui|non
Grúa|sí|
Winda|tak|nie
Forklift|True|False
ADR|x|
Lift|✓|
Signature|1|0
Phone ahead|Y|N
Ware|frozen|dry
Job|pickup|delivery
Lager|North|South
Départ|South|
Allowed from|North/South|North
Zuerst|c1|
Nach||c0
Refrigerated|yes|
Tail lift|Y|N
Driver hours|8|9
Min order|1234|2871
Hours|9 to 5|8-4
Closed on|Sundays|Mondays
Stay|15'|PT30M
時間|9時|14時
Class|frozen|ambient
Delivery area access|before 10:00|after 14:00
Date|Mar 9|Mar 10
Truck size|small|large
Zapotrzebowanie|1250|2375
BRGEW|465692|226802
X4|7490|3512
Unnamed: 9|2.488|0.574
Nr. Gebinde|336|250
Col_9|1111100|0101000
LFDAT|20260305|20260306
LPRIO|01|02
Prio|A|C
X2|High|Normal
Belang|hoog|laag
Gabarit|VL|PL
Dni dostaw|pt|pn, śr
Ladehilfe|Stapler|
Fahrer|Sofía Pérez|Mia Wong
Preferred truck|Big Blue|Old Red
Depot name|North|South
Temp zone|Cool|Warm
Konventionalstrafe|423 €|177 €
"""
LABELS = """\
Name|Bäckerei Huber|Kiosk 24
Contact|Sam|Maria
Ansprechpartner|Frau May|Herr Freitag
Firma|7-Eleven|3M
店名|山田商店|佐藤屋
Address|12 High Street|7 Mill Lane
Anschrift|Hauptstr. 12|Am Markt 3
Cím|Fő utca 8.|Kossuth tér 12-14
Osoite|Mannerheimintie 5 A 12|Kirkkokatu 3
Διεύθυνση|Ερμού 10|Σταδίου 24
Lieu|8 rue du 8 Mai|12 avenue Foch
House number|12|7
House no.|12-14|7
Hausnummer|12|12
Hausnr.|3|5
Nr|12|7
N°|12|7
Número|12|7
Numero civico|4|9
Huisnummer|4|9
Nr domu|4|9
Street number|4|9
Talo|12a|7
Floor|2|3
Phone|+41 31 555 01 01|+41 31 555 01 02
Telefon|031 555 01 01|0315550102
Τηλέφωνο|2105550101|2105550177
Sími|555-0101|555-0177
Kontakt|(212) 555-0101|212.555.0177
Telefone|912 345 678|934 567 123
Portable|06.12.34.56.78|06 98 76 54 32
Postcode|3011|8001
PLZ|3000|8000
ZIP|02134|10001
Code postal|75000|69000
CAP|20121|00184
CAP|20100|10100
Kod pocztowy|31-042|00-950
CEP|01310-100|20040-020
Τ.Κ.|10563|54624
Póstnúmer|101|220
Pošta|1000|2000
Yubin|100-0001|530-0001
PC|1012 AB|3511 LX
Outward|SW1A 1AA|M1 1AE
E-mail|a@example.org|b@example.org
Web|https://example.org/8|www.example.org
Order no|1|2
Order #|55|56
Order|17|23
Order number|5000|5100
Auftragsnummer|4711|4712
Numéro de commande|88|91
Número de pedido|88|91
Kundennr.|17|23
Customer number|17|23
Asiakas|100234|100871
Tilaus|SO-1001|SO-1002
Sipariş|2026/0017|2026/0018
订单号|17|23
Debitor|10017|10450
EAN|4006381333931|4006381333948
Sales region|North|South
Region|1|2
Zone|3|3
Gebiet|Ost|West
X1|Nord|Süd
X2|Anna Keller|Marc Dubois
X3|ring twice|ask for Joe
Kd-Nr|685|685
Order no|20261001|20261002
Depot postcode|8310|3011
Created by|jsmith|admin
Visit address|Via Roma 4|Via Po 7
Country|NO|NO
State|MO|SA
Provincia|MI|VE
City|c0|North
Category|A|C
Segment|1|2
Comment|Deliver before 10:00|Ring twice
Notes|2|x
Bemerkung|Hintereingang|ab 8 Uhr
Huomautus|Soita ennen toimitusta|Ovikoodi 1234
Megjegyzés|-|n/a
Lookup|#N/A|Corner bakery
Rest|?|tbd
Revenue|1200|800
Order value (€)|120|85
Betrag|12,50 €|8,00 €
Year|2019|2020
Customer since|2019-05-01|2019-05-20
Kund sedan|2012-05-01|2021-11-20
Created at|2026-03-02 09:14:07|2026-03-03 16:40:55
Order date|02.03.2026|03.03.2026
Datum|09.03.2026|09.03.2026
Delivery day|Mon|Mon
Active|yes|yes
Status|open|confirmed
Spare|0|0
Примітка|дзвонити о 10:00|код 12
Driver notes|Max 2 pallets|Dog
Lang|fr|fr
"""
HEADER = ["id", "type", "x", "y", "demand", "capacity", "opening_cost"]
DEPOTS = [["North", "depot", 0, 0, "", 9000, 5], ["South", "depot", 9, 0, "", 9000, 5]]


def table(columns, clients=2):
    """Each further column has the cells of the first clients."""
    rows = [HEADER + list(columns), *(row + [""] * len(columns) for row in DEPOTS)]
    for at in range(clients):
        cells = [column[at] if at < len(column) else "" for column in columns.values()]
        rows.append([f"c{at}", "client", at, 4, 3, "", "", *cells])
    return rows


def text(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def sites(folder, rows, **options):
    return read(folder, text(rows), vehicle_capacity=50, **options)


def refusal(folder, rows, **options):
    with pytest.raises(InputError) as caught:
        sites(folder, rows, **options)
    return str(caught.value)


def forms(line):
    """In a table of two clients, filling a long one, and sparse in a long one."""
    heading, *cells = line.split("|")
    yield heading, table({heading: cells})
    yield heading, table({heading: cells * 15}, 30)
    yield heading, table({heading: cells}, 30)


@pytest.mark.parametrize("line", CONSTRAINTS.splitlines())
def test_a_constraint_stops_the_run_until_its_flag_is_given(tmp_path, line):
    for heading, rows in forms(line):
        message = refusal(tmp_path, rows)
        assert f"cell H1: '{heading}'" in message
        instance = sites(tmp_path, rows, columns=flags_in(message)[0])
        assert f"columns not used: {heading}" in instance.reading[1]


@pytest.mark.parametrize("line", LABELS.splitlines())
def test_a_label_passes(tmp_path, line):
    # One date or day for only some clients sets them apart.
    for heading, rows in list(forms(line))[: 2 if line.startswith(("Datum", "Delivery")) else 3]:
        assert f"columns not used: {heading}" in sites(tmp_path, rows).reading[1]


def test_long_columns_under_unknown_headings(tmp_path):
    rng = random.Random(1)
    labels = {
        "Ügyfél": rng.sample(range(501, 560), 40),
        "Τιμολόγιο": [rng.randrange(10**6, 10**7) for _ in range(40)],
        "Indeks": [rng.randrange(1000, 99999) for _ in range(40)],
        "Breite": [f"{rng.uniform(46, 48):.5f}" for _ in range(40)],
        "Länge": [f"{rng.uniform(6, 9):.5f}" for _ in range(40)],
    }
    assert sites(tmp_path, table(labels, 40)).num_clients == 40
    amounts = {
        "Pořadí": rng.sample(range(1, 41), 40),
        "Ağırlık": [rng.randrange(10000, 99999) for _ in range(40)],
        "Laatikot": [rng.randint(1, 30) for _ in range(40)],
        "Paino": [rng.randint(80, 2400) for _ in range(40)],
        "Tilavuus": [f"{rng.uniform(0, 3):.2f}" for _ in range(40)],
    }
    (ignoring,) = flags_in(refusal(tmp_path, table(labels | amounts, 40)))
    assert ignoring == ",".join(f"{heading}=ignore" for heading in amounts)


def test_a_few_words_that_recur_are_classes_unless_they_end_an_address(tmp_path):
    assert sites(tmp_path, table({"X1": ["Thun", "Biel"]})).num_clients == 2
    towns = {"X3": ["Thun", "Biel"] * 3}
    assert "'X3' looks like classes" in refusal(tmp_path, table(towns, 6))
    postcodes = {"X2": [3604, 2502] * 3}
    assert "'X2' looks like numbers" in refusal(tmp_path, table(postcodes, 6))
    streets = {"X1": [f"Seeweg {number}" for number in range(6)]}
    assert "'X2'" in refusal(tmp_path, table(streets | {"X2": [1200, 3500] * 3}, 6))
    assert sites(tmp_path, table(streets | postcodes | towns, 6)).num_clients == 6


@pytest.mark.parametrize("period", ["month", "Yearly", "EUR/year"])
def test_a_period_beside_the_depots_costs_is_refused(tmp_path, period):
    rows = table({"Basis": []})
    rows[1][-1] = rows[2][-1] = period
    assert "'Basis' looks like the period of a cost" in refusal(tmp_path, rows)


def test_one_cell_far_down_is_found(tmp_path):
    assert "'Senast'" in refusal(tmp_path, table({"Senast": [""] * 990 + ["10:00"]}, 1000))


@pytest.mark.parametrize(
    "columns",
    [
        {"Katu": ["Kirkkotie", "Rantatie"], "Nro": [12, 7]},
        {"Οδός": ["Ερμού", "Σταδίου"], "Αριθμός": [12, 7]},
        {"Gatvė": ["Pilies", "Vokiečių"], "Namas": [12, 7], "Indeksas": [44275, 91234]},
        {"Bâtiment": [12, 7], "Voie": ["rue Haute", "avenue Foch"]},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_house_numbers_are_known_by_their_street(tmp_path, columns):
    assert sites(tmp_path, table(columns)).num_clients == 2


@pytest.mark.parametrize("heading", ["", "#", "Sorszám", "Α/Α", "Unnamed: 0"])
def test_row_numbers_pass(tmp_path, heading):
    rows = table({})
    first = [[cell, *row] for cell, row in zip([heading, 7, 2, 30, 4], rows, strict=True)]
    last = [[*row, cell] for cell, row in zip([heading, 0, 1, 2, 3], rows, strict=True)]
    assert sites(tmp_path, first).num_clients == sites(tmp_path, last).num_clients == 2


def test_all_are_named_at_once_with_flags_that_keep_the_given_roles(tmp_path):
    columns = {"Bis": ["9:00", "15:00"], "Von": ["8:00", "14:00"], "Kühl (1=ja, 0=nein)": [1, 0]}
    rows = table(columns | {"Halt": [5, 10]})
    given = "Halt=service (min)"
    ignoring, using = flags_in(refusal(tmp_path, rows, columns=given, speed=60))
    assert sites(tmp_path, rows, columns=ignoring, speed=60).windows is None
    instance = sites(tmp_path, rows, columns=using, speed=60)
    assert instance.windows[2:].tolist() == [[480, 540], [840, 900]]
    assert instance.service.tolist() == [0, 0, 5, 10]


def test_following_each_suggested_flag_leads_to_an_instance(tmp_path):
    rows = [
        ["id", "type", "x", "y", "Menge", "cap (t per day)", "opening_cost", "closes", "Kisten"],
        ["D", "depot", 0, 0, "", 2, 5, "", ""],
        ["a", "client", 3, 4, 5000, "", "", 830, 4],
        ["b", "client", 6, 8, 2500, "", "", 1215, 7],
    ]
    options = {"columns": "Menge=demand (kg per year)", "speed": 60, "planning_days": 250}
    for _ in range(2):
        options["columns"] = flags_in(refusal(tmp_path, rows, **options))[0]
    instance = sites(tmp_path, rows, **options)
    assert instance.delivery.tolist() == [20, 10] and instance.depot_capacity.tolist() == [2000]
    assert instance.windows[1:, 1].tolist() == [510, 735]


def test_a_suggested_period_keeps_the_unit_that_was_given(tmp_path):
    rows = table({})
    rows[0][4:6] = ["demand (kg per year)", "Raum"]
    options = {"columns": "Raum=capacity (t)", "planning_days": 250}
    _, daily = flags_in(refusal(tmp_path, rows, **options))
    assert daily == "Raum=capacity (t per day)"
    assert sites(tmp_path, rows, **options | {"columns": daily}).depot_capacity[0] == 9_000_000


def test_a_column_without_a_heading_needs_one(tmp_path):
    assert "cell H1: a column without a heading" in refusal(tmp_path, table({"": ["8:00", "9:00"]}))


def test_no_flag_is_offered_that_would_drop_another_table_s_column(tmp_path):
    vans = write(tmp_path / "vans", "Vehicle,Count,Capacity\nVan,2,50\n")
    message = refusal(tmp_path, table({"Count": [3, 4]}), vehicles=vans)
    assert "Rename or delete this 'Count'" in message and not flags_in(message)


@pytest.mark.parametrize(
    ("heading", "cell", "cause"),
    [
        ("Return to depot", "no", "'Return to depot' looks like a constraint"),
        ("Rückkehr", "nein", "looks like yes or no"),
        ("Returns", "5", "not modelled"),
        ("Ziel", "South", "looks like ids of depots"),
        ("Lenkzeit", "9", "looks like numbers"),
        ("zGG", "7490", "looks like numbers"),
        ("Ausstattung", "Kran", "looks like a condition"),
        ("End depot", "South", "ends elsewhere than it starts is not modelled"),
        ("End depot", "Sud", "is 'Sud'"),
    ],
)
def test_columns_of_vehicles(tmp_path, heading, cell, cause):
    vans = write(tmp_path / "vans", f"Vehicle,Capacity,{heading}\nVan,50,{cell}\n")
    assert cause in refusal(tmp_path, table({}), vehicles=vans)


def test_harmless_columns_of_vehicles(tmp_path):
    vans = "Vehicle,Capacity,Plate,Driver,Year,Return to depot,Depot,End depot\n"
    vans += "Van,50,BE 123 456,Anna,2019,yes,South,South\n"
    (van,) = sites(tmp_path, table({}), vehicles=write(tmp_path / "vans", vans)).fleet
    assert van.depot == "South"


def test_a_type_that_is_not_read_is_judged_too(tmp_path):
    depots = write(tmp_path / "d", "id,x,y,capacity,opening_cost\nD,0,0,9,1\n")

    def clients(*types):
        return [["id", "type", "x", "y", "demand"], *([kind, kind, 1, 1, 1] for kind in types)]

    assert "'type' looks like" in refusal(tmp_path, clients("delivery", "pickup"), depots=depots)
    for types in (["store", "restaurant"], "ABCD"):
        assert "not used: type" in sites(tmp_path, clients(*types), depots=depots).reading[1]


def test_workbooks_and_frames_are_judged_alike(tmp_path):
    rows = table({"Kühlung": [True, False], "Súly": [12.5, 8.0], "PLZ": [3011.0, 8001.0]})
    expected = re.escape('--columns "Kühlung=ignore,Súly=ignore"')
    with pytest.raises(InputError, match=expected):
        read(tmp_path, {"Sites": rows}, vehicle_capacity=50)
    with pytest.raises(InputError, match=expected):
        from_frame(pd.DataFrame(rows[1:], columns=rows[0]), vehicle_capacity=50)
