"""The independent checkers, which recompute a solution's cost from the instance's file."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from hyflex_py import Verdict
from hyflex_py.domain_tools import id_faults

Solution = Mapping[str, Any]

ROUTE_COST = 1000
TIME_TOLERANCE = 1e-6  # Java adds up a route's times in another order.
# In HyFlex's files, a route that reaches every client on time returns less than one unit late.
LATE_RETURN = "A route is back just after the depot closes, which Java's local searches allow."


class _MalformedError(Exception):
    """The solution cannot be costed. The arguments are its violations."""


def check(subdomain: str, text: str, solution: Solution) -> Verdict:
    """Check a solution of one of the subdomains in `CHECKERS` against its instance's text."""
    try:
        return CHECKERS[subdomain](text, solution)
    except _MalformedError as error:
        return Verdict(math.nan, list(error.args))


def _numbers(text: str) -> list[int]:
    return [int(word) for word in text.split()]


def _rows(text: str) -> list[list[int]]:
    return [row for line in text.splitlines() if (row := _numbers(line))]


def _ids(solution: Solution, key: str, count: int, noun: str, complete: bool = True) -> list[int]:
    """Return a list of distinct ids from 1 to `count`, which has them all if it is `complete`."""
    if faults := id_faults(solution, key, range(1, count + 1), noun, complete=complete):
        raise _MalformedError(*faults)
    return list(solution[key])


def _partition(solution: Solution, key: str, count: int, noun: str) -> list[list[int]]:
    """Return a list of non-empty lists that together have each id from 1 to `count` once."""
    parts = solution.get(key)
    if not isinstance(parts, list) or not all(isinstance(part, list) and part for part in parts):
        raise _MalformedError(f"the solution has no list '{key}' of non-empty lists")
    _ids({key: [member for part in parts for member in part]}, key, count, noun)
    return parts


def _sat(text: str, solution: Solution) -> Verdict:
    header, _, body = ("\n" + text).partition("\np cnf")[2].partition("\n")
    variable_count, clause_count = _numbers(header)
    true = set(_ids(solution, "true", variable_count, "variable", complete=False))
    satisfied = sum(
        any((abs(literal) in true) == (literal > 0) for literal in row[:-1]) for row in _rows(body)
    )
    return Verdict(clause_count - satisfied)


def _binpacking(text: str, solution: Solution) -> Verdict:
    # Sizes have at most one decimal, so they are exact when counted in tenths.
    capacity, _, *sizes = (round(10 * float(word)) for word in text.split("\n", 2)[2].split())
    bins = _partition(solution, "bins", len(sizes), "item")
    loads = [sum(sizes[item - 1] for item in items) for items in bins]
    return Verdict(
        1 - sum(load * load for load in loads) / (len(loads) * capacity * capacity),
        [f"bin {number} is overfull" for number, load in enumerate(loads, 1) if load > capacity],
    )


def _flowshop(text: str, solution: Solution) -> Verdict:
    machines = _rows(text)
    job_count = len(machines[0])  # One file has stray numbers at the end of its last row.
    order = _ids(solution, "order", job_count, "job")
    finished = [0] * job_count
    for times in machines:
        clock = 0
        for position, job in enumerate(order):
            finished[position] = clock = max(clock, finished[position]) + times[job - 1]
    return Verdict(finished[-1])


def _tsp(text: str, solution: Solution) -> Verdict:
    words = text.partition("NODE_COORD_SECTION")[2].partition("EOF")[0].split()
    cities = [(float(x), float(y)) for x, y in zip(words[1::3], words[2::3], strict=True)]
    stops = [cities[city - 1] for city in _ids(solution, "tour", len(cities), "city")]
    return Verdict(math.fsum(math.dist(*leg) for leg in pairwise([*stops, stops[0]])))


def _vrp(text: str, solution: Solution) -> Verdict:
    lines = text.splitlines()
    _, capacity = _numbers(lines[4])  # HyFlex ignores the number of vehicles.
    _, xs, ys, demands, ready, due, service = zip(*_rows("\n".join(lines[9:])), strict=True)
    routes = _partition(solution, "routes", len(xs) - 1, "client")
    legs, faults, caveat = [], [], ""
    for number, clients in enumerate(routes, 1):
        if sum(demands[client] for client in clients) > capacity:
            faults.append(f"route {number} is overloaded")
        clock = 0.0
        for here, there in pairwise([0, *clients, 0]):
            legs.append(math.hypot(xs[here] - xs[there], ys[here] - ys[there]))
            clock = max(clock + service[here] + legs[-1], ready[there])
            if clock <= due[there] + TIME_TOLERANCE:
                continue
            if there:
                faults.append(f"route {number} is {clock - due[there]:g} late at client {there}")
            else:
                caveat = LATE_RETURN
    parts = {"routes": ROUTE_COST * len(routes), "distance": math.fsum(legs)}
    return Verdict(sum(parts.values()), faults, parts, caveat=caveat)


def _knapsack(text: str, solution: Solution) -> Verdict:
    capacity, *items = _numbers(text.partition("capacity:")[2])
    profits, weights = items[1::3], items[2::3]
    packed = _ids(solution, "packed", len(profits), "item", complete=False)
    weight = sum(weights[item - 1] for item in packed)
    fault = f"the items weigh {weight}, and the capacity is {capacity}"
    return Verdict(-sum(profits[item - 1] for item in packed), [fault] if weight > capacity else [])


def _qap(text: str, solution: Solution) -> Verdict:
    matrices = text.partition("FLOWS_BETWEEN_FACILITIES")[2].partition("EOF")[0]
    flows, distances = map(_numbers, matrices.split("DISTANCES_BETWEEN_LOCATIONS"))
    size = math.isqrt(len(flows))
    locations = [location - 1 for location in _ids(solution, "locations", size, "location")]
    lengths = (distances[here * size + there] for here in locations for there in locations)
    return Verdict(sum(flow * length for flow, length in zip(flows, lengths, strict=True)))


def _maxcut(text: str, solution: Solution) -> Verdict:
    (vertex_count, _), *edges = _rows(text)
    side = set(_ids(solution, "side", vertex_count, "vertex", complete=False))
    return Verdict(-sum(weight for one, other, weight in edges if (one in side) != (other in side)))


# Personnel scheduling has no independent checker: see `roster_check`.
CHECKERS: dict[str, Callable[[str, Solution], Verdict]] = {
    "sat": _sat,
    "binpacking": _binpacking,
    "flowshop": _flowshop,
    "tsp": _tsp,
    "vrp": _vrp,
    "knapsack": _knapsack,
    "qap": _qap,
    "maxcut": _maxcut,
}
