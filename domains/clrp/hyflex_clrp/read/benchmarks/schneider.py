"""The JSON format of Schneider and Löffler's instances."""

import json
import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from hyflex_clrp.instance.model import Instance
from hyflex_clrp.instance.size_limits import MAX_CLIENTS, MAX_DEPOTS, range_fault, require_size
from hyflex_clrp.read.benchmarks.prodhon import WHOLE_COST_SCALE
from hyflex_py import InputError
from hyflex_py.domain_tools import quoted

_KEYS = ("customers", "depots", "vehicle_capacity", "vehicle_costs")
# These keys are allowed too, because they change nothing.
_LABELS = ("name", "type", "comment")


def read_schneider(text: str) -> Instance:
    if (sites := text.count('"index"')) > MAX_CLIENTS + MAX_DEPOTS:
        raise InputError(f"{sites:,} sites are too many; the limit is {MAX_CLIENTS:,} clients")
    try:
        data = json.loads(text, object_pairs_hook=_refuse_repeated_keys, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError("the JSON is nested too deeply") from error
    if isinstance(data, dict) and "solution" in data:
        raise InputError("this is a result file, not an instance")
    _require_keys(data, _KEYS, "the file")
    for key in ("customers", "depots"):
        if not isinstance(data[key], list):
            raise InputError(f"'{key}' must be a list")
    require_size(len(data["customers"]), len(data["depots"]))
    clients = _sites(data, "customers", "client", ("demand",))
    depots = _sites(data, "depots", "depot", ("capacity", "costs"))
    return Instance(
        depot_ids=[depot["index"] for depot in depots],
        client_ids=[client["index"] for client in clients],
        coordinates=[(site["x"], site["y"]) for site in depots + clients],
        cost_per_distance=WHOLE_COST_SCALE,
        rounding="up",
        delivery=[client["demand"] for client in clients],
        depot_capacity=[depot["capacity"] for depot in depots],
        opening_cost=[depot["costs"] for depot in depots],
        vehicle_capacity=_number(data, "vehicle_capacity", "the file"),
        vehicle_cost=_number(data, "vehicle_costs", "the file"),
    )


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"the key {quoted(key)} is given twice in one object")
    return entry


def _require_keys(entry: Any, keys: Collection[str], owner: str) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"{owner} must be a JSON object with {', '.join(keys)}")
    for key in keys:
        if key not in entry:
            raise InputError(f"{owner} has no '{key}'")
    for key in entry:
        if key not in keys and key not in _LABELS:
            raise InputError(f"{owner} has {quoted(key)}, which is not modelled")


def _number(entry: dict[str, Any], key: str, owner: str) -> float:
    value = entry[key] if isinstance(entry[key], float) else math.nan
    if fault := range_fault(value, signed=key in ("x", "y")):
        raise InputError(f"'{key}' of {owner} is {quoted(json.dumps(entry[key]))}; it {fault}")
    return value


def _sites(data: Any, key: str, noun: str, amounts: tuple[str, ...]) -> list[dict[str, Any]]:
    sites = []
    for position, entry in enumerate(data[key], 1):
        owner = f"entry {position} of '{key}'"
        _require_keys(entry, ("index", "x", "y", *amounts), owner)
        index = _number(entry, "index", owner)
        if not index.is_integer():
            raise InputError(f"'index' of {owner} is {index}; it must be a whole number")
        values = {
            name: _number(entry, name, f"{noun} {index:.0f}") for name in ("x", "y", *amounts)
        }
        sites.append({"index": int(index), **values})
    return sites
