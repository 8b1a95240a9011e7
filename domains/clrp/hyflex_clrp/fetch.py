"""Downloads the public benchmark sets, and finds their files by name."""

from __future__ import annotations

import csv
import difflib
import functools
import hashlib
import logging
import os
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from hyflex_py import InputError, did_you_mean

REPOSITORY = "alberto-santini/lrp-instances"
COMMIT = "91aba0cf5a6373e74fca3e39d180a7110ba42994"
SETS = ("prins", "tuzun", "barreto", "barreto-two-file", "schneider", "akca")
_TIMEOUT_SECONDS = 30


class Entry(NamedTuple):
    """A benchmark file: its set, its path in the repository, and its hash."""

    set: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return f"{self.set}/{PurePosixPath(self.path).stem}"

    def under(self, root: Path) -> Path:
        return root / self.set / PurePosixPath(self.path).name

    def is_intact(self, root: Path) -> bool:
        path = self.under(root)
        return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == self.sha256


@functools.cache
def catalogue() -> list[Entry]:
    text = files("hyflex_clrp").joinpath("catalogue.csv").read_text(encoding="utf-8")
    return [Entry(**row) for row in csv.DictReader(text.splitlines())]


def data_folder() -> Path:
    """`HYFLEX_DATA`, or else the user's cache. It has a folder for each set."""
    if folder := os.environ.get("HYFLEX_DATA"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("hyflex"))


def _base_url() -> str:
    upstream = f"https://raw.githubusercontent.com/{REPOSITORY}/{COMMIT}"
    return (os.environ.get("HYFLEX_MIRROR") or upstream).rstrip("/")


def entries_of(name: str) -> list[Entry]:
    """The files of one set."""
    if name not in SETS:
        raise InputError(f"unknown benchmark set '{name}'. {did_you_mean(name, SETS)}")
    return [entry for entry in catalogue() if entry.set == name]


def fetch(name: str, on_file: Callable[[], None] = lambda: None) -> int:
    """Download what is missing of a set into the data folder, and return how many files."""
    root, downloaded = data_folder(), 0
    for entry in entries_of(name):
        if not entry.is_intact(root):
            if entry.under(root).exists() and os.environ.get("HYFLEX_DATA"):
                raise _altered(entry, root)  # The user's own files are never overwritten.
            _download(entry, root)
            downloaded += 1
        on_file()
    return downloaded


def _download(entry: Entry, root: Path) -> None:
    import pooch

    url, target = f"{_base_url()}/{entry.path}", entry.under(root)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {target.parent}: {error.strerror}") from error
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(url, entry.sha256, target.name, target.parent, downloader=downloader)
    except OSError as error:  # Those of requests too, some of which are also a ValueError.
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"HTTP {status}" if status else error.strerror or type(error).__name__
        folders = sorted({str(PurePosixPath(it.path).parent) for it in entries_of(entry.set)})
        raise InputError(
            f"could not download {url} ({cause}). On a machine that is online, download "
            f"https://github.com/{REPOSITORY}/archive/{COMMIT}.zip, and put the files from "
            f"{' and '.join(folders)} in {target.parent}. Or point HYFLEX_DATA "
            f"at a folder that has them in {entry.set}/"
        ) from error
    except ValueError as error:
        raise InputError(f"{url} does not have the expected SHA-256 hash; not kept") from error
    finally:
        logger.setLevel(level)


def _altered(entry: Entry, root: Path) -> InputError:
    return InputError(
        f"{entry.under(root)} is not the published file: its SHA-256 hash differs. Move it away "
        f"and run `hyflex fetch {entry.set}`, or name it by its path to use it as it is"
    )


def locate(name: str) -> Path | None:
    """The file for a name such as prins/coord100-10-1; None if the name is of no set."""
    set_name, _, rest = name.partition("/")
    if set_name not in SETS or not rest:
        return None
    entries = {entry.name: entry for entry in entries_of(set_name)}
    entry = entries.get(name) or entries.get(name.rpartition(".")[0])
    if entry is None:
        nearest = difflib.get_close_matches(name, entries, n=1, cutoff=0)[0]
        raise InputError(f"{name}: no such file or benchmark. Did you mean '{nearest}'?")
    root = data_folder()
    if not entry.under(root).is_file():
        raise InputError(f"{name} is not in {root} yet; run `hyflex fetch {set_name}`")
    if not entry.is_intact(root):
        raise _altered(entry, root)
    return entry.under(root)
