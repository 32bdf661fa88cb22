"""An instance as the solvers see it, and the way back to a plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import gcd
from typing import Self

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, hand_out
from worker.solve.arrays import Floats, IndexedPattern, IndexedPlan, Ints

NO_CAP = 2**40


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
