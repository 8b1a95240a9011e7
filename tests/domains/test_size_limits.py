"""A file beyond a limit is refused before much of it is held in memory."""

import tracemalloc

import pytest

from hyflex_clrp.instance import size_limits
from hyflex_clrp.read.benchmarks import schneider, solomon
from hyflex_py import InputError, files
from hyflex_py.core.run.load import resolve_instance
from hyflex_py_sat import reader
from support.samples import FILES

TSPLIB = "TYPE : {}\nDIMENSION : 9000000\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
SIZE = 1_000_000


@pytest.mark.parametrize(
    ("head", "line", "message"),
    [
        ("p cnf 9 300000\n", "1 -2 3 0\n", "at most 3000 literals"),
        ("", "h 1 -2 3 0\n", "at most 3000 literals"),
        (TSPLIB.format("TSP"), "1 25 75\n", "DIMENSION must be at most 100000"),
        (TSPLIB.format("CVRP"), "1 25 75\n", "clients are too many"),
        (TSPLIB.format("VRPSPD"), "1 25 75\n", "clients are too many"),
        ("90000 2000000\n", "1 2 3\n", "edges must be at most 1000000"),
        ("600\n", "12 " * 600 + "\n", "facilities must be at most 500"),
        ("3000 20\n", "12 " * 3000 + "\n", "jobs must be at most 2000"),
        ("900000\n100\n", "12\n", "items must be at most 100000"),
        ("900000 100\n", "12 13\n", "items must be at most 100000"),
        ("npieces: 900000\ncapacity: 9\n", "1 12 13\n", "items must be at most 100000"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_it_is_refused_unread(tmp_path, monkeypatch, head, line, message):
    monkeypatch.setattr(reader, "MAX_LITERALS", 3000)
    monkeypatch.setattr(files, "_HEAD_BYTES", 12_000)
    (path := tmp_path / "large.txt").write_text(head + line * (SIZE // len(line)))
    with pytest.raises(InputError, match=message):
        resolve_instance(path)  # It also loads what the traced call needs.
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            resolve_instance(path)
        assert tracemalloc.get_traced_memory()[1] < 2 * SIZE
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("module", "name", "text", "message"),
    [
        (solomon, "a.txt", FILES["solomon.txt"] + "x\n" * 9, "11 clients are too many"),
        (schneider, "a.json", '{"customers": [' + '{"index": 1},' * 1004, "1,004 sites"),
    ],
    ids=["Solomon", "Schneider"],
)
def test_sites_that_no_header_counts_are_counted_before_they_are_parsed(
    tmp_path, monkeypatch, module, name, text, message
):
    for holder in (module, size_limits):
        monkeypatch.setattr(holder, "MAX_CLIENTS", 3)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        resolve_instance(tmp_path / name)
