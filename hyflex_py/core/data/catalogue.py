"""A domain's table of benchmark instances, by which they are fetched, located and recognised."""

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
from hyflex_py.core.errors import InputError, did_you_mean, file_errors
from hyflex_py.files import read_text

Row = dict[str, str]

_NAME = r"\w[^/\\]*", "a name without a slash"
# For each column, the pattern that its cells must match, and that pattern in words.
_COLUMNS = {
    "library": _NAME,
    "instance": _NAME,
    "repository": (r"|[\w.-]+/[\w.-]+@[\w.-]+", "owner/name@commit"),
    "path": (r"|([^\\]*/)?\w[^/\\]*", "a file's path in the repository"),
    "sha256": ("|[0-9a-f]{64}", "64 hexadecimal digits, in lower case"),
    "content": (r"|\S{16,}", "at least the first 16 characters of a fingerprint"),
    "best_known": (r"|-?\d{1,100}(\.\d*)?([eE][-+]?\d\d?)?", "a number"),
    "source": ("(?s).*", ""),
}


class Listing(NamedTuple):
    """A file that a catalogue lists."""

    library: str
    instance: str
    sha256: str


class Catalogue:
    """A CSV file with a row for each benchmark instance. It is read when it is first needed."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path).absolute()

    @classmethod
    def beside(cls, file: str) -> Catalogue:
        """Return the `catalogue.csv` in the folder of `file`, which is usually `__file__`."""
        return cls(Path(file).with_name("catalogue.csv"))

    def libraries(self) -> list[Library]:
        """Return the libraries that have files to download."""
        return [self._library(name) for name in self._files]

    def locate(self, name: str) -> Path | None:
        """Return the fetched file for "library/instance", or None if there is no such library."""
        library, _, instance = name.partition("/")
        if not (instance and (files := self._files.get(library))):
            return None
        if row := files.get(instance) or files.get(instance.rpartition(".")[0]):
            return self._library(library).file(row["path"])
        nearest = difflib.get_close_matches(instance, files, n=1, cutoff=0)[0]
        raise InputError(f"{name}: no such file or benchmark. Did you mean '{library}/{nearest}'?")

    def names(self) -> list[str]:
        """Return "library/instance" for every instance that can be fetched."""
        return [f"{library}/{name}" for library, files in self._files.items() for name in files]

    def identify(self, path: Path) -> Listing | None:
        """Return the listed file that has this content, whatever its name and line ends."""
        with file_errors(str(path)):
            data = path.read_bytes()
        plain = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
        forms = (data, plain, plain.replace(b"\n", b"\r\n"))
        hashes = {hashlib.sha256(form).hexdigest() for form in forms}
        for row in self._rows:
            if row["sha256"] in hashes:
                return Listing(row["library"], row["instance"], row["sha256"])
        return None

    def best_known(self, fingerprint: str, file_hash: str | None = None) -> float | None:
        """Return the best-known value of the instance with this fingerprint, if it is listed.

        A row without a fingerprint is matched by `file_hash`, the SHA-256 hash of the file.
        """
        for row in self._rows:
            by_content = row["content"] and fingerprint.startswith(row["content"])
            by_file = not row["content"] and row["sha256"] == file_hash
            if row["best_known"] and (by_content or by_file):
                return float(row["best_known"])
        return None

    def _library(self, name: str) -> Library:
        first, *_ = rows = self._files[name].values()
        repository, _, commit = first["repository"].partition("@")
        return Library(
            name=name,
            repository=repository,
            commit=commit,
            files={row["path"]: row["sha256"] for row in rows},
            example=f"{name}/{first['instance']}",
            instances={row["path"]: row["instance"] for row in rows},
        )

    @functools.cached_property
    def _files(self) -> dict[str, dict[str, Row]]:
        """The rows that have a file, by library and instance."""
        files: dict[str, dict[str, Row]] = {}
        for row in self._rows:
            if row["path"]:
                files.setdefault(row["library"], {})[row["instance"]] = row
        return files

    @functools.cached_property
    def _rows(self) -> list[Row]:
        lines = csv.reader(read_text(self.path).splitlines(keepends=True), strict=True)
        try:
            return list(_validated_rows([cell.strip() for cell in cells] for cells in lines))
        except (InputError, csv.Error) as error:
            raise InputError(f"{self.path}, line {lines.line_num or 1}: {error}") from error


def _validated_rows(lines: Iterator[list[str]]) -> Iterator[Row]:
    header = next(filter(any, lines), [""])
    for name in header:
        if name not in _COLUMNS or header.count(name) > 1:
            raise InputError(f"unknown or second column '{name}'. {did_you_mean(name, _COLUMNS)}")
    repositories: dict[str, str] = {}
    seen: set[str] = set()
    for cells in filter(any, lines):
        if len(cells) != len(header):
            raise InputError(f"expected {len(header)} cells, but found {len(cells)}")
        row = dict.fromkeys(_COLUMNS, "") | dict(zip(header, cells, strict=True))
        for column, (pattern, description) in _COLUMNS.items():
            if not re.fullmatch(pattern, row[column]):
                raise InputError(f"'{column}' must be {description}, not '{row[column][:70]}'")
        names = {f"{row['library']}/{row['instance']}"}
        if row["path"]:
            repository = repositories.setdefault(row["library"], row["repository"])
            if not (repository and row["sha256"]) or row["repository"] not in ("", repository):
                raise InputError("a file needs its 'sha256', and its library one 'repository'")
            names.add(f"the file {row['path']} of {row['library']}")
        if names & seen:
            raise InputError(f"{min(names & seen)} is listed twice")
        seen |= names
        yield row
