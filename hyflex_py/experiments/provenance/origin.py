"""What a run came from: the code and files that it depended on, the software and the machine."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import platform
import re
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path

from attrs import asdict, field, frozen

from hyflex_py.core.loading.import_graph import own_folders
from hyflex_py.experiments.provenance.dependencies import Code
from hyflex_py.experiments.provenance.digests import ABSENT, digest, file_digest
from hyflex_py.experiments.provenance.packages import PACKAGE, package_digest
from hyflex_py.experiments.provenance.shipped_code import is_own
from hyflex_py.text import counted

SHORT_HASH = 6
# The only dependency of a run from a store of format 1, whose code was not recorded in full.
EARLIER_RELEASE = "the release of hyflex-py"
_LIBRARIES = ("NumPy", "Numba", "SciPy")


@frozen
class Dependencies:
    """Hashes of code, versions of packages, and hashes of the files that plugins read."""

    code: Mapping[str, str]
    files: Mapping[str, str] = field(factory=dict)

    def agrees_with(self, other: Dependencies) -> bool:
        """Runs of the same code may read different files, but none in two states."""
        same_files = all(other.files.get(name, own) == own for name, own in self.files.items())
        return same_files and self.code == other.code


@frozen
class Environment:
    """Recorded for the reader. No run is done again for these.

    Attributes:
        code: One hash for all of hyflex-py's source.
    """

    code: str | None = None
    software: str | None = None
    machine: str | None = None


@frozen(eq=False, slots=False)
class Origin:
    """What many runs have in common.

    Attributes:
        task: The dependencies of the kernel and the domain.
        strategy: Those of the loop, selector, acceptor and added heuristics.
        plugins: The user's share of both, in a few words.
    """

    task: Dependencies
    strategy: Dependencies
    plugins: str = ""
    environment: Environment = Environment()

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
class Observed:
    """What a worker found, as pairs of a name and a hash or version.

    Attributes:
        installed: What it has in another state than the study's own process.
        reads: Each plugin's name, with its files.
    """

    environment: Environment = Environment()
    installed: tuple[tuple[str, str], ...] = ()
    reads: tuple[tuple[str, tuple[tuple[str, str | None], ...]], ...] = ()


@functools.lru_cache(1024)
def origin_of(task: Code, strategy: Code, observed: Observed | None = None) -> Origin:
    """That of a run. With nothing `observed` it is that of the code alone, and has no files."""
    found = observed or Observed()
    reads = dict(found.reads)
    sides, words = [], []
    for code in (task, strategy):
        files: dict[str, str] = {}
        for plugin in code.plugins:
            own = plugin.files(dict(reads.get(plugin.name, ()))) if observed else {}
            files |= own
            parts = (*plugin.code.items(), *(item for item in own.items() if item[1] != ABSENT))
            words.append(
                ", ".join(f"{short_name(name)} {hash[:SHORT_HASH]}" for name, hash in parts)
            )
        installed = (pair for pair in found.installed if pair[0] in code.hashes)
        sides.append(Dependencies({**code.hashes, **dict(installed)}, files))
    return Origin(sides[0], sides[1], "; ".join(words), found.environment)


class Changes:
    """Tells what has changed since a run. Each file is looked at once."""

    def __init__(self) -> None:
        self._digest = functools.cache(_state_of)
        self.since = functools.cache(self._since)

    def _since(self, origin: Origin, task: Code, strategy: Code) -> tuple[str, ...]:
        if EARLIER_RELEASE in origin.task.code:
            return (EARLIER_RELEASE,)
        return (*self._of(origin.task, task), *self._of(origin.strategy, strategy))

    def _of(self, stored: Dependencies, now: Code) -> list[str]:
        both = stored.code.keys() & now.hashes.keys()
        names = [name for name in sorted(both) if stored.code[name] != now.hashes[name]]
        # What is imported or no longer imported mostly follows from an edit that is named.
        names = names or sorted(stored.code.keys() ^ now.hashes.keys())
        for name, former in stored.files.items():
            path = next(filter(None, (plugin.path_of(name) for plugin in now.plugins)), None)
            if path and (found := self._digest(path)) != former:
                names.append(short_name(name) + (" (not found)" if found == ABSENT else ""))
        return names


def _state_of(path: Path) -> str:
    return package_digest(path.name) if path.parent == Path(PACKAGE) else file_digest(path)


def short_name(dependency: str) -> str:
    """A file without the plugin that read it, or any other dependency as it is."""
    return re.sub(r"^(<\w+>|\.)/", "", dependency.partition(": ")[2] or dependency)


def shipped_modules_in(origins: Iterable[Origin]) -> dict[str, set[str]]:
    """The states in which these had each module of hyflex-py."""
    states: dict[str, set[str]] = {}
    for origin in origins:
        for name, state in (*origin.task.code.items(), *origin.strategy.code.items()):
            if is_own(name):
                states.setdefault(name, set()).add(state)
    return states


@functools.cache
def this_environment() -> Environment:
    versions = [f"Python {platform.python_version()}"]
    for name in _LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append(f"{name} {metadata.version(name)}")
    system = f"{platform.system()} {platform.machine()}"
    machine = f"{_processor()}, {counted(os.cpu_count() or 1, 'core')}, {system}"
    return Environment(_source_digest(), ", ".join(versions), machine)


def _source_digest() -> str:
    files = (path for folder in own_folders() for path in sorted(folder.rglob("*.py")))
    return digest(b"".join(map(Path.read_bytes, files)).replace(b"\r\n", b"\n"))[:8]


def _processor() -> str:
    with contextlib.suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(errors="replace")
        if match := re.search(r"^model name\s*:\s*(.+)", text, re.MULTILINE):
            return match[1].strip()
    return platform.processor() or "An unnamed processor"
