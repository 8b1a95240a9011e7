"""The cache of compiled code serves the right variant or none, whatever befell it."""

import importlib.util
import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.bytecode import FunctionIdentity

from hyflex_py.compiled import compiler, precompile

TOY = """
from typing import ClassVar
from hyflex_py.compiled import Compiler, Struct

jit = Compiler(__file__)

class Plain(Struct):
    doubled: ClassVar[bool] = False
    value: int

class Doubled(Plain):
    doubled: ClassVar[bool] = True

@jit
def answer(box: Plain) -> int:
    return 2 * box.value if box.doubled else box.value

def adder(amount):
    return jit(lambda number: number + amount)
"""
ANSWERS = {"Plain": 21, "Doubled": 42}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the toy afresh, so that like a new process it has only what is on disk."""
    monkeypatch.setenv("HYFLEX_CACHE", str(tmp_path / "cache"))

    def imported(folder="toy"):
        if not (source := tmp_path / folder / "cached_toy.py").exists():
            source.parent.mkdir(parents=True)
            source.write_text(TOY)
        spec = importlib.util.spec_from_file_location("cached_toy", source)
        monkeypatch.setitem(sys.modules, "cached_toy", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["cached_toy"])
        return sys.modules["cached_toy"]

    return imported


def ask(toy, variant):
    """Whether the answer, which must be right, came from the cache."""
    before = toy.answer.stats.cache_hits.total()
    assert toy.answer(getattr(toy, variant)(value=21)) == ANSWERS[variant]
    return toy.answer.stats.cache_hits.total() > before


def stored(tmp_path):
    return sorted(path for path in (tmp_path / "cache").rglob("*") if path.is_file())


def in_process(tmp_path, script):
    script = f"import os, resource, cached_toy as toy\n{script}"
    command = [sys.executable, "-B", "-c", script]
    return subprocess.run(command, cwd=tmp_path / "toy", capture_output=True, text=True)


def test_variants_compiled_at_once_stay_apart_in_whatever_order_they_are_saved(
    start, tmp_path, monkeypatch
):
    delayed = []
    toys = {variant: start() for variant in ANSWERS}
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", lambda old, new: delayed.append((new, Path(old).read_bytes())))
        assert not any(ask(toy, variant) for variant, toy in toys.items())
    for order in itertools.permutations(delayed):
        for path in stored(tmp_path):
            path.unlink()
        for path, content in order:
            Path(path).write_bytes(content)
        assert all(ask(start(), variant) for variant in ANSWERS)


@pytest.mark.parametrize("damage", ["cut short", "one bit", "swapped"])
def test_a_damaged_file_is_compiled_again(start, tmp_path, damage):
    toy = start()
    assert not any(ask(toy, variant) for variant in ANSWERS)
    paths = stored(tmp_path)
    contents = [bytearray(path.read_bytes()) for path in paths]
    for path, own, other in zip(paths, contents, reversed(contents), strict=True):
        if damage == "one bit":
            own[own.index(b"return")] ^= 1  # It still unpickles.
        path.write_bytes({"cut short": own[:100], "one bit": own, "swapped": other}[damage])
    assert not any(ask(start(), variant) for variant in ANSWERS)
    assert all(ask(start(), variant) for variant in ANSWERS)


def test_a_flush_leaves_nothing(start, tmp_path):
    ask(toy := start(), "Plain")
    assert stored(tmp_path)
    toy.answer._cache.flush()
    assert not stored(tmp_path)


def test_closures_that_two_processes_compiled_stay_apart(start, monkeypatch):
    for amount in (10, 20):
        # Each process numbers its functions from the same start.
        monkeypatch.setattr(FunctionIdentity, "_unique_ids", itertools.count(10**6))
        start().adder(amount)(1)
    first, second = map(start().adder, (10, 20))
    assert numba.njit(lambda number: (first(number), second(number)))(1) == (11, 21)
    assert first.stats.cache_hits and second.stats.cache_hits


@posix
def test_a_full_disk_and_a_kill_leave_nothing_that_is_loaded(start, tmp_path):
    start()
    run = in_process(
        tmp_path,
        "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, -1))\n"
        "print(toy.answer(toy.Plain(value=21)), flush=True)\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (-1, -1))\n"
        "os.replace = lambda *_: os.kill(os.getpid(), 9)\n"
        "toy.answer(toy.Doubled(value=21))",
    )
    assert (run.stdout, run.returncode) == ("21\n", -9)
    assert [path.suffix for path in stored(tmp_path)] == [".tmp"]
    assert not any(ask(start(), variant) for variant in ANSWERS)
    assert all(ask(start(), variant) for variant in ANSWERS)


@pytest.mark.parametrize("change", ["none", "Python", "processor", "install", "emptied"])
def test_a_second_core_is_called_whenever_the_cache_cannot_serve(
    start, tmp_path, monkeypatch, change
):
    called = []

    def no_worker(*arguments):
        called.append(arguments)
        raise OSError

    monkeypatch.setattr(precompile, "start_worker", no_worker)
    monkeypatch.setattr(precompile, "_cores", lambda: 2)
    ask(toy := start(), "Doubled")
    if change == "Python":
        monkeypatch.setattr(sys, "version", "3.99.0")
    elif change == "processor":
        codegen = type(toy.answer.targetctx.codegen())
        monkeypatch.setattr(codegen, "magic_tuple", lambda _: ("another", "processor", ""))
    elif change == "emptied":
        shutil.rmtree(toy.answer.stats.cache_path)
    toy = start("elsewhere/toy" if change == "install" else "toy")
    toy.jit.ahead([toy.answer], toy.Doubled)
    assert len(called) == (change != "none")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have other conventions")
def test_the_folder_is_the_documented_one(tmp_path, monkeypatch):
    root = compiler._cache_root.__wrapped__
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert root(None) == tmp_path / ".cache" / "hyflex" / "compiled"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert root(None) == tmp_path / "xdg" / "hyflex" / "compiled"
    assert root(str(tmp_path / "chosen")) == tmp_path / "chosen"
