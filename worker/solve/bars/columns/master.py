"""The restricted master: the covering LP on the patterns found so far, under a node's demands, caps and subsets."""

from collections.abc import Mapping

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPattern, Ints, PackedPatterns, exact_dot, is_lone_piece
from worker.solve.bars.columns.pool import ColumnPool
from worker.solve.bars.columns.pricing import Priced
from worker.solve.bars.columns.subset_rows import sets_by_type, with_subset_rows
from worker.solve.bars.scaled import Problem
from worker.solve.lp.linear_programme import LinearProgramme
from worker.solve.lp.simplex import AT_ZERO, BASIC


class Master(ColumnPool):
    """Rows are the item types, then the subsets. Columns are the slacks, a lone piece of each type, then patterns.

    Lone pieces are never restricted, so the LP always has a solution.
    """

    _PATTERNS_A_ROW = 4

    def __init__(self, problem: Problem, patterns: list[IndexedPattern], context: Context) -> None:
        super().__init__(problem, context)
        self.demands = problem.demands
        self.caps: Mapping[IndexedPattern, int] = {}
        self.most_waste = problem.capacity
        self._banned = PackedPatterns.pack([])
        lone_pieces = PackedPatterns.pack([((item_type, 1),) for item_type in range(problem.item_types)])
        self._build(np.zeros((0, problem.item_types), np.int64), lone_pieces)
        self.lp.start_from(np.repeat(np.array([AT_ZERO, BASIC], np.int64), problem.item_types))
        self.add(PackedPatterns.pack([pattern for pattern in dict.fromkeys(patterns) if not is_lone_piece(pattern)]))

    @property
    def objective(self) -> float:
        return float(self.lp.values[self.lp.rows :].sum())

    def add(self, patterns: PackedPatterns) -> None:
        self.lp.append(
            *(with_subset_rows(patterns, self._sets_of, len(self.subsets)) if len(self.subsets) else patterns)
        )

    def solve(self) -> None:
        self.lp.solve(self._rhs().astype(np.float64))

    def restrict(self, demands: Ints, caps: Mapping[IndexedPattern, int], most_waste: int) -> None:
        """From now on, meet `demands` with patterns that waste `most_waste` at most, each within its cap."""
        problem, types = self.problem, self.problem.item_types
        self.demands, self.caps, self._banned = demands, caps, PackedPatterns.pack(caps)
        limited = self.pricer.can_limit_waste and 2 * most_waste < problem.capacity
        self.most_waste = most_waste if limited else problem.capacity
        capped = self._columns_of(self._banned)
        columns = self.lp.columns
        surplus = columns.entries > self._on_all_rows(demands)[columns.rows]
        wasteful = self.lp.column_sums(self._on_all_rows(problem.lengths)) < problem.capacity - self.most_waste
        upper = np.full(len(columns.costs), np.inf)
        upper[capped] = list(caps.values())
        upper[wasteful | np.logical_or.reduceat(surplus, columns.starts[:-1])] = 0.0
        upper[: self.lp.rows + types] = np.inf
        self.lp.set_upper(upper)

    def price(self) -> Priced:
        return self.pricer.price(self.lp.duals, self.demands, self.most_waste, self._sets_of, self._banned)

    def proved_worth(self, priced: Priced) -> int:
        """A whole number that is at most `priced.ceiling` times the bars of any plan under the restrictions.

        Such a plan is worth at least `duals·rhs`. Each bar adds `ceiling` at most, unless its pattern is capped.
        """
        worth = exact_dot(np.concatenate((priced.duals, priced.subset_duals)), self._rhs())
        if any(self.caps.values()):
            duals = priced.duals.tolist() + priced.subset_duals.tolist()
            columns = PackedPatterns(*with_subset_rows(self._banned, self._sets_of, len(self.subsets))).unpack()
            for column, cap in zip(columns, self.caps.values(), strict=True):
                worth -= cap * max(0, sum([duals[row] * entry for row, entry in column]) - priced.ceiling)
        return worth

    def _build(self, subsets: Ints, patterns: PackedPatterns) -> None:
        self.subsets = subsets
        self._sets_of = sets_by_type(subsets)
        self.lp = LinearProgramme(self.problem.item_types + len(subsets), self.context)
        self._first_pattern, self._first_optional = self.lp.rows, self.lp.rows + self.problem.item_types
        self.add(patterns)

    def _rhs(self) -> Ints:
        if not len(self.subsets):
            return self.demands
        return np.concatenate((self.demands, -(self.subsets @ self.demands // 2)))

    def _on_all_rows(self, by_type: Ints | Floats) -> Floats:
        return np.concatenate((by_type, np.zeros(len(self.subsets))))
