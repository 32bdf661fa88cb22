"""Subset sums on a row of bits."""

import numpy as np
from numpy.typing import NDArray

from worker.solve.arrays import Ints
from worker.solve.kernels import kernel

_MOST_ROOM = 2**22
_MOST_BITS_SHIFTED = 2**31
NO_TRAIL = np.zeros((0, 2), np.int64)


def is_affordable(room: int, item_types: int) -> bool:
    return room <= _MOST_ROOM and room * item_types <= _MOST_BITS_SHIFTED


@kernel
def _add_bundle(
    sums: NDArray[np.uint64], room: int, length: int, best: int, trail: Ints, item_type: int, count: int
) -> int:
    """sums |= sums << length, up to `room`. Returns the largest sum, which was `best`.

    Word 0 stays empty, so that every word has one below it.
    """
    skip, bits, one = length >> 6, np.uint64(length & 63), np.uint64(1)
    for word in range((min(room, best + length) >> 6) + 1, skip, -1):
        moved = sums[word - skip] << bits | sums[word - skip - 1] >> one >> (np.uint64(63) - bits)
        new = moved & ~sums[word]
        sums[word] |= new
        if new and (len(trail) or word > best >> 6):
            for total in range(64 * (word - 1), min(64 * word, room + 1)):
                if new >> np.uint64(total & 63) & one:
                    best = max(best, total)
                    if len(trail):
                        trail[total, 0], trail[total, 1] = item_type, count
    return best


@kernel
def largest_sum(room: int, lengths: Ints, demands: Ints, enough: int, trail: Ints) -> int:
    """The largest total length within `room`, or the first that wastes `enough` or less. Long pieces go in first.

    Unless it is NO_TRAIL, `trail[total]` gets the item type and count of the pieces that first made up each total.
    """
    sums, best = np.zeros((room >> 6) + 2, np.uint64), 0
    sums[1] = 1
    for j in range(len(lengths)):
        left, count = min(demands[j], room // lengths[j]), 1
        while left and room - best > enough:
            best = _add_bundle(sums, room, count * lengths[j], best, trail, j, count)
            left -= count
            count = min(2 * count, left)
    return best
