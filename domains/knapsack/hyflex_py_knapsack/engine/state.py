"""The items, and the room that a solution leaves. `packed` holds 0 or 1 for each item."""

from hyflex_py.compiled import Bools, Compiler, Floats, Ints, LongGrid, Longs, Rng, Struct, uniform

jit = Compiler(__file__)


class KnapsackState(Struct):
    """The *core* is the items whose reduced profit is near 0, which are the hard ones to decide."""

    profit: Longs
    weight: Longs
    capacity: int
    break_ratio: float
    reduced_profit: Floats  # The profit, less the weight times `break_ratio`.
    by_ratio: Ints  # The items, by decreasing profit per weight.
    by_weight: Ints  # By increasing weight.
    core_first: Ints  # By increasing magnitude of the reduced profit.
    room: int = 0
    chosen: Ints
    marked: Bools
    labels: LongGrid  # Scratch for `solve_core`.
    next_labels: LongGrid
    rng: Rng
    effort: int = 0


@jit
def load_solution(state: KnapsackState, packed: Ints) -> int:
    """Compute the room that a solution leaves, clear the marks, and return its profit."""
    profit, room = 0, state.capacity
    for item in range(len(packed)):
        profit += state.profit[item] * packed[item]
        room -= state.weight[item] * packed[item]
        state.marked[item] = False
    state.room = room
    state.effort += len(packed) // 2
    return profit


@jit.inline
def flip(state: KnapsackState, packed: Ints, item: int) -> None:
    """Pack or unpack an item, and update the room."""
    state.room += state.weight[item] * (2 * packed[item] - 1)
    packed[item] ^= 1


@jit.inner
def choose_items(state: KnapsackState, count: int, limit: int) -> int:
    """Mark random items, mostly from the core, to extend `chosen` from `count` up to `limit`."""
    for _ in range(8 * limit):
        if count == limit:
            break
        item = state.core_first[int((len(state.marked) + 1.0) ** uniform(state.rng) - 1)]
        if not state.marked[item]:
            state.chosen[count], state.marked[item], count = item, True, count + 1
        state.effort += 4
    return count
