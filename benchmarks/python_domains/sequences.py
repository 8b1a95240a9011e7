"""The mutations and the crossover that suit any sequence."""

from collections import Counter

from hyflex_py import Context
from python_domains.base import ListProblem, Values, linear_count


class SequenceProblem(ListProblem):
    def swap(self, order: Values, context: Context) -> int:
        for _ in range(count := linear_count(context, 1, 6)):
            i, j = context.rng.sample(range(len(order)), 2)
            order[i], order[j] = order[j], order[i]
        return count

    def insert(self, order: Values, context: Context) -> int:
        for _ in range(count := linear_count(context, 1, 6)):
            i, j = context.rng.sample(range(len(order)), 2)
            order.insert(j, order.pop(i))
        return count

    def move_block(self, order: Values, context: Context) -> int:
        length = context.rng.randint(2, linear_count(context, 3, 12))
        start = context.rng.randrange(len(order) - length + 1)
        block = order[start : start + length]
        del order[start : start + length]
        target = context.rng.randint(0, len(order))
        order[target:target] = block
        return length

    def one_point(self, order: Values, context: Context) -> int:
        """Keep a prefix, and take the rest in the partner's order."""
        cut = context.rng.randrange(1, len(order))
        missing = Counter(order[cut:])
        del order[cut:]
        for item in reversed(context.partner):
            if missing[item]:
                missing[item] -= 1
                order.insert(cut, item)
        return len(order)
