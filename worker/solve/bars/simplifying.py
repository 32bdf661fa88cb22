"""Handing an instance to a solver that knows a simpler problem, and translating what that finds."""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from models.problem.bars.counting import fewest_patterns, stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Certificate, Outcome, Status
from worker.solve.api.context import Context

Simpler = Callable[[Instance, Context], Outcome]


class FewestPatterns(NamedTuple):
    count_: int
    certificate: Certificate | None = None
    """None where counting shows it."""


def ignoring_setups(
    instance: Instance,
    context: Context,
    in_bars: Simpler,
    for_several: Simpler,
    patterns: FewestPatterns | None = None,
    share: float = 1,
) -> Outcome:
    """`in_bars` gets one endless length at a cost of 1, perhaps with a cap. `for_several` gets several stock types."""
    if not instance.stock_list and not instance.setup_cost and share == 1:
        return in_bars(instance, context)
    several = len(instance.stocks) > 1
    simpler = replace(instance, setup_cost=0, stock_list=instance.stock_list if several else ())
    translating = _Translating(instance, context, patterns or FewestPatterns(fewest_patterns(instance)), share)
    try:
        return translating.translate((for_several if several else in_bars)(simpler, translating))
    except _TooFewBars as proof:
        return proof.args[0]


class _TooFewBars(Exception):
    """With the outcome that says so."""


class _Translating(Context):
    def __init__(self, instance: Instance, outer: Context, patterns: FewestPatterns, share: float) -> None:
        super().__init__(share * outer.time_left(), outer.seed, outer.threads, grace=outer.grace)
        self._instance, self.progress, self._outer = instance, outer.progress, outer
        self.phase, self.metric = outer.phase, outer.metric  # type: ignore[method-assign]
        self._patterns, self._counted = patterns, stock_cost_bound(instance)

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
        return (
            self._with_setups(replace(news, lower_bound=bound))
            if self._instance.setup_cost
            else replace(news, lower_bound=bound)
        )

    def _with_setups(self, news: Outcome) -> Outcome:
        (patterns, of_patterns), bound, certificate = self._patterns, news.lower_bound or 0, news.certificate
        if of_patterns and bound < NO_PLAN:
            of_bars, bound = _as_json(certificate), max(bound, self._counted)
            whole = f'{{"patterns":{patterns},"of_patterns":{_as_json(of_patterns)},"of_bars":{of_bars}}}'
            certificate = whole if certificate or bound == self._counted else None
        elif news.lower_bound is None:
            return news
        return replace(
            news, lower_bound=min(NO_PLAN, bound + self._instance.setup_cost * patterns), certificate=certificate
        )


def _as_json(certificate: Certificate | None) -> str:
    return certificate if isinstance(certificate, str) else json.dumps(certificate, separators=(",", ":"))
