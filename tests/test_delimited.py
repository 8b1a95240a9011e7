"""Delimited text and its numbers, as spreadsheets of several locales save them."""

import pytest

from hyflex_py import InputError
from hyflex_py.delimited import (
    DecimalMark,
    best_delimiter,
    proven_marks,
    split_rows,
    values_by_mark,
)


def test_a_row_has_the_number_of_its_first_line():
    rows = split_rows('a; b \n;\n"c\nd";e\nf;g', ";")
    assert list(rows) == [(1, ["a", "b"]), (3, ["c\nd", "e"]), (5, ["f", "g"])]


def test_an_open_quote_does_not_swallow_the_rows_below():
    with pytest.raises(InputError, match="runs, line 2: a quote is opened and not closed"):
        list(split_rows('a,b,c\n1,2,"3\n4,5,6\n7,8,9\n', ",", "runs"))


def test_the_delimiter_is_the_one_that_reveals_the_header():
    text = "Results, 2031\nname;cost\na;1,5\n"
    assert best_delimiter(text, lambda cells: len({"name", "cost"} & set(cells))) == (";", 2)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("2,5", {",": 2.5}),
        ("1.200", {".": 1.2, ",": 1200}),
        ("1.234.567", {",": 1_234_567}),
        ("−1\u00a0234,5", {",": -1234.5}),
        ("1’200", {".": 1200, ",": 1200}),
        ("１.５e3", {".": 1500}),
        ("1,2,3", {}),
        ("nan", {}),
    ],
)
def test_values_by_mark(text, values):
    assert values_by_mark(text) == values


@pytest.mark.parametrize(
    ("others", "delimiter", "value"),
    [
        (["2,5"], ",", -1200),
        (["2.5"], ";", -1.2),
        (["7"], ",", -1.2),
        (["7"], ";", None),  # The delimiter alone must not multiply a number by 1,000.
        (["7"], "\t", None),
        (["2,5", "2.5"], ",", None),
    ],
)
def test_a_mark_before_three_digits(others, delimiter, value):
    mark = DecimalMark.infer(proven_marks(map(values_by_mark, others)), delimiter)
    assert mark.choose(values_by_mark("-1.200")) == value
