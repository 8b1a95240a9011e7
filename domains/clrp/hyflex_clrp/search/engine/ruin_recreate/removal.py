"""String removal (Christiaens and Vanden Berghe 2020)."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.workspace import Workspace, note_nearby, remove
from hyflex_py.compiled import below, uniform

MEAN_REMOVED, LONGEST_STRING = 10.0, 10.0
# The chance that a string spares a client in its middle, and then of sparing one more.
SPLIT_RATE, SPLIT_GROWTH = 0.5, 0.6


@jit.inline
def next_client(plan: Plan, route: int, client: int) -> int:
    """The next client of a route taken as a cycle, without its depot."""
    following = plan.successor[client]
    return int(plan.successor[route] if following == route else following)


@jit.inline
def _previous_client(plan: Plan, route: int, client: int) -> int:
    preceding = plan.predecessor[client]
    return int(plan.predecessor[route] if preceding == route else preceding)


@jit.inline
def _remove_string(
    net: Network, plan: Plan, work: Workspace, client: int, length: int, spared: int
) -> None:
    """Remove `length` clients in a row around one, passing over `spared` among them."""
    route = plan.route_of[client]
    for _ in range(below(work.rng, length + spared)):
        client = _previous_client(plan, route, client)
    gap_at = 1 + below(work.rng, length - 1) if spared else length
    for count in range(length):
        if count == gap_at:
            for _ in range(spared):
                client = next_client(plan, route, client)
        following = next_client(plan, route, client)
        remove(net, plan, work, client)
        work.removed[work.num_removed] = client
        work.num_removed += 1
        client = following


@jit.inner
def remove_strings(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Remove a string from each of a few routes near a client, and note those routes."""
    longest = min(LONGEST_STRING, net.num_served / plan.num_routes)
    strings = 1 + int(uniform(work.rng) * (4.0 * MEAN_REMOVED / (1.0 + longest) - 1.0))
    work.num_removed = 0
    for rank in range(net.neighbours.shape[1]):
        client = net.neighbours[seed, rank]
        route = plan.route_of[client]
        if work.seen[route] == work.epoch:
            continue
        note_nearby(work, route)
        size = plan.size[route]
        length, spared = 1 + int(uniform(work.rng) * min(size, longest)), 0
        if 1 < length < size and uniform(work.rng) < SPLIT_RATE:
            spared = 1
            while length + spared < size and uniform(work.rng) < SPLIT_GROWTH:
                spared += 1
        _remove_string(net, plan, work, client, length, spared)
        strings -= 1
        if strings == 0:
            break
    work.effort += 2 * work.num_removed
