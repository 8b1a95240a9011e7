"""A descent by exchanges of items, and an exact solver for a small core problem."""

from hyflex_py.compiled import Ints, below, shuffle
from hyflex_py_knapsack.engine.state import KnapsackState, choose_items, flip, jit, load_solution

MAX_CORE = 62  # A label has one bit for each item of the core.
_WEIGHT, _GAIN, _FLIPS = range(3)  # The columns of a label.
_NONE = -1


@jit
def descend(state: KnapsackState, packed: Ints, max_moves: int) -> None:
    """Make the best addition of an item, or exchange of two, while that improves."""
    load_solution(state, packed)
    size, order, profit, weight = len(packed), state.by_weight, state.profit, state.weight
    for _ in range(max_moves):
        best_gain, best_out, best_in, candidate, scanned = 0, _NONE, _NONE, _NONE, 0
        for rank in range(-1, size):
            out = order[rank] if rank >= 0 else _NONE
            if out != _NONE and not packed[out]:
                continue
            room = state.room + (weight[out] if out != _NONE else 0)
            while scanned < size and weight[order[scanned]] <= room:
                item, scanned = order[scanned], scanned + 1
                if not packed[item] and (candidate == _NONE or profit[item] > profit[candidate]):
                    candidate = item
            gain = profit[candidate] - (profit[out] if out != _NONE else 0)
            if candidate != _NONE and gain > best_gain:
                best_gain, best_out, best_in = gain, out, candidate
        state.effort += size
        if not best_gain:
            return
        flip(state, packed, best_in)
        if best_out != _NONE:
            flip(state, packed, best_out)


@jit.inner
def _choose_core(state: KnapsackState, packed: Ints, limit: int) -> int:
    """Fill up to half of `chosen` with items that go against their reduced profit's sign."""
    count = 0
    for item in range(len(packed)):
        if (1 - 2 * packed[item]) * state.reduced_profit[item] > 0:
            state.chosen[count], count = item, count + 1
    shuffle(state.rng, state.chosen, count)
    count = min(count, 1 + below(state.rng, limit // 2))
    for index in range(count):
        state.marked[state.chosen[index]] = True
    state.effort += len(packed)
    return choose_items(state, count, limit)


@jit
def solve_core(state: KnapsackState, packed: Ints, max_core: int, max_labels: int) -> None:
    """Decide a core of items optimally by dynamic programming, with all other items fixed.

    A label is a change in weight, a gain in profit, and a bit for each item that it flips. The
    labels are kept in order of weight, without those that are dominated or cannot beat the best.
    """
    load_solution(state, packed)
    core, potential = _choose_core(state, packed, max_core), 0.0
    for index in range(core):
        item = state.chosen[index]
        potential += max(0.0, (1 - 2 * packed[item]) * state.reduced_profit[item])
    labels, merged, count, best_gain, best_flips = state.labels, state.next_labels, 1, 0, 0
    labels[0, _WEIGHT] = labels[0, _GAIN] = labels[0, _FLIPS] = 0
    for index in range(core):
        item = state.chosen[index]
        sign = 1 - 2 * packed[item]
        item_weight, item_profit = sign * state.weight[item], sign * state.profit[item]
        potential -= max(0.0, sign * state.reduced_profit[item])
        kept = plain = flipped = 0  # Merge the labels without the item's flip, and with it.
        while plain < count or flipped < count:
            if flipped == count or (
                plain < count and labels[plain, _WEIGHT] <= labels[flipped, _WEIGHT] + item_weight
            ):
                weight, gain = labels[plain, _WEIGHT], labels[plain, _GAIN]
                flips, plain = labels[plain, _FLIPS], plain + 1
            else:
                weight = labels[flipped, _WEIGHT] + item_weight
                gain = labels[flipped, _GAIN] + item_profit
                flips, flipped = labels[flipped, _FLIPS] | 1 << index, flipped + 1
            if weight <= state.room and gain > best_gain:
                best_gain, best_flips = gain, flips
            bound = gain + state.break_ratio * (state.room - weight) + potential
            if bound > best_gain + 0.5 and (not kept or gain > merged[kept - 1, _GAIN]):
                merged[kept, _WEIGHT], merged[kept, _GAIN] = weight, gain
                merged[kept, _FLIPS], kept = flips, kept + 1
        state.effort += 2 * count
        labels, merged, count = merged, labels, kept
        if count > max_labels:
            break
    for index in range(core):
        if best_flips >> index & 1:
            flip(state, packed, state.chosen[index])
