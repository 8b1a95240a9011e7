import contextlib
import math
import re
from random import Random

import pytest

import hyflex_py
from hyflex_py import Context, InputError
from hyflex_tsp import Instance
from hyflex_tsp.candidates import candidate_graph
from hyflex_tsp.domain import Tsp

TRIANGLE = """NAME : triangle
TYPE : TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 2.5 0
3 0 6.1
EOF
"""


def explicit(layout, numbers):
    head = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    return f"{head}EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n"


# The sides are 2.5, 6.1 and 6.59; divided by √10 they are 0.79, 1.93 and 2.08.
@pytest.mark.parametrize(
    ("metric", "length"), [("EUC_2D", 3 + 6 + 7), ("CEIL_2D", 3 + 7 + 7), ("ATT", 1 + 2 + 3)]
)
def test_rounding_follows_the_header(file, metric, length):
    assert hyflex_py.run(file(TRIANGLE.replace("EUC_2D", metric)), max_evals=1).cost == length


# Times 4, the sides are 10, 24.4 and 26.37.
@pytest.mark.parametrize(
    ("metric", "length"),
    [("EUC_2D", 10 + 24 + 26), ("CEIL_2D", 10 + 25 + 27), ("EXACT_2D", 60), ("ATT", 4 + 8 + 9)],
)
def test_scale_applies_before_rounding(file, metric, length):
    text = TRIANGLE.replace("EUC_2D", f"{metric}\nSCALE : 4")
    assert hyflex_py.run(file(text), max_evals=1).cost == length / 4


def test_scale_rounds_a_matrix(file):
    text = "SCALE : 10\n" + explicit("UPPER_ROW", "1.26 2.04 3 4 5 6")
    assert Tsp().read(file(text)).matrix[0] == (0, 1.3, 2, 3)


@pytest.mark.parametrize(("metric", "rounded"), [("EUC_2D", 0 + 1 + 1), ("CEIL_2D", 3), ("ATT", 3)])
def test_rounding_that_destroys_the_distances_must_be_asked_for(file, metric, rounded):
    path = file(TRIANGLE.replace("EUC_2D", metric).replace("2.5", "0.45").replace("6.1", "0.6"))
    with pytest.raises(InputError, match=r"given\.txt: .*destroys.* --distance euclidean"):
        Tsp().read(path)
    assert hyflex_py.run(path, distance="euclidean", max_evals=1).cost == pytest.approx(1.8)
    assert hyflex_py.run(path, distance="rounded", max_evals=1).cost == rounded


@pytest.mark.parametrize(
    ("side", "towns", "is_refused"), [(10, 1, True), (300, 1, False), (0.5, 5, False)]
)
def test_rounding_is_judged_by_a_typical_edge(file, side, towns, is_refused):
    """With towns 1,000 apart, the edges within them hardly count."""
    rng = Random(1)
    points = [
        f"{city} {1000 * (city % towns) + rng.uniform(0, side)} {rng.uniform(0, side)}"
        for city in range(1, 301)
    ]
    text = TRIANGLE[: TRIANGLE.index("1 0 0")].replace(": 3", ": 300") + "\n".join(points)
    with pytest.raises(InputError, match="destroys") if is_refused else contextlib.nullcontext():
        assert Tsp().read(file(text)).size == 300


def test_geographic_coordinates_are_degrees_and_minutes():
    # On the equator 0.30 is half a degree, or 55.66 km, and TSPLIB rounds up.
    instance = Instance(points=[(0, -0.30), (0, 0), (0, 0.30)], metric="GEO")
    assert hyflex_py.run(instance, max_evals=1).cost == 56 + 56 + 112


def test_euclidean_distances_are_unrounded(file):
    result = hyflex_py.run(file(TRIANGLE), distance="euclidean", max_evals=1)
    assert result.cost == pytest.approx(2.5 + 6.1 + math.hypot(2.5, 6.1))
    with pytest.raises(InputError, match="needs points in a plane"):
        Tsp(distance="euclidean").read(file(explicit("UPPER_ROW", "1 2 3 4 5 6")))


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9 1 2 3 1 9 4 5\n2 4 9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_matrix_layout(file, layout, numbers):
    matrix = Tsp().read(file(explicit(layout, numbers))).matrix
    assert matrix == ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TRIANGLE.replace(": TSP", ": SOP"), "line 2: TYPE SOP is not supported"),
        (TRIANGLE.replace("EUC_2D", "XRAY1"), "line 4: EDGE_WEIGHT_TYPE XRAY1 is not supported"),
        (TRIANGLE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "line 9: FIXED_EDGES_SECTION"),
        (TRIANGLE + "FIXED_EDGES_SECTION\n1 2\n", "line 10: 'FIXED_EDGES_SECTION' follows EOF"),
        (TRIANGLE.replace("EOF", "CAPACITY 5"), "line 9: CAPACITY is a constraint"),
        (TRIANGLE.replace("DIMENSION", "DIMENSON"), "Did you mean 'dimension'"),
        (TRIANGLE.replace("DIMENSION : 3\n", ""), "there is no DIMENSION"),
        (TRIANGLE.replace(": 3", ": 4"), "line 5: NODE_COORD_SECTION has no line for node 4"),
        (TRIANGLE.replace(": 3", ": 100001"), "line 3: DIMENSION must be at most 100000"),
        (TRIANGLE.replace("3 0 6.1", "2 0 6.1"), "line 8: node 2 is already on line 7"),
        (TRIANGLE.replace("6.1", "6,1"), "line 8: a coordinate must be a number, not '6,1'"),
        (TRIANGLE.replace("6.1", "nan"), "line 8: a coordinate must be a number"),
        (TRIANGLE.replace("6.1", "1e200"), "must be numbers within"),
        (TRIANGLE.replace("6.1", "6.1 4"), "line 8: expected 3 values"),
        (explicit("UPPER_ROW", "1 2 3"), "3 values, but UPPER_ROW for 4 nodes has 6"),
        (
            explicit("FULL_MATRIX", "0 1 2 3 " * 4),
            "2 is 1, but 0 back; if that is meant, write TYPE: ATSP",
        ),
    ],
)
def test_bad_files_are_recognised_and_explained(file, text, message):
    with pytest.raises(InputError, match=rf"given\.txt.*{re.escape(message)}"):
        hyflex_py.run(file(text), max_evals=1)


@pytest.mark.parametrize("metric", ["EUC_2D", "CEIL_2D", "ATT", "GEO", "EUCLIDEAN"])
def test_a_large_instance_needs_no_table(metric):
    rng = Random(1)
    points = [(rng.uniform(-80, 80), rng.uniform(-170, 170)) for _ in range(800)]
    instance = Instance(points=points, metric=metric)
    assert candidate_graph(instance).table.size == 0
    result = hyflex_py.run(instance, max_evals=10)
    assert result.trace[-1].cost == pytest.approx(Tsp().check(instance, result.solution).cost)


@pytest.mark.parametrize("name", ["2-opt", "or-opt", "variable-depth"])
def test_each_descent_repairs_a_circle(name):
    # Points on a circle are best visited in order. Here two neighbours are exchanged.
    points = [(math.cos(k * math.tau / 30), math.sin(k * math.tau / 30)) for k in range(30)]
    problem = Tsp().prepare(Instance(points=points), "full", Random(1))
    tour = problem.load({"tour": [1, 2, 4, 3, *range(5, 31)]})
    (descent,) = (llh for llh in problem.heuristics() if llh.name == name)
    tour, first_effort = descent.apply(tour, Context(problem, Random(1)))
    assert problem.save(tour) == {"tour": list(range(1, 31))}
    # Its don't-look bits are now all set.
    assert descent.apply(tour, Context(problem, Random(1)))[1] < first_effort / 10


def test_a_tour_is_the_same_from_any_city_in_either_direction():
    problem = Tsp().prepare(Instance(points=[(0, 0), (0, 1), (1, 1), (1, 0)]), "full", Random(1))
    tour, turned, crossed = (
        problem.load({"tour": order}) for order in ([1, 2, 3, 4], [3, 2, 1, 4], [1, 3, 2, 4])
    )
    assert problem.same(tour, turned)
    assert not problem.same(tour, crossed)


def test_outputs(file, tmp_path):
    instance = Tsp().read(file(TRIANGLE))
    result = hyflex_py.run(instance, max_evals=1)
    Tsp().export(instance, result, tmp_path / "a.tour")
    assert (tmp_path / "a.tour").read_text().endswith("3\nTOUR_SECTION\n1\n2\n3\n-1\nEOF\n")
    Tsp().draw(instance, result, tmp_path / "a.svg")
    assert "3 cities, length 16" in (tmp_path / "a.svg").read_text()
    with pytest.raises(InputError, match="no coordinates"):
        Tsp().check_output(Instance(matrix=[[0] * 3] * 3), tmp_path / "a.png")


def test_cities_at_one_place_cost_nothing_more():
    rng = Random(1)
    places = [(rng.random(), rng.random()) for _ in range(25)]
    once, often = (hyflex_py.run(Instance(points=places * n), max_evals=100) for n in (1, 12))
    assert often.cost == pytest.approx(once.cost)


def test_a_start_too_large_to_compare_all_cities_is_as_short_as_a_nearest_neighbour_tour():
    rng, size = Random(0), 14_000
    instance = Instance(points=[(rng.random(), rng.random()) for _ in range(size)])
    result = hyflex_py.run(instance, max_evals=1)
    # The best tour is about 0.72 √n long, and a nearest-neighbour tour a quarter longer.
    assert result.feasible and result.trace[0].cost < 1.28 * 0.72 * math.sqrt(size)
