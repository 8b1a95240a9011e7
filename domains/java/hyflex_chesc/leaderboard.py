"""The ranking of a year, with or without the user's entry, in each format."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

from attrs import evolve

from hyflex_chesc import published
from hyflex_chesc.entry import Entry
from hyflex_chesc.scoring import Standing, standings
from hyflex_java.catalogue import instances as java_instances
from hyflex_py import Table
from hyflex_py.experiments import POINTS_BY_PLACE
from hyflex_py.rendering.html import render_page, render_table
from hyflex_py.rendering.latex import render_latex
from hyflex_py.rendering.terminal import render_text
from hyflex_py.text import counted

MAX_TITLE_LENGTH = 24
_TITLES = {published.COMPETITION: "CHeSC 2011", published.STUDY: "The nine-domain study of 2015"}
_SOURCES = {
    published.COMPETITION: "the official ones (Ochoa et al. 2012)",
    published.STUDY: "those of Adriaensen, Ochoa and Nowé (2015)",
}
_RULE = (
    "On each instance the eight lowest medians earn 10, 8, 6, 5, 4, 3, 2 and 1 points, and ties "
    "share. The place in a domain is in brackets."
)
_LATER_NOTE = (
    "Each row comes from a table of 21. The medians are those of Adubi, Oladipupo and "
    "Olugbara (2021) for TS-ILS, and of Adriaensen, Ochoa and Nowé (2015) for the rest."
)


class Leaderboard:
    """The entrants, scored on `instances` alone. `later` also enters each later method singly."""

    def __init__(
        self, year: int, instances: Sequence[str], entry: Entry | None, later: bool
    ) -> None:
        self._year, self._instances = year, instances
        self._rivals = published.published_medians(year)
        newcomers = published.later_methods() if later else {}
        self._medians = entry.medians if entry else {}
        self._entry_notes = entry.notes if entry else []
        own = {}
        if entry:
            is_taken = entry.name in self._rivals | newcomers
            own = {f"{entry.name} (yours)" if is_taken else entry.name: entry.medians}
        self._ranking = standings(self._rivals | own, instances)
        self._own = next((standing for standing in self._ranking if standing.name in own), None)
        entered_alone = (
            standing
            for name, medians in (newcomers | own if later else {}).items()
            for standing in standings(self._rivals | {name: medians}, instances)
            if standing.name == name
        )
        self._later = sorted(entered_alone, key=lambda standing: -standing.points)

    def terminal(self) -> str:
        return render_text(self._notes(), self._tables()[::-1])

    def latex(self) -> str:
        # The notes are only comments here, so the caption must state the terms of the comparison.
        main, *others = self._tables()
        caption = " ".join([main.note, *self._scope_notes(), *self._entry_notes[:1]])
        return render_latex(self._notes(), [evolve(main, note=caption), *others])

    def html(self) -> str:
        sections = [(table.title, render_table(table)) for table in self._tables()]
        return render_page(_TITLES[self._year], self._notes(), sections)

    def json(self) -> str:
        data = _as_data(self._own) if self._own else {}
        data |= {"year": self._year, "entrants": len(self._ranking)}
        if self._own:
            medians = {name: cost for name, cost in self._medians.items() if math.isfinite(cost)}
            data["instances"] = {
                name: {"median": medians.get(name), **score._asdict()}
                for name, score in self._own.instances.items()
            }
        data["table"] = list(map(_as_data, self._ranking))
        if self._later:
            data["later"] = list(map(_as_data, self._later))
        return json.dumps(data | {"notes": self._notes()}, indent=1) + "\n"

    def _notes(self) -> list[str]:
        notes, count = [*self._scope_notes(), *self._entry_notes], len(self._instances)
        if own := self._own:
            points = f"{_points(own.points)} of {POINTS_BY_PLACE[0] * count} possible points"
            notes.insert(0, f"{own.name}: {points}, and place {own.place} of {len(self._ranking)}.")
            if unused := len(self._medians) - count:
                notes.append(f"Left out: the medians on {counted(unused, 'other instance')}.")
        return [*notes, f"The published medians are {_SOURCES[self._year]}."]

    def _scope_notes(self) -> list[str]:
        count, total = len(self._instances), len(published.instances_of(self._year))
        note = (
            f"Everyone is scored on {count} of the {total} instances, so these points do not "
            "compare with published totals."
        )
        return [note] if count < total else []

    def _tables(self) -> list[Table]:
        with_own = f", with {self._own.name} as one more entrant" if self._own else ""
        tables = [self._table(_TITLES[self._year] + with_own, self._ranking, _RULE)]
        if self._later:
            tables.append(
                self._table("Later methods, each entered alone", self._later, _LATER_NOTE)
            )
        if self._own:
            tables.append(self._table_by_instance(self._own))
        return tables

    def _table(self, title: str, ranking: list[Standing], note: str) -> Table:
        rows = []
        for standing in ranking:
            domains = (
                f"{_points(points)} ({place})" for points, place in standing.domains.values()
            )
            rows.append([standing.name, standing.place, _points(standing.points), *domains])
        columns = ["Entrant", "Place", "Points", *ranking[0].domains]
        own_row = ranking.index(self._own) if self._own in ranking else None
        return Table(title, columns, rows, note, own_row)

    def _table_by_instance(self, own: Standing) -> Table:
        rows = []
        for name, (points, place) in own.instances.items():
            best = min(medians[name] for medians in self._rivals.values())
            leaders = [rival for rival, medians in self._rivals.items() if medians[name] == best]
            leader = f"{len(leaders)} tie" if leaders[1:] else leaders[0]
            title = java_instances()[name].title[:MAX_TITLE_LENGTH]
            costs = _cost(best), _cost(self._medians[name])
            rows.append([name, title, leader, *costs, place, _points(points)])
        columns = ["Instance", "Known as", "Best published", "Its median", "Median", "Place"]
        note = "Medians are compared in all their digits, which are more than are shown."
        return Table(f"{own.name} by instance", [*columns, "Points"], rows, note)


def _as_data(standing: Standing) -> dict[str, Any]:
    domains = {name: score._asdict() for name, score in standing.domains.items()}
    return {key: getattr(standing, key) for key in ("name", "points", "place")} | {
        "domains": domains
    }


def _points(points: float) -> str:
    return f"{round(points, 2):g}"


def _cost(cost: float) -> str:
    if not math.isfinite(cost):
        return "failed"
    return f"{cost:.0f}" if cost.is_integer() else f"{cost:.6f}" if cost < 1 else f"{cost:.1f}"
