"""Valid inequalities on sets of clients that a fractional solution violates."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hyflex_clrp.exact.formulation import COUNT_SLACK, Formulation
from hyflex_clrp.exact.mip import Row, total

Floats = NDArray[np.float64]

MOST_CLIENTS_TO_ENUMERATE = 13
LEAST_VIOLATION = 0.02
CAPACITY_CUTS_A_ROUND = 25
DEPOT_CUTS_A_ROUND = 4  # For each depot and direction.


def violated_cuts(formulation: Formulation, values: Floats) -> list[Row]:
    """The most violated cuts of each family."""
    first, sites = formulation.clients.start, formulation.clients.stop
    travel, assignment = np.zeros((sites, sites)), np.zeros((sites, first))
    for table, columns in ((travel, formulation.travelled), (assignment, formulation.assigned)):
        table[tuple(zip(*columns, strict=True))] = values[list(columns.values())]
    sets = np.pad(_candidate_sets(travel[first:, first:]), ((0, 0), (first, 0)))
    return [
        *_capacity_cuts(formulation, sets, travel),
        *_overflow_cuts(formulation, sets, travel),
        *_depot_cuts(formulation, sets, travel, assignment, reverse=False),
        *_depot_cuts(formulation, sets, travel.T, assignment, reverse=True),
    ]


def _candidate_sets(travel: Floats) -> Floats:
    """A row of zeros and ones a set: all sets, or those grown along busy arcs from each client."""
    count = len(travel)
    if count <= MOST_CLIENTS_TO_ENUMERATE:
        return (np.arange(1, 2**count)[:, None] >> np.arange(count) & 1).astype(float)
    closeness = travel + travel.T
    grown = [np.eye(count, dtype=bool)]
    for _ in range(count - 1):
        members = grown[-1].copy()
        members[np.arange(count), np.where(members, -1, members @ closeness).argmax(axis=1)] = True
        grown.append(members)
    return np.unique(np.concatenate(grown), axis=0).astype(float)


def _worst(violation: Floats, most: int) -> list[int]:
    order = np.argsort(-violation, kind="stable")[:most]
    return [int(index) for index in order if violation[index] > LEAST_VIOLATION]


def _loads(formulation: Formulation, sets: Floats) -> Floats:
    loads: Floats = np.maximum(sets @ formulation.delivery, sets @ formulation.pickup)
    return loads


def _capacity_cuts(formulation: Formulation, sets: Floats, travel: Floats) -> Iterator[Row]:
    """A set that needs r routes holds at most (its size - r) arcs."""
    most_arcs = sets.sum(axis=1) - np.maximum(1, np.ceil(_loads(formulation, sets) - COUNT_SLACK))
    columns = formulation.travelled
    for index in _worst((sets @ travel * sets).sum(axis=1) - most_arcs, CAPACITY_CUTS_A_ROUND):
        arcs = itertools.product(np.flatnonzero(sets[index]).tolist(), repeat=2)
        inside = total(columns[origin, end] for origin, end in arcs if (origin, end) in columns)
        yield Row("capacity_cut", inside, upper=most_arcs[index])


def _overflow_cuts(formulation: Formulation, sets: Floats, travel: Floats) -> Iterator[Row]:
    """What a depot cannot hold of a set leaves it in vehicles that do not go straight there."""
    outflow, loads = sets @ travel * (1 - sets), _loads(formulation, sets)
    columns = formulation.travelled
    for depot in formulation.depots:
        needed = np.ceil(loads * (1 - COUNT_SLACK) - formulation.capacity[depot] - COUNT_SLACK)
        for index in _worst(needed - outflow.sum(axis=1) + outflow[:, depot], DEPOT_CUTS_A_ROUND):
            ends = [end for end in np.flatnonzero(sets[index] == 0).tolist() if end != depot]
            arcs = itertools.product(np.flatnonzero(sets[index]).tolist(), ends)
            exits = total(columns[arc] for arc in arcs if arc in columns)
            yield Row("overflow_cut", exits, lower=needed[index])


def _depot_cuts(
    formulation: Formulation, sets: Floats, travel: Floats, assignment: Floats, reverse: bool
) -> Iterator[Row]:
    """If a member belongs to a depot, an arc leaves the set for that depot or another client."""
    outside = 1 - sets
    outside[:, : formulation.clients.start] = 0
    outflow = sets @ travel
    to_clients = (outflow * outside).sum(axis=1)
    columns = formulation.travelled
    for depot in formulation.depots:
        shares = sets * assignment[:, depot]
        violation = shares.max(axis=1) - to_clients - outflow[:, depot]
        for index in _worst(violation, DEPOT_CUTS_A_ROUND):
            members = np.flatnonzero(sets[index]).tolist()
            ends = [depot, *np.flatnonzero(outside[index]).tolist()]
            arcs = itertools.product(ends, members) if reverse else itertools.product(members, ends)
            exits = total(columns[arc] for arc in arcs if arc in columns)
            member = formulation.assigned[int(shares[index].argmax()), depot]
            yield Row("depot_cut", exits | {member: -1.0}, lower=0)
