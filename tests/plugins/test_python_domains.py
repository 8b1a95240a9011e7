"""The plain-Python domains on which strategies are measured keep the contract of a domain."""

import importlib
from pathlib import Path

import pytest

from hyflex_py.testing import check_domain

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.mark.parametrize("name", ["CarSequencing", "Colouring", "Medians", "SetCover", "Tardiness"])
def test_it_keeps_the_contract(name, monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    check_domain(getattr(importlib.import_module("python_domains"), name))
