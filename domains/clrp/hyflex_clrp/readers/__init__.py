"""Recognises an instance file by its content, and reads it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from attrs import evolve

from hyflex_clrp.model import Instance
from hyflex_clrp.readers.prodhon import read_prodhon
from hyflex_clrp.readers.schneider import read_schneider
from hyflex_clrp.readers.vrplib import PICKUP_SECTION, read_vrplib
from hyflex_py import InputError
from hyflex_py.files import read_text

if TYPE_CHECKING:
    from hyflex_clrp.domain import Clrp


def detect(path: Path) -> str | None:
    text = read_text(path).strip()
    if text.startswith("{"):
        return "schneider"
    if "DEPOT_SECTION" in text:
        return "vrplib"
    return "prodhon" if all(len(line.split()) == 1 for line in text.split("\n")[:2]) else None


def has_pickups(path: Path) -> bool:
    return PICKUP_SECTION in read_text(path)


def read_instance(path: Path, options: Clrp) -> Instance:
    readers = {"schneider": read_schneider, "vrplib": read_vrplib, "prodhon": read_prodhon}
    text = read_text(path)
    try:
        return evolve(readers[detect(path) or "prodhon"](text), name=path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
