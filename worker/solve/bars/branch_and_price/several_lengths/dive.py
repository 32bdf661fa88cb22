"""Diving with several stock types: fix patterns that the LP likes, settle the mix, and hope to reach a plan."""

import math
from enum import Enum, auto

import numpy as np

from worker.solve.arrays import IndexedPlan
from worker.solve.bars.branch_and_price.diving import Dive
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.several_lengths.tree import MixTree, complete_greedily, halves
from worker.solve.bars.columns.stock_generation import generate_for_stock
from worker.solve.bars.columns.stock_master import StockMaster, StockNode
from worker.solve.bars.supply import used_lengths

_MOST_MIX_STEPS = 60


class Mix(Enum):
    """When a dive settles it."""

    FIRST = auto()
    LATE = auto()
    """Once no pattern is cut from a whole bar."""
    NEVER = auto()


class Diver:
    """No one way to dive suits all instances, so they take turns."""

    def __init__(self, master: StockMaster, tree: MixTree, best: Incumbent) -> None:
        self._master, self._tree, self._best = master, tree, best
        self._rng, self._attempt = np.random.default_rng(master.context.seed % 2**64), 0

    def take_turn(self) -> int:
        """Returns the work done."""
        best, whole, turn = self._best, self._master.whole, self._attempt % 5
        mixes = [branch for branch in self._tree.whole_mixes if branch.least < best.cost]
        if not self._attempt or not best.plan:
            work = self._dive(whole, best.cost - 1, Mix.LATE if turn % 2 else Mix.NEVER)
        elif turn in (1, 3) and mixes:
            start = min(mixes, key=lambda branch: (branch.least, self._rng.random()))
            work = self._dive(start.node, start.least, Mix.FIRST)
        elif turn in (0, 1, 3):
            work = self._dive(whole, (best.lower_bound + best.cost - 1) // 2 if turn else best.cost - 1, Mix.LATE)
        else:
            work = self._dive(whole.after(self._sound_bars()), best.cost - 1, Mix.LATE)
        self._attempt += 1
        return work

    def _sound_bars(self) -> IndexedPlan:
        """Those of the best plan that stay while the others are cut afresh: mostly, the ones that the root LP likes."""
        master, bars = self._master, self._best.plan
        patterns, duals = [pattern for _, pattern in bars], master.lp.duals.tolist()
        values = master.bar_values[master.supply.last_fitting(used_lengths(master.problem, patterns))]
        losses = values - [sum([duals[kind] * count for kind, count in pattern]) for pattern in patterns]
        order = np.argsort(-losses - 4 * (losses.mean() + 1e-9) * self._rng.exponential(size=len(bars)), kind="stable")
        freed = set(order[: int(self._rng.integers(6, 12 + min(40, len(bars) // 2)))].tolist())
        kept = [(repeat - 2 * (at in freed), pattern) for at, (repeat, pattern) in enumerate(bars)]
        return [bar for bar in kept if bar[0] > 0]

    def _dive(self, root: StockNode, goal: int, settle: Mix) -> int:
        """For a plan that costs `goal` at most, on a fork of the master."""
        best, rng, master, work_before = self._best, self._rng, self._master.fork(), self._master.work
        search, mix_steps = Dive(root, master.problem, rng, self._attempt // 2), 0
        for node in search:
            if best.solved:
                break
            master.restrict(node)
            goal = min(goal, best.cost - 1)
            if generate_for_stock(master, goal).cost > goal or master.is_short:
                search.dead_ends_left -= 1
                continue
            used, values = master.solution()
            whole = search.whole_bars(patterns := used.unpack(), values, hold_back=self._attempt > 1)
            settles = (settle is Mix.FIRST or (settle is Mix.LATE and not whole)) and mix_steps < _MOST_MIX_STEPS
            if settles and (group := self._tree.pseudocosts.choose(master.mix)) is not None:
                value, mix_steps = float(master.mix[group]), mix_steps + 1
                order = 1 if value % 1 > rng.uniform(0.1, 0.9) else -1
                search.go_on(*halves(node, (group, math.floor(value)))[::order])
                continue
            complete_greedily(master, best)
            if not patterns or (best.cost <= goal and master.cost > best.cost - 1):
                break
            if whole:
                search.go_on(node.after(whole))
            else:
                search.fix_one_bar(patterns, values, at_random=self._attempt > 0)
        return master.work - work_before
