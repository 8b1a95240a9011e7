"""A file is never solved as another problem, or refused in another problem's words."""

import pytest

from hyflex_py import InputError
from hyflex_py.core.run.load import resolve_instance
from support.samples import FILES

UNKNOWN = {
    "an unweighted graph": "4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n",
    "a cycle": "4 4\n1 2\n2 3\n3 4\n4 1\n",
    "points": "12 40\n7 31\n25 8\n19 19\n",
    "counted points": "3\n12 40\n7 31\n25 8\n",
    "numbered points": "3\n1 12 40\n2 7 31\n3 25 8\n",
    "one matrix": "4\n0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0\n",
    "numbered items": "4 50\n1 3 20\n2 4 31\n3 2 18\n4 1 9\n",
    "several knapsacks": "5 2\n9 8 7 6 5\n1 2 3 4 5\n5 4 3 2 1\n9 9\n",
    "set cover": "3 5\n1 1 2 1 3\n2\n1 4\n1\n2\n2\n3 5\n",
    "a column of numbers": "8\n3\n14\n15\n9\n",
    "cut cutting stock": "5\n100\n45 2\n36 3\n",
    "a coloured graph": "c queens\np edge 3 2\ne 1 2\ne 2 3\n",
    "JSON": '{"items": [1, 2]}',
}


@pytest.mark.parametrize("kind", UNKNOWN)
def test_a_file_of_no_known_format_is_called_that(tmp_path, kind):
    (path := tmp_path / "given.txt").write_text(UNKNOWN[kind])
    with pytest.raises(InputError, match=r"given\.txt.*(cannot tell|is recognised).*--domain"):
        resolve_instance(path)


@pytest.mark.parametrize(
    ("name", "domain"),
    [
        *(("jooken.in", "knapsack"), ("rolls.vbp", "binpacking"), ("new.wcnf", "sat")),
        *(("prodhon.dat", "clrp"), ("three.dat", "qap"), ("graph.txt", "maxcut")),
        *(("jobs.fsp", "flowshop"), ("bare.kp", "knapsack"), ("counted.bpp", "binpacking")),
    ],
)
def test_bare_numbers_are_known_by_their_shape(tmp_path, name, domain):
    (path := tmp_path / "given").write_text(FILES[name])
    assert resolve_instance(path).domain.name == domain


def test_the_extension_picks_the_reader_of_a_file_too_damaged_to_know(tmp_path):
    (path := tmp_path / "cut.kp").write_text(FILES["bare.kp"].replace("3 10", "5 10"))
    with pytest.raises(InputError, match="it announces 5 items"):
        resolve_instance(path)
