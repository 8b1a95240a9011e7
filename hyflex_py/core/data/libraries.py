"""Published files that a domain needs and may not ship: where they are kept, and their download."""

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
from hyflex_py.core.errors import InputError
from hyflex_py.files import atomic_path

DATA_VARIABLE = "HYFLEX_DATA"
_MOST_SINGLE_FILES = 20  # If more are missing, one request fetches the whole repository.


def data_folder() -> Path:
    """`HYFLEX_DATA`, or else the user's cache. It has a folder for each library."""
    if folder := os.environ.get(DATA_VARIABLE):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("hyflex"))


def _hash_of(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


@frozen(kw_only=True)
class Library:
    """Files in a GitHub repository, which `hyflex fetch NAME` downloads into one folder.

    Attributes:
        name: What `hyflex fetch` takes.
        repository: As "owner/name".
        commit: The commit that has the files.
        files: The SHA-256 hash of each, by its path in the repository. One in a ZIP archive there
            is written "archive!member".
        example: The name of an instance that can be run afterwards.
        variable: An environment variable that names the folder, in place of the data folder.
        in_all: Whether `hyflex fetch all` includes it.
        instances: By path, the instance that a file holds. The local copy is named after it.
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
        """Where its files are kept."""
        own = os.environ.get(self.variable)
        return Path(own).expanduser() if own else data_folder() / self.name

    def file(self, path: str) -> Path:
        """The local copy of one of `files`. Raises `InputError` if it is absent or altered."""
        target = self._target(path)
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
        """Download what is missing, and return how many files that was.

        Libraries that are given one `downloader` share its archives.
        """
        if downloader is None:
            with Downloader() as own:
                return self.fetch(on_file, own)
        missing = {path for path in self.files if not self._is_intact(path)}
        users_own = os.environ.get(self.variable) or os.environ.get(DATA_VARIABLE)
        use_archive = len({path.partition("!")[0] for path in missing}) > _MOST_SINGLE_FILES
        # One ZIP file in the repository may hold several of the files.
        download = functools.lru_cache(maxsize=1)(functools.partial(self._download, downloader))
        for path in self.files:
            if path in missing:
                if users_own and self._target(path).exists():
                    raise self._altered(path)
                self._make_folder()
                source = path.partition("!")[0]
                archived = downloader.from_archive(
                    self.repository, self.commit, source, download=use_archive
                )
                if not (self._keep(path, archived) or self._keep(path, download(source))):
                    url = downloader.url(self.repository, self.commit, source)
                    raise InputError(f"{url} does not have the expected SHA-256 hash; not kept")
            on_file()
        return len(missing)

    def present(self) -> list[str]:
        """Those of `files` that have a local copy."""
        return [path for path in self.files if self._target(path).is_file()]

    def _target(self, path: str) -> Path:
        """A download by hand may have the repository's name for it, or another extension."""
        given = PurePosixPath(path.rpartition("!")[2])
        as_given = self.folder / given.name
        if path not in self.instances or (as_given.exists() and self._names[given.name] == 1):
            return as_given
        usual = self.folder / f"{self.instances[path]}{given.suffix}"
        copies = () if usual.exists() else self.folder.glob(f"{glob.escape(usual.stem)}.*")
        return next((it for it in copies if _hash_of(it) == self.files[path]), usual)

    @functools.cached_property
    def _names(self) -> Counter[str]:
        return Counter(posixpath.basename(path.rpartition("!")[2]) for path in self.files)

    def _is_intact(self, path: str) -> bool:
        return _hash_of(self._target(path)) == self.files[path]

    def _altered(self, path: str) -> InputError:
        return InputError(
            f"{self._target(path)} is not the published file: its SHA-256 hash differs. "
            f"Move it away and run `hyflex fetch {self.name}`"
        )

    def _make_folder(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {self.folder}: {error.strerror}") from error

    def _download(self, downloader: Downloader, path: str) -> bytes:
        url = downloader.url(self.repository, self.commit, path)
        try:
            return downloader.file(url)
        except OSError as error:  # Those of requests too.
            raise self._unreachable(url, error) from error

    def _keep(self, path: str, content: bytes) -> bool:
        """Store a download if it has the right hash. It replaces only a copy that was cut short."""
        if member := path.partition("!")[2]:
            with contextlib.suppress(zipfile.BadZipFile, KeyError, zlib.error):  # The hash tells.
                content = zipfile.ZipFile(io.BytesIO(content)).read(member)
        if hashlib.sha256(content).hexdigest() != self.files[path]:
            return False
        with atomic_path(target := self._target(path)) as scratch:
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
