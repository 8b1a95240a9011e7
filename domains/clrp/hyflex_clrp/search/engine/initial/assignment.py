"""Assigns clients to depots by regret, before there are any routes."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import NO_DEPOT, Network, depot_trip
from hyflex_py.compiled import Floats, Longs, Rng, Struct, below, uniform


class Assignment(Struct):
    """An assignment of clients to depots under construction."""

    depots: Longs  # The depots that may be used.
    # By depot.
    prices: Floats  # Added to the cost of every trip there.
    delivery_room: Floats
    pickup_room: Floats
    # By client.
    depot_of: Longs
    first_choice: Longs
    second_choice: Longs
    regret: Floats  # How much more the second choice costs than the first.


@jit.inline
def _has_room(net: Network, state: Assignment, depot: int, client: int) -> bool:
    delivery_fits = net.delivery[client] <= state.delivery_room[depot]
    return bool(delivery_fits and net.pickup[client] <= state.pickup_room[depot])


@jit.inline
def _room(state: Assignment, depot: int) -> float:
    return float(min(state.delivery_room[depot], state.pickup_room[depot]))


@jit.inline
def _choices_have_room(net: Network, state: Assignment, client: int) -> bool:
    first, second = state.first_choice[client], state.second_choice[client]
    return (
        first != NO_DEPOT
        and _has_room(net, state, first, client)
        and (second == NO_DEPOT or _has_room(net, state, second, client))
    )


@jit.inner
def _add_load(net: Network, state: Assignment, client: int, depot: int, sign: float) -> float:
    """Add a client's load to a depot (1) or take it off (-1). Return the change in excess."""
    before = min(state.delivery_room[depot], 0.0) + min(state.pickup_room[depot], 0.0)
    state.delivery_room[depot] -= sign * net.delivery[client]
    state.pickup_room[depot] -= sign * net.pickup[client]
    return float(before - min(state.delivery_room[depot], 0.0) - min(state.pickup_room[depot], 0.0))


@jit
def update_regrets(net: Network, state: Assignment, clients: Longs) -> None:
    """Find the two cheapest depots with room, for each client whose choices have filled up."""
    for client in clients:
        if _choices_have_room(net, state, client):
            continue
        first = second = NO_DEPOT
        best = runner_up = math.inf
        for depot in state.depots:
            if _has_room(net, state, depot, client):
                cost = depot_trip(net, depot, client) + state.prices[depot]
                if cost < best:
                    first, second, best, runner_up = depot, first, cost, best
                elif cost < runner_up:
                    second, runner_up = depot, cost
        state.first_choice[client], state.second_choice[client] = first, second
        state.regret[client] = math.inf if second == NO_DEPOT else runner_up - best


@jit
def assign_in_order(net: Network, state: Assignment, clients: Longs, patience: int) -> None:
    """Give clients their first choices, until more than `patience` of them have lost a choice.

    A client for which no depot has room overfills the depot with the most room.
    """
    for client in clients:
        depot = state.first_choice[client]
        if depot == NO_DEPOT:
            depot = state.depots[0]
            for other in state.depots:
                if _room(state, other) > _room(state, depot):
                    depot = other
        elif not _choices_have_room(net, state, client):
            patience -= 1
            if patience < 0:
                return
            continue
        state.depot_of[client] = depot
        _add_load(net, state, client, depot, 1.0)


@jit.inner
def _transfer(net: Network, state: Assignment, client: int, depot: int) -> float:
    change = _add_load(net, state, client, state.depot_of[client], -1.0)
    state.depot_of[client] = depot
    return change + _add_load(net, state, client, depot, 1.0)


@jit
def remove_excess(
    net: Network, state: Assignment, rng: Rng, draws: int, temperature: float
) -> bool:
    """Shift and swap random clients until no depot is overfilled. Return whether that succeeded.

    The first tenth of the draws are a descent on the excess, among neighbours. The rest reach any
    depot and accept a higher excess as simulated annealing does, in order to leave dead ends.
    """
    excess = 0.0
    for depot in state.depots:
        excess -= min(state.delivery_room[depot], 0.0) + min(state.pickup_room[depot], 0.0)
    for draw in range(draws):
        if excess <= net.load_epsilon:
            return True
        client, descent = below(rng, net.num_clients), 10 * draw < draws
        other = net.neighbours[client, below(rng, net.neighbours.shape[1])]
        if not descent and below(rng, 2):
            other = below(rng, net.num_clients)
        source, target, swap = state.depot_of[client], state.depot_of[other], below(rng, 2)
        if not swap and not descent:
            target = state.depots[below(rng, len(state.depots))]
        if target == source or not (_room(state, source) < 0.0 or 2 * draw > draws):
            continue
        change = _transfer(net, state, client, target)
        change += _transfer(net, state, other, source) if swap else 0.0
        if change < (-net.load_epsilon if descent else -temperature * math.log(1.0 - uniform(rng))):
            excess += change
        else:
            _transfer(net, state, client, source)
            if swap:
                _transfer(net, state, other, target)
    return excess <= net.load_epsilon
