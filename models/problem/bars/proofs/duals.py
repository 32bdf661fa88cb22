"""Check a lower bound from its duals alone, with no solver and none of the code that found them.

If no pattern is worth more than `most`, a plan for pieces worth `total` needs at least `total / most` bars.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from operator import index
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.problem.allowance import Allowance, require_room, words_for
from models.problem.bars.instance import Instance

_MOST_TABLE_WORK = 5 * 10**7
_LONGEST_TABLE = 2**23
_MOST_WORDS_OF_STATES = 2**21
_FEWEST_STATES = 2**10


class _Item(NamedTuple):
    length: int
    dual: int
    most: int


def certified_bound(instance: Instance, duals: Sequence[int], allowance: Allowance | None = None) -> int:
    """`ceil(duals·demands / max duals·pattern)`, exactly, over the patterns bounded by demand; 0 if all are free.

    Raises ValueError if the duals are no certificate, and NotChecked.
    """
    allowance = allowance or Allowance()
    whole = _checked(duals, instance.item_types)
    total = sum(dual * demand for dual, demand in zip(whole, instance.demands, strict=True))
    if not total:
        return 0
    unit = math.gcd(*instance.lengths)
    capacity = instance.stock_length // unit
    rows = zip(instance.lengths, whole, instance.most_per_bar, strict=True)
    items = [_Item(length // unit, dual, most) for length, dual, most in rows if dual][::-1]
    reached, ceiling = _greedy_bounds(items, capacity)
    if _bars(total, reached) == _bars(total, ceiling):
        return _bars(total, reached)
    dtype = np.int64 if (words := words_for(ceiling)) == 1 else object
    if capacity * len(items) <= _MOST_TABLE_WORK and capacity * words <= _LONGEST_TABLE:
        return _bars(total, _most_by_table(items, capacity, dtype, allowance))
    return _bars_by_states(items, capacity, total, reached, ceiling, dtype, allowance)


def _checked(duals: Sequence[int], item_types: int) -> list[int]:
    if len(duals) != item_types:
        raise ValueError(f"the certificate has {len(duals)} duals for {item_types} item types")
    try:
        whole = [index(dual) for dual in duals]
    except TypeError as error:
        raise ValueError(f"duals must be whole numbers: {error}") from None
    if min(whole) < 0:
        raise ValueError(f"duals must not be negative, and one is {min(whole)}")
    return whole


def _bars(total: int, most: int) -> int:
    return -(-total // most)


def _greedy_bounds(items: list[_Item], capacity: int) -> tuple[int, int]:
    """The worth of a good pattern, and Dantzig's bound on the best: the same, were a part of a piece allowed."""
    room, worth, ceiling = capacity, 0, None
    # Two ratios that differ do so by 1 / capacity² at least, so this key orders them exactly.
    scale = capacity * capacity
    for length, dual, most in sorted(items, key=lambda item: (item.dual * scale // item.length, item), reverse=True):
        count = min(most, room // length)
        room, worth = room - count * length, worth + count * dual
        if count < most and ceiling is None:
            ceiling = worth + room * dual // length
    return max(worth, *(item.dual * item.most for item in items)), worth if ceiling is None else ceiling


def _bundles(item: _Item) -> Iterator[tuple[int, int]]:
    """The length and worth of 1, 2, 4, … pieces, of which a choice makes any count up to `most`."""
    left, size = item.most, 1
    while left:
        count = min(size, left)
        yield count * item.length, count * item.dual
        left, size = left - count, 2 * size


def _most_by_table(items: list[_Item], capacity: int, dtype: type, allowance: Allowance) -> int:
    """best[room] = max(best[room], best[room − length] + worth), a bundle at a time, shortest item type first."""
    best: NDArray = np.zeros(capacity + 1, dtype)
    most = 0
    for item in items:
        allowance.check()
        if 2 * item.length > capacity:
            most = max(most, item.dual + int(best[capacity - item.length]))
            continue
        for length, worth in _bundles(item):
            np.maximum(best[length:], best[:-length] + worth, out=best[length:])
    return max(most, int(best[capacity]))


def _bars_by_states(
    items: list[_Item], capacity: int, total: int, reached: int, ceiling: int, dtype: type, allowance: Allowance
) -> int:
    """The same recurrence on the undominated `(length, worth)` states only, for any capacity.

    A state is dropped once it cannot grow into a pattern that would change the answer. When the states are too many,
    half of them wait on a stack.
    """
    bundles = [(*bundle, item) for item in items for bundle in _bundles(item)]
    rates = list(accumulate([Fraction(item.dual, item.length) for *_, item in reversed(bundles)], max))[::-1]
    words = 1 + words_for(ceiling)
    stack: list[tuple[int, NDArray, NDArray]] = [(0, np.zeros(1, np.int64), np.zeros(1, dtype))]
    while stack and _bars(total, reached) > _bars(total, ceiling):
        allowance.check()
        step, lengths, worths = stack.pop()
        length, worth, item = bundles[step]
        fitting = np.searchsorted(lengths, capacity - length, side="right")
        if fitting:
            reached = max(reached, worth + int(worths[fitting - 1]))
        if step + 1 == len(bundles) or reached >= total:
            continue
        growing = np.searchsorted(lengths, capacity - length - item.length, side="right")
        if growing:
            lengths, worths = _undominated(lengths, worths, lengths[:growing] + length, worths[:growing] + worth)
            decisive = _bars(total, _bars(total, reached) - 1)
            alive = _may_reach(decisive, capacity - lengths, worths, rates[step + 1]) & (
                lengths + item.length <= capacity
            )
            lengths, worths = lengths[alive], worths[alive]
        if len(lengths) > max(_MOST_WORDS_OF_STATES // words >> len(stack) // 4, _FEWEST_STATES):
            require_room(words * sum(len(waiting) for _, waiting, _ in stack))
            stack += [(step + 1, lengths[half::2].copy(), worths[half::2].copy()) for half in (0, 1)]
        elif len(lengths):
            stack.append((step + 1, lengths, worths))
    return _bars(total, reached)


def _undominated(lengths: NDArray, worths: NDArray, more_lengths: NDArray, more_worths: NDArray) -> tuple:
    """Merge two lists of states by length, and keep those that are worth more than every one before."""
    lengths = np.concatenate((lengths, more_lengths))
    order = np.argsort(lengths, kind="stable")
    lengths, worths = lengths[order], np.concatenate((worths, more_worths))[order]
    kept = np.concatenate(([True], worths[1:] > np.maximum.accumulate(worths)[:-1]))
    return lengths[kept], worths[kept]


def _may_reach(goal: int, rooms: NDArray, worths: NDArray, rate: Fraction) -> NDArray:
    """Whether filling the room at `rate` a unit of length could bring the worth to `goal`."""
    if worths.dtype == object:
        return (goal - worths) * rate.denominator <= rooms.astype(object) * rate.numerator
    # The margin is a million times the rounding error, and only ever keeps more states.
    return (goal - worths) <= rooms * (float(rate) * (1 + 1e-9))
