"""The complete search: it finds a plan with a given number of bars, or proves that there is none."""

import math

import numpy as np

from worker.solve.arrays import Floats, IndexedPattern, is_lone_piece
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length.node import Node, complete_greedily, refute, refute_by_pricing
from worker.solve.bars.branch_and_price.separation import violated_subset_rows
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.bars.columns.master import Master
from worker.solve.bars.columns.rounding import WHOLE
from worker.solve.bars.proof import Argument

_ROOT_ROUNDS = 30
_SETS_A_ROUND = 20
_MOST_BINDING_SETS = 100
_BLAME_KEPT = 0.95
_AGE_WEIGHT = 0.1
_NODES_BEFORE_FIRST_RESTART = 70
_RESTART_GROWTH = 1.5
_Task = tuple[Node, IndexedPattern, Argument]
"""With the pattern that was branched on last, and the place for what settles the node."""


class Tree:
    """Depth first. A pattern that the LP cuts `value` times is cut either more often, or `floor(value)` at most.

    A poor branching near the root can cost any time, so the search starts afresh at growing intervals.
    """

    def __init__(self, root: Node, master: Master, incumbent: Incumbent) -> None:
        self._root = root
        self._master = master.fork()
        self._incumbent = incumbent
        self.argument = Argument()
        self._open: list[_Task] = [(root, (), self.argument)]
        self._undecided: list[_Task] = []
        self._blame = np.zeros(master.problem.item_types)
        self._ages: dict[IndexedPattern, int] = {}
        self._restarts = self._nodes = 0
        self.stalls = 0
        """How often only such nodes were left as the LP could neither split nor rule out."""

    @property
    def exhausted(self) -> bool:
        """Every node has been ruled out, so the root has no plan."""
        return not self._open and not self._undecided

    def search(self, work: int) -> None:
        """Go on for about this much work, or until the incumbent has a plan that is as good as the root asks."""
        master, stop = self._master, self._master.work + work
        goal = self._root.budget
        if not self._open:
            self._open, self._undecided, self.stalls = self._undecided, [], self.stalls + 1
        while self._open and master.work < stop and self._incumbent.cost > goal:
            if self._nodes >= _NODES_BEFORE_FIRST_RESTART * _RESTART_GROWTH**self._restarts:
                self.argument = Argument()
                self._open, self._undecided = [(self._root, (), self.argument)], []
                self._restarts, self._nodes = self._restarts + 1, 0
            self._visit_next()

    def _visit_next(self) -> None:
        # The node stays open until it is settled, for time may run out at any point.
        node, branched_on, argument = self._open[-1]
        if not (bound := refute(node, self._master) or self._refute_by_subset_rows(node)):
            children = self._children(node, argument, *complete_greedily(node, self._master, self._incumbent))
            if not children:
                self._undecided.append(self._open[-1])
        else:
            if self._master.problem.spare_length(node.demands, node.bars_left) >= 0:
                argument.leaf = bound.as_leaf(node.demands, node.bars_left, sum(node.caps.values()))
            children = []
            self._blame *= _BLAME_KEPT
            self._blame[[item_type for item_type, _ in branched_on]] += 1
        self._open[-1:] = children
        self._nodes += 1

    def _refute_by_subset_rows(self, node: Node) -> Bound | None:
        master = self._master
        for _ in range(_ROOT_ROUNDS if node is self._root else 1):
            if master.binding_subsets > _MOST_BINDING_SETS:
                break
            if not len(subsets := violated_subset_rows(*master.solution(), node.demands, _SETS_A_ROUND)):
                break
            master.replace_subset_rows(subsets)
            if bound := refute_by_pricing(node, master):
                return bound
        return None

    def _children(self, node: Node, argument: Argument, patterns: list[IndexedPattern], values: Floats) -> list[_Task]:
        """The two halves of the node, the one to search first at the end. None if no value can be split."""
        doubts = np.abs(values - np.rint(values))
        self._ages = {p: self._ages.get(p, 0) + 1 for p, doubt in zip(patterns, doubts, strict=True) if doubt > WHOLE}
        for chosen in np.argsort(-doubts * self._weights(patterns), kind="stable").tolist():
            pattern, cap = patterns[chosen], math.floor(values[chosen])
            if doubts[chosen] > WHOLE and not is_lone_piece(pattern) and cap < node.caps.get(pattern, math.inf):
                children = node.split(pattern, cap)
                argument.split, argument.halves = (pattern, cap), (halves := [Argument() for _ in children])
                return [(child, pattern, half) for child, half in zip(children, halves, strict=True)]
        return []

    def _weights(self, patterns: list[IndexedPattern]) -> Floats:
        """High where the item types ended branches of late. No further rule suits all instances, so they take turns."""
        problem, blame = self._master.problem, self._blame.tolist()
        weights = np.array([1 + sum([blame[i] for i, _ in pattern]) / len(pattern) for pattern in patterns])
        match self._restarts % 3:
            case 0:  # long pieces, on patterns that have stayed fractional for many nodes
                ages = np.array([self._ages.get(pattern, 0) for pattern in patterns])
                return weights * problem.coarseness(patterns) * (1 + _AGE_WEIGHT * ages)
            case 1:  # no short piece that another could stand in for
                return weights * problem.lengths[[pattern[-1][0] for pattern in patterns]]
            case _:
                return weights
