"""Separation: finds valid inequalities on sets of clients that a fractional solution violates.

A collection of sets is a matrix of zeros and ones, with a row for each set and a column for each
site. `travel` holds the value of each arc's variable.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from hyflex_clrp.exact.formulation import COUNT_SLACK, Formulation, sum_on
from hyflex_clrp.exact.mip import Constraint
from hyflex_clrp.instance.fields import Floats

MAX_CLIENTS_TO_ENUMERATE = 13
MIN_VIOLATION = 0.02
MAX_CAPACITY_CUTS = 25  # In each round.
MAX_DEPOT_CUTS = 4  # In each round, for each depot and direction.


def violated_cuts(formulation: Formulation, values: Floats) -> list[Constraint]:
    """Return the most violated cuts of each family."""
    first, sites = formulation.clients.start, formulation.clients.stop
    travel, assignment = np.zeros((sites, sites)), np.zeros((sites, first))
    for table, variables in ((travel, formulation.travelled), (assignment, formulation.assigned)):
        table[tuple(zip(*variables, strict=True))] = values[list(variables.values())]
    sets = np.pad(_candidate_sets(travel[first:, first:]), ((0, 0), (first, 0)))
    return [
        *_capacity_cuts(formulation, sets, travel),
        *_overflow_cuts(formulation, sets, travel),
        *_depot_cuts(formulation, sets, travel, assignment, reverse=False),
        *_depot_cuts(formulation, sets, travel.T, assignment, reverse=True),
    ]


def _candidate_sets(travel: Floats) -> Floats:
    """Return all sets of clients or, if those are many, sets grown greedily from each client."""
    count = len(travel)
    if count <= MAX_CLIENTS_TO_ENUMERATE:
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
    return [int(index) for index in order if violation[index] > MIN_VIOLATION]


def _loads(formulation: Formulation, sets: Floats) -> Floats:
    loads: Floats = np.maximum(sets @ formulation.delivery, sets @ formulation.pickup)
    return loads


def _capacity_cuts(formulation: Formulation, sets: Floats, travel: Floats) -> Iterator[Constraint]:
    """Rounded capacity inequalities: a set S that needs r routes holds at most |S| - r arcs."""
    max_arcs = sets.sum(axis=1) - np.maximum(1, np.ceil(_loads(formulation, sets) - COUNT_SLACK))
    for index in _worst((sets @ travel * sets).sum(axis=1) - max_arcs, MAX_CAPACITY_CUTS):
        members = np.flatnonzero(sets[index]).tolist()
        arcs = itertools.product(members, members)
        yield Constraint("capacity_cut", sum_on(arcs, formulation.travelled), upper=max_arcs[index])


def _overflow_cuts(formulation: Formulation, sets: Floats, travel: Floats) -> Iterator[Constraint]:
    """The part of a set's load that a depot cannot hold needs vehicles that leave for elsewhere."""
    outflow, loads = sets @ travel * (1 - sets), _loads(formulation, sets)
    for depot in formulation.depots:
        needed = np.ceil(loads * (1 - COUNT_SLACK) - formulation.capacity[depot] - COUNT_SLACK)
        for index in _worst(needed - outflow.sum(axis=1) + outflow[:, depot], MAX_DEPOT_CUTS):
            ends = [end for end in np.flatnonzero(sets[index] == 0).tolist() if end != depot]
            arcs = itertools.product(np.flatnonzero(sets[index]).tolist(), ends)
            yield Constraint(
                "overflow_cut", sum_on(arcs, formulation.travelled), lower=needed[index]
            )


def _depot_cuts(
    formulation: Formulation, sets: Floats, travel: Floats, assignment: Floats, reverse: bool
) -> Iterator[Constraint]:
    """If a member belongs to a depot, an arc leaves the set for that depot or another client."""
    outside = 1 - sets
    outside[:, : formulation.clients.start] = 0
    outflow = sets @ travel
    to_clients = (outflow * outside).sum(axis=1)
    for depot in formulation.depots:
        shares = sets * assignment[:, depot]
        violation = shares.max(axis=1) - to_clients - outflow[:, depot]
        for index in _worst(violation, MAX_DEPOT_CUTS):
            members = np.flatnonzero(sets[index]).tolist()
            ends = [depot, *np.flatnonzero(outside[index]).tolist()]
            arcs = itertools.product(ends, members) if reverse else itertools.product(members, ends)
            exits = sum_on(arcs, formulation.travelled)
            member = formulation.assigned[int(shares[index].argmax()), depot]
            yield Constraint("depot_cut", exits | {member: -1.0}, lower=0)
