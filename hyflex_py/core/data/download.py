"""Downloads files from GitHub repositories, in few requests and within the rate limit."""

from __future__ import annotations

import contextlib
import io
import logging
import os
import tempfile
import time
import zipfile
import zlib
from typing import IO, Any
from urllib.parse import quote, urlsplit

from hyflex_py.core.errors import InputError

MIRROR_VARIABLE = "HYFLEX_MIRROR"
FILE_URL = "https://raw.githubusercontent.com/{repository}/{commit}"
ARCHIVE_URL = "https://github.com/{repository}/archive/{commit}.zip"

_TIMEOUT_SECONDS = 30
_ATTEMPTS = 5
_LONGEST_WAIT_SECONDS = 120
_PAUSE_SECONDS = 0.25  # Between requests to GitHub, or to a mirror that has asked us to slow down.
_TOO_MANY_REQUESTS, _UNAVAILABLE = 429, 503


class Downloader(contextlib.ExitStack):
    """A download session, which keeps its archives and the host's rate limit until it is closed."""

    def __init__(self) -> None:
        super().__init__()
        self._mirror = os.environ.get(MIRROR_VARIABLE, "").rstrip("/")
        self._pause = 0.0 if self._mirror else _PAUSE_SECONDS
        self._next_request = 0.0
        self._archives: dict[str, zipfile.ZipFile | None] = {}

    def url(self, repository: str, commit: str, path: str) -> str:
        """Return the address of one file."""
        folder = self._mirror or FILE_URL.format(repository=repository, commit=commit)
        return f"{folder}/{quote(path)}"

    def file(self, url: str) -> bytes:
        """Download one file. Raise `OSError` if the host cannot be reached or refuses."""
        content = io.BytesIO()
        self._get(url, content)
        return content.getvalue()

    def from_archive(self, repository: str, commit: str, path: str, *, download: bool) -> bytes:
        """Return a file from its repository's archive, or no bytes if that is not available.

        Without `download`, only an archive that this session already has is used.
        """
        url = ARCHIVE_URL.format(repository=repository, commit=commit)
        if download and not self._mirror and url not in self._archives:
            self._archives[url] = None
            with contextlib.suppress(OSError, zipfile.BadZipFile):
                scratch = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
                self._get(url, scratch)
                self._archives[url] = zipfile.ZipFile(scratch)
        if archive := self._archives.get(url):
            with contextlib.suppress(LookupError, zipfile.BadZipFile, zlib.error):
                top_folder = archive.namelist()[0].partition("/")[0]
                return archive.read(f"{top_folder}/{path}")
        return b""

    def _get(self, url: str, target: IO[bytes]) -> None:
        import pooch

        host = urlsplit(url).hostname
        for attempt in range(1, _ATTEMPTS + 1):
            time.sleep(max(0.0, self._next_request - time.monotonic()))
            self._next_request = time.monotonic() + self._pause
            try:
                pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=2**16)(url, target, None)
                return
            except OSError as error:  # The errors of `requests` are among these.
                response: Any = getattr(error, "response", None)
                requested = None if response is None else _retry_after(response)
                status = getattr(response, "status_code", None)
                if requested is None and status not in (_TOO_MANY_REQUESTS, _UNAVAILABLE):
                    raise
            cause = "is busy" if status == _UNAVAILABLE else "is limiting requests"
            refusal = f"{host} {cause} (HTTP {status})"
            wait = 2.0 ** (attempt - 1) if requested is None else requested
            if attempt == _ATTEMPTS or wait > _LONGEST_WAIT_SECONDS:
                when = f"in {requested:.0f} s, as it asks" if requested else "in a few minutes"
                raise InputError(
                    f"{refusal}. Run the command again {when}; the files that are already "
                    "downloaded are kept, and are not requested again"
                )
            logging.getLogger("hyflex").warning("%s; waiting %.0f s", refusal, wait)
            self._pause, self._next_request = _PAUSE_SECONDS, time.monotonic() + wait


def _retry_after(response: Any) -> float | None:
    """Return the seconds to wait by the Retry-After header, which holds a number or a date."""
    from email.utils import mktime_tz, parsedate_tz

    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    date = parsedate_tz(text)
    return max(0.0, mktime_tz(date) - time.time()) if date else None
