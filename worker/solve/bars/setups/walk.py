"""A walk among plans, toward a lower cost of bars and set-ups. Its effort is counted, so a seed repeats it."""

import random
from collections import Counter, defaultdict
from fractions import Fraction
from math import gcd

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Pattern, Plan
from models.problem.costs import MAX_COST
from worker.solve.arrays import Ints
from worker.solve.bars.scaled import NO_CAP
from worker.solve.bars.setups.full_runs import MOST_PIECES, MOST_TYPES
from worker.solve.bars.setups.regrouping import Regrouping, Repeats
from worker.solve.bars.setups.runs import COUNTS, REPEAT, STOCK, Shop, Tariff, improve
from worker.solve.bars.surplus import with_least_surplus

PATTERNS_FIRST = MAX_COST
"""As a set-up cost, it outweighs all bars."""
WORK_A_STEP = 500_000
_MOST_TYPES_AT_ONCE = 100
_MOST_RUNS_AT_ONCE = 120
_MOST_STOCKS_AT_ONCE = 12
FEWEST_RUNS_FOR_THE_POOL = 15
_MOST_PIECES_A_BAR_FOR_THE_POOL = 6
_POOL_STEP = 4  # it takes about as long as so many others
_SHARES_OF_THE_POOL, _LEARNING = (0.15, 0.85), 0.3
Runs = dict[tuple[Pattern, int], int]
"""The repeats of each pattern on each stock type."""


class Walk:
    """The cost of the bars stays from `least` to `most`."""

    def __init__(self, instance: Instance, plan: Plan, setup_cost: int, least: int, most: int, seed: int = 0) -> None:
        self._instance, self._setup_cost, self._least, self._most = instance, setup_cost, least, most
        self._costs = [stock.cost for stock in instance.stocks]
        self._demands, self._surplus = dict(instance.items), dict(zip(instance.lengths, instance.surplus, strict=False))
        max_offcut = instance.stock_length if instance.max_offcut is None else instance.max_offcut
        self._limits, self._pools = (instance.max_pieces or NO_CAP, max_offcut), dict[int, Regrouping]()
        self._has_pool = (
            len(plan.cuts) >= FEWEST_RUNS_FOR_THE_POOL
            and instance.pieces <= _MOST_PIECES_A_BAR_FOR_THE_POOL * plan.bars
        )
        self._credit_of_the_pool = 0.5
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
        part = self._part()
        share = min(_SHARES_OF_THE_POOL[1], max(_SHARES_OF_THE_POOL[0], self._credit_of_the_pool))
        has_turn = self._has_pool and self._rng.random() < share / (share + (1 - share) * _POOL_STEP)
        from_pool = self._regroup(part, work) if has_turn else None
        improved = self._recut(part, work) if from_pool is None else from_pool
        if improved:  # the time goes to the search that has been finding the improvements
            self._credit_of_the_pool += _LEARNING * (bool(from_pool) - self._credit_of_the_pool)
        return improved

    def _regroup(self, part: Runs, work: int) -> bool | None:
        """On one of its stock types, from the pool. None if that has too few runs, or too many item types."""
        instance, stock = self._instance, self._rng.choice(list(part))[1]
        runs = {
            pattern: repeat
            for (pattern, own), repeat in part.items()
            if own == stock and sum(count for _, count in pattern) <= MOST_PIECES
        }
        lengths = {length for pattern in runs for length, _ in pattern}
        if 2 * len(runs) < FEWEST_RUNS_FOR_THE_POOL or len(lengths) > MOST_TYPES:
            return None
        if stock not in self._pools or not lengths.issubset(self._pools[stock].lengths):
            self._pools[stock] = Regrouping(runs, instance.stocks[stock].length, *self._limits)
        others = {key: repeat for key, repeat in self._runs.items() if key[1] != stock or key[0] not in runs}
        to_beat = len(runs) - (self._cost(self._runs) - self._best_cost) // self._setup_cost
        last, best = self._pools[stock].step(runs, to_beat, self._state, _POOL_STEP * work)

        def whole(own: Repeats) -> Runs:
            return dict(Counter(others) + Counter({(pattern, stock): repeat for pattern, repeat in own.items()}))

        self._runs = whole(last)
        return bool(best) and self._keep(whole(best or {}))

    def _recut(self, part: Runs, work: int) -> bool:
        bars_cost = self._bars_cost(self._runs)
        lengths = sorted({length for pattern, _ in part for length, _ in pattern}, reverse=True)
        stocks, left = self._stock_for(part)
        columns, rows = {length: COUNTS + at for at, length in enumerate(lengths)}, len(part) + 8
        runs, best = np.zeros((2, rows, COUNTS + len(lengths)), np.int64)
        for run, ((pattern, stock), repeat) in zip(runs, part.items(), strict=False):
            run[REPEAT], run[STOCK] = repeat, stocks.index(stock)
            run[[columns[length] for length, _ in pattern]] = [count for _, count in pattern]
        bars, costs = np.array([(self._instance.stocks[stock].length, self._costs[stock]) for stock in stocks]).T.copy()
        instance = self._instance
        made = self._plan_of(self._runs).made() if instance.surplus else self._demands
        over = np.array([made[length] - self._demands[length] for length in lengths])
        surplus = np.array([self._surplus.get(length, 0) for length in lengths])
        (max_pieces, max_offcut), step = self._limits, gcd(*costs) or 1
        shop = Shop(
            np.array(lengths), surplus, bool(instance.surplus), max_pieces, max_offcut, bars, costs, step, self._state
        )
        above_best = self._cost(self._runs) - self._best_cost
        tariff = Tariff(self._setup_cost, self._most - bars_cost, bars_cost - self._least, above_best, self._crowding)
        count, best_count = improve(shop, runs, len(part), left, over, tariff, best, work)
        others = {key: repeat for key, repeat in self._runs.items() if key not in part}
        self._runs = _with(others, runs[:count], lengths, stocks)
        return bool(best_count) and self._keep(_with(others, best[:best_count], lengths, stocks))

    def _keep(self, found: Runs) -> bool:
        self.best, self._best_cost = with_least_surplus(self._instance, self._plan_of(found)), self._cost(found)
        return True

    def _plan_of(self, runs: Runs) -> Plan:
        plan = Plan.on_stocks((repeat, dict(pattern), stock) for (pattern, stock), repeat in runs.items())
        return plan if len(self._costs) > 1 else Plan(plan.cuts)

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
