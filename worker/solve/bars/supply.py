"""The stock types of an instance as arrays, and what a set of bars costs on them."""

from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import Self

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, PackedPatterns
from worker.solve.bars.scaled import Problem
from worker.solve.kernels import kernel


@dataclass(frozen=True)
class Supply:
    """Longest first, as in the instance, and in the unit of its `Problem`."""

    lengths: Ints
    costs: Ints
    counts: Ints
    """An endless type has one bar for each piece."""

    @classmethod
    def of(cls, instance: Instance) -> Self:
        unit, pieces = gcd(*instance.lengths), instance.pieces
        rows = [(stock.length // unit, stock.cost, min(stock.count or pieces, pieces)) for stock in instance.stocks]
        return cls(*np.array(rows, np.int64).T.copy())

    @property
    def size(self) -> int:
        return len(self.lengths)

    @cached_property
    def _by_cost(self) -> Ints:
        return np.lexsort((self.lengths, self.costs))

    def last_fitting(self, used: Ints) -> Ints:
        """For each length, the last stock type that holds it."""
        return np.searchsorted(-self.lengths, -used, side="right") - 1

    def take(self, problem: Problem, bars: IndexedPlan, counts: Ints | None = None) -> tuple[int, Ints]:
        """The least that these bars cost, or NO_PLAN, and what is then left of the counts."""
        left = (self.counts if counts is None else counts).copy()
        repeats = np.array([repeat for repeat, _ in bars], np.int64)
        used = used_lengths(problem, [pattern for _, pattern in bars])
        order = np.argsort(-used)
        return _take(used[order], repeats[order], self._by_cost, self.lengths, self.costs, left), left

    def cost_of(self, problem: Problem, bars: IndexedPlan) -> int:
        return self.take(problem, bars)[0]


def used_lengths(problem: Problem, patterns: list[IndexedPattern] | PackedPatterns) -> Ints:
    packed = patterns if isinstance(patterns, PackedPatterns) else PackedPatterns.pack(patterns)
    if not packed.size:
        return np.zeros(0, np.int64)
    return np.add.reduceat(problem.lengths[packed.types] * packed.counts, packed.starts[:-1])


@kernel
def _take(used: Ints, repeats: Ints, by_cost: Ints, lengths: Ints, costs: Ints, left: Ints) -> int:
    """The fullest bar first, each from the cheapest stock that is left and holds it."""
    total = 0
    for bar in range(len(used)):
        missing = repeats[bar]
        for stock in by_cost:
            if missing and lengths[stock] >= used[bar]:
                times = min(missing, left[stock])
                missing, total = missing - times, total + times * costs[stock]
                left[stock] -= times
        if missing:
            return NO_PLAN
    return total
