"""A walk among plans, toward a lower cost of bars and set-ups. Its effort is counted, so a seed repeats it."""

import random
from collections import defaultdict
from fractions import Fraction
from math import gcd

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Pattern, Plan
from models.problem.costs import MAX_COST
from worker.solve.arrays import Ints
from worker.solve.bars.scaled import NO_CAP
from worker.solve.bars.setups.runs import COUNTS, REPEAT, STOCK, Shop, Tariff, improve

PATTERNS_FIRST = MAX_COST
"""As a set-up cost, it outweighs all bars."""
WORK_A_STEP = 500_000
_MOST_TYPES_AT_ONCE = 100
_MOST_RUNS_AT_ONCE = 120
_MOST_STOCKS_AT_ONCE = 12
Runs = dict[tuple[Pattern, int], int]
"""The repeats of each pattern on each stock type."""


class Walk:
    """The cost of the bars stays from `least` to `most`."""

    def __init__(self, instance: Instance, plan: Plan, setup_cost: int, least: int, most: int, seed: int = 0) -> None:
        self._instance, self._setup_cost, self._least, self._most = instance, setup_cost, least, most
        self._costs = [stock.cost for stock in instance.stocks]
        self._rng = random.Random(seed)
        self._crowding = min(0.9, max(0.03, (instance.pieces / plan.bars - 2.6) / 4))
        self._state = np.array([self._rng.getrandbits(62), 0])
        self._runs: Runs = {(pattern, stock): repeat for repeat, pattern, stock in plan.with_stocks()}
        self.best, self._best_cost = plan, self._cost(self._runs)

    def _bars_cost(self, runs: Runs) -> int:
        return sum([self._costs[stock] * repeat for (_, stock), repeat in runs.items()])

    def _cost(self, runs: Runs) -> int:
        return self._bars_cost(runs) + self._setup_cost * len(runs)

    def step(self, work: int = WORK_A_STEP) -> bool:
        """Returns whether `best` has improved."""
        part, bars_cost = self._part(), self._bars_cost(self._runs)
        lengths = sorted({length for pattern, _ in part for length, _ in pattern}, reverse=True)
        stocks, left = self._stock_for(part)
        columns, rows = {length: COUNTS + at for at, length in enumerate(lengths)}, len(part) + 8
        runs, best = np.zeros((2, rows, COUNTS + len(lengths)), np.int64)
        for run, ((pattern, stock), repeat) in zip(runs, part.items(), strict=False):
            run[REPEAT], run[STOCK] = repeat, stocks.index(stock)
            run[[columns[length] for length, _ in pattern]] = [count for _, count in pattern]
        bars, costs = np.array([(self._instance.stocks[stock].length, self._costs[stock]) for stock in stocks]).T.copy()
        shop = Shop(np.array(lengths), self._instance.max_pieces or NO_CAP, bars, costs, gcd(*costs) or 1, self._state)
        above_best = self._cost(self._runs) - self._best_cost
        tariff = Tariff(self._setup_cost, self._most - bars_cost, bars_cost - self._least, above_best, self._crowding)
        count, best_count = improve(shop, runs, len(part), left, tariff, best, work)
        others = {key: repeat for key, repeat in self._runs.items() if key not in part}
        self._runs = _with(others, runs[:count], lengths, stocks)
        if not best_count:
            return False
        found = _with(others, best[:best_count], lengths, stocks)
        plan = Plan.on_stocks((repeat, dict(pattern), stock) for (pattern, stock), repeat in found.items())
        self.best, self._best_cost = plan if len(self._costs) > 1 else Plan(plan.cuts), self._cost(found)
        return True

    def _part(self) -> Runs:
        """All of a small plan. Of a large one, runs that share item types, spreading from a random or a short run."""
        runs = self._runs
        if self._instance.item_types <= _MOST_TYPES_AT_ONCE and len(runs) <= _MOST_RUNS_AT_ONCE:
            return runs
        users = defaultdict(list)
        for key in runs:
            for length, _ in key[0]:
                users[length].append(key)
        starts, part, lengths = self._rng.sample(list(runs), len(runs)), Runs(), set[int]()
        if self._rng.random() < 0.5:
            starts.sort(key=lambda key: -runs[key])
        near: list[tuple[Pattern, int]] = []
        while starts and len(part) < _MOST_RUNS_AT_ONCE and (len(lengths) < _MOST_TYPES_AT_ONCE or len(part) < 4):
            if (key := near.pop(0) if near else starts.pop()) not in part:
                part[key], new = runs[key], [length for length, _ in key[0] if length not in lengths]
                near += [other for length in new for other in users[length]]
                lengths.update(new)
        return part

    def _stock_for(self, part: Runs) -> tuple[list[int], Ints]:
        """The part's stock types and some others, the best value first, and how many of each are not cut."""
        stocks = self._instance.stocks
        left = [min(stock.count or self._instance.pieces, self._instance.pieces) for stock in stocks]
        for (_, stock), repeat in self._runs.items():
            left[stock] -= repeat
        others = [stock for stock, count in enumerate(left) if count]
        chosen = {stock for _, stock in part} | set(self._rng.sample(others, min(len(others), _MOST_STOCKS_AT_ONCE)))
        order = sorted(chosen, key=lambda stock: (Fraction(stocks[stock].cost, stocks[stock].length), stock))
        return order, np.array([left[stock] for stock in order])


def _with(others: Runs, rows: Ints, lengths: list[int], stocks: list[int]) -> Runs:
    runs = dict(others)
    for repeat, stock, *counts in rows.tolist():
        key = tuple([(length, count) for length, count in zip(lengths, counts, strict=True) if count]), stocks[stock]
        runs[key] = runs.get(key, 0) + repeat
    return runs


def warm_up() -> None:
    Walk(Instance(10, (5, 3), (2, 1)), Plan.from_bars([[5, 5], [3]]), 1, 2, 2).step(1)
