import numpy as np

from hyflex_py import Table
from hyflex_py.rendering.html import render_table
from hyflex_py.rendering.latex import render_latex
from hyflex_py.rendering.terminal import render_text

ROWS = [["東京", np.int64(1200), "3 of 4"], ["[b]a\n\x1b", -0.5, "-"], ["c", 7.0, "4"]]
TABLE = Table("Costs", ["name", "cost", "runs"], ROWS, "A note.", highlighted_row=1)


def test_text_aligns_numbers_to_the_right_and_keeps_each_row_on_one_line():
    title, head, _rule, *rest = render_text(["The end."], [TABLE], max_rows=2).splitlines()
    assert (title, head) == ("Costs", "name     cost    runs")
    assert rest == [
        "東京    1,200  3 of 4",
        "[b]a     -0.5       -  <--",
        "... and 1 more rows, which --full shows.",
        "A note.",
        "",
        "The end.",
    ]


def test_a_wide_table_is_not_wrapped():
    assert "word " * 99 + "word\n" in render_text([], [Table("", ["a"], [["word " * 100]])])


def test_html_and_latex_align_the_same_columns():
    assert '<table class="text1">' in render_table(TABLE)
    latex = render_latex([], [TABLE])
    assert r"\begin{longtable}{lrr}" in latex and r"\bfseries $-$0.5 & \bfseries - \\" in latex
