"""The `--columns` option, with which the user gives headings their roles.

A role is a field, a column of a matrix that lists pairs of sites, or `ignore`.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Mapping

from hyflex_clrp.read.tables.cells.money import period_of
from hyflex_clrp.read.tables.cells.text import Cell, lower_text, quote, text_of
from hyflex_clrp.read.tables.cells.units import names_a_unit
from hyflex_clrp.read.tables.columns.fields import FIELDS
from hyflex_clrp.read.tables.sheets.sheet import Row
from hyflex_py import InputError, did_you_mean

IGNORE = "ignore"
ROLES = (*(name for name in FIELDS if name != "end"), "from", "to", "distance", "time", IGNORE)
# A heading may hold commas. It may hold "=" only between brackets, as in "Chilled (1=yes, 0=no)".
_ENTRY = re.compile(r"\s*((?:\([^()]*\)|[^=])++)\s*=\s*([^=,]*?)\s*(?:,|$)")
_ROLE = re.compile(r"([^()]*?)\s*(?:\((.+)\))?")


class Heading(str):
    """The text of a heading, with any unit appended that was found elsewhere.

    Attributes:
        written: The text of the cell alone.
        role: The role that `--columns` gives the heading, if any.
    """

    written: str
    role: str | None

    @classmethod
    def of(cls, cell: Cell, unit: str = "", role: str | None = None) -> Heading:
        heading = cls(f"{text_of(cell)} ({unit})" if unit else text_of(cell))
        heading.written = cell.written if isinstance(cell, Heading) else text_of(cell)
        heading.role = role or role_of(cell)
        return heading


def role_of(cell: Cell) -> str | None:
    return cell.role if isinstance(cell, Heading) else None


class Roles:
    """The roles that the user has given. It keeps track of the headings that the files have."""

    def __init__(self, given: str | Mapping[str, str] | None = None) -> None:
        self._given: dict[str, tuple[str, str]] = {}
        self._seen: dict[str, str] = {}
        for heading, role in given.items() if isinstance(given, Mapping) else _parse(given or ""):
            if (key := lower_text(str(heading))) in self._given:
                raise InputError(f"--columns: {quote(heading)} is given twice")
            _split_role(str(role))
            self._given[key] = str(heading), str(role)

    @property
    def ignores_any(self) -> bool:
        return any(_split_role(role)[0] == IGNORE for _, role in self._given.values())

    def apply(self, row: Row) -> Row:
        """Return a row in which each heading that has a role carries that role and its unit."""
        return Row(row.number, list(map(self._with_role, row.cells))) if self._given else row

    def _with_role(self, cell: Cell) -> Cell:
        if (given := self._given.get(lower_text(cell))) is None:
            return cell
        role, unit = _split_role(given[1])
        return Heading.of(cell, unit, role)

    def record_seen(self, *headings: Cell) -> None:
        written = (Heading.of(heading).written for heading in headings if heading != "")
        self._seen |= {text: text.casefold() for text in written}

    def require_all_seen(self) -> None:
        """Refuse a heading that no table has, because it is probably misspelt."""
        for key, (heading, _) in self._given.items():
            if key not in self._seen.values():
                hint = did_you_mean(heading, self._seen) if self._seen else ""
                raise InputError(f"--columns: no table has a column {quote(heading)}. {hint}")

    def flag(self, *suggestions: tuple[Cell, str]) -> str:
        """Return the flag that adds these roles to those already given, quoted for a shell."""
        entries = dict(self._given)
        for cell, role in suggestions:
            heading = Heading.of(cell).written
            key = heading.casefold()
            entries[key] = heading, _combine(entries[key][1], role) if key in entries else role
        text = ",".join(map("=".join, entries.values()))
        return "--columns " + (shlex.quote(text) if re.search('["$`!\\\\]', text) else f'"{text}"')


def _combine(given: str, suggested: str) -> str:
    """Keep a given unit when a period is suggested, and a given period when a unit is."""
    role, unit = _split_role(given)
    other, _, added = suggested.rstrip(")").partition(" (")
    if role != other or not unit or (added and bool(period_of(unit)) == bool(period_of(added))):
        return suggested
    parts = (added, unit) if period_of(unit) else (unit, added)
    return f"{role} ({' '.join(parts).strip()})"


def _parse(text: str) -> Iterator[tuple[str, str]]:
    while text.strip():
        if not (entry := _ENTRY.match(text)):
            raise InputError(f"--columns: expected HEADING=ROLE, but found {quote(text)}")
        yield entry[1].strip(), entry[2]
        text = text[entry.end() :]


def _split_role(text: str) -> tuple[str, str]:
    """Split "demand (kg)" into its role and its unit, and refuse either if it is unknown."""
    match = _ROLE.fullmatch(text.strip())
    role = re.sub("[ -]", "_", (match[1] if match else text).casefold())
    if not match or role not in ROLES:
        raise InputError(f"--columns: {quote(role)} is no role. They are: {', '.join(ROLES)}")
    if match[2] and not names_a_unit(match[2]) and not period_of(match[2]):
        raise InputError(f"--columns: {quote(match[2])} is no unit, such as kg, m3, km or min")
    return role, match[2] or ""
