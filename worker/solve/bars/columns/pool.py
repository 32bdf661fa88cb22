"""What both restricted masters share: the pool of patterns as columns of an LP, and its subset rows."""

from abc import ABC, abstractmethod
from copy import copy
from typing import ClassVar, Self

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, IndexedPattern, Ints, PackedPatterns
from worker.solve.bars.columns.pricing import Pricer
from worker.solve.bars.scaled import Problem
from worker.solve.lp.linear_programme import LinearProgramme
from worker.solve.lp.simplex import AT_ZERO, BASIC


class ColumnPool(ABC):
    """The item types are the first rows, and the subsets the last. The patterns are the last columns."""

    _PATTERNS_A_ROW: ClassVar[int]
    lp: LinearProgramme
    subsets: Ints
    _first_pattern: int
    _first_optional: int
    """No column before this one is ever dropped."""

    def __init__(self, problem: Problem, context: Context, capacities: Ints | None = None) -> None:
        self.problem, self.context, self.pricer = problem, context, Pricer(problem, context, capacities)
        self._salts = np.random.default_rng(0).integers(1, 2**32, problem.item_types).astype(np.float64)
        self._past_work = 0

    @abstractmethod
    def add(self, patterns: PackedPatterns) -> None: ...

    @abstractmethod
    def _build(self, subsets: Ints, patterns: PackedPatterns) -> None: ...

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the clock."""
        return self._past_work + self.pricer.work + self.lp.work

    @property
    def binding_subsets(self) -> int:
        return int(np.count_nonzero(self.lp.duals[self.lp.rows - len(self.subsets) :] > 1e-9))

    def fork(self) -> Self:
        """A copy that can go its own way. Coming back to this one is then free."""
        fork = copy(self)
        fork.lp = self.lp.fork()
        return fork

    def suggest(self, patterns: list[IndexedPattern]) -> None:
        """Add those of the patterns that are new. The restrictions apply to them from the next `restrict` on."""
        self._columns_of(PackedPatterns.pack(dict.fromkeys(patterns)))

    def pool(self) -> PackedPatterns:
        return self.lp.entries_of(np.arange(len(self.lp.columns.costs)) >= self._first_pattern, self.problem.item_types)

    def solution(self) -> tuple[PackedPatterns, Floats]:
        """The patterns that the LP's solution uses, and how often."""
        used = self.lp.values > 1e-6
        used[: self._first_pattern] = False
        return self.lp.entries_of(used, self.problem.item_types), self.lp.values[used]

    def purge(self) -> None:
        self.lp.purge(self._first_optional, self._PATTERNS_A_ROW * self.lp.rows + 100)

    def replace_subset_rows(self, new_subsets: Ints) -> None:
        """Add these, and drop those that do not bind."""
        old, first = self.lp, self.lp.rows - len(self.subsets)
        sides, binding = old.columns.sides, old.columns.sides[first : old.rows] != BASIC
        self._past_work += old.work
        self._build(np.concatenate((self.subsets[binding], new_subsets)), self.pool())
        subset_sides = np.repeat(np.array([AT_ZERO, BASIC], np.int64), [int(binding.sum()), len(new_subsets)])
        self.lp.columns.upper[:first] = old.columns.upper[:first]
        self.lp.columns.upper[self.lp.rows :] = old.columns.upper[old.rows :]
        self.lp.start_from(np.concatenate((sides[:first], subset_sides, sides[old.rows :])))

    def _columns_of(self, patterns: PackedPatterns) -> Ints:
        columns = self.lp.columns_of(patterns, self._salts, self.add)
        if (lone := np.flatnonzero(columns < self._first_pattern)).size:  # a penalty looks like a lone piece
            listed, first = patterns.unpack(), len(self.lp.columns.costs)
            self.add(PackedPatterns.pack([listed[position] for position in lone]))
            columns[lone] = first + np.arange(len(lone))
        return columns
