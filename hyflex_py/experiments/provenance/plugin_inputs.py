"""Names the data files of a plugin, so that a folder that is moved or copied finds its own."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from attrs import frozen

from hyflex_py.core.loading.import_graph import is_library
from hyflex_py.experiments.provenance.digests import file_digest
from hyflex_py.experiments.provenance.file_tracker import CodeScope, Reads
from hyflex_py.experiments.provenance.packages import PACKAGE_FOLDER, package_digest

# A stored name is "PLUGIN: PATH". The path starts at one of these, at "$VARIABLE" or at the root.
PLUGIN_FOLDER, STUDY_FOLDER, WORKING_FOLDER, HOME = "<plugin>", "<study>", ".", "~"
_SYSTEM_FOLDERS = ("/bin/", "/dev/", "/etc/", "/run/", "/usr/bin/", "/usr/lib", "/usr/share/")
_SHELL_VARIABLES = ("HOME", "OLDPWD", "PWD", "TEMP", "TMP", "TMPDIR", "USERPROFILE")


@frozen(eq=False, kw_only=True)
class UserPlugin:
    """A domain, strategy or heuristic that did not come with hyflex-py, with its parameters.

    Attributes:
        name: Its role and name, such as "selector mine".
        hashes: The hashes of its source, and of the user's modules that it imports.
        known_files: The files that it has read in this process, or that its parameters name.
        literal_paths: The absolute paths that the user wrote in its source or its parameters.
        parameters: The texts and paths of its parameters that are not at their defaults.
        values_in_study: For each such parameter, its values in all configurations of the study.
    """

    name: str
    hashes: Mapping[str, str]
    scope: CodeScope
    known_files: Reads
    folder: Path
    study_folder: Path
    literal_paths: frozenset[str]
    parameters: Mapping[str, tuple[str, ...]]
    values_in_study: Mapping[str, set[str]]

    def inputs(self, reads: Reads) -> dict[str, str]:
        """Return the hashes of its inputs by their stored names, given what a worker has read."""
        # A worker also remembers the files of the plugin's other configurations.
        foreign = {value for name in self.parameters for value in self.values_in_study[name]}
        foreign = foreign.difference(*self.parameters.values(), self.scope.parameter_paths)
        # A listing of these folders changes whenever a store or a report is written.
        volatile = {folder.absolute() / "*" for folder in (self.folder, self.study_folder, Path())}
        hashes = {}
        for path, digest in (*self.known_files.items(), *reads.items()):
            ignored = path in foreign or ("*" in path and Path(path).absolute() in volatile)
            if not ignored and (name := self._portable_name(Path(path))):
                hashes[f"{self.name}: {name}"] = digest
        return {name: digest for name, digest in hashes.items() if digest}

    def locate(self, stored_name: str) -> Path | None:
        """Return where a stored input is now, or None if it belongs to another plugin."""
        if (name := stored_name.removeprefix(f"{self.name}: ")) == stored_name:
            return None
        start, _, rest = name.partition("/")
        if start.startswith("$"):
            return Path(os.environ.get(start[1:], start), rest)
        folder = {PLUGIN_FOLDER: self.folder, STUDY_FOLDER: self.study_folder}.get(start)
        return folder / rest if folder else Path(name).expanduser()

    def _portable_name(self, path: Path) -> str | None:
        """Return None for a file of Python, of a library or of the system."""
        if path.as_posix().startswith(PACKAGE_FOLDER):
            return path.as_posix()
        if not path.is_absolute():
            return f"{WORKING_FOLDER}/{path.as_posix()}"
        in_own_package = is_library("", str(self.folder)) and path.is_relative_to(self.folder)
        if "__pycache__" in path.parts or (is_library("", str(path)) and not in_own_package):
            return None
        roots = {self.study_folder: STUDY_FOLDER, self.folder: PLUGIN_FOLDER}
        roots |= {Path(text): Path(text).as_posix() for text in self.literal_paths}
        if name := _from_nearest_root(path, roots):
            return name
        if path.as_posix().startswith(_SYSTEM_FOLDERS):
            return None
        variables = (name for name in sorted(os.environ) if name not in _SHELL_VARIABLES)
        roots = {Path(os.environ[name]): f"${name}" for name in variables}
        for levels, parent in enumerate(self.folder.parents, 1):
            roots[parent] = PLUGIN_FOLDER + "/.." * levels
        return _from_nearest_root(path, roots | {Path.home(): HOME}) or path.as_posix()


def input_digest(path: Path) -> str:
    """Hash the file or the package that `UserPlugin.locate` gave."""
    return package_digest(path.name) if path.parent == Path(PACKAGE_FOLDER) else file_digest(path)


def _from_nearest_root(path: Path, roots: Mapping[Path, str]) -> str | None:
    for folder in (path, *path.parents)[:-1]:
        if folder in roots:
            return "/".join([roots[folder], *path.relative_to(folder).parts])
    return None
