"""The tables of a store, as numbered steps from one format to the next.

A new store goes through all the steps too. To change the tables, append a step to `_STEPS`, and
test it on the stores in `tests/released/`.
"""

from __future__ import annotations

import functools
import json
import zlib
from collections import defaultdict
from pathlib import Path
from typing import Any

from hyflex_py.experiments.provenance.digests import SHORT_HASH, json_digest
from hyflex_py.experiments.provenance.origin import (
    EARLIER_RELEASE,
    Dependencies,
    Environment,
    Origin,
)
from hyflex_py.experiments.provenance.paths import TEXT_KEYS, map_strings, portable_text
from hyflex_py.experiments.spec.cells import Settings
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.storage.connection import Connection

APPLICATION_ID = int.from_bytes(b"HyFx")

# A cost's column has no type, so that a whole number too large for a float can be stored as text.
_FORMAT_2_TABLES = (
    """CREATE TABLE tasks (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL,
        maximise INTEGER NOT NULL, best_known)""",
    """CREATE TABLE strategies (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, settings TEXT NOT NULL)""",
    "CREATE TABLE origins (id INTEGER PRIMARY KEY, facts TEXT NOT NULL UNIQUE)",
    """CREATE TABLE runs (
        id INTEGER PRIMARY KEY AUTOINCREMENT, task INTEGER NOT NULL REFERENCES tasks,
        strategy INTEGER NOT NULL REFERENCES strategies, seed INTEGER NOT NULL,
        status TEXT NOT NULL, cost, evaluations INTEGER, seconds REAL, error TEXT, version TEXT,
        finished TEXT NOT NULL, origin INTEGER NOT NULL REFERENCES origins,
        UNIQUE (task, strategy, seed, origin))""",
    """CREATE TABLE IF NOT EXISTS results (
        run INTEGER PRIMARY KEY REFERENCES runs, data BLOB NOT NULL)""",
    """CREATE TABLE IF NOT EXISTS step_logs (
        run INTEGER PRIMARY KEY REFERENCES runs, data BLOB NOT NULL)""",
    """CREATE TABLE labels (
        study TEXT NOT NULL, revision INTEGER NOT NULL, task INTEGER NOT NULL REFERENCES tasks,
        strategy INTEGER NOT NULL REFERENCES strategies, instance_group TEXT NOT NULL,
        instance TEXT NOT NULL, configuration TEXT NOT NULL, seeds TEXT NOT NULL,
        code INTEGER NOT NULL REFERENCES origins, origins TEXT NOT NULL, reused TEXT NOT NULL)""",
    "CREATE INDEX labels_by_cell ON labels (task, strategy)",
    """CREATE TABLE claims (
        task INTEGER NOT NULL, strategy INTEGER NOT NULL, code INTEGER NOT NULL,
        seed INTEGER NOT NULL, owner TEXT NOT NULL, PRIMARY KEY (task, strategy, code, seed))""",
)


def upgrade(database: Connection, version: int, folder: Path) -> None:
    """Within a transaction, bring a store in this folder to `FORMAT`. Version 0 is empty."""
    for number, step in _STEPS.items():
        if number > version:
            step(database, folder)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {FORMAT}")


class _ToFormat2:
    """Moves code from the keys to the origins, writes down what names meant, and removes folders.

    Format 1 left two things implicit. In routing, its pool `paper` is our `paper-near` unless it is
    marked as revised. And `rp` and `ts` acted with `probability=1` unless they record another.
    """

    def __init__(self, database: Connection, folder: Path) -> None:
        self._database = database
        self._portable = functools.partial(portable_text, folder=folder)
        self._tasks = {row[0]: row[1:] for row in self._drop("tasks")}
        self._strategies = {row[0]: row[1:] for row in self._drop("strategies")}
        environments = {number: _environment(facts) for number, facts in self._drop("origins")}
        self._environments = {
            run: environments[number] for run, number in self._drop("run_origins")
        }
        runs, labels = defaultdict(list), defaultdict(list)
        for row in self._drop("runs"):
            runs[row[1:3]].append(row)
        for rowid, row in enumerate(self._drop("labels"), 1):
            labels[row[2:4]].append((rowid, row))
        for statement in _FORMAT_2_TABLES:
            database.execute(statement)
        for task, strategy in sorted({*runs, *labels}):
            self._move_cell(task, strategy, runs[task, strategy], labels[task, strategy])

    def _drop(self, table: str) -> list[Any]:
        """Drop a table and return its rows. A new or very old store may lack it."""
        if not self._database.query("SELECT 1 FROM sqlite_master WHERE name = ?", table):
            return []
        rows = self._database.query(f"SELECT * FROM {table} ORDER BY rowid")
        self._database.query(f"DROP TABLE {table}")
        return rows

    def _move_cell(
        self, task_id: int, strategy_id: int, runs: list[Any], labels: list[Any]
    ) -> None:
        task_key, task_text, *task_columns = self._tasks[task_id]
        strategy_key, strategy_text = self._strategies[strategy_id]
        task, strategy = json.loads(task_text), json.loads(strategy_text)
        plugins = _plugin_summary(task, strategy)
        self._make_explicit(task, strategy, [run[0] for run in runs])
        ids = self._add("tasks", task, *task_columns), self._add("strategies", strategy)
        # Reports name code by the start of this hash, so it starts with the hash that it had.
        task_code, strategy_code = (
            Dependencies({EARLIER_RELEASE: "".join(settings["code"] or ()) + key})
            for settings, key in ((task, task_key), (strategy, strategy_key))
        )

        @functools.cache
        def origin_id(environment: Environment) -> int:
            facts = Origin(task_code, strategy_code, plugins, environment).json
            return self._database.find_or_insert("origins", "facts", facts)

        origins = set()
        for run, _, _, *outcome, error, version, finished in runs:
            origins.add(origin := origin_id(self._environments.get(run, Environment())))
            row = (run, *ids, *outcome, error and self._portable(error), version, finished, origin)
            self._database.query(f"INSERT INTO runs VALUES ({', '.join('?' * len(row))})", *row)
            self._rewrite_result(run, strategy)
        for rowid, (study, revision, _, _, *names) in labels:
            self._database.query(
                "INSERT INTO labels (rowid, study, revision, task, strategy, instance_group, "
                "instance, configuration, seeds, code, origins, reused) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '{}')",
                *(rowid, study, revision, *ids, *names),
                *(origin_id(Environment()), json.dumps(sorted(origins))),
            )

    def _make_explicit(self, task: Settings, strategy: Settings, runs: list[int]) -> None:
        """A result shows whether a plugin was built on a shipped class, or only had its name."""
        results = filter(None, map(self._result, sorted(runs, reverse=True)))
        latest = next(results, {}).get("configuration", {})
        routing = "force_shut" in latest.get("options", {}) or (
            task["domain"] in ("clrp", "clrpspd") and not task["code"]
        )
        if not strategy.pop("pool_revised", False) and routing and strategy["pool"] == "paper":
            strategy["pool"] = "paper-near"
        selector = strategy["selector"]
        if selector and selector["name"] in ("rp", "ts"):
            used = (latest.get("selector") or {}).get("parameters", {})
            first_release = any(run not in self._environments for run in runs) and latest
            if not strategy["code"] or first_release or used.get("probability") == 1:
                selector["parameters"].setdefault("probability", 1.0)

    def _add(self, table: str, settings: Settings, *columns: object) -> int:
        kept = {name: value for name, value in settings.items() if name not in ("code", "imports")}
        kept = map_strings(kept, self._portable)
        row = json_digest(kept), json.dumps(kept), *columns
        return self._database.find_or_insert(table, "key", *row)

    def _rewrite_result(self, run: int, strategy: Settings) -> None:
        if (old := self._result(run)) is None:
            return
        keys = old.keys() & {"configuration", *TEXT_KEYS}
        new = old | {key: map_strings(old[key], self._portable) for key in keys}
        configuration = new["configuration"]
        configuration["pool"] = strategy["pool"]
        if strategy["selector"] and "probability" in (known := strategy["selector"]["parameters"]):
            configuration["selector"]["parameters"].setdefault("probability", known["probability"])
        if any(new[key] != old[key] for key in keys):
            data = zlib.compress(json.dumps(new).encode())
            self._database.query("UPDATE results SET data = ? WHERE run = ?", data, run)

    def _result(self, run: int) -> dict[str, Any] | None:
        rows = self._database.query("SELECT data FROM results WHERE run = ?", run)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None


def _environment(text: str) -> Environment:
    facts = json.loads(text)
    return Environment(json_digest(facts["files"])[:8], facts["software"], facts["machine"])


def _plugin_summary(task: Settings, strategy: Settings) -> str:
    """Describe the user's code by the hashes that format 1 kept of it."""
    names = [strategy[role]["name"] for role in STRATEGY_ROLES if strategy[role]]
    parts = []
    for title, settings in (
        (task["domain"], task),
        ("+".join(names + strategy["added"]), strategy),
    ):
        if settings["code"]:
            hashes = "+".join(code[:SHORT_HASH] for code in settings["code"])
            imports = (settings.get("imports") or {}).items()
            imported = (f"{name} {code[:SHORT_HASH]}" for name, code in imports)
            parts.append(", ".join([f"{title} {hashes}", *imported]))
    return "; ".join(parts)


# Each step by the format that it produces.
_STEPS = {2: _ToFormat2}
FORMAT = max(_STEPS)
