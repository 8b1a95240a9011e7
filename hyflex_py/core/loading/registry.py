"""Finds plugins, and keeps a broken one from harming the rest."""

from __future__ import annotations

import functools
import inspect
import itertools
import logging
from collections.abc import Callable, Iterable
from importlib.metadata import entry_points
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pluggy
from attrs import evolve, frozen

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
    """Something registered, and the package or file that it came from."""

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
class Broken:
    """A plugin that could not be loaded."""

    name: str
    origin: str
    error: str


class Registry:
    """Everything that installed packages and the given plugin files or classes offer."""

    def __init__(self, files: Iterable[Plugin] = ()) -> None:
        self.given: list[PluginFile | type] = []
        self.entries: list[Entry] = []
        self.broken: list[Broken] = []
        self._manager = pluggy.PluginManager(hookspecs.PROJECT)
        self._manager.add_hookspecs(hookspecs)
        for name, origin, load in _installed_plugins():
            try:
                self._register(load(), origin)
            except (Exception, SystemExit) as error:
                self.broken.append(Broken(name, origin, f"{type(error).__name__}: {error}"))
        paths = (Path(it).resolve() if isinstance(it, str | Path) else it for it in files)
        for plugin in dict.fromkeys(paths):
            if not isinstance(plugin, Path | PluginFile | type):
                raise InputError(f"a plugin must be a file or a class, not {plugin!r}")
            self.given.append(PluginFile.read(plugin) if isinstance(plugin, Path) else plugin)
        _refuse_namesakes(it for it in self.given if isinstance(it, PluginFile))
        for place, given in enumerate(self.given):
            if isinstance(given, PluginFile):
                self.given[place] = self._register_file(given)
            else:
                self._register_class(given)

    def of(self, role: str) -> list[Entry]:
        """The entries of one role, by name, but for shipped ones whose name a user has taken."""
        entries = [e for e in self.entries if e.role == role]
        taken = {name for e in entries if not e.shipped for name in e.names}
        kept = (e for e in entries if not (e.shipped and e.name in taken))
        return sorted(kept, key=lambda e: e.name)

    def find(self, role: str, name: str) -> Any:
        """The one class or command of this name, or an `InputError` that says why not."""
        entries = self.of(role)
        found = [e for e in self.entries if e.role == role and name in e.names]
        if len(own := [e for e in found if not e.shipped]) not in (0, len(found)):
            found = own
            _note_once(f"Note: the {role} '{name}' of {own[0].origin} replaces the shipped one.")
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
        message = f"unknown {role} '{name}'. {did_you_mean(name, (e.name for e in entries))}"
        if self.broken:
            message += " Some plugins failed to load; `hyflex list` shows why."
        raise InputError(message)

    def joining(self, domain: str) -> list[Any]:
        """The heuristic classes that name this domain."""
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

    def _implements_hooks(self, plugin: object) -> bool:
        routines = inspect.getmembers(plugin, inspect.isroutine)
        return any(self._manager.parse_hookimpl_opts(plugin, name) for name, _ in routines)

    def _register(self, plugin: object, origin: str, file: PluginFile | None = None) -> None:
        if inspect.isclass(plugin):
            plugin = _hooks_for([plugin])
        elif not self._implements_hooks(plugin):
            plugin = _hooks_for(_classes_defined_in(plugin))
        # Plugins are asked one at a time, so that each entry and each error has an owner.
        self._manager.register(plugin)
        try:
            self._manager.check_pending()
            entries = [
                _entry(role, value, origin)
                for role in ROLES
                for values in getattr(self._manager.hook, f"hyflex_{role}s")()
                for value in values
            ]
        finally:
            self._manager.unregister(plugin)
        known = {id(entry.value) for entry in self.entries}
        self.entries += [
            evolve(entry, file=file) for entry in entries if id(entry.value) not in known
        ]


def registry_for(files: Iterable[Plugin] = ()) -> Registry:
    """A registry with these plugin files, read afresh. The one with none is shared."""
    files = tuple(files)
    return Registry(files) if files else _installed_registry()


@functools.cache
def _installed_registry() -> Registry:
    return Registry()


@functools.cache
def _installed_plugins() -> list[tuple[str, str, Callable[[], object]]]:
    name_of = functools.cache(lambda package: package.name)  # Each call parses its metadata.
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


def _entry(role: str, value: Any, origin: str) -> Entry:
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
    return Entry(role, name, value, origin)


def _classes_defined_in(module: object) -> list[type]:
    return [
        value
        for value in vars(module).values()
        if inspect.isclass(value)
        and value.__module__ == getattr(module, "__name__", None)
        and issubclass(value, tuple(CONTRACTS.values()))
        and ("name" in vars(value) or issubclass(value, Observer))
    ]


def _hooks_for(classes: list[type]) -> object:
    """Hook implementations for a plugin that only defines classes."""

    def hook(contract: type) -> Callable[[], list[type]]:
        return hookspecs.hookimpl(lambda: [cls for cls in classes if issubclass(cls, contract)])

    return SimpleNamespace(**{f"hyflex_{role}s": hook(base) for role, base in CONTRACTS.items()})


def _refuse_namesakes(files: Iterable[PluginFile]) -> None:
    modules: dict[str, SourceModule] = {}
    for module in (it for file in files for it in file.imports):
        if (first := modules.setdefault(module.name, module)).source != module.source:
            raise InputError(
                f"plugins import two modules named '{module.name}', {first.path} and "
                f"{module.path}; rename one"
            )


def _line_in(path: Path, error: BaseException) -> str:
    line, trace = "", error.__traceback__
    while trace:
        if trace.tb_frame.f_code.co_filename == str(path):
            line = f", line {trace.tb_lineno}"
        trace = trace.tb_next
    return line
