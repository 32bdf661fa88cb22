"""The knapsack that prices strips, panels and scales."""

import numpy as np

from worker.solve.arrays import Floats, Ints
from worker.solve.kernels import kernel

MOST_CELLS = 3 * 10**8


def cells_for(sizes: Ints, most: Ints, room: int) -> int:
    """Of the table in `best_by_leader`, at a byte each."""
    return int((np.log2(np.minimum(most, room // sizes)) + 2).sum()) * (room // max(1, np.gcd.reduce(sizes)) + 1)


@kernel
def best_by_leader(sizes: Ints, values: Floats, most: Ints, room: int, enough: Floats) -> tuple:
    """For each kind, the best filling that holds one of it or more, and else only later kinds.

    Gives their values, which are -inf for a kind that is used up. Those above `enough` are spelt out too, as the
    starts, kinds and counts of packed patterns, each with its leader first.
    """
    kinds, unit, layers = len(sizes), 0, 0
    for kind in range(kinds):
        if most[kind] > 0:
            unit = np.gcd(unit, sizes[kind])
            layers += 2 + int(np.log2(min(most[kind], room // sizes[kind]))) if values[kind] > 0 else 0
    unit = max(unit, 1)
    room //= unit
    table, spare, taken = np.zeros(room + 1), np.zeros(room + 1), np.empty((layers, room + 1), np.bool_)
    kind_of, bundle_of = np.empty(layers, np.int64), np.empty(layers, np.int64)
    best, layers_below, layers = np.full(kinds, -np.inf), np.zeros(kinds, np.int64), 0
    for kind in range(kinds - 1, -1, -1):
        if most[kind] <= 0:
            continue
        size, value = sizes[kind] // unit, values[kind]
        others, bundle = (min(most[kind], room // size) - 1 if value > 0 else 0), 1
        while others >= 0:
            if others == 0:  # the leader's own piece comes last, so that the table is read without it
                best[kind], layers_below[kind], bundle = value + table[room - size], layers, 1
            if value > 0:
                _add(table, spare, taken[layers], bundle * size, bundle * value)
                table, spare = spare, table
                kind_of[layers], bundle_of[layers] = kind, bundle
                layers += 1
            others -= bundle
            bundle = min(2 * bundle, others)
    starts, found_kinds, counts = [0], [0][:0], [0][:0]
    for leader in range(kinds):
        if best[leader] > enough[leader]:
            found_kinds.append(leader)
            counts.append(1)
            free = room - sizes[leader] // unit
            for layer in range(layers_below[leader] - 1, -1, -1):
                if taken[layer, free]:
                    if found_kinds[-1] != kind_of[layer]:
                        found_kinds.append(kind_of[layer])
                        counts.append(0)
                    counts[-1] += bundle_of[layer]
                    free -= bundle_of[layer] * sizes[kind_of[layer]] // unit
            starts.append(len(counts))
    return best, np.array(starts), np.array(found_kinds), np.array(counts)


@kernel
def _add(old: Floats, new: Floats, taken: np.ndarray, size: int, value: float) -> None:
    for at in range(size):
        new[at], taken[at] = old[at], False
    without, written, marks = old[size:], new[size:], taken[size:]
    for at in range(len(without)):
        with_it = old[at] + value
        marks[at] = with_it > without[at]
        written[at] = max(with_it, without[at])


def warm_up() -> None:
    best_by_leader(np.ones(1, np.int64), np.ones(1), np.ones(1, np.int64), 1, np.zeros(1))
