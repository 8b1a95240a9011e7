"""Don't-look bits, by which each local search skips the routes on which it last failed."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.workspace import Workspace, add_to_focus

# Each operator is known by its bit in `Plan.dont_look`.
REASSIGN_DEPOTS, ANNEALED_DESCENT = 1, 2
TWO_OPT, THREE_OPT, INTRA_RELOCATE = 4, 8, 16
TWO_OPT_STAR, INTER_RELOCATE, SWAP, SWAP_STAR = 32, 64, 128, 256
# This bit is no operator's. It records that a depot's capacity ruled out an improving move.
BLOCKED = 512

# A local search stops after this much effort, which takes some tens of milliseconds.
MAX_EFFORT = 2_000_000


@jit.inner
def next_slot(plan: Plan, work: Workspace, operator: int, slot: int) -> int:
    """Return the first slot from `slot` on whose route an operator should look at, or -1.

    This sets the operator's bit on that route. Any change to the route clears it again.
    """
    work.cost_to_beat = plan.cost
    while slot < plan.num_routes and work.effort < MAX_EFFORT:
        route = plan.routes[slot]
        if not plan.dont_look[route] & operator:
            plan.dont_look[route] |= operator
            return slot
        slot += 1
    return -1


@jit
def focus_on_changes(plan: Plan, work: Workspace, clients: int) -> int:
    """Focus annealing on changed routes, up to about this many clients. Return their number."""
    work.num_focused = 0
    slot = next_slot(plan, work, ANNEALED_DESCENT, 0)
    while slot >= 0:
        add_to_focus(plan, work, plan.routes[slot])
        if work.num_focused >= clients:
            break
        slot = next_slot(plan, work, ANNEALED_DESCENT, slot + 1)
    return work.num_focused
