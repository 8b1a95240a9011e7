"""Finds plugins by role and name, and keeps a broken plugin from harming the others."""

from __future__ import annotations

import functools
import inspect
import itertools
import logging
import traceback
from collections.abc import Callable, Iterable
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy
from attrs import frozen

from hyflex_py.core.contracts.domain import LLH, Kind, ProblemDomain
from hyflex_py.core.contracts.strategy import Acceptor, Observer, Selector
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.loading import hookspecs
from hyflex_py.core.loading.import_graph import OWN_DISTRIBUTION, SourceModule
from hyflex_py.core.loading.plugin_files import PluginFile
from hyflex_py.core.search.loop import Loop

CONTRACTS: dict[str, type] = {
    "domain": ProblemDomain,
    "heuristic": LLH,
    "selector": Selector,
    "acceptor": Acceptor,
    "loop": Loop,
    "observer": Observer,
}
ROLES = (*CONTRACTS, "command")
FROM_PYTHON = "Python"

Plugin = str | Path | PluginFile | type


@frozen
class Entry:
    """A registered class or command. `origin` names the package or file that it came from."""

    role: str
    name: str
    value: Any
    origin: str
    file: PluginFile | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """Its name and aliases."""
        return (self.name, *getattr(self.value, "aliases", ()))

    @property
    def shipped(self) -> bool:
        return self.origin == OWN_DISTRIBUTION


@frozen
class BrokenPlugin:
    """A plugin that could not be loaded."""

    name: str
    origin: str
    error: str


class Registry:
    """Everything that installed packages and the given plugin files or classes offer."""

    def __init__(self, files: Iterable[Plugin] = ()) -> None:
        self.given: list[PluginFile | type] = []
        self.entries: list[Entry] = []
        self.broken: list[BrokenPlugin] = []
        for name, origin, load in _installed_plugins():
            try:
                self._register(load(), origin)
            except (Exception, SystemExit) as error:
                self.broken.append(BrokenPlugin(name, origin, f"{type(error).__name__}: {error}"))
        paths = (Path(file).resolve() if isinstance(file, str | Path) else file for file in files)
        for plugin in dict.fromkeys(paths):
            if not isinstance(plugin, Path | PluginFile | type):
                raise InputError(f"a plugin must be a file or a class, not {plugin!r}")
            self.given.append(PluginFile.read(plugin) if isinstance(plugin, Path) else plugin)
        _refuse_duplicate_modules(file for file in self.given if isinstance(file, PluginFile))
        for index, given in enumerate(self.given):
            if isinstance(given, PluginFile):
                self.given[index] = self._register_file(given)
            else:
                self._register_class(given)

    def of(self, role: str) -> list[Entry]:
        """Return a role's entries sorted by name, except shipped ones that a user's replaces."""
        entries = [entry for entry in self.entries if entry.role == role]
        taken = {name for entry in entries if not entry.shipped for name in entry.names}
        kept = (entry for entry in entries if not (entry.shipped and entry.name in taken))
        return sorted(kept, key=lambda entry: entry.name)

    def find(self, role: str, name: str) -> Any:
        """Return the class or command of this name, or raise `InputError` with the reason."""
        found = [entry for entry in self.entries if entry.role == role and name in entry.names]
        users = [entry for entry in found if not entry.shipped]
        if 0 < len(users) < len(found):
            found = users
            _note_once(f"Note: the {role} '{name}' of {users[0].origin} replaces the shipped one.")
        if len(found) == 1:
            return found[0].value
        if found:
            raise _clash(name, found)
        for broken in self.broken:
            if broken.name == name:
                raise InputError(f"plugin '{name}' of {broken.origin} is broken: {broken.error}")
        for other in self.entries:
            if name in other.names and other.role in ("domain", "selector", "acceptor", "loop"):
                raise InputError(f"'{name}' is no {role}; give it as --{other.role}")
        hint = did_you_mean(name, (entry.name for entry in self.of(role)))
        message = f"unknown {role} '{name}'. {hint}"
        if self.broken:
            message += " Some plugins failed to load; `hyflex list` shows why."
        raise InputError(message)

    def heuristics_for(self, domain: str) -> list[Any]:
        """Return the plugin heuristics that name this domain."""
        entries = [entry for entry in self.of("heuristic") if domain in entry.value.domains]
        for first, second in itertools.pairwise(entries):
            if first.name == second.name:
                raise _clash(first.name, [first, second])
        return [entry.value for entry in entries]

    def _register_class(self, cls: type) -> None:
        if not issubclass(cls, tuple(CONTRACTS.values())):
            raise InputError(f"{cls.__name__} is no Selector, Acceptor, Loop, LLH or ProblemDomain")
        try:
            self._register(cls, FROM_PYTHON)
        except TypeError as error:
            raise InputError(str(error)) from error

    def _register_file(self, file: PluginFile) -> PluginFile:
        path, count = file.module.path, len(self.entries)
        try:
            module, file = file.load(), file.with_late_imports()
            self._register(module, path.name, file)
        except (Exception, SystemExit) as error:
            line = _line_in(path, error)
            raise InputError(f"{path}{line}: {type(error).__name__}: {error}") from error
        if len(self.entries) == count:
            raise InputError(
                f"{path} defines no plugin: subclass Selector, Acceptor, Loop, LLH or "
                "ProblemDomain, and give the class a `name`"
            )
        return file

    def _register(self, plugin: object, origin: str, file: PluginFile | None = None) -> None:
        known = {id(entry.value) for entry in self.entries}
        self.entries += [
            Entry(role, _validated_name(role, value), value, origin, file)
            for role, value in _offered_by(plugin)
            if id(value) not in known
        ]


def registry_for(files: Iterable[Plugin] = ()) -> Registry:
    """Return a registry with these plugins, read afresh. The one without any is cached."""
    files = tuple(files)
    return Registry(files) if files else _installed_registry()


@functools.cache
def _installed_registry() -> Registry:
    return Registry()


@functools.cache
def _installed_plugins() -> list[tuple[str, str, Callable[[], object]]]:
    name_of = functools.cache(lambda package: package.name)  # Each access parses the metadata.
    return [
        (point.name, name_of(point.dist) if point.dist else point.value, point.load)
        for point in entry_points(group=hookspecs.PROJECT)
    ]


@functools.cache
def _note_once(text: str) -> None:
    logging.getLogger("hyflex").warning(text)


def _clash(name: str, entries: list[Entry]) -> InputError:
    origins = " and ".join(entry.origin for entry in entries)
    role = entries[0].role
    return InputError(f"the {role} name '{name}' is taken by both {origins}; rename one")


def _validated_name(role: str, value: Any) -> str:
    """Return a plugin's name, or raise `TypeError` if it does not fulfil its contract."""
    if role != "command":
        contract = CONTRACTS[role]
        if not (inspect.isclass(value) and issubclass(value, contract)):
            raise TypeError(f"{value!r} is not a subclass of {contract.__name__}")
        if inspect.isabstract(value):
            missing = ", ".join(sorted(value.__abstractmethods__))  # type: ignore[attr-defined]
            raise TypeError(f"{value.__name__} does not define {missing}")
    name = value.__name__ if role == "observer" else getattr(value, "name", None)
    if not isinstance(name, str) or not name:
        raise TypeError(f"{value!r} needs a `name` class attribute")
    if role == "heuristic" and not (getattr(value, "kind", None) in list(Kind) and value.domains):
        raise TypeError(f"heuristic '{name}' needs `kind` and `domains` class attributes")
    for attribute in ("domains", "aliases", "pools"):
        if isinstance(text := getattr(value, attribute, ()), str):
            raise TypeError(f"`{attribute}` of {role} '{name}' must be a tuple: ({text!r},)")
    return name


def _offered_by(plugin: object) -> list[tuple[str, Any]]:
    """Return the role and the class or command of everything that a module or class offers."""
    if inspect.isclass(plugin):
        classes = [plugin]
    else:
        # Each plugin gets a manager of its own, so that each entry and each error has an origin.
        manager = pluggy.PluginManager(hookspecs.PROJECT)
        manager.add_hookspecs(hookspecs)
        manager.register(plugin)
        if manager.get_hookcallers(plugin):
            manager.check_pending()
            answers = {role: getattr(manager.hook, f"hyflex_{role}s")() for role in ROLES}
            return [(role, value) for role in ROLES for values in answers[role] for value in values]
        classes = [value for value in vars(plugin).values() if _is_plugin_class_of(plugin, value)]
    return [
        (role, cls) for role in CONTRACTS for cls in classes if issubclass(cls, CONTRACTS[role])
    ]


def _is_plugin_class_of(module: object, value: object) -> bool:
    return (
        inspect.isclass(value)
        and value.__module__ == getattr(module, "__name__", None)
        and ("name" in vars(value) or issubclass(value, Observer))
    )


def _refuse_duplicate_modules(files: Iterable[PluginFile]) -> None:
    modules: dict[str, SourceModule] = {}
    for module in (module for file in files for module in file.imports):
        if (first := modules.setdefault(module.name, module)).source != module.source:
            raise InputError(
                f"plugins import two modules named '{module.name}', {first.path} and "
                f"{module.path}; rename one"
            )


def _line_in(path: Path, error: BaseException) -> str:
    """Return ", line N" for the deepest frame of the traceback in this file, if it has one."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    return f", line {lines[-1]}" if lines else ""
