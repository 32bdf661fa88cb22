"""Plans built bar by bar, each bar as full as a short search can make it (Gupta and Ho's minimum bin slack)."""

import numpy as np

from worker.solve.arrays import Floats, IndexedPlan, Ints, PackedPatterns
from worker.solve.bars.scaled import Problem
from worker.solve.bars.supply import Supply
from worker.solve.kernels import kernel

BARS_TRIED = 200
_TRIFLE = 1e-6


@kernel
def fullest_bar(
    room: int, places: int, lengths: Ints, demands: Ints, first: int, enough: int, effort: int, path: Ints, best: Ints
) -> tuple[int, int]:
    """Search depth first, long pieces first, until the waste is `enough` or less or `effort` bars have been tried.

    The bar holds `places` pieces at most, always one of type `first`, and none longer. With no effort this is
    first-fit decreasing.
    Returns the number of `(item type, count)` rows written to `best`, and their waste.
    """
    types, depth, j, size, least = len(lengths), 0, first, 0, room + 1
    while True:
        while j < types and places:
            if lengths[j] > room:
                high = types
                while j < high:
                    middle = (j + high) >> 1
                    j, high = (middle + 1, high) if lengths[middle] > room else (j, middle)
                continue
            if demands[j]:
                count = min(demands[j], room // lengths[j], places)
                path[depth, 0], path[depth, 1] = j, count
                depth, room, places = depth + 1, room - count * lengths[j], places - count
            j += 1
        if room < least:
            size, least = depth, room
            for entry in range(depth):
                best[entry, 0], best[entry, 1] = path[entry, 0], path[entry, 1]
        effort -= 1
        if least <= enough or effort < 0 or (depth == 1 and path[0, 1] == 1):
            return size, least
        j = path[depth - 1, 0]
        path[depth - 1, 1] -= 1
        room, places = room + lengths[j], places + 1
        if path[depth - 1, 1] == 0:
            depth -= 1
        j += 1


@kernel
def _close_gaps(lengths: Ints, demands: Ints, names: Ints) -> int:
    """Move the item types that still have demand to the front, and count them."""
    kept = 0
    for j in range(len(lengths)):
        if demands[j]:
            lengths[kept], demands[kept], names[kept] = lengths[j], demands[j], names[j]
            kept += 1
    return kept


@kernel
def _fill(
    capacity: int, places: int, lengths: Ints, demands: Ints, spare: int, effort: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """Repeat the fullest bar for the longest piece while demand lasts. A bar may waste its share of `spare`."""
    lengths, demands, names = lengths.copy(), demands.copy(), np.arange(len(lengths))
    path, best = np.empty((len(lengths), 2), np.int64), np.empty((len(lengths), 2), np.int64)
    repeats, starts, types, counts = [0], [0], [0], [0]
    first, live, spent, total = 0, len(lengths), len(lengths), 0
    for j in range(live):
        total += lengths[j] * demands[j]
    while total:
        if spent * spent >= live:  # closing the gaps less often would slow the search, and more often this loop
            first, live, spent = 0, _close_gaps(lengths[:live], demands, names), 0
        while not demands[first]:
            first += 1
        enough = max(spare, 0) // (2 * (total // capacity + 1))
        size, waste = fullest_bar(capacity, places, lengths[:live], demands, first, enough, effort, path, best)
        repeat, spent = demands[first], spent + 1
        for entry in range(size):
            repeat = min(repeat, demands[best[entry, 0]] // best[entry, 1])
        for entry in range(size):
            demands[best[entry, 0]] -= repeat * best[entry, 1]
            types.append(names[best[entry, 0]])
            counts.append(best[entry, 1])
        repeats.append(repeat)
        starts.append(len(types) - 1)
        total, spare = total - repeat * (capacity - waste), spare - repeat * waste
    return np.array(repeats)[1:], np.array(starts), np.array(types)[1:], np.array(counts)[1:]


def fill_bars(
    problem: Problem, demands: Ints, effort: int, spare: int = 0, fewer_than: int | None = None
) -> IndexedPlan:
    """Bars that cut exactly `demands`; none at all if they would not be `fewer_than` so many."""
    repeats, *patterns = _fill(problem.capacity, problem.max_pieces, problem.lengths, demands, spare, effort)
    if fewer_than is not None and repeats.sum() >= fewer_than:
        return []
    return list(zip(repeats.tolist(), PackedPatterns(*patterns).unpack(), strict=True))


@kernel
def _fill_stock(
    capacities: Ints, values: Floats, left: Ints, places: int, lengths: Ints, demands: Ints, effort: int
) -> tuple[Ints, Ints, Ints, Ints]:
    """For the longest piece, the fullest bar of each stock type; repeat the one of least value for what it holds.

    Ends early if the stock runs out.
    """
    path, tried = np.empty((len(lengths), 2), np.int64), np.empty((len(lengths), 2), np.int64)
    best = np.empty_like(tried)
    repeats, starts, types, counts = [0], [0], [0], [0]
    for first in range(len(lengths)):
        while demands[first]:
            chosen, size, lowest = -1, 0, np.inf
            for stock, capacity in enumerate(capacities):
                if left[stock] and capacity >= lengths[first] and values[stock] < lowest * capacity:
                    entries, waste = fullest_bar(capacity, places, lengths, demands, first, 0, effort, path, tried)
                    if values[stock] < lowest * (capacity - waste):
                        chosen, size, lowest = stock, entries, values[stock] / (capacity - waste)
                        best, tried = tried, best
            if chosen < 0:
                break
            repeat = left[chosen]
            for entry in range(size):
                repeat = min(repeat, demands[best[entry, 0]] // best[entry, 1])
            for entry in range(size):
                demands[best[entry, 0]] -= repeat * best[entry, 1]
                types.append(best[entry, 0])
                counts.append(best[entry, 1])
            left[chosen] -= repeat
            repeats.append(repeat)
            starts.append(len(types) - 1)
    return np.array(repeats)[1:], np.array(starts), np.array(types)[1:], np.array(counts)[1:]


def fill_stock(problem: Problem, supply: Supply, demands: Ints, left: Ints, effort: int) -> IndexedPlan | None:
    """Bars from the counts that are `left` that cut exactly `demands`, or None if those run out."""
    missing = demands.copy()
    # Among free bars, the one that is filled best.
    values = supply.costs + _TRIFLE * (supply.costs.max() + _TRIFLE) * supply.lengths / problem.capacity
    repeats, *patterns = _fill_stock(
        supply.lengths, values, left.copy(), problem.max_pieces, problem.lengths, missing, effort
    )
    return None if missing.any() else list(zip(repeats.tolist(), PackedPatterns(*patterns).unpack(), strict=True))
