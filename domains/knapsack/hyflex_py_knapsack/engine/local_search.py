"""The local searches."""

from __future__ import annotations

from hyflex_py.compiled import Ints, below, shuffle
from hyflex_py_knapsack.engine.state import Sack, choose, jit, measure, toggle

MOST_CORE = 62  # A state has a bit for each.
_NOTHING = -1


@jit
def swap_descent(sack: Sack, packed: Ints, swaps: int) -> None:
    """Make the best addition, or exchange of one item for another, while that gains."""
    measure(sack, packed)
    size, order = len(packed), sack.by_weight
    for _ in range(swaps):
        best_gain, best_out, best_in, richest, reached = 0, _NOTHING, _NOTHING, _NOTHING, 0
        for rank in range(-1, size):
            out = order[rank] if rank >= 0 else _NOTHING
            if out != _NOTHING and not packed[out]:
                continue
            room = sack.room + (sack.weight[out] if out != _NOTHING else 0)
            while reached < size and sack.weight[order[reached]] <= room:
                item, reached = order[reached], reached + 1
                if not packed[item] and (
                    richest == _NOTHING or sack.profit[item] > sack.profit[richest]
                ):
                    richest = item
            gain = sack.profit[richest] - (sack.profit[out] if out != _NOTHING else 0)
            if richest != _NOTHING and gain > best_gain:
                best_gain, best_out, best_in = gain, out, richest
        sack.effort += size
        if not best_gain:
            return
        toggle(sack, packed, best_in)
        if best_out != _NOTHING:
            toggle(sack, packed, best_out)


@jit.inner
def _choose_core(sack: Sack, packed: Ints, most: int) -> int:
    """Up to half are items on the wrong side of their surplus. The others are doubtful."""
    wrong = 0
    for item in range(len(packed)):
        if (1 - 2 * packed[item]) * sack.surplus[item] > 0:
            sack.chosen[wrong], wrong = item, wrong + 1
    shuffle(sack.rng, sack.chosen, wrong)
    wrong = min(wrong, 1 + below(sack.rng, most // 2))
    for index in range(wrong):
        sack.marked[sack.chosen[index]] = True
    sack.effort += len(packed)
    return choose(sack, wrong, most)


@jit
def solve_core(sack: Sack, packed: Ints, most: int, most_states: int) -> None:
    """Decide some items optimally, by dynamic programming. The others stay as they are.

    A state is a change in weight, a change in profit, and a bit for each item that it toggles.
    The list is in order of weight, without states that are dominated or can gain nothing more.
    """
    measure(sack, packed)
    core, hope = _choose_core(sack, packed, most), 0.0
    for index in range(core):
        item = sack.chosen[index]
        hope += max(0.0, (1 - 2 * packed[item]) * sack.surplus[item])
    states, merged, count, best_gain, best_bits = sack.states, sack.merged, 1, 0, 0
    states[0, 0] = states[0, 1] = states[0, 2] = 0
    for index in range(core):
        item = sack.chosen[index]
        sign = 1 - 2 * packed[item]
        more_weight, more_profit = sign * sack.weight[item], sign * sack.profit[item]
        hope -= max(0.0, sign * sack.surplus[item])
        kept = plain = toggled = 0
        while plain < count or toggled < count:
            if toggled == count or (
                plain < count and states[plain, 0] <= states[toggled, 0] + more_weight
            ):
                weight, gain, bits = states[plain, 0], states[plain, 1], states[plain, 2]
                plain += 1
            else:
                weight, gain = states[toggled, 0] + more_weight, states[toggled, 1] + more_profit
                bits, toggled = states[toggled, 2] | 1 << index, toggled + 1
            if weight <= sack.room and gain > best_gain:
                best_gain, best_bits = gain, bits
            promising = gain + sack.rate * (sack.room - weight) + hope > best_gain + 0.5
            if promising and (not kept or gain > merged[kept - 1, 1]):
                merged[kept, 0], merged[kept, 1], merged[kept, 2] = weight, gain, bits
                kept += 1
        sack.effort += 2 * count
        states, merged, count = merged, states, kept
        if count > most_states:
            break
    for index in range(core):
        if best_bits >> index & 1:
            toggle(sack, packed, sack.chosen[index])
