"""Handing an instance to a solver that knows a simpler problem, and translating what that finds."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from models.problem.counting import fewest_patterns
from models.problem.instance import NO_PLAN, Instance
from models.problem.outcome import Outcome, Status
from worker.solve.context import Context

Solver = Callable[[Instance, Context], Outcome]


def ignoring_setups(instance: Instance, context: Context, in_bars: Solver, for_several: Solver) -> Outcome:
    """`in_bars` gets one endless length at a cost of 1, perhaps with a cap. `for_several` gets several stock types."""
    if not instance.stock_list and not instance.setup_cost:
        return in_bars(instance, context)
    several = len(instance.stocks) > 1
    simpler = replace(instance, setup_cost=0, stock_list=instance.stock_list if several else ())
    translating = _Translating(instance, context)
    try:
        return translating.translate((for_several if several else in_bars)(simpler, translating))
    except _TooFewBars as proof:
        return proof.args[0]


class _TooFewBars(Exception):
    """With the outcome that says so."""


class _Translating(Context):
    def __init__(self, instance: Instance, outer: Context) -> None:
        super().__init__(outer.time_left(), outer.seed, outer.threads, grace=outer.grace)
        self._instance, self.progress, self._outer = instance, outer.progress, outer
        self.phase, self.metric = outer.phase, outer.metric  # type: ignore[method-assign]
        self._for_setups = instance.setup_cost * fewest_patterns(instance)

    def report(self, outcome: Any) -> None:
        news = self.translate(outcome)
        if news.lower_bound == NO_PLAN and len(self._instance.stocks) == 1:
            raise _TooFewBars(news)
        self._outer.report(replace(news, status=None, message=None) if outcome.plan and not news.plan else news)

    def translate(self, news: Outcome) -> Outcome:
        stocks, bound = self._instance.stocks, news.lower_bound
        if len(stocks) == 1:
            count = stocks[0].count or math.inf
            if bound is not None and bound > count:
                words = f"at least {bound:,} bars are needed, and the stock has {count:,}"
                return replace(news, plan=None, lower_bound=NO_PLAN, status=Status.INFEASIBLE, message=words)
            if news.plan and news.plan.bars > count:
                words = f"its best plan takes {news.plan.bars:,} bars, and the stock has {count:,}"
                news = replace(
                    news, plan=None, status=Status.TIMEOUT if self.expired() else Status.INFEASIBLE, message=words
                )
            bound = bound and bound * stocks[0].cost
        return replace(news, lower_bound=bound if bound is None else min(NO_PLAN, bound + self._for_setups))
