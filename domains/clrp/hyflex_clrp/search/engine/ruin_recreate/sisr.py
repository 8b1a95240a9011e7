"""A burst of simulated annealing whose step is to remove strings and reinsert their clients.

During a burst, depots may be overfilled at a penalty weight that rises while they are and falls
while they are not. Some bursts also let routes violate constraints, at a weight that only rises.
The journal always reaches back to the last feasible state that is worth returning to.
"""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_NODE, Network
from hyflex_clrp.search.engine.ruin_recreate import removal
from hyflex_clrp.search.engine.ruin_recreate.recreate import penalised_cost, prepare, reinsert
from hyflex_clrp.search.engine.solution import journal, route_edits, totals, vehicles, violations
from hyflex_clrp.search.engine.solution.plan import UNROUTED, Plan, depot_of, spare_route
from hyflex_clrp.search.engine.solution.workspace import Workspace, add_candidate, clear_lists
from hyflex_py.compiled import below, uniform

# The shares of iterations that first move a route, first exchange tails, or force a new route.
ROUTE_MOVE_RATE, TAIL_EXCHANGE_RATE, NEW_ROUTE_RATE = 0.03, 0.02, 0.007
# In a mixed fleet, the shares that first change a vehicle, and that downsize after the ruin.
VEHICLE_CHANGE_RATE, DOWNSIZE_RATE = 0.1, 0.5
# Routes that such a first move has made infeasible are trimmed until this many clients are out.
MAX_TRIMMED = 30
# The excess weight adapts by this relative step, so that this share of iterations has an excess.
WEIGHT_STEP, TARGET_OVERFILLED = 0.002, 0.3
# The bounds of the excess weight, in spacings for a whole vehicle load.
MIN_WEIGHT, MAX_WEIGHT = 0.1, 1e9
# The violation weight grows by this factor over a burst that has a violation throughout.
WEIGHT_GROWTH = 300.0
# When a depot is drawn, the probabilities of passing over an open one and of taking a closed one.
SKIP_OPEN, TAKE_CLOSED = 0.5, 0.05
# A route with more clients is never moved whole, which keeps an iteration short.
MAX_MOVED = 100
EDITS_PER_ITERATION = 20 * MAX_MOVED
# A burst cools faster if it would take more effort than this, which is about a tenth of a second.
MAX_EFFORT = 8_000_000
# The probability of keeping a result of equal cost. Most are the same plan, and fill the journal.
KEEP_EQUAL = 0.125


@jit.inner
def _draw_depot(net: Network, plan: Plan, work: Workspace, client: int) -> int:
    """Return a random depot near a client, which is usually an open one."""
    chosen = net.near_depots[client, 0]
    for rank in range(net.near_depots.shape[1]):
        depot = net.near_depots[client, rank]
        if plan.depot_routes[depot]:
            chosen = depot
            if uniform(work.rng) >= SKIP_OPEN:
                break
        elif uniform(work.rng) < TAKE_CLOSED:
            return int(depot)
    return int(chosen)


@jit.inner
def _move_route(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Reverse the seed's route, or move it to a depot. A depot that overflows gives one back."""
    route = plan.route_of[seed]
    home, depot = depot_of(net, plan, route), _draw_depot(net, plan, work, seed)
    if depot == home and (net.has_pickups or not net.symmetric) and below(work.rng, 2):
        route_edits.reverse(net, plan, work, plan.successor[route], route)
        return
    excess = plan.excess
    route = route_edits.move_to_depot(net, plan, work, route, depot)
    if plan.excess > excess + net.load_epsilon:
        ranks = net.neighbours.shape[1]
        for rank in range(below(work.rng, ranks), ranks):
            other = plan.route_of[net.neighbours[seed, rank]]
            if other != route and depot_of(net, plan, other) == depot:
                if plan.size[other] <= MAX_MOVED:
                    route_edits.move_to_depot(net, plan, work, other, home)
                break


@jit.inner
def _exchange_tails(net: Network, plan: Plan, work: Workspace, seed: int) -> None:
    """Make a random 2-opt* move after which a neighbour from another route follows the seed."""
    cut, has_windows = plan.successor[seed], net.constrained and net.has_windows
    for rank in range(1, net.neighbours.shape[1]):
        neighbour = net.neighbours[seed, rank]
        route = plan.route_of[neighbour]
        if route != plan.route_of[seed] and route != UNROUTED and below(work.rng, 2):
            if has_windows and not (
                violations.allows_join(net, plan, seed, NO_NODE, neighbour)
                and violations.allows_join(net, plan, plan.predecessor[neighbour], NO_NODE, cut)
            ):
                continue
            if plan.size[route] <= MAX_MOVED:
                if not has_windows and below(work.rng, 2):
                    route_edits.reverse(net, plan, work, plan.successor[route], route)
                route_edits.exchange_tails(net, plan, work, cut, neighbour)
            return


@jit.inline
def _is_admissible(net: Network, plan: Plan, work: Workspace) -> bool:
    """Return whether the routes have no violation, or else this burst allows violations."""
    return work.violation_weight > 0.0 or plan.violation <= net.load_epsilon


@jit.inline
def _ruin(net: Network, plan: Plan, work: Workspace, seed: int) -> bool:
    """Remove strings around the seed. Return false if what is left cannot be made admissible."""
    clear_lists(work)
    removal.remove_strings(net, plan, work, seed)
    journal.update_touched(net, plan, work)
    # A barred arc that the removal has left may disappear again when the clients are reinserted.
    has_barred = net.constrained and net.barred_cost < math.inf
    if _is_admissible(net, plan, work) or (has_barred and below(work.rng, 2)):
        return True
    removal.trim_all(net, plan, work, MAX_TRIMMED)
    return _is_admissible(net, plan, work)


@jit.inner
def _start_new_route(net: Network, plan: Plan, work: Workspace, client: int) -> None:
    route = spare_route(net, plan, _draw_depot(net, plan, work, client))
    journal.insert(net, plan, work, client, route)
    vehicles.choose_vehicle(net, plan, work, route)
    add_candidate(work, route)
    journal.update_touched(net, plan, work)


@jit.inner
def _iterate(net: Network, plan: Plan, work: Workspace, seed: int, threshold: float) -> bool:
    """Ruin and recreate around a seed. Return whether the penalised cost is below `threshold`."""
    draw = uniform(work.rng)
    if draw < ROUTE_MOVE_RATE + TAIL_EXCHANGE_RATE:
        if plan.size[plan.route_of[seed]] <= MAX_MOVED:
            if draw < ROUTE_MOVE_RATE:
                _move_route(net, plan, work, seed)
            else:
                _exchange_tails(net, plan, work, seed)
        journal.update_touched(net, plan, work)
        if _is_admissible(net, plan, work) and penalised_cost(plan, work) < threshold:
            return True
    mixed_fleet = net.constrained and net.mixed_fleet
    if mixed_fleet and uniform(work.rng) < VEHICLE_CHANGE_RATE:
        vehicles.change_at_random(net, plan, work, seed)
    if not _ruin(net, plan, work, seed):
        return False
    if mixed_fleet and uniform(work.rng) < DOWNSIZE_RATE:
        vehicles.downsize_candidates(net, plan, work)
    prepare(net, plan, work)
    if draw > 1.0 - NEW_ROUTE_RATE:
        _start_new_route(net, plan, work, work.removed[0])
    if not reinsert(net, plan, work, threshold):
        return False
    if mixed_fleet:
        vehicles.downsize_candidates(net, plan, work)
    return _is_admissible(net, plan, work) and penalised_cost(plan, work) < threshold


@jit.inline
def _adapt_excess_weight(net: Network, plan: Plan, overfilled: bool) -> None:
    unit = net.spacing / net.vehicle_capacity
    factor = 1.0 + WEIGHT_STEP * ((1.0 if overfilled else 0.0) - TARGET_OVERFILLED)
    plan.excess_weight = min(max(plan.excess_weight * factor, MIN_WEIGHT * unit), MAX_WEIGHT * unit)


@jit.threaded
def anneal(
    net: Network,
    plan: Plan,
    work: Workspace,
    iterations: int,
    temperature: float,
    final_temperature: float,
    record: float,
    descend: bool,
) -> int:
    """Anneal around the clients in focus, or around all if none is. Return the effort.

    The plan ends as the best feasible state below `record`, or else as the last feasible state.
    If there is none, even the edits that were in the journal before the call are undone. With
    `descend`, only a state that is better than the plan's last `objective` counts.
    """
    cooling = (final_temperature / temperature) ** (1.0 / max(iterations, 1))
    weight_growth = WEIGHT_GROWTH ** (1.0 / max(iterations, 1))
    to_beat = plan.objective if descend or not plan.feasible else math.inf
    steps, effort_before = 0, work.effort
    while steps < iterations:
        edits, before = work.num_edits, penalised_cost(plan, work)
        if work.num_focused:
            seed = work.focus[below(work.rng, work.num_focused)]
        else:
            seed = below(work.rng, net.num_clients)
        threshold = before - temperature * math.log(1.0 - uniform(work.rng))
        if not _iterate(net, plan, work, seed, threshold) or (
            abs(penalised_cost(plan, work) - before) <= net.cost_epsilon
            and uniform(work.rng) >= KEEP_EQUAL
        ):
            journal.undo(net, plan, work, edits)
        overfilled = plan.excess > net.load_epsilon
        if plan.violation <= net.load_epsilon and not (overfilled and to_beat == math.inf):
            objective = totals.objective(net, plan.cost, plan.excess)
            if objective < to_beat - net.cost_epsilon:
                work.num_edits = 0  # This becomes the state to return to.
                to_beat = objective if descend or overfilled or objective < record else math.inf
        if work.num_edits > len(work.edit_node) - EDITS_PER_ITERATION:
            journal.undo(net, plan, work, 0)
        _adapt_excess_weight(net, plan, overfilled)
        steps_due = max(steps + 1, (work.effort - effort_before) * iterations // MAX_EFFORT)
        while steps < steps_due:
            if plan.violation > net.load_epsilon:
                work.violation_weight *= weight_growth
            temperature *= cooling
            steps += 1
    journal.undo(net, plan, work, 0)
    work.num_focused, work.route_surcharge, work.violation_weight = 0, 0.0, 0.0
    return journal.finish(net, plan, work)
