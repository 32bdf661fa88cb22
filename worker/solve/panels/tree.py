"""Branch and price on how many strips are at least so wide. Its leaves' duals make the certificate."""

import json
import math
from collections import defaultdict

import numpy as np

from models.problem.outcome import MAX_CERTIFICATE_BYTES
from models.problem.panels.proofs.strips import MOST_CONDITIONS, Condition, StripChecker
from worker.solve.panels.incumbent import Incumbent
from worker.solve.panels.master import Master, Prices, whole

_FRACTIONAL = 1e-4
_BYTES_A_DUAL = 15


class Tree:
    """It refutes the budget. A leaf that refutes one refutes any lower one, so a better plan spoils nothing."""

    def __init__(self, master: Master, best: Incumbent, checker: StripChecker) -> None:
        self._master, self._best, self._checker = master, best, checker
        self._root: dict = {}
        self._waiting: list[tuple[tuple[Condition, ...], dict, float]] = [((), self._root, 0.0)]
        """Each node's conditions, its place in the certificate, and its parent's objective."""
        self._can_prove, self._room = True, MAX_CERTIFICATE_BYTES
        self._gains = defaultdict[tuple[int, ...], list[float]](list)
        self.nodes = 0

    @property
    def is_open(self) -> bool:
        return bool(self._waiting) and self._can_prove

    def advance(self) -> None:
        """By one node."""
        master, budget = self._master, self._best.budget
        conditions, node, before = self._waiting[-1]
        master.purge()
        master.restrict(conditions)
        prices = master.solve(cutoff=budget + 1e-6)
        self._waiting.pop()
        self.nodes += 1
        if conditions:
            self._gains[conditions[-1][:3]].append(min(1.0, (master.objective - before) / max(budget - before, 1e-6)))
        is_leaf = prices.bound > budget and self._refutes(conditions, prices, node)
        if not is_leaf and self._room > 0 and len(conditions) < MOST_CONDITIONS and (split := self._choose()):
            oriented, leaders, count = split
            node |= {"split": [oriented, leaders, math.floor(count)], "cases": [{}, {}]}
            cases = [
                ((*conditions, Condition(oriented, leaders, sign, math.floor(count) + side)), case, master.objective)
                for side, (sign, case) in enumerate(zip((-1, 1), node["cases"], strict=True))
            ]
            self._waiting += cases if count % 1 > 0.5 else cases[::-1]
        elif not is_leaf:
            self._can_prove = False
        if not self._waiting and self._can_prove:
            self._best.prove(self._best.cost, self._certificate())

    def _refutes(self, conditions: tuple[Condition, ...], prices: Prices, node: dict) -> bool:
        duals, weights = whole(prices)
        self._room -= _BYTES_A_DUAL * (len(duals) + len(weights) + 6)
        if self._room < 0 or self._checker.bound(duals, conditions, weights) <= self._best.budget:
            return False
        node |= {"duals": duals, "weights": weights}
        return True

    def _choose(self) -> tuple[int, int, float] | None:
        """A fractional count: of panels if there is one, and else of strips, by what splitting it has gained so far."""
        master, candidates = self._master, []
        counts = [np.zeros(len(panel.items) + 1) for panel in master.order.oriented]
        for value, column in master.in_use():
            if column.is_strip:
                counts[column.oriented][column.kinds[0] + 1 :] += value
            else:
                counts[column.oriented][0] += value
        for at, own in enumerate(counts):
            across = master.tables[at][2]
            for leaders in np.flatnonzero(np.abs(own - np.rint(own)) > _FRACTIONAL).tolist():
                ends_a_width = leaders in (0, len(across)) or across[leaders - 1] > across[leaders]
                rank = 2 if not leaders and len(counts) > 1 else int(ends_a_width) if leaders else -1
                candidates.append(
                    (rank, self._promise(at, leaders, own[leaders] % 1, across), at, leaders, own[leaders])
                )
        return max(candidates)[2:] if candidates else None

    def _promise(self, oriented: int, leaders: int, fraction: float, across: np.ndarray) -> float:
        """An untried count comes before tried ones, and the more so if its strips are much wider than the next."""
        drop = (across[leaders - 1] - across[leaders : leaders + 1].sum()) / across[0] if leaders else 1
        product, untried = 1.0, 0.5 + drop - 0.3 * leaders / len(across)
        for sign, distance in ((-1, fraction), (1, 1 - fraction)):
            gains = self._gains.get((oriented, leaders, sign))
            product *= distance * (max(sum(gains) / len(gains), 1e-4) if gains else untried)
        return product

    def _certificate(self) -> str:
        steps, waiting = [], [self._root]
        while waiting:
            waiting += (node := waiting.pop()).pop("cases", [])[::-1]
            steps.append(node)
        return json.dumps({"steps": steps}, separators=(",", ":"))
