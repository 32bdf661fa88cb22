"""The restricted master: the covering LP on the patterns found so far, under a node's demands, caps and subsets."""

from collections.abc import Mapping
from copy import copy
from typing import Self

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPattern, Ints, PackedPatterns, exact_dot, is_lone_piece
from worker.solve.bars.columns.pricing import Priced, Pricer
from worker.solve.bars.columns.subset_rows import sets_by_type, with_subset_rows
from worker.solve.bars.scaled import Problem
from worker.solve.lp.linear_programme import LinearProgramme
from worker.solve.lp.simplex import AT_ZERO, BASIC

_PATTERNS_A_ROW = 4


class Master:
    """Rows are the item types, then the subsets. Columns are the slacks, a lone piece of each type, then patterns.

    Lone pieces are never restricted, so the LP always has a solution.
    """

    def __init__(self, problem: Problem, patterns: list[IndexedPattern], context: Context) -> None:
        self.problem = problem
        self.context = context
        self.pricer = Pricer(problem, context)
        self.demands = problem.demands
        self.caps: Mapping[IndexedPattern, int] = {}
        self.most_waste = problem.capacity
        self._banned = PackedPatterns.pack([])
        self._salts = np.random.default_rng(0).integers(1, 2**32, problem.item_types).astype(np.float64)
        lone_pieces = PackedPatterns.pack([((item_type, 1),) for item_type in range(problem.item_types)])
        self._build(np.zeros((0, problem.item_types), np.int64), lone_pieces)
        self.lp.start_from(np.repeat(np.array([AT_ZERO, BASIC], np.int64), problem.item_types))
        self.add(PackedPatterns.pack([pattern for pattern in dict.fromkeys(patterns) if not is_lone_piece(pattern)]))
        self._past_work = 0

    @property
    def objective(self) -> float:
        return float(self.lp.values[self.lp.rows :].sum())

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the clock."""
        return self._past_work + self.pricer.work + self.lp.work

    def fork(self) -> Self:
        """A copy that can go its own way. Coming back to this one is then free."""
        fork = copy(self)
        fork.lp = self.lp.fork()
        return fork

    def add(self, patterns: PackedPatterns) -> None:
        self.lp.append(
            *(with_subset_rows(patterns, self._sets_of, len(self.subsets)) if len(self.subsets) else patterns)
        )

    def suggest(self, patterns: list[IndexedPattern]) -> None:
        """Add those of the patterns that are new. The restrictions apply to them from the next `restrict` on."""
        self._columns_of(PackedPatterns.pack(dict.fromkeys(patterns)))

    def solve(self) -> None:
        self.lp.solve(self._rhs().astype(np.float64))

    def pool(self) -> PackedPatterns:
        return self.lp.entries_of(self.lp.columns.costs > 0, self.problem.item_types)

    def solution(self) -> tuple[PackedPatterns, Floats]:
        """The patterns that the LP's solution uses, and how often."""
        used = (self.lp.values > 1e-6) & (self.lp.columns.costs > 0)
        return self.lp.entries_of(used, self.problem.item_types), self.lp.values[used]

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

    def purge(self) -> None:
        self.lp.purge(self.lp.rows + self.problem.item_types, _PATTERNS_A_ROW * self.lp.rows + 100)

    def replace_subset_rows(self, new_sets: Ints) -> None:
        """Add subsets, and drop those that do not bind."""
        old, types = self.lp, self.problem.item_types
        sides, binding = old.columns.sides, old.columns.sides[types : old.rows] != BASIC
        self._past_work += old.work
        self._build(np.concatenate((self.subsets[binding], new_sets)), self.pool())
        set_sides = np.repeat(np.array([AT_ZERO, BASIC], np.int64), [int(binding.sum()), len(new_sets)])
        self.lp.columns.upper[self.lp.rows :] = old.columns.upper[old.rows :]
        self.lp.start_from(np.concatenate((sides[:types], set_sides, sides[old.rows :])))

    def _build(self, subsets: Ints, patterns: PackedPatterns) -> None:
        self.subsets = subsets
        self._sets_of = sets_by_type(subsets)
        self.lp = LinearProgramme(self.problem.item_types + len(subsets), self.context)
        self.add(patterns)

    def _rhs(self) -> Ints:
        if not len(self.subsets):
            return self.demands
        return np.concatenate((self.demands, -(self.subsets @ self.demands // 2)))

    def _on_all_rows(self, by_type: Ints | Floats) -> Floats:
        return np.concatenate((by_type, np.zeros(len(self.subsets))))

    def _columns_of(self, patterns: PackedPatterns) -> Ints:
        return self.lp.columns_of(patterns, self._salts, self.add)
