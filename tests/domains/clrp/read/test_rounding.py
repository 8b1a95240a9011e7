"""VRPLIB's SCALE, and rounding that would leave nothing of the distances."""

import pytest

import hyflex_py
from hyflex_clrp import Clrp
from hyflex_py import InputError
from support.routing_samples import PRODHON, plan, read, write

ROUTE = plan((1, 2, 3))


def triangle(header, side=1.0):
    """One route serves it. With a side of 1, its arcs are 2.26, 6.1 and 6.505 long."""
    return (
        f"TYPE : CVRP\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : {header}\n"
        f"NODE_COORD_SECTION\n1 0 0\n2 {2.26 * side} 0\n3 0 {6.1 * side}\n"
        "DEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n"
    )


@pytest.mark.parametrize(
    ("header", "cost"),
    [
        ("FLOOR_2D\nSCALE : 10", 2.2 + 6.1 + 6.5),
        ("CEIL_2D\nSCALE : 4", 2.5 + 6.25 + 6.75),
        ("EUC_2D\nSCALE : 100", 2.26 + 6.1 + 6.51),
        ("EXACT_2D\nSCALE : 10", 2.3 + 6.1 + 6.5),
        ("EXACT_2D\nSCALE : 1000", 2.26 + 6.1 + (2.26**2 + 6.1**2) ** 0.5),
        ("ATT\nSCALE : 10", 0.8 + 2.0 + 2.1),
    ],
)
def test_scale_applies_before_rounding_in_the_search_and_the_checker(tmp_path, header, cost):
    result = hyflex_py.run(write(tmp_path / "a.vrp", triangle(header)), max_evals=5)
    assert result.cost == pytest.approx(cost, rel=1e-9)


def test_a_limit_is_held_against_the_scaled_lengths(tmp_path):
    for limit, is_feasible in ((14.8, True), (14.7, False)):  # Without the scale it is 14 long.
        instance = read(tmp_path, triangle(f"FLOOR_2D\nSCALE : 10\nDISTANCE : {limit}"))
        assert Clrp().check(instance, ROUTE).ok == is_feasible


def test_the_flag_replaces_the_scale_too(tmp_path):
    instance = read(tmp_path, triangle("FLOOR_2D\nSCALE : 10"), rounding="down")
    assert Clrp().fingerprint(instance) == Clrp().fingerprint(read(tmp_path, triangle("FLOOR_2D")))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (triangle("EUC_2D", 0.1), {}),
        (triangle("CEIL_2D", 0.1), {}),
        (triangle("EUC_2D\nSCALE : 10", 0.01), {}),
        (triangle("EUC_2D"), {"cost_per_distance": 0.05}),
        ("1\n1\n0 0\n0.001 0.002\n50\n60\n10\n100\n7\n0\n", {}),
    ],
)
def test_rounding_that_destroys_the_distances_must_be_asked_for(tmp_path, text, options):
    with pytest.raises(InputError, match=r"sites: .*destroys.* --rounding none"):
        read(tmp_path, text, **options)
    assert read(tmp_path, text, rounding="up", **options).rounding == "up"


def test_a_scale_or_whole_coordinates_keep_the_formats_rounding(tmp_path):
    assert read(tmp_path, triangle("EUC_2D\nSCALE : 1000", 0.1)).rounding == "nearest"
    assert read(tmp_path, PRODHON.removesuffix("1\n") + "0\n").rounding == "up"
    unit_square = triangle("EUC_2D").replace("2.26", "1").replace("6.1", "1")
    assert Clrp().check(read(tmp_path, unit_square), ROUTE).cost == 3


def test_a_metric_that_becomes_a_matrix_asks_for_a_scale(tmp_path):
    with pytest.raises(InputError, match=r"under ATT, .*destroys.*SCALE"):
        read(tmp_path, triangle("ATT", 0.1))
