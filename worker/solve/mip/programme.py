"""The integer programme on given patterns, and its model in PuLP."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pulp

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from worker.solve.bars.surplus import with_least_surplus
from worker.solve.mip.answer import Answer


@dataclass(frozen=True)
class Programme:
    """Its variables are each pattern's repeats. Where they matter, it adds the bars of each stock type, whether each
    pattern is set up, and whether an item type passes its limit, since taking that out costs one more set-up.
    """

    instance: Instance
    patterns: np.ndarray
    exact: bool
    """It cuts no more than is allowed. Otherwise the rest is taken out afterwards."""
    stocks: np.ndarray | None = None
    """Of each pattern, where there are several."""

    def __post_init__(self) -> None:
        if self.instance.max_offcut is not None:  # taking a piece out would widen an offcut
            object.__setattr__(self, "exact", True)

    @property
    def counts_bars(self) -> bool:
        return not self.instance.stock_list and not self.instance.setup_cost

    def only(self, rows: np.ndarray) -> Self:
        return replace(self, patterns=self.patterns[rows], stocks=None if self.stocks is None else self.stocks[rows])

    def answer(self, repeats: dict[int, int] | None, *, finished: bool = False) -> Answer:
        if repeats is None or self.counts_bars:
            return Answer(repeats, finished)
        bars = sum(self.instance.stocks[stock].cost * count for stock, count in self._bars(repeats).items())
        return Answer(
            repeats, finished, bars + self.instance.setup_cost * (len(repeats) + len(self._in_surplus(repeats)))
        )

    def plan(self, repeats: Mapping[int, int]) -> Plan:
        instance, lengths = self.instance, self.instance.lengths
        cuts = [(times, dict(zip(lengths, self.patterns[row].tolist(), strict=True))) for row, times in repeats.items()]
        if self.stocks is None:
            return with_least_surplus(instance, Plan.from_patterns(cuts).without_surplus(instance, but_allowed=True))
        plan = Plan.on_stocks((*cut, self.stocks[row]) for cut, row in zip(cuts, repeats, strict=True))
        plan = with_least_surplus(instance, plan.without_surplus(instance, but_allowed=True))
        if instance.max_offcut is not None:
            return plan
        return min(plan, plan.on_cheapest_stock(instance), key=lambda each: each.cost(instance))

    def values(self, repeats: Mapping[int, int]) -> dict[str, int]:
        """Of the variables, by name. The others are 0."""
        values = {f"x{row:07}": times for row, times in repeats.items()} | {f"y{row:07}": 1 for row in repeats}
        values |= {f"z{stock:07}": count for stock, count in self._bars(repeats).items()}
        return values | {f"zz{kind:07}": 1 for kind in self._in_surplus(repeats)}

    def _bars(self, repeats: Mapping[int, int]) -> Counter[int]:
        bars: Counter[int] = Counter()
        for row, times in repeats.items():
            bars[0 if self.stocks is None else int(self.stocks[row])] += times
        return bars

    def _in_surplus(self, repeats: Mapping[int, int]) -> list[int]:
        cut = np.array(list(repeats.values())) @ self.patterns[list(repeats)].astype(np.int64)
        return np.flatnonzero(cut > self.instance.max_demands).tolist()

    def build(self) -> pulp.LpProblem:
        """Variables are named so that PuLP, which sorts them by name, keeps the repeats first and in their order."""
        instance, patterns = self.instance, self.patterns
        problem = pulp.LpProblem("cutting_stock", pulp.LpMinimize)
        repeats = whole_variables(problem, "x", [None] * len(patterns))
        costs = dict.fromkeys(repeats, 1) if not instance.stock_list else self._add_stock(problem, repeats)
        made = []
        for kind, (demand, most) in enumerate(zip(instance.demands, instance.max_demands, strict=True)):
            sense = pulp.LpConstraintEQ if self.exact and most == demand else pulp.LpConstraintGE
            rows = np.flatnonzero(patterns[:, kind])
            made.append(pulp.LpAffineExpression(zip(repeats[rows], patterns[rows, kind].tolist(), strict=True)))
            problem.addConstraint(pulp.LpConstraint(made[-1], sense, f"d{kind:07}", demand))
            if self.exact and demand < most < self._most_surplus:
                problem.addConstraint(pulp.LpConstraint(made[-1].copy(), pulp.LpConstraintLE, f"m{kind:07}", most))
        if instance.setup_cost:
            costs |= dict.fromkeys(self._add_setups(problem, repeats, made), instance.setup_cost)
        problem.setObjective(pulp.LpAffineExpression(costs))
        return problem

    def _add_stock(self, problem: pulp.LpProblem, repeats: np.ndarray) -> dict[pulp.LpVariable, int]:
        """Branching on the bars of a stock type settles the cost far sooner than branching on its patterns."""
        stocks = self.instance.stocks
        bars = whole_variables(problem, "z", [stock.count for stock in stocks])
        for position, total in enumerate(bars):
            own = repeats if self.stocks is None else repeats[self.stocks == position]
            balance = pulp.LpAffineExpression({**dict.fromkeys(own, 1), total: -1})
            problem.addConstraint(pulp.LpConstraint(balance, pulp.LpConstraintEQ, f"s{position:07}", 0))
        return {total: stock.cost for total, stock in zip(bars, stocks, strict=True)}

    def _add_setups(
        self, problem: pulp.LpProblem, repeats: np.ndarray, made: list[pulp.LpAffineExpression]
    ) -> list[pulp.LpVariable]:
        demands, counts = np.array(self.instance.demands), np.maximum(self.patterns, 1).astype(np.int64)
        most, allowed = (
            np.where(self.patterns > 0, -(-demands // counts), 0).max(axis=1),
            np.array(self.instance.max_demands),
        )
        if self.exact:
            most = np.minimum(most, np.where(self.patterns > 0, allowed // counts, allowed.max()).min(axis=1))
        set_up = whole_variables(problem, "y", [1] * len(repeats))
        for times, used, limit in zip(repeats, set_up, most.tolist(), strict=True):
            problem.addConstraint(pulp.LpAffineExpression({times: 1, used: -limit}) <= 0)
        for kind in range(len(demands)):  # implied, but it makes the LP pay for a whole set-up
            problem.addConstraint(pulp.LpAffineExpression(dict.fromkeys(set_up[self.patterns[:, kind] > 0], 1)) >= 1)
        in_surplus = whole_variables(problem, "zz", [] if self.exact else [1] * len(demands))
        for pieces, limit, surplus in zip(made, allowed.tolist(), in_surplus, strict=False):
            problem.addConstraint(pieces - self._most_surplus * surplus <= min(limit, self._most_surplus))
        return [*set_up, *in_surplus]

    @cached_property
    def _most_surplus(self) -> int:
        """No plan needs more bars than pieces."""
        return self.instance.pieces * int(self.patterns.max())


def whole_variables(problem: pulp.LpProblem, letter: str, uppers: Iterable[int | None]) -> np.ndarray:
    made = [problem.add_variable(f"{letter}{at:07}", 0, upper, pulp.LpInteger) for at, upper in enumerate(uppers)]
    variables = np.empty(len(made), object)
    variables[:] = made
    return variables
