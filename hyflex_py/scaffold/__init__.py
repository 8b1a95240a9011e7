"""The code behind `hyflex new`, which writes a plugin package from the templates in this folder."""

import importlib.util
import re
import tempfile
from importlib import resources
from pathlib import Path
from string import Template

from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.core.loading.registry import registry_for

__all__: list[str] = []

# The arguments of `hyflex run` that try out a new plugin of each kind.
RUN_ARGUMENTS = {
    "selector": "--selector {name}",
    "acceptor": "--acceptor {name}",
    "heuristic": "--domain tsp",
    "loop": "--loop {name}",
    "domain": "--domain {name}",
}


def write_package(kind: str, name: str, parent: Path) -> list[Path]:
    """Create the package in the folder `parent/name`, atomically, and return its files."""
    module = "hyflex_" + name.replace("-", "_")
    folder = parent / name
    _require_available(kind, name, module, folder)
    stem = "".join(word.capitalize() for word in re.split("[-_]", name.removesuffix(f"-{kind}")))
    values = {
        "kind": kind,
        "name": name,
        "module": module,
        "Stem": stem,
        "Class": stem + kind.capitalize(),
        "arguments": RUN_ARGUMENTS[kind].format(name=name),
    }
    templates = {
        f"{module}.py": kind,
        f"tests/test_{module}.py": f"test_{kind}",
        "pyproject.toml": "pyproject",
        "README.md": "readme",
    }
    try:
        with tempfile.TemporaryDirectory(dir=parent, prefix=".") as scratch:
            staged = Path(scratch, name)
            (staged / "tests").mkdir(parents=True)
            for path, template in templates.items():
                text = (resources.files(__name__) / f"{template}.tmpl").read_text("utf-8")
                (staged / path).write_text(Template(text).substitute(values), "utf-8")
            staged.rename(folder)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from error
    return [folder / path for path in templates]


def is_shipped(kind: str, name: str) -> bool:
    """Return whether a plugin of this name would replace one that ships with hyflex-py."""
    return any(entry.shipped and name in entry.names for entry in registry_for().of(kind))


def _require_available(kind: str, name: str, module: str, folder: Path) -> None:
    if kind not in RUN_ARGUMENTS:
        raise InputError(f"unknown kind '{kind}'. {did_you_mean(kind, RUN_ARGUMENTS)}")
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name):
        raise InputError(
            f"'{name}' cannot name a plugin: use lower-case words and hyphens, as in my-{kind}"
        )
    if folder.exists():
        raise InputError(f"{folder} exists already; choose another name or folder")
    for entry in registry_for().of(kind):
        if name in entry.names and not entry.shipped:
            raise InputError(f"{entry.origin} has a {kind} named '{name}'; choose another name")
    if importlib.util.find_spec(module):
        raise InputError(f"a module named {module} is installed; choose another name")
