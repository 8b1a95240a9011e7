"""Ruin and recreate without annealing, for the pool `basic`."""

from __future__ import annotations

from hyflex_clrp.search.engine import jit
from hyflex_clrp.search.engine.network import Network
from hyflex_clrp.search.engine.ruin_recreate import recreate, removal
from hyflex_clrp.search.engine.solution import journal
from hyflex_clrp.search.engine.solution.plan import Plan
from hyflex_clrp.search.engine.solution.workspace import Workspace, clear_lists
from hyflex_py.compiled import below


@jit
def reinsert_strings(net: Network, plan: Plan, work: Workspace, rounds: int) -> int:
    """Remove strings near a random client and reinsert them, `rounds` times. Return the effort."""
    seed = below(work.rng, net.num_clients)
    for _ in range(rounds):
        clear_lists(work)
        removal.remove_strings(net, plan, work, seed)
        seed = work.removed[below(work.rng, work.num_removed)]
        journal.update_touched(net, plan, work)
        recreate.reinsert_all(net, plan, work)
        journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)


@jit
def keep_if_feasible(net: Network, plan: Plan, work: Workspace) -> int:
    """End a perturbation without a repair: undo it if it is infeasible. Return the effort."""
    work.num_focused = 0
    journal.commit_if_feasible(net, plan, work)
    return journal.finish(net, plan, work)
