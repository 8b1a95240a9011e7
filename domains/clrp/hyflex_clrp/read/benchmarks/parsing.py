"""What the readers of benchmark formats share. Every error names its line."""

import re
from collections.abc import Iterable

from hyflex_clrp.instance.size_limits import MAX_NUMBER
from hyflex_py import InputError
from hyflex_py.domain_tools import Row, quoted, split_rows


def amount(row: Row, index: int, what: str) -> float:
    """Return a word of a row as a number that is neither negative nor too large."""
    return row.number(index, what, 0, MAX_NUMBER)


def point(row: Row, index: int, owner: str) -> tuple[float, float]:
    """Return the x and y that start at this word."""
    return (
        row.number(index, f"the x of {owner}", -MAX_NUMBER, MAX_NUMBER),
        row.number(index + 1, f"the y of {owner}", -MAX_NUMBER, MAX_NUMBER),
    )


def count_rows(text: str) -> int:
    """Count the lines that are not blank without splitting them, to refuse a huge file early."""
    return sum(1 for _ in re.finditer(r"\S.*", text))


class SiteRows:
    """A row for each site. `sites["demand"]` returns the amounts in the column of that name.

    Args:
        rows: The rows, each of which must have a value in every column.
        noun: What a message calls such a site, for example "client".
        columns: The names of the columns, as in "id, x, y, demand". The first holds the id.
        extra: Whether a row may have further values.
    """

    def __init__(self, rows: Iterable[Row], noun: str, columns: str, extra: bool = False) -> None:
        self._noun, self._columns = noun, columns.split(", ")
        width, what = len(self._columns), f"a {noun}'s {columns}"
        self.rows = [
            row if extra and len(row.words) > width else row.expect(width, what) for row in rows
        ]

    def __getitem__(self, column: str) -> list[float]:
        index, what = self._columns.index(column), f"the {column} of {self._noun}"
        return [amount(row, index, f"{what} {row.words[0]}") for row in self.rows]

    def points(self) -> list[tuple[float, float]]:
        index = self._columns.index("x")
        return [point(row, index, f"{self._noun} {row.words[0]}") for row in self.rows]

    def ids(self) -> list[int]:
        """Return the ids, which must be whole numbers that all differ."""
        first_line: dict[int, int] = {}
        for row in self.rows:
            site_id = row.whole(0, "the id", 0, MAX_NUMBER)
            if first_line.setdefault(site_id, row.line) != row.line:
                raise row.error(f"duplicate id {site_id}, first used on line {first_line[site_id]}")
        return list(first_line)


class Cursor:
    """Hands out the rows of a file, or its single values, in order."""

    def __init__(self, text: str) -> None:
        self._rows = split_rows(text)
        self._unread: list[str] = []  # The rest of the current row, in reverse.
        self._line = 1

    def row(self, what: str, *widths: int) -> Row:
        """Return the next row. If `widths` are given, it must have one of them."""
        if (row := next(self._rows, None)) is None:
            raise InputError(f"line {self._line}: the file ends here, before {what}")
        self._line = row.line
        return row.expect(widths, what) if widths else row

    def sites(self, count: int, noun: str, columns: str, extra: bool = False) -> SiteRows:
        """Return the next `count` rows. `SiteRows` describes the other arguments."""
        rows = (self.row(f"a {noun}'s {columns}") for _ in range(count))
        return SiteRows(rows, noun, columns, extra)

    def word(self, what: str) -> Row:
        """Return the next value as a row of its own, however values are spread over lines."""
        if not self._unread:
            self._unread = self.row(what).words[::-1]
        return Row(self._line, [self._unread.pop()])

    def amount(self, what: str) -> float:
        return amount(self.word(what), 0, what)

    def finish(self) -> None:
        """Refuse whatever is left, since it would be ignored."""
        rest = Row(self._line, self._unread[::-1]) if self._unread else next(self._rows, None)
        if rest is not None:
            raise rest.error(
                f"{quoted(rest.text)} follows the end of the instance; "
                "are the counts at the top right?"
            )
