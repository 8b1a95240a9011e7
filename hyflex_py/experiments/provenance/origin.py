"""The origin of a run: the code and files that it depended on, the software and the machine."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from attrs import asdict, field, frozen

from hyflex_py.core.loading.import_graph import own_folders
from hyflex_py.experiments.provenance import packages
from hyflex_py.experiments.provenance.dependencies import Code, installed_state
from hyflex_py.experiments.provenance.digests import ABSENT, SHORT_HASH, digest
from hyflex_py.experiments.provenance.file_tracker import CodeScope
from hyflex_py.experiments.provenance.plugin_inputs import input_digest
from hyflex_py.experiments.provenance.shipped_code import is_shipped_module
from hyflex_py.text import counted

# The only dependency of a run from a store of format 1, which did not record its code in full.
EARLIER_RELEASE = "the release of hyflex-py"


@frozen
class Dependencies:
    """The hashes or versions of `code`, and the hashes of the `files` that plugins read."""

    code: Mapping[str, str]
    files: Mapping[str, str] = field(factory=dict)

    def states(self) -> list[tuple[str, str]]:
        return [*self.code.items(), *self.files.items()]

    def agrees_with(self, other: Dependencies) -> bool:
        """Return whether the code is the same, and no file that both have read differs."""
        common = self.files.keys() & other.files.keys()
        return self.code == other.code and all(
            self.files[name] == other.files[name] for name in common
        )


@frozen
class Environment:
    """Facts that reports show, but that make no run stale. `code` hashes all shipped source."""

    code: str | None = None
    software: str | None = None
    machine: str | None = None


@frozen(eq=False, slots=False)
class Origin:
    """What a run came from. Many runs share one origin.

    Attributes:
        task: The dependencies of the kernel and the domain.
        strategy: The dependencies of the loop, the selector, the acceptor and added heuristics.
        plugins: The user's share of both, as reports show it.
    """

    task: Dependencies
    strategy: Dependencies
    plugins: str = ""
    environment: Environment = Environment()

    def states(self) -> list[tuple[str, str]]:
        """Return each dependency's name with its hash or version."""
        return self.task.states() + self.strategy.states()

    @functools.cached_property
    def json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> Origin:
        facts = json.loads(text)
        task, strategy = (Dependencies(**facts[side]) for side in ("task", "strategy"))
        return cls(task, strategy, facts["plugins"], Environment(**facts["environment"]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Origin) and self.json == other.json

    def __hash__(self) -> int:
        return hash(self.json)


@frozen
class Observation:
    """What a worker found during a run. It holds pairs, not dictionaries, so that it is hashable.

    Attributes:
        installed: The modules and packages whose state differs from that in the study's process.
        reads: The name of each plugin, with the files and packages that it has read.
    """

    environment: Environment = Environment()
    installed: tuple[tuple[str, str], ...] = ()
    reads: tuple[tuple[str, tuple[tuple[str, str | None], ...]], ...] = ()


def observe(expected: Mapping[str, str], scopes: Mapping[str, CodeScope]) -> Observation:
    """In a worker, compare what is installed with `expected`, and list what each plugin read."""
    states = {name: installed_state(name) or state for name, state in expected.items()}
    reads = []
    for plugin, scope in scopes.items():
        files = scope.files()
        for library in scope.libraries():
            files[packages.PACKAGE_FOLDER + library] = _new_package(library, frozenset(expected))
        reads.append((plugin, tuple(files.items())))
    return Observation(this_environment(), tuple(states.items() - expected.items()), tuple(reads))


@functools.cache
def _new_package(module: str, known: frozenset[str]) -> str | None:
    """Hash a package, unless the plugin's source had already revealed it."""
    is_known = packages.package_states([module]).keys() <= known
    return None if is_known else packages.package_digest(module)


@functools.lru_cache(1024)
def origin_of(task: Code, strategy: Code, observation: Observation | None = None) -> Origin:
    """Return a run's origin. Without an `observation` it covers only the code, and no files."""
    observed = observation or Observation()
    sides, summaries = [], []
    for code in (task, strategy):
        files: dict[str, str] = {}
        for plugin in code.plugins:
            reads = dict(dict(observed.reads).get(plugin.name, ()))
            files |= (inputs := plugin.inputs(reads) if observation else {})
            shown = (pair for pair in {**plugin.hashes, **inputs}.items() if pair[1] != ABSENT)
            summaries.append(
                ", ".join(f"{short_name(name)} {state[:SHORT_HASH]}" for name, state in shown)
            )
        differing = {name: state for name, state in observed.installed if name in code.hashes}
        sides.append(Dependencies(code.hashes | differing, files))
    return Origin(sides[0], sides[1], "; ".join(summaries), observed.environment)


class ChangeDetector:
    """Compares stored origins with the present code and files. It hashes each file only once."""

    def __init__(self) -> None:
        self._input_digest = functools.cache(input_digest)
        self.since = functools.cache(self._since)

    def _since(self, origin: Origin, task: Code, strategy: Code) -> tuple[str, ...]:
        """Return the names of what has changed since a run. It is stale if there are any."""
        if EARLIER_RELEASE in origin.task.code:
            return (EARLIER_RELEASE,)
        return (*self._changes(origin.task, task), *self._changes(origin.strategy, strategy))

    def _changes(self, stored: Dependencies, now: Code) -> list[str]:
        common = stored.code.keys() & now.hashes.keys()
        changes = [name for name in sorted(common) if stored.code[name] != now.hashes[name]]
        # An import that was added or removed usually follows from an edit that is already named.
        changes = changes or sorted(stored.code.keys() ^ now.hashes.keys())
        for name, stored_digest in stored.files.items():
            path = next(filter(None, (plugin.locate(name) for plugin in now.plugins)), None)
            if path and (present := self._input_digest(path)) != stored_digest:
                changes.append(short_name(name) + (" (not found)" if present == ABSENT else ""))
        return changes


def short_name(dependency: str) -> str:
    """Return a file's stored name without its plugin and its root, or any other name as it is."""
    return re.sub(r"^(<\w+>|\.)/", "", dependency.partition(": ")[2] or dependency)


def shipped_modules_in(origins: Iterable[Origin]) -> dict[str, set[str]]:
    """Return the hashes that each module of hyflex-py has in these origins."""
    hashes = defaultdict(set)
    for origin in origins:
        for name, state in origin.states():
            if is_shipped_module(name):
                hashes[name].add(state)
    return dict(hashes)


@functools.cache
def this_environment() -> Environment:
    files = (path for folder in own_folders() for path in sorted(folder.rglob("*.py")))
    code = digest(b"".join(map(Path.read_bytes, files)).replace(b"\r\n", b"\n"))[:8]
    versions = {name: packages.version_of(name) for name in ("NumPy", "Numba", "SciPy")}
    versions = {"Python": platform.python_version(), **versions}
    software = ", ".join(f"{name} {version}" for name, version in versions.items() if version)
    cores, system = counted(os.cpu_count() or 1, "core"), platform.system()
    return Environment(code, software, f"{_processor()}, {cores}, {system} {platform.machine()}")


def _processor() -> str:
    with contextlib.suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(errors="replace")
        if match := re.search(r"^model name\s*:\s*(.+)", text, re.MULTILINE):
            return match[1].strip()
    return platform.processor() or "An unnamed processor"
