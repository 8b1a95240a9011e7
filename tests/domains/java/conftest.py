import os

import pytest

from hyflex_java import jvm
from hyflex_py import InputError


@pytest.fixture(autouse=True)
def java(tmp_path, monkeypatch):
    """Skips without Java, JPype or the jars, unless HYFLEX_TEST_JAVA insists."""
    try:
        jvm.require()
    except InputError as error:
        (pytest.fail if os.environ.get("HYFLEX_TEST_JAVA") else pytest.skip)(str(error))
    if folder := os.environ.get("HYFLEX_JARS"):
        monkeypatch.setenv("HYFLEX_JARS", os.path.abspath(folder))
    monkeypatch.chdir(tmp_path)
