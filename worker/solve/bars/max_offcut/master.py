"""The LP on patterns that keep within the widest offcut. Each item type and each stock type has a range."""

from dataclasses import dataclass, field, replace
from math import gcd
from typing import Self

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPattern, Ints, PackedPatterns
from worker.solve.bars.columns.pricing import Pricer
from worker.solve.bars.scaled import NO_CAP, Problem
from worker.solve.lp.linear_programme import LinearProgramme

_PENALTY = 300.0
_SURPLUS_COST = 1e-3  # of a bar's length, so that a surplus is cut only where it is needed
_EASING = 1e-6
Column = IndexedPattern
"""A pattern, and after it `(row of its stock type, 1)`."""


@dataclass(frozen=True)
class Ranges:
    """What is left to cut, by row: the item types, and then the bars of each stock type."""

    lows: Ints
    highs: Ints
    fixed: list[tuple[int, Column]] = field(default_factory=list)

    def after(self, runs: list[tuple[int, Column]]) -> Self:
        taken = np.zeros_like(self.lows)
        for repeat, column in runs:
            for row, count in column:
                taken[row] += repeat * count
        return type(self)(np.maximum(self.lows - taken, 0), self.highs - taken, self.fixed + runs)

    def split(self, row: int, most: int) -> list[Self]:
        lows, highs = self.lows.copy(), self.highs.copy()
        lows[row], highs[row] = most + 1, most
        return [replace(self, highs=highs), replace(self, lows=lows)]


class RangeMaster:
    """Its columns are the slacks, a penalty for each row, and then the patterns."""

    def __init__(self, instance: Instance, context: Context) -> None:
        unit, self.types = gcd(*instance.lengths), instance.item_types
        self._lengths, stocks = np.array(instance.lengths) // unit, instance.stocks
        self._dearest = max(1, *(stock.cost for stock in stocks))
        self.costs = np.array([stock.cost for stock in stocks])
        # A surplus is of no use past what fills every bar.
        most = [
            min(each, instance.most_bars * (instance.stock_length // length))
            for length, each in zip(instance.lengths, instance.max_demands, strict=True)
        ]
        counts = [min(stock.count or instance.most_bars, instance.most_bars) for stock in stocks]
        self.whole = Ranges(
            np.array([*instance.demands, *[0] * len(stocks)]), np.array([min(each, 2**60) for each in most] + counts)
        )
        self._pricers = {}
        for at, stock in enumerate(stocks):
            capacity, least_used = stock.length // unit, -(-(stock.length - (instance.max_offcut or 0)) // unit)
            fitting = slice(int(np.count_nonzero(self._lengths > capacity)), self.types)
            if self._lengths[-1] <= capacity >= least_used:
                cap = instance.max_pieces or NO_CAP
                pricer = Pricer(Problem(capacity, self._lengths[fitting], self.whole.highs[fitting], cap), context)
                self._pricers[at] = pricer, fitting, min(capacity, capacity - least_used)
        self._lp = lp = LinearProgramme(rows := len(self.whole.lows), context)
        lp.columns.costs[: self.types] = _SURPLUS_COST * self._lengths * unit / instance.stock_length
        lp.append(np.arange(rows + 1), np.arange(rows), np.ones(rows, np.int64), _PENALTY)

    def solve(self, node: Ranges) -> tuple[list[Column], Floats] | None:
        """The columns in use and their repeats, or None if the LP has no solution."""
        lp, rows = self._lp, self._lp.rows
        upper = np.full(len(lp.columns.costs), np.inf)
        upper[np.logical_or.reduceat(lp.columns.entries > node.highs[lp.columns.rows], lp.columns.starts[:-1])] = 0.0
        upper[:rows], upper[rows : 2 * rows] = node.highs - node.lows + _EASING, np.inf
        lp.set_upper(upper)
        lp.solve(node.lows.astype(float))
        while True:
            lp.purge(2 * rows, 5 * rows + 100)
            pivots = lp.pivots
            self._add_patterns(node)
            lp.solve(node.lows.astype(float))
            if lp.pivots == pivots:
                break
        used = lp.values > 1e-5
        if used[rows : 2 * rows].any():
            return None
        used[:rows] = False
        return lp.entries_of(used, rows).unpack(), lp.values[used]

    def _add_patterns(self, node: Ranges) -> None:
        duals = self._lp.duals
        for stock, (pricer, fitting, max_offcut) in self._pricers.items():
            if node.highs[row := self.types + stock] > 0:
                cost = self.costs[stock] / self._dearest
                found = pricer.within_offcut(
                    duals[fitting], node.highs[fitting], max_offcut, cost - duals[row : row + 1]
                )
                patterns = found._replace(types=found.types + fitting.start).unpack()
                self._lp.append(*PackedPatterns.pack([(*pattern, (row, 1)) for pattern in patterns]), cost)

    def bars_of(self, columns: list[Column], repeats: Floats) -> Floats:
        """For each stock type."""
        return np.bincount([column[-1][0] - self.types for column in columns], repeats, len(self.costs)).astype(float)
