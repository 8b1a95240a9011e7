import numpy as np
from matplotlib.colors import to_hex

from hyflex_py.experiments.report.analysis.traces import CHECKPOINTS
from hyflex_py.experiments.report.figures import performance
from hyflex_py.experiments.report.figures.style import COLOURS


def test_a_box_and_its_label_have_the_colour_of_their_curve():
    curves = {name: np.full(len(CHECKPOINTS), level) for level, name in enumerate("abc")}
    finals = {name: [1.0, 2.0] for name in "abcd"}  # The last one has no curve.
    left, right = performance.convergence_and_box_plots(curves, finals, "Mean", "cost").axes
    lines = sorted(left.lines, key=lambda line: line.get_ydata()[0])
    assert [line.get_color() for line in lines] == list(COLOURS[:3])
    assert [to_hex(box.get_facecolor()) for box in right.patches] == [*COLOURS[:3], "#ffffff"]
    keys = [tick.tick1line.get_markerfacecolor() for tick in right.yaxis.get_major_ticks()]
    assert keys == [*COLOURS[:3], "none"]


def test_a_legend_keeps_a_name_that_begins_with_an_underscore():
    [legend] = performance.run_time_distributions({"_a": [1.0], "b": [2.0, np.inf]}).legends
    assert [text.get_text() for text in legend.get_texts()] == ["_a", "b"]
