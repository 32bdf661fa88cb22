"""The checkers' knapsack, by dynamic programming in whole numbers of any size."""

from collections.abc import Sequence
from math import gcd

import numpy as np

from models.problem.allowance import Allowance, require_room, words_for


def best_by_leader(
    sizes: Sequence[int], values: Sequence[int], most: Sequence[int], room: int, allowance: Allowance
) -> list[int]:
    """For each kind, the best filling that holds one of it or more, and else only later kinds. Each kind must fit."""
    unit = gcd(*sizes) or 1
    sizes, room = [size // unit for size in sizes], room // unit
    most = [min(count, room // size) for count, size in zip(most, sizes, strict=True)]
    words = words_for(sum(abs(value) * count for value, count in zip(values, most, strict=True)))
    require_room(words * (room + 1))
    table = np.zeros(room + 1, np.int64 if words == 1 else object)

    def add(size: int, value: int) -> None:
        if value > 0:
            np.maximum(table[size:], table[: room + 1 - size] + value, out=table[size:])

    best = []
    for size, value, count in zip(sizes[::-1], values[::-1], most[::-1], strict=True):
        allowance.check()
        others, bundle = count - 1, 1
        while others:
            add(bundle * size, bundle * value)
            others -= bundle
            bundle = min(2 * bundle, others)
        best.append(value + int(table[room - size]))
        add(size, value)
    return best[::-1]


def best_filling(
    sizes: Sequence[int], values: Sequence[int], most: Sequence[int], room: int, allowance: Allowance
) -> int:
    return max([0, *best_by_leader(sizes, values, most, room, allowance)])
