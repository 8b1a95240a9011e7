import itertools
import math
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from attrs import evolve
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import hyflex_py
from hyflex_clrp.domain import Clrp
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.write.details import PlanDetails
from hyflex_clrp.write.plot import FORMATS, draw, page, scene
from hyflex_clrp.write.plot.scene import SCHEMATIC, Scene
from hyflex_clrp.write.style import PALETTE
from support.plans import rectangle, result_of


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def count(self, kind):
        return sum(attributes.get("class") == kind for _, attributes in self.tags)


@pytest.fixture
def drawn(tmp_path):
    def write(instance, suffix, result=None):
        draw(instance, result or result_of(instance), path := tmp_path / f"plan{suffix}")
        return path

    return write


def words(svg):
    root = ElementTree.parse(svg).getroot()
    return [node.text.strip() for node in root.iter() if node.text]


def scene_of(instance, routes=None):
    return Scene(PlanDetails(instance, result_of(instance, routes)))


def test_the_figure_has_every_panel(drawn):
    shown = words(drawn(rectangle(), ".svg"))
    for text in ("Cost 133", "Depot use", "1 route  ·  9 of 20", "Convergence", "Route 1"):
        assert text in shown


def test_without_pickups_or_a_trace_their_panels_are_left_out(drawn):
    instance = rectangle(pickup=None)
    shown = words(drawn(instance, ".svg", evolve(result_of(instance), trace=[])))
    assert "Depot use" in shown
    assert not {"Convergence", "Load along each route"} & set(shown)


def test_routes_have_their_depots_colour(drawn):
    routes = [{"depot": "home", "clients": ["c"]}, {"depot": "spare", "clients": ["a", "b"]}]
    pixels = imread(drawn(rectangle(), ".png", result_of(rectangle(), routes)))[::2, ::2, :3]
    used = [(abs(pixels - to_rgb(colour)).max(axis=2) < 0.005).any() for colour in PALETTE[:3]]
    assert used == [True, True, False]


def test_users_text_is_neither_mathematics_nor_markup(drawn):
    names = ["$\\nope$ & <b>", "_spare\x07"]
    instance = rectangle(name="$5 or $6", depot_ids=names, client_ids=["</script>", '"><img>', "c"])
    assert {"$5 or $6", names[0]} <= set(words(drawn(instance, ".svg")))
    page = Page(drawn(instance, ".html"))
    assert {"$5 or $6", names[0], '</script> → "><img> → c'} <= set(page.texts)
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("img")) == (1, 0)


def test_a_png_warns_once_of_characters_that_its_font_lacks(drawn, caplog, recwarn):
    drawn(rectangle(client_ids=["\U00013000", "\U00013001", "c"]), ".png")
    assert caplog.text.count("font lacks") == 1
    assert not recwarn


def test_the_page_shows_every_site_and_loads_nothing(drawn):
    path = drawn(rectangle(), ".html")
    page = Page(path)
    kinds = ("route", "client", "pin open", "pin unused", "profile", "chart")
    assert [page.count(kind) for kind in kinds] == [1, 3, 1, 1, 1, 1]
    assert "b\nRoute 1, stop 2: deliver 3, pick up 6\nLoad on leaving 9" in page.texts
    assert not re.search(r'(src=|href=|url\(|@import)(?!"?#)', path.read_text(encoding="utf-8"))


def test_a_degree_east_is_half_a_degree_north_at_latitude_60():
    places = [[59.5, 179.5], [60, 180], [59.5, -179.5], [60.5, -179.5], [60.5, 179.5]]
    width, height = np.ptp(scene_of(rectangle(geographic=True, coordinates=places)).points, axis=0)
    assert height == pytest.approx(111.195, abs=0.01)
    assert width == pytest.approx(height / 2)  # And not 359 degrees, the long way round.


def test_sites_without_coordinates_are_placed_by_their_distances(drawn):
    matrix = rectangle(cost_per_distance=1).cost_matrix()
    one_way = matrix.copy()
    one_way[1, 4] = 1e9
    instance = rectangle(coordinates=None, matrix=one_way)
    points = scene_of(instance).points
    for origin, end in itertools.combinations(range(5), 2):
        assert math.dist(points[origin], points[end]) == pytest.approx(matrix[origin, end])
    assert SCHEMATIC in words(drawn(instance, ".svg"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".svg", ".html"])
def test_a_plan_of_nothing_but_zeros_is_drawn(suffix, drawn):
    zeros = {"delivery": [0] * 3, "pickup": [0] * 3, "opening_cost": [0, 0], "vehicle_cost": 0}
    instance = rectangle(coordinates=None, matrix=np.zeros((5, 5)), depot_capacity=[0, 0], **zeros)
    text = drawn(instance, suffix).read_text(encoding="utf-8")
    assert "Depot use" in text
    assert not re.search(r"\bnan\b", text)


def test_many_routes_and_depots_get_the_compact_charts(drawn):
    instance = generate(60, 12, pickups=True, capacity_ratio=9)
    routes = [
        {"depot": instance.depot_ids[client % 12], "clients": [client]}
        for client in instance.client_ids
    ]
    shown = words(drawn(instance, ".svg", result_of(instance, routes)))
    assert {"leaves", "returns", "D12"} <= set(shown)
    assert len(set(scene_of(instance, routes).colours.values())) == len(PALETTE)


def test_the_domain_offers_every_format():
    assert Clrp.plot_formats == FORMATS


def test_a_crowd_is_drawn_without_a_shape_for_each_client(drawn, monkeypatch):
    instance = generate(200, 3)
    result = hyflex_py.run(instance, max_evals=1)
    routes = len(result.solution["routes"])
    marked = drawn(instance, ".svg", result).read_text().count("<use")
    monkeypatch.setattr(scene, "MAX_MARKED", 199)
    monkeypatch.setattr(page, "MAX_ROWS", 5)
    figure = drawn(instance, ".svg", result).read_text()
    assert "<image" in figure and figure.count("<use") <= marked - 200
    crowded = Page(drawn(instance, ".html", result))
    assert (crowded.count("route"), crowded.count("client")) == (routes, 0)
    assert crowded.count("stops") == 5 and "The first 5 routes are listed" in "".join(crowded.texts)
