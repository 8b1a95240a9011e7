"""The table of a year, with or without the user's entry, in each format."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

from attrs import evolve

from hyflex_chesc.entry import Entry
from hyflex_chesc.published import (
    COMPETITION,
    domains_of,
    instances_of,
    later_methods,
    published_medians,
)
from hyflex_chesc.scoring import Score, Standing, standings
from hyflex_java.catalogue import instances as named_instances
from hyflex_py.experiments.report.analysis.significance import POINTS
from hyflex_py.experiments.report.tables.summaries import Table
from hyflex_py.rendering.html import as_table, page_of
from hyflex_py.rendering.latex import as_latex
from hyflex_py.rendering.terminal import as_terminal
from hyflex_py.text import counted, one_line

LONGEST_TITLE = 24
RULE = (
    "On each instance the eight lowest medians earn 10, 8, 6, 5, 4, 3, 2 and 1 points, and ties "
    "share. The place in a domain is in brackets."
)


class Report:
    """Everyone is scored on `instances` alone. `later` adds each later method, entered alone."""

    def __init__(
        self, year: int, instances: Sequence[str], entry: Entry | None, later: bool
    ) -> None:
        self._year, self._instances, self._entry = year, instances, entry
        self._field = published_medians(year)
        self._title = "CHeSC 2011" if year == COMPETITION else "The nine-domain study of 2015"
        own = {}
        if entry:
            taken = entry.name in self._field or (later and entry.name in later_methods())
            own = {f"{entry.name} (yours)" if taken else entry.name: entry.medians}
        self._table = standings(self._field | own, instances)
        self._own = next((it for it in self._table if it.name in own), None)
        alone = (
            standing
            for name, medians in (later_methods() | own if later else {}).items()
            for standing in standings(self._field | {name: medians}, instances)
            if standing.name == name
        )
        self._later = sorted(alone, key=lambda standing: -standing.points)

    def terminal(self) -> str:
        return as_terminal(self._notes(), self._tables()[::-1], full=True)

    def latex(self) -> str:
        # The notes are only comments here, and a reader of the table must know its terms.
        main, *others = self._tables()
        terms = [*self._scope(), *(self._entry.notes[:1] if self._entry else ())]
        return as_latex(self._notes(), [evolve(main, note=" ".join([main.note, *terms])), *others])

    def html(self) -> str:
        parts = [(table.title, as_table(table)) for table in self._tables()]
        return page_of(self._title, self._notes(), parts)

    def json(self) -> str:
        data = _as_data(self._own) if self._own else {}
        data |= {"year": self._year, "entrants": len(self._table)}
        if self._own and self._entry:
            medians = self._entry.medians
            data["instances"] = {
                name: {"median": medians[name] if math.isfinite(medians[name]) else None}
                | score._asdict()
                for name, score in self._own.instances.items()
            }
        data["table"] = list(map(_as_data, self._table))
        if self._later:
            data["later"] = list(map(_as_data, self._later))
        return json.dumps(data | {"notes": self._notes()}, indent=1) + "\n"

    def _notes(self) -> list[str]:
        notes = []
        count = len(self._instances)
        if own := self._own:
            notes.append(
                f"{own.name}: {_points(own.points)} of {POINTS[0] * count} possible points, and "
                f"place {own.place} of {len(self._table)}."
            )
        notes += self._scope()
        if self._entry:
            notes += self._entry.notes
            if unused := len(self._entry.medians) - count:
                notes.append(f"Left out: the medians on {counted(unused, 'other instance')}.")
        source = (
            "the official ones (Ochoa et al. 2012)"
            if self._year == COMPETITION
            else "those of Adriaensen, Ochoa and Nowé (2015)"
        )
        return [*map(one_line, notes), f"The published medians are {source}."]

    def _scope(self) -> list[str]:
        count, all_count = len(self._instances), len(instances_of(self._year))
        note = (
            f"Everyone is scored on {count} of the {all_count} instances, so these points do not "
            "compare with published totals."
        )
        return [note] if count < all_count else []

    def _tables(self) -> list[Table]:
        title = self._title + (f", with {self._own.name} as one more entrant" if self._own else "")
        tables = [self._ranking(title, RULE, self._table)]
        if self._later:
            note = (
                "Each row comes from a table of 21. The medians are those of Adubi, Oladipupo and "
                "Olugbara (2021) for TS-ILS, and of Adriaensen, Ochoa and Nowé (2015) for the rest."
            )
            tables.append(self._ranking("Later methods, each entered alone", note, self._later))
        if self._own and self._entry:
            tables.append(self._by_instance(self._own, self._entry))
        return tables

    def _ranking(self, title: str, note: str, table: list[Standing]) -> Table:
        rows = [
            [it.name, str(it.place), _points(it.points), *map(_cell, it.domains.values())]
            for it in table
        ]
        columns = ["Entrant", "Place", "Points", *domains_of(self._instances)]
        marked = table.index(self._own) if self._own in table else None
        return Table(title, note, columns, rows, 1, marked)

    def _by_instance(self, own: Standing, entry: Entry) -> Table:
        rows = []
        for name, score in own.instances.items():
            best = min(medians[name] for medians in self._field.values())
            leaders = [method for method, medians in self._field.items() if medians[name] == best]
            leader = f"{len(leaders)} tie" if leaders[1:] else leaders[0]
            figures = (_cost(best), _cost(entry.medians[name]), str(score.place))
            title = named_instances()[name].title[:LONGEST_TITLE]
            rows.append([name, title, leader, *figures, _points(score.points)])
        columns = ["Instance", "Known as", "Best published", "Its median", "Median", "Place"]
        note = "Medians are compared in all their digits, which are more than are shown."
        return Table(f"{own.name} by instance", note, [*columns, "Points"], rows, 3)


def _as_data(standing: Standing) -> dict[str, Any]:
    domains = {name: score._asdict() for name, score in standing.domains.items()}
    overall = Score(standing.points, standing.place)._asdict()
    return {"name": standing.name, **overall, "domains": domains}


def _points(points: float) -> str:
    return f"{round(points, 2):g}"


def _cell(score: Score) -> str:
    return f"{_points(score.points)} ({score.place})"


def _cost(cost: float) -> str:
    if not math.isfinite(cost):
        return "failed"
    return f"{cost:.0f}" if cost.is_integer() else f"{cost:.6f}" if cost < 1 else f"{cost:.1f}"
