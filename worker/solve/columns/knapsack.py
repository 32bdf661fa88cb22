"""The pricing kernels: a table of upper bounds, and a search that reads many patterns out of it.

All arithmetic is in 64-bit integers. The table measures length in cells of `2**shift` and rounds lengths down, so it
bounds the truth from above at any capacity, and equals it at `shift = 0`. The search uses the true lengths.
"""

from typing import NamedTuple

import numpy as np

from worker.solve.arrays import Ints, PackedPatterns
from worker.solve.kernels import kernel

IMPOSSIBLE = -(2**62)


class Knapsack(NamedTuple):
    """A pattern is worth its pieces' prices, less an odd set's price for every two pieces that it has in that set."""

    capacity: int
    most_waste: int
    lengths: Ints
    most: Ints
    prices: Ints
    sets_of: Ints
    """Row `i` lists the odd sets that item type `i` is in, and ends with -1."""
    set_prices: Ints


class KnapsackTable(NamedTuple):
    """`cells[offsets[j] + (room >> shift)]` bounds the worth of filling `room` with item types `j` and later."""

    cells: Ints
    offsets: Ints
    shift: int


@kernel
def _offer(source: Ints, target: Ints, width: int, worth: int) -> None:
    """target[c] = max(source[c], source[c − width] + worth)"""
    for cell in range(min(width, len(target))):
        target[cell] = source[cell]
    without, rest = source[width:], target[width:]
    for cell in range(len(rest)):
        rest[cell] = max(without[cell], source[cell] + worth)


@kernel
def fill_table(knapsack: Knapsack, table: KnapsackTable) -> Ints:
    """T[j][c] = max over counts k of T[j + 1][c − k·length] + k·price, with the counts split into powers of two.

    Row `j` is read only after a longer piece is placed, so it stops at the room which that piece leaves.
    Returns, for each item type, a bound on the worth of the patterns in which it is the longest.
    """
    capacity, most_waste, lengths, most, prices = knapsack[:5]
    cells, offsets, shift = table
    types = len(lengths)
    promises = np.full(types, IMPOSSIBLE)
    used = ((capacity - lengths[-1]) >> shift) + 1
    scratch = np.empty(used, np.int64)
    for cell in range(used):
        cells[cell] = 0 if shift or cell <= most_waste else IMPOSSIBLE
    offsets[types] = 0
    for j in range(types - 1, -1, -1):
        offsets[j] = offsets[j + 1]
        a_cell = max(1, (1 << shift) // lengths[j])
        for count in range(1, most[j] + 1, a_cell):
            rest = cells[offsets[j] + ((capacity - count * lengths[j]) >> shift)]
            promises[j] = max(promises[j], min(count + a_cell - 1, most[j]) * prices[j] + rest)
        room = capacity - lengths[j - 1] if j else 0
        left, size = min(most[j], room // lengths[j]), (room >> shift) + 1
        if left:
            source, target, spare = cells[offsets[j] : offsets[j] + size], cells[used : used + size], scratch[:size]
            passes = 1
            while left >> passes:
                passes += 1
            for turn in range(passes):
                count, written = min(1 << turn, left), target if (passes - turn) % 2 else spare
                _offer(source, written, (count * lengths[j]) >> shift, count * prices[j])
                source, left = written, left - count
            offsets[j], used = used, used + size
    return promises


@kernel(inline="always")
def _first_fitting(lengths: Ints, low: int, room: int) -> int:
    high = len(lengths)
    while low < high:
        middle = (low + high) >> 1
        if lengths[middle] > room:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _is_among(patterns: PackedPatterns, path: Ints, depth: int) -> bool:
    starts, types, counts = patterns
    for pattern in range(len(starts) - 1):
        start, same = starts[pattern], 0
        if starts[pattern + 1] - start == depth:
            while same < depth and types[start + same] == path[same, 0] and counts[start + same] == path[same, 1]:
                same += 1
            if same == depth:
                return True
    return False


@kernel
def _best_led_by(
    first: int,
    knapsack: Knapsack,
    table: KnapsackTable,
    banned: PackedPatterns,
    best: int,
    effort: int,
    path: Ints,
    found: Ints,
) -> tuple[int, int, int]:
    """Search depth first for the best pattern worth more than `best` whose longest item type is `first`.

    Returns its worth, the number of its entries in `found` (0 for none), and the steps taken, `effort` at most.
    """
    room, most_waste, lengths, most, prices, sets_of, set_prices = knapsack
    cells, offsets, shift = table
    loads = np.zeros(len(set_prices), np.int64)
    j, count, worth, depth, size = first, most[first], 0, 0, 0
    for steps in range(effort):
        if count:
            left = room - count * lengths[j]
            if worth + count * prices[j] + cells[offsets[j + 1] + (left >> shift)] <= best:
                count -= 1
                continue
            path[depth, 0], path[depth, 1], path[depth, 2] = j, count, worth
            depth, room, worth, place = depth + 1, left, worth + count * prices[j], 0
            while sets_of[j, place] >= 0:
                odd_set = sets_of[j, place]
                worth -= set_prices[odd_set] * ((count + (loads[odd_set] & 1)) >> 1)
                loads[odd_set] += count
                place += 1
            if worth > best and room <= most_waste and not _is_among(banned, path, depth):
                best, size = worth, depth
                for entry in range(depth):
                    found[entry, 0], found[entry, 1] = path[entry, 0], path[entry, 1]
            j, count = _first_fitting(lengths, j + 1, room) - 1, 0
        elif depth == 0:
            return best, size, steps
        else:
            j += 1
            while j < len(lengths) and most[j] == 0:
                j += 1
            if j < len(lengths) and worth + cells[offsets[j] + (room >> shift)] > best:
                count = most[j] if most[j] * lengths[j] <= room else room // lengths[j]
                continue
            depth, place = depth - 1, 0
            j, count, worth = path[depth, 0], path[depth, 1], path[depth, 2]
            while sets_of[j, place] >= 0:
                loads[sets_of[j, place]] -= count
                place += 1
            room, count = room + count * lengths[j], count - 1
    return best, size, effort


@kernel
def best_patterns(
    knapsack: Knapsack,
    table: KnapsackTable,
    promises: Ints,
    order: Ints,
    banned: PackedPatterns,
    threshold: int,
    effort: int,
    total_effort: int,
    most_uses: int,
) -> tuple[Ints, Ints, Ints, int, int]:
    """For each item type in `order`, the best pattern that it leads, if that is worth more than `threshold`.

    Promises must descend in that order. An item type that is in `most_uses` of the patterns is struck from
    `knapsack.most`, which keeps them diverse.
    Returns the patterns, a ceiling on the worth of every pattern that is not banned, and the steps taken.
    """
    types = len(promises)
    path, found, uses = np.empty((types, 3), np.int64), np.empty((types, 2), np.int64), np.zeros(types, np.int64)
    starts, entries = np.zeros(types + 1, np.int64), np.empty((2, types * most_uses), np.int64)
    patterns, ceiling, total, struck = 0, max(1, min(threshold, promises[order[0]])), 0, False
    for first in order:
        if promises[first] <= threshold:
            break
        if total >= total_effort:
            ceiling = max(ceiling, promises[first])
            break
        worth, size, steps = _best_led_by(first, knapsack, table, banned, threshold, effort, path, found)
        ceiling, total = max(ceiling, promises[first] if struck or steps == effort else worth), total + steps
        if size:
            start = starts[patterns]
            for entry in range(size):
                j = found[entry, 0]
                entries[0, start + entry], entries[1, start + entry] = j, found[entry, 1]
                uses[j] += 1
                if uses[j] == most_uses:
                    knapsack.most[j], struck = 0, True
            patterns += 1
            starts[patterns] = start + size
    end = starts[patterns]
    return starts[: patterns + 1], entries[0][:end], entries[1][:end], ceiling, total
