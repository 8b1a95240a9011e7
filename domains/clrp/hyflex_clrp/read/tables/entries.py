"""The rows of a table as depots, clients or vehicles, whose cells are read by field."""

from __future__ import annotations

import math
import unicodedata
from typing import NamedTuple

from hyflex_clrp.read.lines import quoted
from hyflex_clrp.read.tables.block import Block
from hyflex_clrp.read.tables.headings import FORCED, GOODS, KINDS, UNLIMITED, plain
from hyflex_clrp.read.tables.money import currencies_of
from hyflex_clrp.read.tables.numbers import (
    MARKS,
    CoordinateStyle,
    MoneyStyle,
    NumberError,
    NumberStyle,
    proven_marks,
    readings,
    trusted_marks,
)
from hyflex_clrp.read.tables.roles import IGNORE, flag
from hyflex_clrp.read.tables.sheets import Cell, Row, text_of
from hyflex_py import InputError

PLANE, GLOBE = ("x", "y"), ("lat", "lon")
_NOUNS = {
    "lat": "latitude",
    "lon": "longitude",
    "opens": "earliest time",
    "closes": "latest time",
    "service": "service time",
    "count": "number of vehicles",
    "end": "last stop",
}
_AMOUNTS = (*GOODS, "opening_cost", "vehicle_cost", "cost_per_distance", "max_distance", "speed")
_DEGREES = {"lat": 90, "lon": 180}
_ADVICE = {
    "capacity": "Write 'unlimited' for a depot without a limit",
    "opening_cost": "Write 0 for a depot that costs nothing",
    "demand": "Write 0 for none",
    "pickup": "Write 0 for none",
    "count": "Write 'unlimited' for no limit",
}
NOTHING = ("", "-", "–", "—", "n/a", "na", "nan", "null", "none", "#n/a")


class Entry(NamedTuple):
    """The row of a depot, a client or a vehicle."""

    kind: str
    label: str
    block: Block
    row: Row
    styles: dict[str, NumberStyle]

    def cell(self, name: str) -> Cell:
        return self.block.cell(self.row, name)

    def error(self, name: str, fault: str) -> InputError:
        noun = _NOUNS.get(name, name.replace("_", " ").replace(":", " in "))
        return self.block.error(self.row, name, f"the {noun} of {self.kind} {self.label} {fault}")

    def number(self, name: str, part: Cell | None = None) -> float:
        """A field's value, or that of a part of its cell, in the instance's unit."""
        self.block.require(name, _ADVICE.get(name, "") if self.kind == "depot" else "")
        cell = self.cell(name) if part is None else part
        if name == "capacity" and str(cell).casefold() in UNLIMITED:
            return math.inf
        try:
            value = self.styles.get(name, self.styles[""]).read(
                cell, signed=name in (*PLANE, *GLOBE)
            )
        except NumberError as error:
            advice = f". {_ADVICE[name]}" if cell == "" and name in _ADVICE else ""
            raise self.error(name, f"{error}{advice}") from error
        if abs(value) > (limit := _DEGREES.get(name, math.inf)):
            raise self.error(name, f"is {value:.12g}; it must be from -{limit} to {limit}")
        return value * self.block.factors.get(name, 1.0)

    def refuse(self, *names: str) -> None:
        """A value that this kind of site cannot have hints at a wrong type or a shifted row."""
        for name in names:
            cell = self.cell(name)
            if (
                cell != ""
                and str(cell).casefold() not in NOTHING
                and set(readings(cell).values()) != {0}
            ):
                raise self.error(
                    name,
                    f"is {quoted(text_of(cell))}, but a {self.kind} has none. To leave the "
                    f"column out, give {flag((self.block.heading(name), IGNORE))}",
                )

    def forced(self) -> str:
        word = plain(self.cell("force"))
        if word and word not in FORCED:
            raise self.error("force", f"is {quoted(word)}; it must be open, shut or empty")
        return FORCED.get(word, "")


def _styles(block: Block, decimal: str | None) -> dict[str, NumberStyle]:
    if decimal is not None:
        style = NumberStyle({MARKS[decimal]}, strict=True)
        return {"": style}
    by_position = proven_marks(block.cells(*PLANE, *GLOBE))
    by_amount = proven_marks(
        block.cells(*(it for it in block.columns if it.partition(":")[0] in _AMOUNTS))
    )
    trusted = trusted_marks(by_amount, by_position, block.sheet.delimiter)
    sums = ("opening_cost", "vehicle_cost")
    is_money = any(map(currencies_of, (*map(block.heading, sums), *block.cells(*sums))))
    in_doubt = sums if is_money and not proven_marks(block.cells(*sums)) else ()
    return {
        "": NumberStyle(*trusted),
        **dict.fromkeys(in_doubt, MoneyStyle(*trusted)),
        **dict.fromkeys(PLANE, CoordinateStyle(by_position)),
        **dict.fromkeys(GLOBE, CoordinateStyle(set())),
    }


def entries_of(block: Block, decimal: str | None) -> list[Entry]:
    block.require("id")
    styles = _styles(block, decimal)
    only_kind = "vehicle" if block.of_vehicles else _only_kind(block)
    sites = []
    for row in block.rows:
        label, written = text_of(block.cell(row, "id")), block.cell(row, "type")
        if not label:
            raise block.error(row, "id", "the id is empty")
        if not label.isprintable() and any(
            unicodedata.category(letter) == "Cc" for letter in label
        ):
            raise block.error(row, "id", f"the id {quoted(label)} holds a control character")
        kind = KINDS.get(plain(written), only_kind)
        if kind is None:
            found = quoted(text_of(written)) if written != "" else "empty"
            raise block.error(row, "type", f"the type of {label} is {found}, not depot or client")
        sites.append(Entry(kind, label, block, row, styles))
    return sites


def _only_kind(block: Block) -> str | None:
    """The kind of every site in the table, if its columns suit only one."""
    has_clients = block.filled("demand") or block.filled("pickup")
    has_depots = block.filled("capacity") or block.filled("opening_cost")
    typed = any(plain(cell) in KINDS for cell in block.cells("type"))
    if has_clients != has_depots and not typed:
        return "client" if has_clients else "depot"
    if not has_clients and not has_depots:
        block.require("demand", "A table of depots needs 'capacity' and 'opening_cost' instead")
    block.require("type", "It says whether each row is a depot or a client")
    return None
