"""Tells the format of an instance file from its content."""

import itertools
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from hyflex_clrp.instance.size_limits import MAX_DEPOTS
from hyflex_clrp.read.benchmarks import barreto, solomon, vrplib
from hyflex_clrp.read.tables.reader import has_pickup_column, has_table_header, is_workbook
from hyflex_py import InputError
from hyflex_py.domain_tools import Row, collector_paused
from hyflex_py.files import is_huge, read_head, read_text

_HEAD_CHARACTERS, _HEAD_LINES = 100_000, 5000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_VRPLIB = re.compile(
    r"^\s*(TYPE\s*:?\s*\w*VRP|(DEMAND|DEPOT|PICKUP_AND_DELIVERY)_SECTION)", re.I | re.M
)
_ROUTING_JSON = re.compile(r'"(customers|depots|vehicle_capacity|solution)"\s*:')
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def detect_format(path: Path) -> str | None:
    """Return the name of the format that the file's content clearly shows, if it shows one."""
    if is_workbook(path):
        return "table" if _has_sheets(path) else None
    head = read_head(path)[:_HEAD_CHARACTERS]
    if head.lstrip().startswith("{"):
        return "Schneider" if '"customers"' in head or '"depots"' in head else None
    rows = list(itertools.islice(_rows(head), 4))
    if rows and _is_numeric(rows[0]):
        match [len(row.words) for row in rows]:
            case [1, 1, 2 | 4, *_]:
                return "Prodhon"
            case [5, 3, 4, *_]:
                return "Akca"
            case [4, 2, *_]:
                return "Cordeau"
            case widths if set(widths) == {4}:
                return "Barreto"
    if solomon.TITLES.search(head):
        return "Solomon"
    if has_table_header(head):
        return "table"
    return "VRPLIB" if _VRPLIB.search(head) else None


def guess_format(path: Path, columns: str | None) -> str:
    """Return the likeliest format of a file that shows none, whose reader can name the fault."""
    head = "" if is_workbook(path) else read_head(path)
    if columns and has_table_header(head, columns):
        return "table"
    if is_huge(path) and not vrplib.KEYWORDS.search(head):
        raise InputError(f"{path}: the file is huge, and does not begin like a routing instance")
    if is_workbook(path):
        return "table"
    if (first := next(_rows(head), None)) is None:
        raise InputError(f"{path}: the file is empty")
    if _ROUTING_JSON.search(read_text(path) if first.text[0] in "{[" else head):
        return "Schneider"
    if vrplib.KEYWORDS.search(head) or first.text.upper().startswith("NAME:"):
        return "VRPLIB"
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return "table"
    if _NUMBER.fullmatch(first.words[0]):
        if len(first.words) == 6:
            raise InputError(f"{path} looks like Barreto's depots; name the file of clients (Cli)")
        if file_format := {1: "Prodhon", 4: "Barreto", 5: "Akca"}.get(len(first.words)):
            return file_format
    raise InputError(
        f"{path}, line {first.line}: not the start of any format that is recognised. Name its "
        "problem with --domain or, if it is a table of sites, its headings with --columns"
    )


def confidence(path: Path) -> int:
    """Answer `ProblemDomain.recognises`. This never raises, as the file may be another domain's.

    Many problems are stored as bare numbers, so such a file must show its format to be claimed.
    """
    try:
        file_format = detect_format(path)
        head = "" if is_workbook(path) else read_head(path)
    except InputError:
        return 1  # Reading the file reports the fault.
    if file_format == "Prodhon":
        return 2 if _continues_like_prodhon(head) else 0
    if file_format is not None:
        return 2
    first = next(_rows(head), None)
    if first is None or not _is_numeric(first):
        return 1
    is_named_so = path.suffix.lower() in _TABLE_SUFFIXES or barreto.SIZE_IN_NAME.search(path.name)
    return 1 if is_named_so else 0


@collector_paused()
def has_pickups(path: Path) -> bool:
    """Return whether the file gives pickups of its own. This never raises either."""
    try:
        file_format = detect_format(path)
        if file_format == "VRPLIB":
            return vrplib.has_pickups(path)
        return file_format == "table" and has_pickup_column(path)
    except InputError:
        return False


def _rows(head: str) -> Iterator[Row]:
    """Unlike `split_rows`, this keeps a line that begins with "#", as a table's header may."""
    lines = enumerate(head.split("\n"), 1)
    return (Row(number, words) for number, line in lines if (words := line.split()))


def _is_numeric(row: Row) -> bool:
    return all(map(_NUMBER.fullmatch, row.words))


def _has_sheets(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.startswith("xl/workbook") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False


def _continues_like_prodhon(head: str) -> bool:
    """A knapsack or cutting-stock file begins in the same way, but has nothing after its pairs."""
    _, depots, *rest = itertools.islice(_rows(head), _HEAD_LINES + 2)
    if len(rest) == _HEAD_LINES or len(head) >= _HEAD_CHARACTERS:
        return depots.words[0].isdecimal() and float(depots.words[0]) <= MAX_DEPOTS
    return sum(len(row.words) != 2 for row in rest) > 1
