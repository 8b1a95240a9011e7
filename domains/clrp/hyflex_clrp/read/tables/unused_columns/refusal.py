"""Raises one error that names every suspect column, with the flags that settle them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from hyflex_clrp.read.tables.cells import clock
from hyflex_clrp.read.tables.cells.text import quote
from hyflex_clrp.read.tables.columns.records import Record
from hyflex_clrp.read.tables.columns.roles import IGNORE
from hyflex_clrp.read.tables.columns.table import Table
from hyflex_clrp.read.tables.unused_columns.contents import Content, are_clock_digits, classify
from hyflex_clrp.read.tables.unused_columns.rules import objection, resembles_pickups
from hyflex_clrp.read.tables.unused_columns.sample import Sample
from hyflex_py import InputError


def refuse_unused_columns(records: Sequence[Record]) -> None:
    tables, sentences = [], []
    roles: dict[Sample, str] = {}
    for table, group in itertools.groupby(records, lambda record: record.table):
        tables.append(table)
        suspects = []
        for sample in _unused_columns(table, list(group)):
            if fault := objection(sample, records):
                name = (
                    quote(sample.heading.written)
                    if sample.heading
                    else "a column without a heading"
                )
                sentences.append(str(table.error(f"{name} {fault}", column=sample.column)))
                suspects.append(sample)
        roles |= _likely_roles(table, suspects)
    if sentences:
        raise InputError(".\n".join((*sentences, *_advice(roles, tables))))


def _unused_columns(table: Table, records: Sequence[Record]) -> Iterator[Sample]:
    """Yield the columns with cells that are neither read nor ignored by `--columns`."""
    columns = table.all_columns
    skipped = {
        column.position for column in columns if column.field or column.heading.role == IGNORE
    }
    for position in range(max(len(row.cells) for row in table.rows)):
        if position not in skipped and (sample := Sample(records, position)).cells:
            yield sample


def _likely_roles(table: Table, samples: Sequence[Sample]) -> dict[Sample, str]:
    roles, times = {}, {}
    for sample in samples:
        content, first = classify(sample.texts), sample.texts[0]
        if resembles_pickups(sample):
            roles[sample] = "pickup"
        elif content == Content.DURATIONS and not table.of_vehicles:
            roles[sample] = "service"
        else:
            roles[sample] = "window" if content == Content.SPANS else IGNORE
        if (
            content == Content.TIMES
            or clock.parse_timestamp(first)
            or are_clock_digits(sample.texts)
        ):
            times[sample] = clock.parse_minutes(first) or clock.parse_clock_digits(first) or 0
    if len(times) <= 2:
        latest_first = sorted(times, key=times.__getitem__)[::-1]
        roles.update(zip(latest_first, ("closes", "opens"), strict=False))
    taken = set(table.columns)
    for sample, role in roles.items():
        roles[sample] = IGNORE if role in taken else role
        taken.add(role)
    return roles


def _advice(roles: dict[Sample, str], tables: Sequence[Table]) -> Iterator[str]:
    used = {
        column.heading.written.casefold() for table in tables for column in table.columns.values()
    }
    suggested: dict[str, tuple[str, str]] = {}
    for sample, role in roles.items():
        heading = sample.heading.written
        if not heading:
            yield "Give the column a heading, or delete it"
        elif heading.casefold() in used:  # `--columns` would apply to that one too.
            yield f"Rename or delete this {quote(heading)}, as another is read"
        else:
            suggested[heading.casefold()] = heading, role
    if not suggested:
        return
    flag, them = tables[0].roles.flag, "them" if len(suggested) > 1 else "it"
    ignoring = flag(*((heading, IGNORE) for heading, _ in suggested.values()))
    yield f"To plan without {them}, give {ignoring}"
    if not (likely := {role for _, role in suggested.values()} - {IGNORE}):
        yield "To use a column, give its role in place of ignore, such as demand or service"
        return
    yield f"To use {them}, give roles, as in {flag(*suggested.values())}"
    if "closes" in likely and "opens" not in likely:
        yield "If the time is the earliest and not the latest, its role is opens"
