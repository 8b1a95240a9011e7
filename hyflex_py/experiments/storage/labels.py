"""The names that studies have given to the tasks and strategies in a store."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import NamedTuple

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.provenance.origin import Origin
from hyflex_py.experiments.storage.store import JOIN_KEYS, Store


class Label(NamedTuple):
    """A row of the table `labels`: one study's names for a cell, and the runs that count for it.

    Attributes:
        task: The task's key, as `strategy` is the strategy's.
        seeds: The seeds that the study asked for, as JSON.
        expected: The origin that the study expected from its code.
        accepted: The origins whose runs were up to date.
        reused: The origins whose stale runs stand in, with what has changed since each.
        current: Whether this is of the study's latest revision.
    """

    study: str
    revision: int
    task: str
    strategy: str
    group: str
    instance: str
    configuration: str
    seeds: str
    expected: Origin
    accepted: list[Origin]
    reused: dict[Origin, list[str]]
    current: bool


def labels_of(store: Store, study: str | None) -> list[Label]:
    """Return one study's current labels, or else all labels, the current and the latest first."""
    latest = dict(store.query("SELECT study, max(revision) FROM labels GROUP BY study"))
    if study is not None and study not in latest:
        raise InputError(f"the store has no study '{study}'. {did_you_mean(study, latest)}")
    rows = store.query(
        "SELECT study, revision, tasks.key, strategies.key, instance_group, instance, "
        f"configuration, seeds, code, origins, reused FROM labels {JOIN_KEYS} "
        "ORDER BY revision DESC, labels.rowid"
    )
    labels = []
    for *row, code, origins, reused in rows:
        current = row[1] == latest[row[0]]
        if study is None or (row[0] == study and current):
            accepted = list(map(store.origin, json.loads(origins)))
            changes = {store.origin(int(key)): names for key, names in json.loads(reused).items()}
            labels.append(Label._make((*row, store.origin(code), accepted, changes, current)))
    labels.sort(key=lambda label: not label.current)

    # Where studies put an instance in different groups, the latest study decides.
    groups: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for label in labels:
        revisions = groups[label.task, label.instance]
        if not revisions or label.revision in revisions.values():
            revisions[label.group] = label.revision
    return [
        label._replace(group=group)
        for label in labels
        for group in groups[label.task, label.instance]
    ]
