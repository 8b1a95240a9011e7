"""Tells an instance file's format by its content."""

from __future__ import annotations

import itertools
import re
import zipfile
from pathlib import Path

from hyflex_clrp.instance.size_limits import MAX_DEPOTS
from hyflex_clrp.read.benchmarks import barreto, solomon, vrplib
from hyflex_clrp.read.lines import NUMBER, split_lines
from hyflex_clrp.read.tables import sites
from hyflex_clrp.read.tables.blocks import find_blocks
from hyflex_clrp.read.tables.headings import header_score
from hyflex_clrp.read.tables.roles import Roles
from hyflex_clrp.read.tables.sheet_files import has_header, is_workbook, read_sheets
from hyflex_py import InputError
from hyflex_py.domain_tools import collector_paused, naming
from hyflex_py.files import is_huge, read_head, read_text

_HEAD_CHARACTERS, _HEAD_LINES = 100_000, 5000
_VRPLIB = re.compile(
    r"^\s*(TYPE\s*:?\s*\w*VRP|(DEMAND|DEPOT|PICKUP_AND_DELIVERY)_SECTION)", re.I | re.M
)
_KEYWORDS = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.I | re.M)
_ROUTING_JSON = re.compile(r'"(customers|depots|vehicle_capacity|solution)"\s*:')
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")


def detect(path: Path) -> str | None:
    """The format that the file's content clearly shows, if any."""
    if is_workbook(path):
        return "table" if _holds_sheets(path) else None
    head = read_head(path)[:_HEAD_CHARACTERS]
    if head.lstrip().startswith("{"):
        return "schneider" if '"customers"' in head or '"depots"' in head else None
    lines = [line.words for line in itertools.islice(split_lines(head), 4)]
    if lines and all(map(NUMBER.fullmatch, lines[0])):
        match [len(words) for words in lines]:
            case [1, 1, 2 | 4, *_]:
                return "prodhon"
            case [5, 3, 4, *_]:
                return "akca"
            case [4, 2, *_]:
                return "cordeau"
            case widths if set(widths) == {barreto.CLIENT_WIDTH}:
                return "barreto"
    if solomon.TITLES.search(head):
        return "solomon"
    if has_header(head, header_score):
        return "table"
    return "vrplib" if _VRPLIB.search(head) else None


def _holds_sheets(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.startswith("xl/workbook") for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        return False


def likeliest(path: Path) -> str:
    """For a file too damaged to recognise, the reader that can best say what is wrong."""
    if is_huge(path) and not _KEYWORDS.search("" if is_workbook(path) else read_head(path)):
        raise InputError(f"{path}: the file is huge, and does not begin like a routing instance")
    if is_workbook(path):
        return "table"
    text = read_head(path)
    first = next(split_lines(text), None)
    if first is None:
        raise InputError(f"{path}: the file is empty")
    if _ROUTING_JSON.search(read_text(path) if first.words[0][0] in "{[" else text):
        return "schneider"
    if _KEYWORDS.search(text) or first.words[0].upper().startswith("NAME:"):
        return "vrplib"
    if path.suffix.lower() in _TABLE_SUFFIXES:
        return "table"
    if NUMBER.fullmatch(first.words[0]):
        if len(first.words) == barreto.DEPOT_WIDTH:
            raise InputError(f"{path} looks like Barreto's depots; name the file of clients (Cli)")
        if kind := {1: "prodhon", 4: "barreto", 5: "akca"}.get(len(first.words)):
            return kind
    raise InputError(
        f"{path}, line {first.number}: not the start of any format that is recognised. Name its "
        "problem with --domain or, if it is a table of sites, its headings with --columns"
    )


def confidence(path: Path) -> int:
    """On the scale of `recognises`. It never raises, as the file may be another domain's.

    Many problems are stored as bare numbers, so such a file must show its format to be taken.
    """
    try:
        kind = detect(path)
        head = "" if is_workbook(path) else read_head(path)
    except InputError:
        return 1  # Reading it reports the fault.
    if kind == "prodhon":
        return 2 if _goes_on_like_prodhon(head) else 0
    if kind is not None:
        return 2
    first = next(split_lines(head), None)
    if first is None or not all(map(NUMBER.fullmatch, first.words)):
        return 1
    is_named_so = path.suffix.lower() in _TABLE_SUFFIXES or barreto.SIZE_IN_NAME.search(path.name)
    return 1 if is_named_so else 0


def _goes_on_like_prodhon(head: str) -> bool:
    """A knapsack or a cutting-stock file begins alike, but has nothing after its pairs."""
    _, depots, *rest = itertools.islice(split_lines(head), _HEAD_LINES + 2)
    if len(rest) == _HEAD_LINES or len(head) >= _HEAD_CHARACTERS:
        return depots.words[0].isdecimal() and float(depots.words[0]) <= MAX_DEPOTS
    return sum(len(line.words) != 2 for line in rest) > 1


def require_stated_size(path: Path) -> None:
    """Refuse a VRPLIB file that is too large, before it is read whole."""
    if not is_workbook(path) and _KEYWORDS.search(head := read_head(path)):
        with naming(path):
            vrplib.require_stated_size(head)


@collector_paused()
def has_pickups(path: Path) -> bool:
    """Whether the file gives pickups of its own. Never raises either."""
    try:
        kind = detect(path)
        require_stated_size(path)
        if kind == "table":
            blocks = find_blocks(read_sheets(path, None, header_score), Roles())
            return any(map(sites.has_pickups, blocks))
    except InputError:
        return False
    return kind == "vrplib" and vrplib.PICKUP_SECTION in read_text(path).upper()
