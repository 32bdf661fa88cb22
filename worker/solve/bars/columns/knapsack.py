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
    """A pattern is worth its pieces' duals, less a subset's dual for every two pieces that it has in that set."""

    capacities: Ints
    """Of the stock types, longest first. One table serves them all."""
    most_waste: int
    lengths: Ints
    most: Ints
    duals: Ints
    sets_of: Ints
    """Row `i` lists the subsets that item type `i` is in, and ends with -1."""
    subset_duals: Ints
    max_pieces: int


class KnapsackTable(NamedTuple):
    """`cells[offsets[j] + (room >> shift)]` bounds the worth of filling `room` with item types `j` and later.

    Under a cap there is a layer for each number of pieces that may still be added, `stride` cells apart.
    A higher cap is priced instead: from the cell `priced_at` on is a table in which each piece costs `piece_price`.
    """

    cells: Ints
    offsets: Ints
    shift: int
    stride: int
    priced_at: int = 0
    piece_price: int = 0


@kernel(inline="always")
def _hope(table: KnapsackTable, j: int, places: int, room: int) -> int:
    """At most what so many pieces of item types `j` and later add in that room."""
    cell = table.offsets[j] + places * table.stride + (room >> table.shift)
    if not table.piece_price:
        return table.cells[cell]
    return min(table.cells[cell], table.cells[table.priced_at + cell] + places * table.piece_price)


@kernel
def _offer(source: Ints, target: Ints, width: int, worth: int) -> None:
    """target[c] = max(source[c], source[c − width] + worth)"""
    for cell in range(min(width, len(target))):
        target[cell] = source[cell]
    without, rest = source[width:], target[width:]
    for cell in range(len(rest)):
        rest[cell] = max(without[cell], source[cell] + worth)


@kernel
def _fill_rows(knapsack: Knapsack, table: KnapsackTable, first_cell: int, piece_price: int) -> None:
    """T[j][c] = max over counts k of T[j + 1][c − k·length] + k·dual, with the counts split into powers of two.

    Row `j` is read only after a longer piece is placed, so it stops at the room which that piece leaves.
    """
    capacities, most_waste, lengths, most, duals = knapsack[:5]
    cells, offsets, shift, stride = table.cells[first_cell:], table.offsets, table.shift, table.stride
    types, layers = len(lengths), knapsack.max_pieces if stride else 1
    used = ((capacities[0] - lengths[-1]) >> shift) + 1
    scratch = np.empty(used, np.int64)
    for layer in range(layers):
        for cell in range(used):
            cells[layer * stride + cell] = 0 if shift or cell <= most_waste else IMPOSSIBLE
    offsets[types] = 0
    for j in range(types - 1, -1, -1):
        offsets[j] = offsets[j + 1]
        room = capacities[0] - lengths[j - 1] if j else 0
        left, size = min(most[j], room // lengths[j]), (room >> shift) + 1
        if left and stride:
            _fill_layers(table, offsets[j], used, size, layers, left, lengths[j], duals[j])
        elif left:
            source, target, spare = cells[offsets[j] : offsets[j] + size], cells[used : used + size], scratch[:size]
            passes, rest = 1, left
            while left >> passes:
                passes += 1
            for turn in range(passes):
                count, written = min(1 << turn, rest), target if (passes - turn) % 2 else spare
                _offer(source, written, (count * lengths[j]) >> shift, count * (duals[j] - piece_price))
                source, rest = written, rest - count
        if left:
            offsets[j], used = used, used + size


@kernel
def _fill_layers(
    table: KnapsackTable, source: int, target: int, size: int, layers: int, left: int, length: int, dual: int
) -> None:
    """The same, where k pieces also come from k layers below. In place, so the top layer goes first."""
    cells, _, shift, stride = table[:4]
    for layer in range(layers):
        row, before = cells[layer * stride + target :], cells[layer * stride + source :]
        for cell in range(size):
            row[cell] = before[cell]
    count = 1
    while left:
        width = (count * length) >> shift
        for layer in range(layers - 1, count - 1, -1):
            row, below = cells[layer * stride + target + width :], cells[(layer - count) * stride + target :]
            for cell in range(size - width):
                row[cell] = max(row[cell], below[cell] + count * dual)
        left -= count
        count = min(2 * count, left)


@kernel
def fill_table(knapsack: Knapsack, table: KnapsackTable) -> Ints:
    """Returns, for each stock type and item type, a bound on the worth of the patterns in which that is the longest."""
    for turn in range(2 if table.piece_price else 1):
        _fill_rows(knapsack, table, turn * table.priced_at, turn * table.piece_price)
    capacities, _, lengths, most, duals = knapsack[:5]
    shift, stride = table.shift, table.stride
    promises = np.full((len(capacities), len(lengths)), IMPOSSIBLE)
    for j in range(len(lengths)):
        a_cell = 1 if stride else max(1, (1 << shift) // lengths[j])
        for stock, capacity in enumerate(capacities):
            fitting = min(most[j], capacity // lengths[j])
            for count in range(1, fitting + 1, a_cell):
                rest = _hope(table, j + 1, knapsack.max_pieces - count, capacity - count * lengths[j])
                promises[stock, j] = max(promises[stock, j], min(count + a_cell - 1, fitting) * duals[j] + rest)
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
    room: int,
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
    _, most_waste, lengths, most, duals, sets_of, subset_duals, places = knapsack
    loads = np.zeros(len(subset_duals), np.int64)
    j, count, worth, depth, size = first, min(most[first], room // lengths[first]), 0, 0, 0
    for steps in range(effort):
        if count:
            left = room - count * lengths[j]
            if worth + count * duals[j] + _hope(table, j + 1, places - count, left) <= best:
                count -= 1
                continue
            path[depth, 0], path[depth, 1], path[depth, 2] = j, count, worth
            depth, room, places, worth, place = depth + 1, left, places - count, worth + count * duals[j], 0
            while sets_of[j, place] >= 0:
                subset = sets_of[j, place]
                worth -= subset_duals[subset] * ((count + (loads[subset] & 1)) >> 1)
                loads[subset] += count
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
            if j < len(lengths) and places and worth + _hope(table, j, places, room) > best:
                count = min(places, most[j] if most[j] * lengths[j] <= room else room // lengths[j])
                continue
            depth, place = depth - 1, 0
            j, count, worth = path[depth, 0], path[depth, 1], path[depth, 2]
            while sets_of[j, place] >= 0:
                loads[sets_of[j, place]] -= count
                place += 1
            room, places, count = room + count * lengths[j], places + count, count - 1
    return best, size, effort


@kernel
def best_patterns(
    knapsack: Knapsack,
    table: KnapsackTable,
    promises: Ints,
    order: Ints,
    banned: PackedPatterns,
    thresholds: Ints,
    effort: int,
    total_effort: int,
    most_uses: int,
) -> tuple[Ints, Ints, Ints, Ints, int]:
    """For each stock type and item type, the best pattern that it leads, if that is worth more than the threshold.

    `order` lists places in the flattened `promises`, by how far they pass their threshold. An item type that is in
    `most_uses` of the patterns is struck from `knapsack.most`, which keeps them diverse.
    Returns the patterns, for each stock type a ceiling on every pattern that is not banned, and the steps taken.
    """
    types, room = promises.shape[1], promises.shape[1] * most_uses
    path, found, uses = np.empty((types, 3), np.int64), np.empty((types, 2), np.int64), np.zeros(types, np.int64)
    starts, kinds, counts = np.zeros(room + 1, np.int64), np.empty(room, np.int64), np.empty(room, np.int64)
    ceilings, patterns, total, struck = thresholds.copy(), 0, 0, False
    for place in order:
        stock, first = place // types, place % types
        if promises[stock, first] <= thresholds[stock]:
            break
        if total >= total_effort:
            ceilings[stock] = max(ceilings[stock], promises[stock, first])
            continue
        capacity = knapsack.capacities[stock]
        worth, size, steps = _best_led_by(
            first, capacity, knapsack, table, banned, thresholds[stock], effort, path, found
        )
        ceilings[stock] = max(ceilings[stock], promises[stock, first] if struck or steps == effort else worth)
        total += steps
        if size and (
            len(thresholds) == 1 or not _is_among(PackedPatterns(starts[: patterns + 1], kinds, counts), found, size)
        ):
            start = starts[patterns]
            for entry in range(size):
                j = found[entry, 0]
                kinds[start + entry], counts[start + entry] = j, found[entry, 1]
                uses[j] += 1
                if uses[j] == most_uses:
                    knapsack.most[j], struck = 0, True
            patterns += 1
            starts[patterns] = start + size
    end = starts[patterns]
    return starts[: patterns + 1], kinds[:end], counts[:end], ceilings, total
