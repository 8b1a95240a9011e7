"""A domain's table of benchmarks, by which they are fetched, located and recognised."""

from __future__ import annotations

import codecs
import csv
import difflib
import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hyflex_py.core.data.libraries import Library
from hyflex_py.core.errors import InputError, did_you_mean
from hyflex_py.files import read_text

_NAME = r"\w[^/\\]*", "a name without a slash"
# What each column's cells must match, unless they are empty.
_COLUMNS = {
    "library": _NAME,
    "instance": _NAME,
    "repository": (r"[\w.-]+/[\w.-]+@[\w.-]+", "owner/name@commit"),
    "path": (r"([^\\]*/)?\w[^/\\]*", "a file's path in the repository"),
    "sha256": ("[0-9a-f]{64}", "64 hexadecimal digits, in lower case"),
    "content": (r"\S{16,}", "at least the first 16 characters of a fingerprint"),
    "best_known": (r"-?\d{1,100}(\.\d*)?([eE][-+]?\d\d?)?", "a number"),
    "source": ("(?s).*", ""),
}


class Listing(NamedTuple):
    """A file in a catalogue."""

    library: str
    instance: str
    sha256: str


class Catalogue:
    """A CSV file with a row for each benchmark instance. It is read when it is first needed."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).absolute()

    @classmethod
    def beside(cls, file: str) -> Catalogue:
        """The `catalogue.csv` in the folder of this file, which is usually `__file__`."""
        return cls(Path(file).with_name("catalogue.csv"))

    def libraries(self) -> list[Library]:
        """Those that have files to download."""
        return [self._library(name) for name in self._files]

    def locate(self, name: str) -> Path | None:
        """The fetched file for "library/instance", or None if there is no such library."""
        library, _, instance = name.partition("/")
        if not (instance and (files := self._files.get(library))):
            return None
        if row := files.get(instance) or files.get(instance.rpartition(".")[0]):
            return self._library(library).file(row["path"])
        nearest = difflib.get_close_matches(instance, files, n=1, cutoff=0)[0]
        raise InputError(f"{name}: no such file or benchmark. Did you mean '{library}/{nearest}'?")

    def names(self) -> list[str]:
        """Of all that can be fetched, as "library/instance"."""
        return [f"{library}/{it}" for library, files in self._files.items() for it in files]

    def identify(self, path: Path) -> Listing | None:
        """Which listed file this is, whatever its name and line ends."""
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from error
        plain = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        forms = (data, plain, plain.replace(b"\n", b"\r\n"))
        hashes = {hashlib.sha256(form).hexdigest() for form in forms}
        found = (row for row in self._rows if row["sha256"] in hashes)
        return next((Listing(*(row[it] for it in Listing._fields)) for row in found), None)

    def best_known(self, fingerprint: str, file_hash: str | None = None) -> float | None:
        """The value for this content or, where a row gives none, for a file with this SHA-256."""
        for row in self._rows:
            by_content = row["content"] and fingerprint.startswith(row["content"])
            by_file = not row["content"] and row["sha256"] == file_hash
            if row["best_known"] and (by_content or by_file):
                return float(row["best_known"])
        return None

    def _library(self, name: str) -> Library:
        first, *_ = rows = self._files[name].values()
        repository, _, commit = first["repository"].partition("@")
        files = {row["path"]: row["sha256"] for row in rows}
        example = f"{name}/{first['instance']}"
        instances = {row["path"]: row["instance"] for row in rows}
        return Library(
            name=name,
            repository=repository,
            commit=commit,
            files=files,
            example=example,
            instances=instances,
        )

    @functools.cached_property
    def _files(self) -> dict[str, dict[str, dict[str, str]]]:
        """The rows that have a file, by library and instance."""
        files: dict[str, dict[str, dict[str, str]]] = {}
        for row in (row for row in self._rows if row["path"]):
            files.setdefault(row["library"], {})[row["instance"]] = row
        return files

    @functools.cached_property
    def _rows(self) -> list[dict[str, str]]:
        lines = csv.reader(read_text(self.path).splitlines(keepends=True), strict=True)
        try:
            return list(_parsed([cell.strip() for cell in cells] for cells in lines))
        except (InputError, csv.Error) as error:
            raise InputError(f"{self.path}, line {lines.line_num or 1}: {error}") from error


def _parsed(lines: Iterator[list[str]]) -> Iterator[dict[str, str]]:
    header = next(filter(any, lines), [""])
    for column in header:
        if column not in _COLUMNS or header.count(column) > 1:
            raise InputError(
                f"unknown or second column '{column}'. {did_you_mean(column, _COLUMNS)}"
            )
    repositories: dict[str, str] = {}
    taken: set[str] = set()
    for cells in filter(any, lines):
        if len(cells) != len(header):
            raise InputError(f"expected {len(header)} cells, but found {len(cells)}")
        row = dict.fromkeys(_COLUMNS, "") | dict(zip(header, cells, strict=True))
        for column, (pattern, words) in _COLUMNS.items():
            if (row[column] or column in ("library", "instance")) and not re.fullmatch(
                pattern, row[column]
            ):
                raise InputError(f"'{column}' must be {words}, not '{row[column][:70]}'")
        if row["path"]:
            repository = repositories.setdefault(row["library"], row["repository"])
            if not (repository and row["sha256"]) or row["repository"] not in ("", repository):
                raise InputError("a file needs its 'sha256', and its library one 'repository'")
        names = {f"{row['library']}/{row['instance']}"}
        names |= {f"the file {row['path']} of {row['library']}"} if row["path"] else set()
        if names & taken:
            raise InputError(f"{min(names & taken)} is listed twice")
        taken |= names
        yield row
