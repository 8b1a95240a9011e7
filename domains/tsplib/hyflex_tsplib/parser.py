"""Parses the keywords and sections of a TSPLIB file."""

import math
import re
from array import array
from collections.abc import Callable, Collection, Iterator
from typing import Self

from attrs import define, field

from hyflex_py import InputError
from hyflex_py.domain_tools import Row, quoted

_KEYWORD = re.compile(r"(?!(?:nan|inf|infinity)\b)([a-z][a-z_0-9]*)\s*:?(.*)", re.IGNORECASE)
_SECTION = re.compile(r"^[ \t]*\w+_SECTION", re.IGNORECASE | re.MULTILINE)
_MAX_SCALE = 10**9
EXACT_SCALE = 1000  # LKH-3 counts in whole numbers, and scales EXACT_2D by this unless told.
# The columns that each row of the matrix gives, from the row and the size.
_LAYOUTS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda row, size: range(row + 1, size)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda row, size: range(row)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), lambda row, size: range(row, size)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), lambda row, size: range(row + 1)),
}


@define
class Keyword:
    """A keyword's own line, without the keyword, and the numbered lines of its section."""

    head: Row
    body: list[tuple[int, str]] = field(factory=list)

    def rows(self) -> Iterator[Row]:
        return (Row(line, text.split()) for line, text in self.body)

    def ended_list(self, what: str, most: float = math.inf) -> list[int]:
        """Return the section's whole numbers from 1, which a closing -1 may follow."""
        numbers, ended = [], False
        for row in self.rows():
            for number in row.wholes(what):
                if number == -1:
                    ended = True
                elif ended or not 1 <= number <= most:
                    bound = f" to {most}" if most < math.inf else ""
                    raise row.error(f"expected {what} from 1{bound}, and nothing after -1")
                else:
                    numbers.append(number)
        return numbers


class TsplibFile(dict[str, Keyword]):
    """The keywords of a file, by their names in upper case. A missing one raises `InputError`.

    Attributes:
        has_end: Whether it has an EOF.
        after_end: The first line that follows EOF, if one does.
    """

    def __init__(self, text: str) -> None:
        self.after_end: Row | None = None
        section, self.has_end = None, False
        for line, content in enumerate(map(str.strip, text.split("\n")), 1):
            if not content or content.startswith("#"):
                continue
            if self.has_end and content.upper() != "EOF":
                self.after_end = Row(line, content.split())
                return
            if match := _KEYWORD.fullmatch(content):
                keyword = match[1].upper()
                self.has_end, head = keyword == "EOF", Row(line, match[2].split())
                section = None if self.has_end else self._begin(keyword, head)
            elif section is None:
                raise InputError(f"line {line}: {quoted(content)} is in no section")
            else:
                section.body.append((line, content))

    @classmethod
    def specification(cls, head: str) -> Self:
        """Parse only what precedes the first section, so a large file can be refused unread."""
        section = _SECTION.search(head)
        return cls(head[: section.start()] if section else "")

    def _begin(self, keyword: str, head: Row) -> Keyword | None:
        if keyword == "COMMENT" and keyword in self:
            self[keyword].head.words.extend(head.words)
            return None
        if keyword in self:
            raise head.error(f"{keyword} is given twice, first in line {self[keyword].head.line}")
        self[keyword] = Keyword(head, [(head.line, head.text)] if head.words else [])
        return self[keyword] if keyword.endswith("_SECTION") else None

    def __missing__(self, keyword: str) -> Keyword:
        raise InputError(f"there is no {keyword}; is the file cut short?")

    def setting(self, keyword: str) -> Row:
        """Return the line of a keyword that takes one value."""
        head = self[keyword].head
        if len(head.words) != 1:
            raise head.error(f"expected one value after {keyword}, but found {quoted(head.text)}")
        return head

    def choice(self, keyword: str, known: Collection[str]) -> str:
        """Return the value of a keyword, which must be one of `known`."""
        row = self.setting(keyword)
        if (word := row.words[0].upper()) not in known:
            raise row.error(f"{keyword} {word[:40]} is not supported; only {', '.join(known)} are")
        return word

    def metric(self, known: Collection[str]) -> str:
        metric = self.choice("EDGE_WEIGHT_TYPE", known)
        if metric != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in self:
            raise self["EDGE_WEIGHT_SECTION"].head.error("a matrix needs EDGE_WEIGHT_TYPE EXPLICIT")
        return metric

    def scaled_metric(self, known: Collection[str]) -> tuple[str, int]:
        """Return the metric, and the SCALE by which LKH-3 multiplies before it rounds."""
        metric = self.metric(known)
        if "SCALE" not in self:
            return metric, 1
        scale = self.setting("SCALE").whole(0, "SCALE", 1, _MAX_SCALE)
        if metric == "EXACT_2D" and scale < EXACT_SCALE:
            return "EUC_2D", scale
        return metric, 1 if metric in ("GEO", "EXACT_2D", "EUCLIDEAN") else scale

    def numbered(self, keyword: str, size: int, columns: str) -> list[Row]:
        """Return a section's lines, which must be numbered 1 to `size`, in that order.

        `columns` names what a line holds, as in "node, x, y".
        """
        noun = columns.partition(",")[0]
        count = "VEHICLES" if noun == "vehicle" else "DIMENSION"
        found: dict[int, Row] = {}
        for row in self[keyword].rows():
            row.expect(columns.count(",") + 1, columns)
            number = row.whole(0, f"the {noun}")
            if not 1 <= number <= size:
                raise row.error(f"{noun} {number} is not from 1 to {count}, {size}")
            if found.setdefault(number, row) is not row:
                raise row.error(f"{noun} {number} is already on line {found[number].line}")
        for number in range(1, size + 1):
            if number not in found:
                raise self[keyword].head.error(f"{keyword} has no line for {noun} {number}")
        return [found[number] for number in range(1, size + 1)]

    def points(self, size: int, keyword: str = "NODE_COORD_SECTION") -> list[tuple[float, float]]:
        rows = self.numbered(keyword, size, "node, x, y")
        return [(row.number(1, "a coordinate"), row.number(2, "a coordinate")) for row in rows]

    def matrix(self, size: int) -> "array[float]":
        """Return all distances, row after row, with 0 on the diagonal. A SCALE rounds them."""
        layout = self.choice("EDGE_WEIGHT_FORMAT", _LAYOUTS)
        section, values = self["EDGE_WEIGHT_SECTION"], array("d")
        for row in section.rows():
            values.extend(_numbers(row))
        if "SCALE" in self:
            scale = self.scaled_metric(("EXPLICIT",))[1]
            values = array("d", ((scale * value + 0.5) // 1 / scale for value in values))
        spans = [_LAYOUTS[layout](row, size) for row in range(size)]
        if len(values) != (needed := sum(map(len, spans))):
            raise section.head.error(
                f"EDGE_WEIGHT_SECTION has {len(values)} values, but {layout} for {size} nodes "
                f"has {needed}"
            )
        matrix, used = values, 0
        if layout != "FULL_MATRIX":
            matrix = array("d", bytes(8 * size * size))
            for node, span in enumerate(spans):
                own, used = values[used : used + len(span)], used + len(span)
                matrix[node * size + span.start : node * size + span.stop] = own
                if span:
                    matrix[span.start * size + node : span[-1] * size + node + 1 : size] = own
        matrix[:: size + 1] = array("d", bytes(8 * size))
        return matrix


def _numbers(row: Row) -> list[float]:
    """Convert a row at once, and word by word only to name a fault."""
    try:
        if math.isfinite(sum(values := list(map(float, row.words)))):
            return values
    except ValueError:
        pass
    return [row.number(index, "a distance") for index in range(len(row.words))]
