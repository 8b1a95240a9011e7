"""Names what a store holds, so that different things never share a name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.experiments.provenance.origin import SHORT_HASH
from hyflex_py.experiments.storage.store import Store


class Label(NamedTuple):
    """A study's names for a strategy on a task. Not `current` once the study has changed.

    `code` is the id of the origin that the study expected. `origins` and `reused` are JSON: the
    ids of those whose runs were up to date, and of those whose runs stand in.
    """

    study: str
    revision: int
    task: int
    strategy: int
    group: str
    instance: str
    configuration: str
    seeds: str
    code: int
    origins: str
    reused: str
    current: bool


def labels_of(store: Store, study: str | None) -> list[Label]:
    """Those that one study now has, or else all, the current and the latest first."""
    latest = dict(store.query("SELECT study, max(revision) FROM labels GROUP BY study"))
    if study is not None and study not in latest:
        raise InputError(f"the store has no study '{study}'. {did_you_mean(study, latest)}")
    rows = store.query("SELECT * FROM labels ORDER BY revision DESC, rowid")
    labels = [Label._make((*row, row[1] == latest[row[0]])) for row in rows]
    if study is not None:
        labels = [label for label in labels if label.study == study and label.current]
    labels.sort(key=lambda label: not label.current)

    # Where studies group an instance differently, the latest one decides.
    groups: dict[tuple[int, str], dict[str, int]] = defaultdict(dict)
    for label in labels:
        known = groups[label.task, label.instance]
        if not known or label.revision in known.values():
            known[label.group] = label.revision
    return [
        label._replace(group=group)
        for label in labels
        for group in groups[label.task, label.instance]
    ]


def told_apart(
    labels: list[Label], tasks: Mapping[int, Any], strategies: Mapping[int, Any]
) -> list[Label]:
    """The labels, with what differs added to a name that stands for several things."""
    instances: dict[Hashable, dict[int, bool]] = defaultdict(dict)
    configurations: dict[Hashable, dict[int, bool]] = defaultdict(dict)
    for label in labels:
        domain = tasks[label.task]["domain"]
        instances[domain, label.group, label.instance].setdefault(label.task, label.current)
        configurations[domain, label.configuration].setdefault(label.strategy, label.current)
    task_marks = {name: _marks(ids, tasks) for name, ids in instances.items()}
    strategy_marks = {name: _marks(ids, strategies) for name, ids in configurations.items()}

    def renamed(label: Label) -> Label:
        domain = tasks[label.task]["domain"]
        task_mark = task_marks[domain, label.group, label.instance][label.task]
        strategy_mark = strategy_marks[domain, label.configuration][label.strategy]
        return label._replace(
            instance=label.instance + task_mark, configuration=label.configuration + strategy_mark
        )

    return [renamed(label) for label in labels]


def _marks(is_current: dict[int, bool], settings: Mapping[int, Any]) -> dict[int, str]:
    """A suffix for each namesake. The only current one keeps the plain name."""
    if len(is_current) == 1:
        return dict.fromkeys(is_current, "")
    facts = {number: _facts(settings[number]) for number in is_current}
    keys = dict.fromkeys(key for own in facts.values() for key in own)
    differing = [key for key in keys if len({own.get(key) for own in facts.values()}) > 1]

    def marks_by(keys: list[str]) -> dict[int, str]:
        words = {number: [own[key] for key in keys if key in own] for number, own in facts.items()}
        return {number: ", ".join(own) or "plain" for number, own in words.items()}

    # Options change an instance's content too. Any setting says more than a hash.
    for left_out in (("fingerprint", "code"), ("code",), ("fingerprint",), ()):
        marks = marks_by([key for key in differing if key not in left_out])
        if len(set(marks.values())) == len(marks):
            break
    else:
        marks = {number: f"{mark} #{number}" for number, mark in marks.items()}
    current = [number for number in is_current if is_current[number]]
    return {number: "" if current == [number] else f" [{mark}]" for number, mark in marks.items()}


def _facts(settings: Mapping[str, Any]) -> dict[str, str]:
    """Each setting in a few words."""
    facts = {}
    for key, value in settings.items():
        if key == "fingerprint":
            facts[key] = f"content {value[:SHORT_HASH]}"
        elif key == "code":
            facts[key] = f"code {value[:SHORT_HASH]}"
        elif key == "options":
            facts |= {f"{key}.{name}": f"{name}={own}" for name, own in value.items()}
        elif isinstance(value, dict):
            facts[key] = value["name"]
            facts |= {f"{key}.{name}": f"{name}={own}" for name, own in value["parameters"].items()}
        elif value or value == 0:
            facts[key] = f"{key}={','.join(value) if isinstance(value, list) else value}"
    return facts
