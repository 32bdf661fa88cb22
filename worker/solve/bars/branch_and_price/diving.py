"""What both dives share: Harvey and Ginsberg's limited discrepancy search, led by the LP."""

from collections.abc import Iterator
from typing import Generic

import numpy as np

from worker.solve.arrays import Floats, IndexedPattern, IndexedPlan
from worker.solve.bars.columns.rounding import AnyNode, rounded_down
from worker.solve.bars.scaled import Problem

_MOST_DISCREPANCIES = 3
_DEAD_ENDS = 10
_NOISE = 0.3


class Dive(Generic[AnyNode]):
    """It yields nodes, depth first. For each, the caller counts a dead end or says how to go on."""

    def __init__(self, root: AnyNode, problem: Problem, rng: np.random.Generator, more_dead_ends: int) -> None:
        self._stack, self._problem, self._rng = [(root, 0)], problem, rng
        self.dead_ends_left = _DEAD_ENDS + more_dead_ends

    def __iter__(self) -> Iterator[AnyNode]:
        while self._stack and self.dead_ends_left:
            self._node, self._discrepancies = self._stack.pop()
            yield self._node

    def whole_bars(self, patterns: list[IndexedPattern], values: Floats, *, hold_back: bool) -> IndexedPlan:
        return rounded_down(patterns, values - (self._rng.random(len(values)) < 0.5) if hold_back else values)

    def go_on(self, *nodes: AnyNode) -> None:
        """The last comes first."""
        self._stack += [(node, self._discrepancies) for node in nodes]

    def fix_one_bar(self, patterns: list[IndexedPattern], values: Floats, *, at_random: bool) -> None:
        """After a dead end its pattern is banned instead. Long pieces are favoured, as short ones are easy to place."""
        if at_random:
            values = values + self._problem.coarseness(patterns) + _NOISE * self._rng.random(len(values))
        banned, *fixed = self._node.split(patterns[np.argmax(values)], 0)
        if self._discrepancies < _MOST_DISCREPANCIES:
            self._stack.append((banned, self._discrepancies + 1))
        self.go_on(*fixed)
