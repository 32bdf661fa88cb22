"""The forms that patterns and plans take inside the solvers."""

from collections.abc import Iterable
from itertools import pairwise
from operator import mul
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.problem.bars.plan import hand_out

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

IndexedPattern = tuple[tuple[int, int], ...]
"""`(item type, count)` pairs, longest first. An item type is a position among the instance's."""

IndexedPlan = list[tuple[int, IndexedPattern]]
"""`(repeat, pattern)` pairs: a plan, or a part of one."""


class OutOfTime(Exception):
    """The job's time is up. Whatever was found before still holds."""


class PackedPatterns(NamedTuple):
    """Many patterns for a kernel: pattern `p` owns the entries from `starts[p]` up to `starts[p + 1]`."""

    starts: Ints
    types: Ints
    counts: Ints

    @classmethod
    def pack(cls, patterns: Iterable[IndexedPattern]) -> Self:
        starts, types, counts = [0], [], []
        for pattern in patterns:
            for item_type, count in pattern:
                types.append(item_type)
                counts.append(count)
            starts.append(len(types))
        return cls(np.array(starts, np.int64), np.array(types, np.int64), np.array(counts, np.int64))

    def unpack(self) -> list[IndexedPattern]:
        entries = list(zip(self.types.tolist(), self.counts.tolist(), strict=True))
        return [tuple(entries[start:end]) for start, end in pairwise(self.starts.tolist())]

    @property
    def size(self) -> int:
        return len(self.starts) - 1


def is_lone_piece(pattern: IndexedPattern) -> bool:
    return len(pattern) == pattern[0][1] == 1


def count_bars(bars: IndexedPlan) -> int:
    return sum([repeat for repeat, _ in bars])


def renamed(bars: IndexedPlan, names: list[int]) -> IndexedPlan:
    return [(repeat, tuple([(names[item_type], count) for item_type, count in pattern])) for repeat, pattern in bars]


def still_missing(demands: Ints, bars: IndexedPlan) -> Ints:
    """The demand that is left after cutting `bars`."""
    missing = demands.tolist()
    for repeat, pattern in bars:
        for item_type, count in pattern:
            missing[item_type] = max(0, missing[item_type] - repeat * count)
    return np.array(missing, np.int64)


def without_surplus(demands: Ints, bars: IndexedPlan) -> IndexedPlan:
    missing = demands.tolist()
    return [(times, tuple(counts.items())) for bar in bars for times, counts in hand_out(*bar, missing)]


def exact_dot(left: Ints, right: Ints) -> int:
    """A scalar product in Python's integers, which cannot overflow."""
    return sum(map(mul, left.tolist(), right.tolist()))


def as_rows(patterns: list[IndexedPattern], item_types: int, dtype: np.dtype | type = np.int64) -> np.ndarray:
    """One row a pattern, one column an item type."""
    rows = np.zeros((len(patterns), item_types), dtype)
    for row, pattern in zip(rows, patterns, strict=True):
        for item_type, count in pattern:
            row[item_type] = count
    return rows
