"""Writes a solution as Pisinger's files hold theirs: the instance, with a mark on each item."""

from __future__ import annotations

from pathlib import Path

from hyflex_py import InputError, Result
from hyflex_py_knapsack.model import Instance


def write_csv(instance: Instance, result: Result, path: Path) -> None:
    if result.solution is None:
        raise InputError("the result holds no choice of items")
    packed = set(result.solution["packed"])
    items = enumerate(zip(instance.profits, instance.weights, strict=True), 1)
    lines = [
        "_".join(result.instance.replace("#", " ").split()) or "knapsack",
        f"n {len(instance.profits)}",
        f"c {instance.capacity}",
        f"z {result.cost}",
        f"time {result.seconds:.2f}",
        *(f"{item},{profit},{weight},{int(item in packed)}" for item, (profit, weight) in items),
        "-----",
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
