import json
import re

import pytest

from hyflex_clrp import Clrp
from hyflex_clrp.instance.hashes import problem_hash
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from support.routing_samples import PRODHON, read, tiny, write

AKCA = """\
3 2 50 7 0
0 999 0
1 3 4 10
2 6 8 20
3 11 1 30
4 0 0 100 60 3
5 10 0 200 70 3
"""
SCHNEIDER = json.dumps(
    {
        "customers": [{"index": 1, "x": 1, "y": 1, "demand": 3}],
        "depots": [{"index": 0, "x": 0, "y": 0, "capacity": 9, "costs": 5}],
        "vehicle_capacity": 4,
        "vehicle_costs": 1000,
    }
)
CVRP = """\
NAME : sample
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 1.5 2
2 0 0
3 6 8
DEMAND_SECTION
1 3
2 0
3 4
DEPOT_SECTION
2
-1
EOF
"""
VRPSPD = """\
TYPE : VRPSPD
DIMENSION : 3
VEHICLES : 1
CAPACITY : 10
DISTANCE : 999999
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : FULL_MATRIX
EDGE_WEIGHT_SECTION
0 1 2 3 0 4 5 6 0
PICKUP_AND_DELIVERY_SECTION
1 0 0 10000000 0 0 0
2 0 0 10000000 0 7 1
3 0 0 10000000 0 8 2
DEPOT_SECTION
1
-1
"""
CLIENTS, DEPOTS = "1 3 4 10\n2 6 8 20\n3 11 1 30\n", "1 0 0 60 100 0.7\n2 10 0 70 200 0.7\n"


@pytest.mark.parametrize("text", [PRODHON, AKCA, PRODHON.replace("10 0\n", "10 0 .0 0.000\n")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_formats_give_one_problem(tmp_path, text, encoding):
    instance = read(tmp_path, text.replace("\n", "\r\n").encode(encoding))
    assert problem_hash(instance) == problem_hash(tiny())


def test_a_comment_among_the_numbers_is_skipped(tmp_path):
    instance = read(tmp_path, PRODHON.replace("\n50\n", "\n# The vehicle\n50\n"))
    assert problem_hash(instance) == problem_hash(tiny())


def test_whole_number_costs_are_a_hundred_times_the_length_rounded_up(tmp_path):
    assert read(tmp_path, PRODHON[:-2] + "0").arc_cost(1, 4) == 142  # 100 √2 is 141.42.
    schneider = read(tmp_path, SCHNEIDER)
    assert (schneider.arc_cost(0, 1), schneider.depot_ids, schneider.client_ids) == (
        142,
        (0,),
        (1,),
    )


def test_cvrp_puts_the_depot_first_and_rounds_halves_up(tmp_path):
    instance = read(tmp_path, CVRP)
    assert (instance.depot_ids, instance.client_ids) == ((2,), (1, 3))
    assert instance.delivery.tolist() == [3, 4]
    assert instance.arc_cost(0, 1) == 3  # The length is 2.5.


def test_vrpspd_has_the_pickup_before_the_delivery(tmp_path):
    instance = read(tmp_path, VRPSPD, Clrpspd)
    assert (instance.pickup.tolist(), instance.delivery.tolist()) == ([7, 8], [1, 2])
    assert (instance.arc_cost(0, 1), instance.arc_cost(1, 0)) == (1, 3)


@pytest.mark.parametrize(
    ("layout", "values"),
    [("LOWER_ROW", "1 2 3"), ("LOWER_DIAG_ROW", "0 1 0 2 3 0"), ("UPPER_DIAG_ROW", "0 1 2 0 3 0")],
)
def test_triangular_matrices(tmp_path, layout, values):
    text = VRPSPD.replace("FULL_MATRIX", layout).replace("0 1 2 3 0 4 5 6 0", values)
    assert read(tmp_path, text, Clrpspd).matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_two_files_are_paired_by_name_or_by_option(tmp_path):
    options = {"vehicle_capacity": 50, "vehicle_cost": 7}
    with pytest.raises(InputError, match="no MyDep3x2 beside it"):
        read(tmp_path, CLIENTS, name="MyCli3x2", **options)
    depots = write(tmp_path / "MyDep3x2", DEPOTS)
    by_name = read(tmp_path, CLIENTS, name="MyCli3x2", **options)
    by_option = read(tmp_path, CLIENTS, depots=depots, **options)
    assert problem_hash(by_name) == problem_hash(by_option) == problem_hash(tiny())
    with pytest.raises(InputError, match="--vehicle-capacity"):
        read(tmp_path, CLIENTS, name="MyCli3x2")
    with pytest.raises(InputError, match="2 clients, but the file's name says 3"):
        read(tmp_path, CLIENTS[:18], name="MyCli3x2", **options)
    with pytest.raises(InputError, match="name the file of clients"):
        Clrp().read(depots)


FAULTS = [
    (PRODHON, "\n20\n", "\n-20\n", "line 17: the demand of client 2 must be at least 0, not -20"),
    (PRODHON, "6 8", "6 nan", "line 8: the y of client 2 must be a number, not 'nan'"),
    (PRODHON, "6 8", "6 1e99", "line 8: the y of client 2 must be at most 1e+15, not 1e99"),
    (PRODHON, "6 8\n", "", "line 10: expected 2 values (the x and y of client 3)"),
    (PRODHON, "10 0\n", "10 0 5 5\n", "line 5: depot 2 has values after its x and y"),
    (PRODHON, "7\n\n1\n", "7\n\n1\n9\n", "line 26: '9' follows the end"),
    (PRODHON, "7\n\n1\n", "7\n\n2\n", "line 25: the last value must be 0"),
    (PRODHON, "3\n2\n", "3000000000\n2\n", "3,000,000,000 clients are too many"),
    (PRODHON, "\n30\n", "\n51\n", "client 3 has a demand of 51"),
    (AKCA, "50 7 0", "50 7 2", "line 1: a cost per unit carried is not modelled"),
    (AKCA, "2 6 8", "1 6 8", "line 4: duplicate id 1, first used on line 3"),
    (SCHNEIDER, '"demand": 3', '"demand": NaN', "'demand' of client 1 is 'NaN'"),
    (SCHNEIDER, '"demand": 3', '"demand": true', "'demand' of client 1 is 'true'"),
    (SCHNEIDER, '"demand": 3', '"demand": 3, "due": 9', "'due', which is not modelled"),
    (SCHNEIDER, '"demand": 3', '"demand": 3, "demand": 2', "'demand' is given twice"),
    (CVRP, "CVRP", "PDPTW", "line 2: TYPE PDPTW is not supported"),
    (CVRP, "EUC_2D", "XRAY1", "line 5: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
    (CVRP, "EOF", "PRIZE_SECTION\n1 9", "line 17: PRIZE_SECTION is not modelled"),
    (CVRP, "3 4\n", "", "line 10: DEMAND_SECTION has no line for node 3"),
    (CVRP, "3 4\n", "1 4\n", "line 13: node 1 is already on line 11"),
    (CVRP, "2 0\n", "2 1\n", "depot 2 has a demand"),
    (VRPSPD, "4 5 6", "4 -5 6", "line 9: a distance must be at least 0, not -5"),
    (VRPSPD, "4 5 6", "4 5", "has 8 values, but FULL_MATRIX for 3 nodes has 9"),
    (VRPSPD, "DIMENSION : 3", "DIMENSION : 5001", "5,001 sites are too many for a matrix"),
]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"), FAULTS, ids=[fault[3] for fault in FAULTS]
)
def test_faults_name_the_file_and_the_place(tmp_path, text, old, new, message):
    with pytest.raises(InputError, match=f"sites[,:] .*{re.escape(message)}"):
        read(tmp_path, text.replace(old, new), Clrpspd)


@pytest.mark.parametrize(
    "text",
    [PRODHON, AKCA, SCHNEIDER, CVRP.partition("-1")[0], VRPSPD.partition("-1")[0]],
    ids=["prodhon", "akca", "schneider", "cvrp", "vrpspd"],
)
def test_a_file_cut_short_anywhere_is_refused(tmp_path, text):
    for length in range(len(text.rstrip())):
        with pytest.raises(InputError, match="sites"):
            read(tmp_path, text[:length], Clrpspd)


@pytest.mark.parametrize("content", [b"\0\1\2\3" * 9, b"PK\3\4 not a workbook", b"Dear reader"])
def test_a_strange_file_is_left_to_other_domains_and_refused_here(tmp_path, content):
    path = write(tmp_path / "strange", content)
    assert (Clrp.recognises(path), Clrpspd.recognises(path)) == (1, 0)
    with pytest.raises(InputError, match="strange"):
        Clrp().read(path)


def test_a_vrpspd_files_window_is_read(tmp_path):
    instance = read(tmp_path, VRPSPD.replace("2 0 0 10000000", "2 0 0 480"), Clrpspd)
    assert instance.windows[:2, 1].tolist() == [float("inf"), 480]
