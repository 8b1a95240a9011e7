"""Benchmark libraries: published files that are not shipped, but downloaded and cached."""

from __future__ import annotations

import contextlib
import functools
import glob
import hashlib
import io
import os
import posixpath
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath

from attrs import field, frozen

from hyflex_py.core.data.download import ARCHIVE_URL, Downloader
from hyflex_py.core.errors import InputError, file_errors
from hyflex_py.files import atomic_path

DATA_VARIABLE = "HYFLEX_DATA"
_MAX_SINGLE_FILES = 20  # If more are missing, one request fetches the whole repository.


def data_folder() -> Path:
    """Return `HYFLEX_DATA`, or else the user's cache. It has a subfolder for each library."""
    if folder := os.environ.get(DATA_VARIABLE):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("hyflex"))


def _hash_of(path: Path) -> str | None:
    with file_errors(str(path)):
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


@frozen(kw_only=True)
class Library:
    """A set of files in a GitHub repository, which `hyflex fetch NAME` downloads into one folder.

    Attributes:
        name: The name that `hyflex fetch` takes.
        repository: The repository, as "owner/name".
        commit: The commit from which the files are taken.
        files: The SHA-256 hash of each file, by its path in the repository. The path of a file
            inside a ZIP archive is written "archive!member".
        example: The name of an instance that can be run after the download.
        variable: An environment variable with which the user can choose the library's folder.
        in_all: Whether `hyflex fetch all` includes the library.
        instances: The name of the instance in each file, by path. The local copy gets this name.
    """

    name: str
    repository: str
    commit: str
    files: Mapping[str, str]
    example: str
    variable: str = ""
    in_all: bool = True
    instances: Mapping[str, str] = field(factory=dict)

    @property
    def folder(self) -> Path:
        """The local folder that holds the files."""
        folder = os.environ.get(self.variable)
        return Path(folder).expanduser() if folder else data_folder() / self.name

    def file(self, path: str) -> Path:
        """Return the local copy of a file, or raise `InputError` if it is absent or altered."""
        target = self._local_path(path)
        if not target.is_file():
            hint = f", or set {self.variable} to a folder that has it" if self.variable else ""
            raise InputError(
                f"{target.name} is not in {self.folder} yet; run `hyflex fetch {self.name}`{hint}"
            )
        if not self._is_intact(path):
            raise self._altered(path)
        return target

    def fetch(
        self, on_file: Callable[[], None] = lambda: None, downloader: Downloader | None = None
    ) -> int:
        """Download the files that are missing, and return their number.

        `on_file` is called after each file, missing or not. Libraries that are given the same
        `downloader` share the archives that it has downloaded.
        """
        if downloader is None:
            with Downloader() as session:
                return self.fetch(on_file, session)
        missing = {path for path in self.files if not self._is_intact(path)}
        in_users_folder = os.environ.get(self.variable) or os.environ.get(DATA_VARIABLE)
        use_archive = len({path.partition("!")[0] for path in missing}) > _MAX_SINGLE_FILES
        # One ZIP file in the repository may hold several of the files.
        download = functools.lru_cache(maxsize=1)(functools.partial(self._download, downloader))
        for path in self.files:
            if path in missing:
                if in_users_folder and self._local_path(path).exists():
                    raise self._altered(path)
                with file_errors(f"cannot write {self.folder}"):
                    self.folder.mkdir(parents=True, exist_ok=True)
                source = path.partition("!")[0]
                archived = downloader.from_archive(
                    self.repository, self.commit, source, download=use_archive
                )
                if not (self._store(path, archived) or self._store(path, download(source))):
                    url = downloader.url(self.repository, self.commit, source)
                    raise InputError(f"{url} does not have the expected SHA-256 hash; not kept")
            on_file()
        return len(missing)

    def present(self) -> list[str]:
        """Return the paths in `files` that have a local copy."""
        return [path for path in self.files if self._local_path(path).is_file()]

    def _local_path(self, path: str) -> Path:
        """A file that the user downloaded may have its original name, or another extension."""
        given = PurePosixPath(path.rpartition("!")[2])
        as_given = self.folder / given.name
        if path not in self.instances or (as_given.exists() and self._name_counts[given.name] == 1):
            return as_given
        usual = self.folder / f"{self.instances[path]}{given.suffix}"
        copies = () if usual.exists() else self.folder.glob(f"{glob.escape(usual.stem)}.*")
        return next((copy for copy in copies if _hash_of(copy) == self.files[path]), usual)

    @functools.cached_property
    def _name_counts(self) -> Counter[str]:
        return Counter(posixpath.basename(path.rpartition("!")[2]) for path in self.files)

    def _is_intact(self, path: str) -> bool:
        return _hash_of(self._local_path(path)) == self.files[path]

    def _altered(self, path: str) -> InputError:
        return InputError(
            f"{self._local_path(path)} is not the published file: its SHA-256 hash differs. "
            f"Move it away and run `hyflex fetch {self.name}`"
        )

    def _download(self, downloader: Downloader, path: str) -> bytes:
        url = downloader.url(self.repository, self.commit, path)
        try:
            return downloader.file(url)
        except OSError as error:  # The errors of `requests` are among these.
            raise self._unreachable(url, error) from error

    def _store(self, path: str, content: bytes) -> bool:
        """Store a download if it has the right hash. Only a truncated copy is ever replaced."""
        if member := path.partition("!")[2]:
            with contextlib.suppress(zipfile.BadZipFile, KeyError, zlib.error):
                content = zipfile.ZipFile(io.BytesIO(content)).read(member)
        if hashlib.sha256(content).hexdigest() != self.files[path]:
            return False
        with atomic_path(target := self._local_path(path)) as scratch:
            if target.exists() and not content.startswith(target.read_bytes()):
                raise self._altered(path)
            scratch.write_bytes(content)
        return True

    def _unreachable(self, url: str, error: OSError) -> InputError:
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"HTTP {status}" if status else error.strerror or type(error).__name__
        folder = posixpath.commonpath([posixpath.dirname(path) for path in self.files]) or "it"
        archive = ARCHIVE_URL.format(repository=self.repository, commit=self.commit)
        advice = "Try again later, or" if status else "On a machine that is online,"
        return InputError(
            f"could not download {url} ({cause}). {advice} download {archive}, and put the files "
            f"from {folder} in {self.folder}. Or point "
            f"{self.variable or DATA_VARIABLE} at a folder that has them"
            + ("" if self.variable else f" in {self.name}/")
        )
