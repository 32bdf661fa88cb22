"""The restricted master for several stock types: which bars to pay for, and which patterns to cut from them.

A pattern belongs to no stock type. It takes a bar of the last type that holds it, and a longer bar can stand in for
a shorter one. So each pattern is one column, however many stock types there are.
"""

from dataclasses import dataclass

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import (
    Floats,
    IndexedPattern,
    IndexedPlan,
    Ints,
    PackedPatterns,
    exact_dot,
)
from worker.solve.bars.columns.mix_bounds import Requirement
from worker.solve.bars.columns.pool import ColumnPool
from worker.solve.bars.columns.rounding import PartialPlan
from worker.solve.bars.columns.subset_rows import sets_by_type, with_subset_rows
from worker.solve.bars.scaled import Problem
from worker.solve.bars.supply import Supply, used_lengths
from worker.solve.lp.linear_programme import LinearProgramme

_MOST_PREFIXES = 32
_FIRST_PENALTY, _LARGEST_PENALTY = 4.0, 900.0
_MARGIN = 1e-6  # for the LP's easing of its rows
_REFUND = 0.02  # of a cost unit, for a bar that is left whole. Without it, a mix that is paid for sets no duals


@dataclass(frozen=True, slots=True)
class StockNode(PartialPlan):
    """Those of the plans whose mix of bars is within bounds."""

    lows: Ints
    """On the bars paid for in each of the master's `groups`."""
    highs: Ints


@dataclass(frozen=True, slots=True)
class Evidence:
    """Whole duals under which no allowed pattern is worth more than the ceiling of its stock type."""

    duals: Ints
    subsets: Ints
    subset_duals: Ints
    ceilings: Ints
    multipliers: Ints
    """For the groups of several stock types: positive on the lower bound, and negative on the upper."""

    def rounded(self, shift: int) -> "Evidence":
        """With fewer digits. The ceilings still hold."""
        duals, subset_duals, ceilings = self.duals >> shift, -(-self.subset_duals >> shift), self.ceilings >> shift
        return Evidence(
            duals, self.subsets, subset_duals, ceilings, np.sign(self.multipliers) * (abs(self.multipliers) >> shift)
        )


class StockMaster(ColumnPool):
    """Rows are the item types, the stock types, the prefixes of those, then the subsets.

    Columns are the slacks, the bars paid for, those that stand in, penalties that keep the LP solvable, then patterns.
    """

    _PATTERNS_A_ROW = 5

    def __init__(self, problem: Problem, supply: Supply, patterns: list[IndexedPattern], context: Context) -> None:
        super().__init__(problem, context, supply.lengths)
        self.supply, self.dearest = supply, max(1, int(supply.costs.max()))
        paid = np.flatnonzero(supply.costs)
        ends = paid[1:][:: -max(1, -(-len(paid) // _MOST_PREFIXES))][::-1]
        self.groups = [(stock, stock) for stock in range(supply.size)] + [(0, end) for end in ends.tolist()]
        """`(first, last)`: each stock type alone, then prefixes. Free stock is in no group."""
        self._members = ((np.arange(supply.size) <= ends[:, None]) & (supply.costs > 0)).astype(np.int64)
        self.step = int(np.gcd.reduce(np.diff(supply.costs[paid]))) if len(paid) > 1 else 0
        """Mixes of equally many paid bars differ in cost by multiples of this. The last group counts those bars."""
        self._first_subset_row = problem.item_types + len(self.groups)
        highs = np.concatenate((supply.counts, np.minimum(self._members @ supply.counts, problem.demands.sum())))
        self.node = self.whole = StockNode(problem.demands, np.zeros_like(highs), highs)
        self._penalty = _FIRST_PENALTY
        self._build(np.zeros((0, problem.item_types), np.int64), PackedPatterns.pack(dict.fromkeys(patterns)))
        self.restrict(self.whole)

    @property
    def mix(self) -> Floats:
        """The bars that the LP pays for, in each group."""
        size, rows = self.supply.size, self.lp.rows
        bars = (self.lp.values[rows : rows + size] + self._lows) * (self.supply.costs > 0)
        return np.concatenate((bars, self._members @ bars))

    @property
    def cost(self) -> float:
        """Of the LP's solution, with its penalties."""
        return float(self.lp.values @ self.lp.columns.costs * self.dearest + self.supply.costs @ self._lows)

    @property
    def is_short(self) -> bool:
        """The LP's solution pays a penalty."""
        return bool(self.lp.values[self._penalties].sum() > 1e-5)

    @property
    def bar_values(self) -> Floats:
        """The LP's worth of a bar of each stock type, where the dearest costs 1."""
        duals = self.lp.duals[self.problem.item_types :][: self.supply.size]
        return np.maximum.accumulate(np.clip(np.nan_to_num(duals), 0.0, 2 * _LARGEST_PENALTY**2)[::-1])[::-1]

    def raise_penalty(self) -> bool:
        """False if it is as high as it can be."""
        if self._penalty >= _LARGEST_PENALTY:
            return False
        self._penalty = min(8 * self._penalty, _LARGEST_PENALTY)
        self.lp.set_costs(self._penalties, self._penalty)
        return True

    def add(self, patterns: PackedPatterns) -> None:
        if not patterns.size:
            return
        types = self.problem.item_types
        starts, rows, entries = (
            with_subset_rows(patterns, self._sets_of, len(self.subsets)) if len(self.subsets) else patterns
        )
        rows = np.where(rows < types, rows, rows + len(self.groups))
        stock_rows = types + self.supply.last_fitting(used_lengths(self.problem, patterns))
        starts = starts + np.arange(len(starts))
        own = np.ones(starts[-1], bool)
        own[starts[1:] - 1] = False
        all_rows, all_entries = np.empty(starts[-1], np.int64), np.full(starts[-1], -1)
        all_rows[own], all_rows[~own], all_entries[own] = rows, stock_rows, entries
        self.lp.append(starts, all_rows, all_entries, 0.0)

    def restrict(self, node: StockNode) -> None:
        supply, size = self.supply, self.supply.size
        self.node, self._banned = node, PackedPatterns.pack(node.caps)
        self._lows = np.where(supply.costs > 0, node.lows[:size], supply.counts)
        capped = self._columns_of(self._banned)
        rows, columns = self.lp.rows, self.lp.columns
        room = np.full(rows, np.inf)
        room[: len(node.demands)] = node.demands
        upper = np.full(len(columns.costs), np.inf)
        upper[capped] = list(node.caps.values())
        upper[np.logical_or.reduceat(columns.entries > room[columns.rows], columns.starts[:-1])] = 0.0
        upper[: self._first_pattern] = np.inf
        upper[rows : rows + size] = node.highs[:size] - self._lows
        upper[self._first_subset_row - len(self._members) : self._first_subset_row] = (node.highs - node.lows)[
            size:
        ] + _MARGIN
        self.lp.set_upper(upper)
        self._taken = self._bars_taken(node.fixed)
        self._rhs = np.concatenate(
            (node.demands, self._taken - self._lows, node.lows[size:] - self._members @ self._lows)
        )

    def solve(self) -> None:
        of_sets = -(self.subsets @ self.node.demands // 2)
        self.lp.solve(np.concatenate((self._rhs, of_sets), dtype=np.float64))

    def price(self) -> tuple[PackedPatterns, Evidence]:
        duals, problem, size = self.lp.duals, self.problem, self.supply.size
        of_patterns = np.concatenate((duals[: problem.item_types], duals[self._first_subset_row :]))
        priced = self.pricer.price(
            of_patterns, self.node.demands, problem.capacity, self._sets_of, self._banned, self.bar_values
        )
        of_prefixes = np.nan_to_num(duals[problem.item_types + size : self._first_subset_row])
        multipliers = (np.clip(of_prefixes, -1000, 1000) * priced.scale).astype(np.int64)
        ceilings, binding = np.maximum.accumulate(priced.ceilings[::-1])[::-1], priced.subset_duals > 0
        return priced.patterns, Evidence(
            priced.duals, self.subsets[binding].astype(np.uint8), priced.subset_duals[binding], ceilings, multipliers
        )

    def requirement(self, node: StockNode, evidence: Evidence) -> Requirement:
        """What the evidence asks of the mix of any plan within the node. All in Python's integers."""
        size, ceilings = self.supply.size, evidence.ceilings
        taken = self._taken if node is self.node else self._bars_taken(node.fixed)
        needed = exact_dot(evidence.duals, node.demands) + exact_dot(ceilings, taken)
        if len(evidence.subset_duals):
            needed -= exact_dot(evidence.subset_duals, evidence.subsets @ node.demands // 2)
        for pattern, cap in node.caps.items():
            if cap:
                kinds, counts = np.array(pattern).T
                worth = evidence.duals[kinds] @ counts - evidence.subset_duals @ (
                    evidence.subsets[:, kinds] @ counts // 2
                )
                ceiling = ceilings[self.supply.last_fitting(self.problem.lengths[kinds] @ counts)]
                needed -= cap * max(0, int(worth - ceiling))
        worths = ceilings.tolist()
        for group in np.flatnonzero(evidence.multipliers).tolist():
            multiplier = int(evidence.multipliers[group])
            needed += multiplier * int((node.lows if multiplier > 0 else node.highs)[size + group])
            worths = [
                worth + multiplier * member for worth, member in zip(worths, self._members[group].tolist(), strict=True)
            ]
        return Requirement(worths, needed, node.lows[:size].tolist(), node.highs[:size].tolist())

    def _build(self, subsets: Ints, patterns: PackedPatterns) -> None:
        self.subsets, self._sets_of = subsets, sets_by_type(subsets)
        types, size, first = self.problem.item_types, self.supply.size, self._first_subset_row
        self.lp = lp = LinearProgramme(first + len(subsets), self.context)
        costs = self.supply.costs / self.dearest
        lp.columns.costs[types : types + size] = -_REFUND / self.dearest * np.minimum.accumulate(costs)
        prefixes = range(types + size, first)
        bought = [
            [(types + stock, 1), *((row, 1) for row, member in zip(prefixes, members, strict=True) if member)]
            for stock, members in enumerate(self._members.T.tolist())
        ]
        standing_in = [[(types + stock - 1, -1), (types + stock, 1)] for stock in range(1, size)]
        penalties = [[(row, 1)] for row in range(types + 1)]
        lp.append(*PackedPatterns.pack(map(tuple, bought + standing_in + penalties)), self._penalty)
        lp.columns.costs[lp.rows :][: 2 * size - 1] = np.concatenate((costs, np.zeros(size - 1)))
        self._first_pattern = self._first_optional = len(lp.columns.costs)
        self._penalties = slice(self._first_pattern - len(penalties), self._first_pattern)
        self.add(patterns)

    def _bars_taken(self, bars: IndexedPlan) -> Ints:
        taken = np.zeros(self.supply.size, np.int64)
        if bars:
            repeats, patterns = zip(*bars, strict=True)
            np.add.at(taken, self.supply.last_fitting(used_lengths(self.problem, list(patterns))), repeats)
        return taken
