"""Counting and listing an instance's patterns, as the rows of one compact array."""

from collections.abc import Sequence

import numpy as np

from models.problem.bars.instance import MAX_PIECES, Instance
from worker.solve.kernels import kernel

MAX_PATTERNS = 400_000_000
MAX_PATTERN_BYTES = 5_000_000_000
_STEPS_A_PATTERN, _FREE_STEPS = 100, 10**7
_BLOCK = 1 << 16  # rows at a time, so that temporary arrays stay in the processor's cache


def count_type(instance: Instance) -> np.dtype:
    return np.dtype(np.uint8 if max(instance.most_per_bar) <= 255 else np.uint32)


def pattern_limit(instance: Instance) -> int:
    """The most patterns that `enumerate_patterns` is allowed to hold for this instance."""
    return min(MAX_PATTERNS, MAX_PATTERN_BYTES // (instance.item_types * count_type(instance).itemsize))


def count_patterns(instance: Instance, limit: int, *, maximal: bool = False) -> int | None:
    """The number of patterns on all stock types, or None as soon as it is known to pass `limit`. Nothing is stored."""
    count, nowhere = 0, np.zeros((0, instance.item_types), np.uint8)
    for stock in instance.stocks:
        if (count := count + _run_walk(instance, stock.length, maximal, limit - count, nowhere)) > limit:
            return None
    return count


def enumerate_patterns(instance: Instance, count: int, *, maximal: bool = False) -> np.ndarray:
    return enumerate_with_stocks(instance, count, maximal=maximal)[0]


def enumerate_with_stocks(instance: Instance, count: int, *, maximal: bool) -> tuple[np.ndarray, np.ndarray | None]:
    """All `count` patterns, by stock type and then lexicographically greatest first; and if there are several, the
    stock type of each. A maximal pattern has no room for a piece that is still in demand.
    """
    patterns = np.zeros((count, instance.item_types), count_type(instance))
    sizes: list[int] = []
    for stock in instance.stocks:
        sizes.append(_run_walk(instance, stock.length, maximal, count, patterns[sum(sizes) :]))
    return patterns, np.repeat(np.arange(len(sizes), dtype=np.int16), sizes) if len(sizes) > 1 else None


class Terms:
    """Adds up, for each pattern, one whole term for each item type. A term may be any function of the count."""

    def __init__(self, most_per_bar: Sequence[int]) -> None:
        sizes = np.array(most_per_bar, np.int64) + 1
        self._starts = np.cumsum(sizes) - sizes
        self.kinds = np.repeat(np.arange(len(sizes)), sizes)
        self.counts = np.arange(len(self.kinds)) - self._starts[self.kinds]

    def total(self, patterns: np.ndarray, terms: np.ndarray, dtype: np.dtype | type = np.int64) -> np.ndarray:
        """`terms[n]` is the term for `counts[n]` pieces of type `kinds[n]`."""
        terms, sums = terms.astype(np.int64, copy=False), np.empty(len(patterns), dtype)
        for first in range(0, len(patterns), _BLOCK):
            sums[first : first + _BLOCK] = _look_up(patterns[first : first + _BLOCK], terms, self._starts)
        return sums


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, for both widths of pattern."""
    for most in (1, 256):
        instance = Instance(most, (1,), (most,))
        Terms([most]).total(enumerate_patterns(instance, most), np.arange(most + 1))


def _run_walk(instance: Instance, bar: int, maximal: bool, limit: int, out: np.ndarray) -> int:
    lengths, most = np.array(instance.lengths, np.int64), np.array(instance.most_per_bar, np.int64)
    # What the later types can fill. Capped at their demand, since that is what makes a pattern maximal.
    demands = np.minimum(instance.max_demands, instance.stock_length // lengths + 1)
    later = np.cumsum((lengths * demands)[::-1])[::-1] - lengths * demands
    later_pieces = np.cumsum(demands[::-1])[::-1] - demands
    places = instance.max_pieces or 2 * MAX_PIECES
    max_offcut = bar if instance.max_offcut is None else min(bar, instance.max_offcut)
    return _walk(bar, places, max_offcut, lengths, most, later, later_pieces, maximal, limit, out)


@kernel
def _walk(
    room: int,
    places: int,
    max_offcut: int,
    lengths: np.ndarray,
    most: np.ndarray,
    later: np.ndarray,
    later_pieces: np.ndarray,
    maximal: bool,
    limit: int,
    out: np.ndarray,
) -> int:
    """Count patterns up to just past `limit`, and write them to `out` if it has rows.

    The next pattern comes from taking out one piece of the last type in use, then filling greedily with the types
    after it. That pattern is maximal unless the piece still fits when all the later demand is in; then no pattern
    with fewer of that type is maximal either. Where most patterns leave too much, the steps have a limit too.
    """
    types, is_limited, steps = len(lengths), max_offcut < room, _STEPS_A_PATTERN * min(limit, 2**40) + _FREE_STEPS
    used, counts = np.empty(types, np.int64), np.empty(types, np.int64)
    depth = found = kind = 0
    while True:
        while kind < types and room >= lengths[-1] and places:
            if lengths[kind] > room:
                kind += 1 + _first_fitting(lengths[kind + 1 :], room)
            used[depth], counts[depth] = kind, min(most[kind], room // lengths[kind], places)
            room, places = room - counts[depth] * lengths[kind], places - counts[depth]
            depth += 1
            kind += 1
        if depth == 0 or found > limit:
            return found
        if room > max_offcut:
            found, steps = found - 1, steps - 1
            if steps < 0 and not len(out):
                return limit + 1
        elif len(out):
            for level in range(depth):
                out[found, used[level]] = counts[level]
        elif not (maximal or is_limited) and used[depth - 1] == types - 1:  # count fewer of the shortest in one step
            found += counts[depth - 1] - 1
            room, places = room + (counts[depth - 1] - 1) * lengths[-1], places + counts[depth - 1] - 1
            counts[depth - 1] = 1
        found += 1
        while maximal and room >= later[used[depth - 1]] and places >= later_pieces[used[depth - 1]]:
            depth -= 1
            room, places = room + counts[depth] * lengths[used[depth]], places + counts[depth]
            if depth == 0:
                return found
        kind = used[depth - 1] + 1
        room, places = room + lengths[kind - 1], places + 1
        counts[depth - 1] -= 1
        if counts[depth - 1] == 0:
            depth -= 1


@kernel
def _first_fitting(lengths: np.ndarray, room: int) -> int:
    """Binary search in falling lengths, of which the last fits."""
    low, high = 0, len(lengths) - 1
    while low < high:
        middle = (low + high) // 2
        if lengths[middle] > room:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _look_up(patterns: np.ndarray, table: np.ndarray, starts: np.ndarray) -> np.ndarray:
    sums = np.empty(len(patterns), np.int64)
    for row in range(len(patterns)):
        total = 0
        for kind in range(patterns.shape[1]):
            # An unsigned index spares the check for negative ones.
            total += table[np.uint64(starts[kind] + patterns[row, kind])]
        sums[row] = total
    return sums
