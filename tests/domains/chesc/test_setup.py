"""What a user without Java, JPype or the jars is told."""

import os
import subprocess
import sys

import pytest

from hyflex_java import jars
from support.mirror import mirror
from support.terminal import COMMAND, hyflex

STUDY = '[[instances]]\ndomain = "java"\nfiles = ["sat-3"]\n'


@pytest.fixture(params=["run sat-3 --domain java", "experiment study.toml", "chesc"])
def attempt(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "study.toml").write_text(STUDY)

    def attempt():
        outcome = hyflex(*request.param.split())
        assert outcome.exit_code == 2 and not list(tmp_path.glob("*.sqlite"))
        return outcome.stderr

    return attempt


def test_without_the_extra(attempt, monkeypatch):
    monkeypatch.setitem(sys.modules, "jpype", None)
    assert "pip install '.[java]'" in attempt()


def test_without_java(attempt, monkeypatch):
    jpype = pytest.importorskip("jpype")

    def absent():
        raise jpype.JVMNotFoundException

    monkeypatch.setattr(jpype, "getDefaultJVMPath", absent)
    monkeypatch.setattr(jpype, "isJVMStarted", lambda: False)
    assert "Install Java 11 or newer, as with `" in attempt()


def test_without_the_jars_or_with_other_ones(attempt, monkeypatch, tmp_path):
    monkeypatch.setenv("HYFLEX_JARS", str(tmp_path))
    assert "run `hyflex fetch java`, or set HYFLEX_JARS" in attempt()
    (tmp_path / "chesc-fixed-no-ps.jar").write_bytes(b"another build")
    assert "is not the published file" in attempt()


def test_a_download_with_another_hash_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.delenv("HYFLEX_JARS", raising=False)
    with mirror(b"not a jar", tmp_path, monkeypatch):
        outcome = hyflex("fetch", "java")
    assert outcome.exit_code == 2 and "SHA-256" in outcome.stderr
    assert not list((tmp_path / "java").iterdir())


def test_the_pinned_hashes_are_the_public_ones(shared_data):
    table = (shared_data / "libraries.csv").read_text()
    for path, digest in jars.LIBRARY.files.items():
        assert f"{jars.LIBRARY.repository},{path},{digest}" in table


def test_other_commands_do_not_load_jpype():
    environment = {**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([*COMMAND, "list"], capture_output=True, text=True, env=environment)
    assert "hyflex_java" in done.stderr and "jpype" not in done.stderr
