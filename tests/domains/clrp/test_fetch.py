"""Every download here goes to a server that the test starts on the loopback interface."""

import hashlib
import io
import itertools
import os
import time
import zipfile
from email.utils import formatdate
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from hyflex_clrp import Clrp
from hyflex_py import Catalogue, InputError
from hyflex_py.cli.app import hyflex
from hyflex_py.core.data import download
from hyflex_py.core.run.load import resolve_instance
from support.classic_cases import CASES
from support.mirror import mirror
from support.routing_samples import PRODHON

CONTENT = PRODHON.encode()
TABLE = f"""library,instance,repository,path,sha256
prins,tiny-1,some/where@abc123,prins/instances/tiny-1.dat,{hashlib.sha256(CONTENT).hexdigest()}
"""


@pytest.fixture
def server(tmp_path, monkeypatch):
    (tmp_path / "catalogue.csv").write_text(TABLE)
    monkeypatch.setattr(Clrp, "catalogue", Catalogue(tmp_path / "catalogue.csv"))
    monkeypatch.chdir(tmp_path)
    with mirror(CONTENT, tmp_path / "cache", monkeypatch) as server:
        yield server


def command(name="prins"):
    return CliRunner().invoke(hyflex, ["fetch", name])


def test_a_set_is_downloaded_once_and_then_known_by_name(server):
    with pytest.raises(InputError, match="run `hyflex fetch prins`"):
        resolve_instance("prins/tiny-1")
    assert "(1 downloaded)" in command().stdout
    assert "(0 downloaded)" in command().stdout
    assert server.requests == ["/prins/instances/tiny-1.dat"]
    assert resolve_instance("prins/tiny-1").instance.num_clients == 3
    with pytest.raises(InputError, match="Did you mean 'prins/tiny-1'"):
        resolve_instance("prins/tiny1")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX modes")
@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o007, 0o660)])
def test_a_download_follows_the_umask(server, tmp_path, umask, mode):
    usual = os.umask(umask)
    try:
        command()
    finally:
        os.umask(usual)
    [file] = (tmp_path / "cache/prins").iterdir()
    assert file.stat().st_mode & 0o777 == mode


def test_a_wrong_download_is_not_kept(server, tmp_path):
    server.content = b"something else"
    result = command()
    assert result.exit_code == 2 and "SHA-256" in result.stderr
    assert not list((tmp_path / "cache/prins").iterdir())


@pytest.mark.parametrize(("status", "content"), [(404, b""), (200, None)])
def test_offline_the_error_says_what_to_put_where(server, tmp_path, status, content):
    server.status, server.content = status, content
    result = command()
    assert result.exit_code == 2
    for needed in (
        "some/where/archive/abc123.zip",
        "prins/instances",
        str(tmp_path / "cache/prins"),
    ):
        assert needed in result.stderr


def test_a_copy_in_the_cache_that_was_cut_short_is_mended(server, tmp_path):
    command()
    (cached := tmp_path / "cache/prins/tiny-1.dat").write_bytes(CONTENT[:9])
    assert command().exit_code == 0
    assert cached.read_bytes() == CONTENT


def test_an_edited_file_in_the_cache_is_never_overwritten(server, tmp_path):
    command()
    (cached := tmp_path / "cache/prins/tiny-1.dat").write_bytes(CONTENT.replace(b"50", b"55"))
    result = command()
    assert result.exit_code == 2 and "not the published file" in result.stderr
    assert b"55" in cached.read_bytes()


@pytest.fixture
def waits(monkeypatch):
    """The seconds that downloads wait, on a clock that only they advance."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept), time=time.time)
    monkeypatch.setattr(download, "time", clock)
    return slept


@pytest.mark.parametrize("form", [str, lambda wait: formatdate(time.time() + wait, usegmt=True)])
def test_a_host_that_asks_for_a_wait_gets_it(server, waits, form):
    server.refusals = iter([(429, {"Retry-After": form(90)})])
    assert "(1 downloaded)" in command().stdout
    assert len(server.requests) == 2 and 60 < sum(waits) <= 90


@pytest.mark.parametrize(
    ("headers", "requests", "waited", "advice"),
    [({}, 5, 1 + 2 + 4 + 8, "in a few minutes"), ({"Retry-After": "3600"}, 1, 0, "in 3600 s")],
)
def test_waits_are_bounded_and_the_cause_is_given(server, waits, headers, requests, waited, advice):
    server.refusals = itertools.repeat((429, headers))
    result = command()
    assert (result.exit_code, len(server.requests), sum(waits)) == (2, requests, waited)
    assert "limiting requests (HTTP 429)" in result.stderr and advice in result.stderr
    assert "online" not in result.stderr


@pytest.fixture
def github(server, tmp_path, monkeypatch):
    """The server in GitHub's place, with one repository that holds libraries of 30 and 3 files."""
    files = {
        f"{name}/{number}": f"{name} {number}".encode()
        for name in "ab"
        for number in range(3 + 27 * (name == "a"))
    }
    rows = (
        f"{path.replace('/', ',')},some/where@abc,{path},{hashlib.sha256(content).hexdigest()}"
        for path, content in files.items()
    )
    (tmp_path / "catalogue.csv").write_text("\n".join([TABLE.splitlines()[0], *rows]))
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as writer:
        for path, content in (files | {"a/7": b"with other line ends"}).items():
            writer.writestr(f"where-abc/{path}", content)
    server.content = {f"/{path}": content for path, content in files.items()}
    server.content["/abc.zip"] = archive.getvalue()
    monkeypatch.setattr(download, "FILE_URL", os.environ["HYFLEX_MIRROR"])
    monkeypatch.setattr(download, "ARCHIVE_URL", os.environ["HYFLEX_MIRROR"] + "/{commit}.zip")
    monkeypatch.delenv("HYFLEX_MIRROR")
    return server


def test_one_archive_serves_all_files_that_it_has_intact(github, waits, tmp_path):
    result = CliRunner().invoke(hyflex, ["fetch", "a", "b"])
    assert "(30 downloaded)" in result.stdout and "(3 downloaded)" in result.stdout
    assert github.requests == ["/abc.zip", "/a/7"]
    assert (tmp_path / "cache/a/7").read_bytes() == b"a 7"


def test_without_an_archive_files_come_at_a_pace_and_a_fetch_resumes(github, waits):
    del github.content["/abc.zip"]
    github.refusals = iter([None] * 13 + [(429, {"Retry-After": "900"})])
    assert command("a").exit_code == 2
    assert sum(waits) == 13 * 0.25
    assert "(18 downloaded)" in command("a").stdout
    assert github.requests[14:] == [f"/a/{number}" for number in range(12, 30)]


def test_a_folder_of_the_users_is_used_and_never_overwritten(server, tmp_path, monkeypatch):
    monkeypatch.setenv("HYFLEX_DATA", str(tmp_path / "mine"))
    path = tmp_path / "mine/prins/tiny-1.dat"
    path.parent.mkdir(parents=True)
    path.write_bytes(CONTENT)
    assert Clrp.locate("prins/tiny-1") == path
    path.write_bytes(b"edited")
    assert "not the published file" in command().stderr
    assert (path.read_bytes(), server.requests) == (b"edited", [])


def test_all_is_the_benchmarks_and_no_program(server, monkeypatch):
    for domain in {type(configured) for configured, _ in CASES.values()}:
        monkeypatch.setattr(domain, "catalogue", None)
    assert command("all").exit_code == 0
    assert server.requests == ["/prins/instances/tiny-1.dat"]


def test_a_copy_with_another_extension_is_used(server, tmp_path):
    (tmp_path / "cache" / "prins").mkdir(parents=True)
    (tmp_path / "cache" / "prins" / "tiny-1.txt").write_bytes(CONTENT)
    assert resolve_instance("prins/tiny-1").instance.num_clients == 3
    assert "(0 downloaded)" in command().stdout


def test_an_unknown_set(server):
    assert "Did you mean 'prins'" in command("prinz").stderr


def test_the_catalogue_has_whole_sets():
    assert {library.name: len(library.files) for library in Clrp.libraries()} == {
        "prins": 30,
        "tuzun": 36,
        "barreto": 14,
        "barreto-two-file": 36,
        "schneider": 202,
        "akca": 12,
        "x": 100,
        "belgium": 10,
        "solomon": 56,
        "homberger-1000": 60,
        "mdvrptw": 28,
        "hfvrp": 100,
    }


def test_the_catalogue_matches_the_public_files(shared_data, monkeypatch):
    monkeypatch.setenv("HYFLEX_DATA", str(shared_data))
    at_hand = [library for library in Clrp.libraries() if library.present()]
    assert len(at_hand) >= 6
    assert all(library.file(path).is_file() for library in at_hand for path in library.present())
