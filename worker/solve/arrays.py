"""An instance as arrays, and the forms that patterns and plans take inside the solvers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import gcd
from operator import mul
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from models.problem.instance import Instance
from models.problem.plan import Plan, hand_out

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

IndexedPattern = tuple[tuple[int, int], ...]
"""`(item type, count)` pairs, longest first. An item type is a position in `Problem.lengths`."""

IndexedPlan = list[tuple[int, IndexedPattern]]
"""`(repeat, pattern)` pairs: a plan, or a part of one."""


NO_CAP = 2**40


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


@dataclass(frozen=True, slots=True)
class Problem:
    """An instance in the largest unit that divides all of its lengths."""

    capacity: int
    lengths: Ints
    demands: Ints
    max_pieces: int = NO_CAP

    @classmethod
    def of(cls, instance: Instance) -> Self:
        unit = gcd(*instance.lengths)
        lengths = np.array(instance.lengths, np.int64) // unit
        capacity, demands = instance.stock_length // unit, np.array(instance.demands, np.int64)
        binds = instance.max_pieces and instance.max_pieces < _most_pieces(capacity, lengths, demands)
        return cls(capacity, lengths, demands, instance.max_pieces if instance.max_pieces and binds else NO_CAP)

    @property
    def is_capped(self) -> bool:
        return self.max_pieces < NO_CAP

    @property
    def item_types(self) -> int:
        return len(self.lengths)

    def only(self, demands: Ints) -> tuple["Problem", list[int]]:
        """The problem of these demands without its unused item types, and what its item types are called here."""
        names = np.flatnonzero(demands)
        return Problem(self.capacity, self.lengths[names], demands[names], self.max_pieces), names.tolist()

    def most_per_bar(self, demands: Ints) -> Ints:
        most = np.minimum(demands, self.capacity // self.lengths)
        return np.minimum(most, self.max_pieces) if self.is_capped else most

    def coarseness(self, patterns: list[IndexedPattern]) -> Floats:
        """The sum of the squared shares of a bar: near 1 for one long piece, near 0 for many short ones."""
        squares = ((self.lengths / self.capacity) ** 2).tolist()
        return np.array([sum([squares[item_type] * count for item_type, count in pattern]) for pattern in patterns])

    def spare_length(self, demands: Ints, bars: int) -> int:
        """The total waste of any plan that cuts exactly `demands` from `bars` bars."""
        return bars * self.capacity - int(self.lengths @ demands)


def _most_pieces(room: int, lengths: Ints, demands: Ints) -> int:
    pieces = 0
    for length, demand in zip(lengths[::-1].tolist(), demands[::-1].tolist(), strict=True):
        count = min(demand, room // length)
        pieces, room = pieces + count, room - count * length
    return pieces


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


def caps_after(caps: Mapping[IndexedPattern, int], whole: IndexedPlan, demands: Ints) -> dict[IndexedPattern, int]:
    """What is left of the caps on patterns once `whole` is cut, which leaves `demands`."""
    repeats = {pattern: repeat for repeat, pattern in whole}
    return {
        pattern: max(0, cap - repeats.get(pattern, 0))
        for pattern, cap in caps.items()
        if all(demands[item_type] >= count for item_type, count in pattern)
    }


def without_surplus(demands: Ints, bars: IndexedPlan) -> IndexedPlan:
    missing = demands.tolist()
    return [(times, tuple(counts.items())) for bar in bars for times, counts in hand_out(*bar, missing)]


def exact_dot(left: Ints, right: Ints) -> int:
    """A scalar product in Python's integers, which cannot overflow."""
    return sum(map(mul, left.tolist(), right.tolist()))


def to_plan(instance: Instance, bars: IndexedPlan) -> Plan:
    """The plan that meets demand exactly, from bars that cover it. It names no stock."""
    lengths, missing = instance.lengths, list(instance.demands)
    repeats: dict[tuple[tuple[int, int], ...], int] = {}
    for repeat, pattern in bars:
        parts: Iterable[tuple[int, IndexedPattern]] = ((repeat, pattern),)
        for item_type, count in pattern:
            if missing[item_type] < repeat * count:
                parts = [(times, tuple(counts.items())) for times, counts in hand_out(repeat, pattern, missing)]
                break
        else:
            for item_type, count in pattern:
                missing[item_type] -= repeat * count
        for times, part in parts:
            by_length = tuple([(lengths[item_type], count) for item_type, count in part])
            repeats[by_length] = repeats.get(by_length, 0) + times
    return Plan(tuple([(repeats[pattern], pattern) for pattern in sorted(repeats, reverse=True)]))


def as_rows(patterns: list[IndexedPattern], item_types: int, dtype: np.dtype | type = np.int64) -> np.ndarray:
    """One row a pattern, one column an item type."""
    rows = np.zeros((len(patterns), item_types), dtype)
    for row, pattern in zip(rows, patterns, strict=True):
        for item_type, count in pattern:
            row[item_type] = count
    return rows
