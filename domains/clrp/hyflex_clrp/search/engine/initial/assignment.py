"""Assigning clients to depots, before there are routes."""

from __future__ import annotations

import math

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network, depot_trip
from hyflex_py.compiled import FloatGrid, Floats, Longs, Rng, Struct, below, uniform

UNASSIGNED = -1


class Assignment(Struct):
    depots: Longs  # Those to use.
    tolls: Floats  # By depot: added to every trip there.
    delivery_room: Floats
    pickup_room: Floats
    depot_of: Longs  # By client, as are the rest.
    first_choice: Longs
    second_choice: Longs
    regret: Floats


@jit.inline
def _has_room(net: Network, state: Assignment, depot: int, client: int) -> bool:
    return bool(
        net.delivery[client] <= state.delivery_room[depot]
        and net.pickup[client] <= state.pickup_room[depot]
    )


@jit.inline
def _choices_hold(net: Network, state: Assignment, client: int) -> bool:
    first, second = state.first_choice[client], state.second_choice[client]
    return (
        first != UNASSIGNED
        and _has_room(net, state, first, client)
        and (second == UNASSIGNED or _has_room(net, state, second, client))
    )


@jit.inner
def _book(net: Network, state: Assignment, client: int, depot: int, sign: float) -> float:
    """Add a client's load to a depot, or take it off. Returns the change in excess."""
    before = min(state.delivery_room[depot], 0.0) + min(state.pickup_room[depot], 0.0)
    state.delivery_room[depot] -= sign * net.delivery[client]
    state.pickup_room[depot] -= sign * net.pickup[client]
    return float(before - min(state.delivery_room[depot], 0.0) - min(state.pickup_room[depot], 0.0))


@jit
def update_regrets(net: Network, state: Assignment, clients: Longs) -> None:
    """Find the two best depots with room, for each client whose own no longer have it."""
    for client in clients:
        if _choices_hold(net, state, client):
            continue
        first = second = UNASSIGNED
        best = runner_up = math.inf
        for depot in state.depots:
            if _has_room(net, state, depot, client):
                cost = depot_trip(net, depot, client) + state.tolls[depot]
                if cost < best:
                    first, second, best, runner_up = depot, first, cost, best
                elif cost < runner_up:
                    second, runner_up = depot, cost
        state.first_choice[client], state.second_choice[client] = first, second
        state.regret[client] = math.inf if second == UNASSIGNED else runner_up - best


@jit
def assign_in_order(net: Network, state: Assignment, clients: Longs, patience: int) -> None:
    """Give clients their first choices, until more than `patience` have lost a choice.

    A client for whom no depot has room overfills the one with the most.
    """
    for client in clients:
        depot = state.first_choice[client]
        if depot == UNASSIGNED:
            depot = state.depots[0]
            for other in state.depots:
                room = min(state.delivery_room[other], state.pickup_room[other])
                if room > min(state.delivery_room[depot], state.pickup_room[depot]):
                    depot = other
        elif not _choices_hold(net, state, client):
            patience -= 1
            if patience < 0:
                return
            continue
        state.depot_of[client] = depot
        _book(net, state, client, depot, 1.0)


@jit.inner
def _transfer(net: Network, state: Assignment, client: int, depot: int) -> float:
    change = _book(net, state, client, state.depot_of[client], -1.0)
    state.depot_of[client] = depot
    return change + _book(net, state, client, depot, 1.0)


@jit
def relieve_depots(net: Network, state: Assignment, rng: Rng, draws: int, slack: float) -> bool:
    """Shift and swap clients until no depot is overfilled. Returns whether that was reached.

    The first tenth of the draws only reduce the excess, between neighbours. The rest reach
    further and let it rise, by `slack` on average, to get out of dead ends.
    """
    excess = 0.0
    for depot in state.depots:
        excess -= min(state.delivery_room[depot], 0.0) + min(state.pickup_room[depot], 0.0)
    for draw in range(draws):
        if excess <= net.load_noise:
            return True
        client, careful = below(rng, net.num_clients), 10 * draw < draws
        other = net.neighbours[client, below(rng, net.neighbours.shape[1])]
        if not careful and below(rng, 2):
            other = below(rng, net.num_clients)
        home, depot, swap = state.depot_of[client], state.depot_of[other], below(rng, 2)
        if not swap and not careful:
            depot = state.depots[below(rng, len(state.depots))]
        overfilled = min(state.delivery_room[home], state.pickup_room[home]) < 0.0
        if depot == home or not (overfilled or 2 * draw > draws):
            continue
        change = _transfer(net, state, client, depot)
        change += _transfer(net, state, other, home) if swap else 0.0
        if change < (-net.load_noise if careful else -slack * math.log(1.0 - uniform(rng))):
            excess += change
        else:
            _transfer(net, state, client, home)
            if swap:
                _transfer(net, state, other, depot)
    return excess <= net.load_noise


@jit
def list_trips(net: Network, clients: Longs, trips: FloatGrid) -> None:
    """Fill in the round trip between each depot and each of these clients."""
    for depot in range(net.num_depots):
        for index in range(len(clients)):
            trips[depot, index] = depot_trip(net, depot, clients[index])
