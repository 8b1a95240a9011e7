import re
import runpy

import pytest

import hyflex_py
from support.pages import DOCS

PAGE = (DOCS / "api.md").read_text("utf-8")


def test_the_page_matches_the_docstrings():
    pytest.importorskip("griffe")
    script = runpy.run_path(str(DOCS.parent / "scripts" / "write_api_reference.py"))
    is_current = script["reference"]() == PAGE
    assert is_current, "docs/api.md is out of date; run `make api`"


def test_the_page_has_an_entry_for_every_public_name():
    entries = re.findall(r"^### `hyflex_py\.(\w+)`$", PAGE, re.MULTILINE)
    assert set(hyflex_py.__all__) - {"__version__", "hookimpl", *entries} == set()
