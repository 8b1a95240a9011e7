"""Matrices that are labelled with the ids of the sites, as squares or as lists of pairs."""

import re

import pandas as pd
import pytest

from hyflex_clrp import Clrp, from_frame
from hyflex_py import InputError
from support.routing_samples import PRODHON, read, write

SITES = "id,type,demand,capacity,opening_cost\nA,depot,,9,1\n007,client,1,,\nb,client,1,,\n"
SQUARE = ",A,007,b\nA,0,1.5,2\n007,3,0,4\nb,5,6,0\n"
EXPECTED = [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]
PAIRS = "From,To,Distance (km)\nA,007,1.5\nA,b,2\n007,A,3\n007,b,4\nb,A,5\nb,007,6\n"
SHEET = [[None, "A", "007", "b"], ["A", 0, 1.5, 2], ["007", 3, None, 4], ["b", 5, 6, 0]]

FORMS = {
    "square": SQUARE,
    "title, decimal commas": "Road km\n\n" + SQUARE.replace(",", ";").replace(".", ","),
    "other order, extra site": "id,b,z,A,007\nz,9,0,9,9\nb,-,9,5,6\n007,4,9,3,\nA,2,9,0,1.5\n",
    "no corner": SQUARE[1:],
    "labels last": "A,007,b,id\n0,1.5,2,A\n3,0,4,007\n5,6,0,b\n",
    "axis title": ",,A,007,b\nFrom,A,0,1.5,2\n,007,3,0,4\n,b,5,6,0\n",
    "pairs": PAIRS,
    "workbook": {"km": SHEET},
}


def with_matrix(folder, content, sites=SITES, **options):
    return read(folder, sites, matrix=write(folder / "km", content), vehicle_capacity=50, **options)


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_asymmetric_matrix(tmp_path, form):
    assert with_matrix(tmp_path, FORMS[form]).cost_matrix().tolist() == EXPECTED


def test_the_matrix_may_be_a_sheet_beside_the_sites(tmp_path):
    rows = [line.split(",") for line in SITES.splitlines()]
    path = write(tmp_path / "all.xlsx", {"sites": rows, "km": SHEET})
    assert Clrp(vehicle_capacity=5, matrix=path).read(path).matrix.tolist() == EXPECTED


def test_frames(tmp_path):
    sites = pd.read_csv(write(tmp_path / "sites", SITES))
    square = pd.DataFrame(EXPECTED, index=list(sites["id"]), columns=list(sites["id"]))
    for matrix in (square, pd.read_csv(write(tmp_path / "pairs", PAIRS))):
        assert from_frame(sites, matrix=matrix, vehicle_capacity=5).matrix.tolist() == EXPECTED


def test_a_matrix_replaces_the_scale_of_a_format_but_takes_a_price(tmp_path):
    labels = ["D1", "D2", "C1", "C2", "C3"]
    text = "\n".join(["," + ",".join(labels), *(label + ",1.25" * 5 for label in labels)])
    whole_costs = PRODHON[:-2] + "0"
    assert with_matrix(tmp_path, text, whole_costs).arc_cost(0, 2) == 1.25
    assert with_matrix(tmp_path, text, whole_costs, cost_per_distance=2).arc_cost(0, 2) == 2.5
    with pytest.raises(InputError, match="put D or C before each"):
        with_matrix(tmp_path, text.replace("D", "").replace("C", ""), whole_costs)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SQUARE.replace("\nb,5,6,0", ""), "no row for b"),
        (SQUARE.replace(",007,", ",8,"), "no column for 007. No site has the id '8'"),
        (SQUARE.replace("\nb,", "\nbb,"), "no row for b. No site has the id 'bb'"),
        (PAIRS.replace("b,A,", "b,AA,"), "No site has the id 'AA'"),
        (SQUARE.replace("3,0,4", "3,0"), "line 3: there are only 3 values under 4 headings"),
        (SQUARE.replace("3,0,4", "3,0,#N/A"), "cell D3: the distance from 007 to b is '#N/A'"),
        (SQUARE.replace("3,0,4", "-3,0,4"), "cell B3: the distance from 007 to A is '-3'"),
        (SQUARE.replace("1.5", "1,5"), "line 2: there are 5 values under 4 headings"),
        (SQUARE + "A,0,1,1\n", "cell A5: A is repeated"),
        (SQUARE.replace(",", ";").replace("1.5", "1.500"), "ambiguous"),
        (PAIRS.replace("b,A,5\n", ""), "the distance from b to A is missing"),
        (PAIRS + "A,b,7\n", "line 8: the distance from A to b is repeated"),
        ("0,1\n3,0\n", "no row lists the sites' ids"),
    ],
)
def test_faults(tmp_path, content, message):
    with pytest.raises(InputError, match=f"km.*{re.escape(message)}"):
        with_matrix(tmp_path, content)
