"""The tables of a store, and the steps that bring an older store to them."""

from __future__ import annotations

import functools
import json
import sqlite3
import zlib
from collections import defaultdict
from pathlib import Path
from typing import Any

from hyflex_py.experiments.provenance.digests import digest
from hyflex_py.experiments.provenance.origin import (
    EARLIER_RELEASE,
    SHORT_HASH,
    Dependencies,
    Environment,
    Origin,
)
from hyflex_py.experiments.provenance.paths import SENTENCES, portable_text, with_texts
from hyflex_py.experiments.spec.configurations import STRATEGY_ROLES
from hyflex_py.experiments.spec.settings import Settings, key_of

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"HyFx")

# A cost has no type, so that a whole number too large for a float can be text.
_TABLES = (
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


def upgrade(database: sqlite3.Connection, version: int, folder: Path) -> None:
    """Within a transaction, bring a store in this folder to `FORMAT`. Version 0 is no store yet."""
    if version == 0:
        _create_tables(database)
    else:
        for number in range(version + 1, FORMAT + 1):
            _MIGRATIONS[number](database, folder)
    database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    database.execute(f"PRAGMA user_version = {FORMAT}")


def _create_tables(database: sqlite3.Connection) -> None:
    for statement in _TABLES:
        database.execute(statement)


class _ToFormat2:
    """Moves code from the keys to the origins, spells out what words then meant, and drops folders.

    Format 1 left two things implicit. In routing, the pool `paper` was today's `paper-near` unless
    it was marked as revised. And `rp` and `ts` acted as `probability=1` unless they had that.
    """

    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database = database
        self._portable = functools.partial(portable_text, folder=folder)
        self._tasks = {row[0]: row[1:] for row in self._take("tasks")}
        self._strategies = {row[0]: row[1:] for row in self._take("strategies")}
        environments = {number: _environment(facts) for number, facts in self._take("origins")}
        self._environments = {run: environments[of] for run, of in self._take("run_origins")}
        runs, labels = defaultdict(list), defaultdict(list)
        for row in self._take("runs"):
            runs[row[1:3]].append(row)
        for place, row in enumerate(self._take("labels"), 1):
            labels[row[2:4]].append((place, row))
        _create_tables(database)
        for task, strategy in sorted({*runs, *labels}):
            self._move(task, strategy, runs[task, strategy], labels[task, strategy])

    def _take(self, table: str) -> list[Any]:
        """Its rows, as it is dropped. The first release had no origins."""
        if not self._query("SELECT 1 FROM sqlite_master WHERE name = ?", table):
            return []
        rows = self._query(f"SELECT * FROM {table} ORDER BY rowid")
        self._query(f"DROP TABLE {table}")
        return rows

    def _move(self, old_task: int, old_strategy: int, runs: list[Any], labels: list[Any]) -> None:
        task_key, task_text, *task_facts = self._tasks[old_task]
        strategy_key, strategy_text = self._strategies[old_strategy]
        task, strategy = json.loads(task_text), json.loads(strategy_text)
        plugins = _plugins(task, strategy)
        self._spell_out(task, strategy, [run[0] for run in runs])
        ids = self._add("tasks", task, *task_facts), self._add("strategies", strategy)
        # Reports name code by the start of this, which is thus the name that it had.
        codes = ("".join(own["code"] or ()) for own in (task, strategy))
        sides = [
            Dependencies({EARLIER_RELEASE: code + key})
            for code, key in zip(codes, (task_key, strategy_key), strict=True)
        ]

        @functools.cache
        def origin_id(environment: Environment) -> int:
            facts = Origin(sides[0], sides[1], plugins, environment).json
            self._query("INSERT OR IGNORE INTO origins VALUES (NULL, ?)", facts)
            return int(self._query("SELECT id FROM origins WHERE facts = ?", facts)[0][0])

        origins = set()
        for run, _, _, *outcome, error, version, finished in runs:
            origins.add(origin := origin_id(self._environments.get(run, Environment())))
            row = (run, *ids, *outcome, error and self._portable(error), version, finished, origin)
            self._query(f"INSERT INTO runs VALUES ({', '.join('?' * len(row))})", *row)
            self._rewrite_result(run, strategy)
        for place, (study, revision, _, _, *names) in labels:
            self._query(
                "INSERT INTO labels (rowid, study, revision, task, strategy, instance_group, "
                "instance, configuration, seeds, code, origins, reused) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, '{}')",
                *(place, study, revision, *ids, *names),
                *(origin_id(Environment()), json.dumps(sorted(origins))),
            )

    def _spell_out(self, task: Settings, strategy: Settings, runs: list[int]) -> None:
        """A result shows whether a plugin only had one of our names, or was built on ours."""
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

    def _add(self, table: str, settings: Settings, *facts: object) -> int:
        kept = {name: value for name, value in settings.items() if name not in ("code", "imports")}
        kept = with_texts(kept, self._portable)
        row = (key_of(kept), json.dumps(kept), *facts)
        self._query(f"INSERT OR IGNORE INTO {table} VALUES (NULL{', ?' * len(row)})", *row)
        return int(self._query(f"SELECT id FROM {table} WHERE key = ?", row[0])[0][0])

    def _rewrite_result(self, run: int, strategy: Settings) -> None:
        if (old := self._result(run)) is None:
            return
        keys = old.keys() & {"configuration", *SENTENCES}
        new = old | {key: with_texts(old[key], self._portable) for key in keys}
        configuration = new["configuration"]
        configuration["pool"] = strategy["pool"]
        if strategy["selector"] and "probability" in (known := strategy["selector"]["parameters"]):
            configuration["selector"]["parameters"].setdefault("probability", known["probability"])
        if any(new[key] != old[key] for key in keys):
            data = zlib.compress(json.dumps(new).encode())
            self._query("UPDATE results SET data = ? WHERE run = ?", data, run)

    def _result(self, run: int) -> dict[str, Any] | None:
        rows = self._query("SELECT data FROM results WHERE run = ?", run)
        return json.loads(zlib.decompress(rows[0][0])) if rows else None

    def _query(self, sql: str, *arguments: object) -> list[Any]:
        return self._database.execute(sql, arguments).fetchall()


def _environment(text: str) -> Environment:
    facts = json.loads(text)
    code = digest(json.dumps(facts["files"], sort_keys=True).encode())[:8]
    return Environment(code, facts["software"], facts["machine"])


def _plugins(task: Settings, strategy: Settings) -> str:
    """The hashes that format 1 had of the user's code."""
    names = [strategy[role]["name"] for role in STRATEGY_ROLES if strategy[role]] + strategy[
        "added"
    ]
    parts = []
    for title, settings in ((task["domain"], task), ("+".join(names), strategy)):
        if settings["code"]:
            own = "+".join(code[:SHORT_HASH] for code in settings["code"])
            imports = (settings.get("imports") or {}).items()
            others = (f"{name} {code[:SHORT_HASH]}" for name, code in imports)
            parts.append(", ".join([f"{title} {own}", *others]))
    return "; ".join(parts)


_MIGRATIONS = {2: _ToFormat2}
