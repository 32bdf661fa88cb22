"""The complete search for several stock types: first the mix of bars, which fixes the cost, then the patterns."""

import heapq
import math
from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np

from models.problem.costs import NO_PLAN
from worker.solve.arrays import Floats, IndexedPattern
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.separation import violated_subset_rows
from worker.solve.bars.columns.rounding import WHOLE
from worker.solve.bars.columns.stock_generation import CostBound, as_leaf, generate_for_stock
from worker.solve.bars.columns.stock_master import StockMaster, StockNode
from worker.solve.bars.columns.stock_rounding import completed
from worker.solve.bars.proof import Argument, Proof

_SETS_A_ROUND = 20
_MOST_BINDING_SETS = 60
_MOST_PIECES_A_BAR = 6  # with more, subset rows cost the pricing far more than they gain
_NO_BOUND = CostBound(0)
Split = tuple[int, int] | tuple[IndexedPattern, int]
"""A group or a pattern, and the most bars of it in the first half."""


@dataclass(eq=False, slots=True)
class Branch:
    node: StockNode
    least: int
    """The best bound of its own and of those above it."""
    own: CostBound = _NO_BOUND
    split: Split | None = None
    halves: list["Branch"] = field(default_factory=list)


def halves(node: StockNode, split: Split) -> list[StockNode]:
    what, most = split
    if isinstance(what, int):
        lows, highs = node.lows.copy(), node.highs.copy()
        highs[what], lows[what] = most, most + 1
        return [replace(node, highs=highs), replace(node, lows=lows)]
    return node.split(what, most)


def doubts(values: Floats) -> Floats:
    distances = np.abs(values - np.rint(values))
    return np.where(distances > WHOLE, distances, 0.0)


def complete_greedily(master: StockMaster, best: Incumbent) -> None:
    for bars in completed(master, best.cost):
        best.offer(bars)


class Pseudocosts:
    """What splitting on each group has raised the LP by so far, down and up, for a whole bar."""

    def __init__(self, master: StockMaster) -> None:
        costs = master.supply.costs
        following = [int(costs[last + 1]) if last + 1 < len(costs) else 0 for _, last in master.groups]
        guesses = [
            abs(int(costs[last]) - after) + 1 if not first else 0.1
            for (first, last), after in zip(master.groups, following, strict=True)
        ]
        self._sums = np.array([guesses, guesses], float) * 0.1
        self._counts = np.ones_like(self._sums) * 0.1

    def note(self, group: int, side: int, gain: float) -> None:
        self._sums[side, group] += gain
        self._counts[side, group] += 1

    def choose(self, mix: Floats) -> int | None:
        if not (doubtful := doubts(mix) > 0).any():
            return None
        part = mix - np.floor(mix)
        down, up = self._sums / self._counts + 1e-3
        return int(np.argmax(np.where(doubtful, down * part * up * (1 - part), -1.0)))


class MixTree:
    """Best bound first, and among equal bounds depth first."""

    def __init__(self, master: StockMaster, best: Incumbent, bound: CostBound) -> None:
        self.root = Branch(master.whole, bound.cost, own=bound)
        self.nodes = 0
        self.pseudocosts = Pseudocosts(master)
        self.whole_mixes: list[Branch] = []
        self._master, self._best, self._newest_first = master, best, count(0, -1)
        self._open: list[tuple[int, int, Branch, tuple]] = [(bound.cost, 0, self.root, ())]
        self._undecided = NO_PLAN
        self._blame = np.zeros(master.problem.item_types)

    @property
    def lower_bound(self) -> int:
        return min(self._open[0][0] if self._open else NO_PLAN, self._undecided, self._best.cost)

    @property
    def can_go_on(self) -> bool:
        return bool(self._open) and self._open[0][0] < self._best.cost

    def proof(self, bound: int) -> Proof:
        """It ends at the first branch on each path whose own duals show `bound`."""

        def argument(branch: Branch) -> Argument:
            if branch.own.cost >= bound:
                return Argument(as_leaf(self._master, branch.node, branch.own, bound))
            assert branch.split
            (what, most), groups = branch.split, self._master.groups
            split = (groups[what][0], groups[what][1], most) if isinstance(what, int) else (what, most)
            return Argument(None, split, map(argument, branch.halves))  # lazily, as the text may grow too long

        return Proof(argument(self.root), self._master.problem.item_types)

    def search(self, work: int) -> None:
        stop = self._master.work + work
        while self.can_go_on and self._master.work < stop:
            self._visit_next()
            self._best.raise_bound(self.lower_bound)

    def _visit_next(self) -> None:
        # The branch stays open until it is settled, for time may run out at any point.
        master, (_, _, branch, origin) = self._master, self._open[0]
        master.restrict(branch.node)
        self._tighten(branch)
        self.nodes += 1
        if origin and isinstance(origin[0], int):
            group, side, cost, distance = origin
            self.pseudocosts.note(
                group, side, max(0.0, min(master.cost, self._best.cost, cost + master.dearest) - cost) / distance
            )
        group = None
        if branch.least < self._best.cost and (group := self.pseudocosts.choose(master.mix)) is None:
            if not branch.node.fixed and not branch.node.caps:
                self.whole_mixes.append(branch)
            if self._add_subset_rows():
                self._tighten(branch)
                group = self.pseudocosts.choose(master.mix)
        if branch.least < self._best.cost and (group is None or self.nodes % 8 == 1):
            complete_greedily(master, self._best)
        heapq.heappop(self._open)
        if branch.least >= self._best.cost:
            if origin and not isinstance(origin[0], int):
                self._blame *= 0.95
                self._blame[[item_type for item_type, _ in origin[0]]] += 1
        elif group is not None and master.step > 1 and branch.node.lows[-1] < branch.node.highs[-1]:
            bars = float(master.mix[-1])  # settled first, even if whole, since that rules out most totals
            most = min(math.floor(bars + WHOLE), int(branch.node.highs[-1]) - 1)
            self._divide(branch, (len(master.groups) - 1, most), [(), ()], bars > most + 0.5)
        elif group is not None:
            value = float(master.mix[group])
            part = value - math.floor(value)
            self._divide(
                branch,
                (group, math.floor(value)),
                [(group, 0, master.cost, part), (group, 1, master.cost, 1 - part)],
                part > 0.5,
            )
        elif split := self._pattern_split(branch.node):
            self._divide(branch, split, [split, split], True)
        else:
            self._undecided = min(self._undecided, branch.least)

    def _tighten(self, branch: Branch) -> None:
        bound = generate_for_stock(self._master, self._best.cost - 1)
        if bound.cost > branch.own.cost:
            branch.own, branch.least = bound, max(branch.least, bound.cost)

    def _add_subset_rows(self) -> bool:
        master = self._master
        if master.binding_subsets > _MOST_BINDING_SETS:
            return False
        used, values = master.solution()
        if not used.size or master.node.demands.sum() > _MOST_PIECES_A_BAR * values.sum():
            return False
        if not len(subsets := violated_subset_rows(used, values, master.node.demands, _SETS_A_ROUND)):
            return False
        master.replace_subset_rows(subsets)
        return True

    def _pattern_split(self, node: StockNode) -> Split | None:
        used, values = self._master.solution()
        patterns, blame = used.unpack(), self._blame.tolist()
        weights = np.array([1 + sum([blame[i] for i, _ in pattern]) / len(pattern) for pattern in patterns])
        scores = doubts(values) * weights * self._master.problem.coarseness(patterns)
        for chosen in np.argsort(-scores, kind="stable").tolist():
            pattern, most = patterns[chosen], math.floor(values[chosen])
            if scores[chosen] > 0 and most < node.caps.get(pattern, math.inf):
                return pattern, most
        return None

    def _divide(self, branch: Branch, split: Split, origins: list[tuple], more_first: bool) -> None:
        branch.split = split
        branch.halves = [Branch(node, branch.least) for node in halves(branch.node, split)]
        for side, half in list(enumerate(branch.halves))[:: 1 if more_first else -1]:
            heapq.heappush(self._open, (half.least, next(self._newest_first), half, origins[side]))
