"""BP under a widest offcut: the bound without it, dives for a plan, and all the patterns where they are few."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.problem.bars.counting import stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.bars.wording import show_excess
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.arrays import OutOfTime
from worker.solve.bars.max_offcut.master import Column, RangeMaster, Ranges
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_with_stocks
from worker.solve.bars.surplus import with_least_surplus
from worker.solve.mip import on_patterns
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import Programme

_DIVES_BEFORE_CBC = 4
_MOST_PATTERNS_FOR_CBC = 30_000
_DEAD_ENDS = 30
_CHOICES = 3
_WHOLE = 1e-5


def within_max_offcut(instance: Instance, context: Context, relaxed: Outcome, for_setups: int) -> Outcome:
    """The instance has no set-up cost. `relaxed` is for it without tolerances, with `for_setups` added to its bound."""
    least = max(stock_cost_bound(instance), (relaxed.lower_bound or 0) - for_setups)
    if least > instance.dearest_plan:
        words = relaxed.message if relaxed.lower_bound == NO_PLAN else on_patterns.why_no_plan(instance)
        if len(instance.stocks) == 1 and relaxed.lower_bound != NO_PLAN:
            words = show_excess(instance, least // instance.stocks[0].cost)
        return Outcome(None, NO_PLAN, relaxed.certificate or instance.lengths, Status.INFEASIBLE, words)
    proof = replace(relaxed, plan=None, status=None, message=None)
    context.report(proof)
    search = _Search(instance, context, least)
    search.offer(relaxed.plan and relaxed.plan.on_cheapest_stock(instance))
    with suppress(OutOfTime):
        search.run()
    if search.least > least:
        proof = Outcome(lower_bound=min(NO_PLAN, search.least + for_setups))
    if search.plan:
        return replace(proof, plan=search.plan)
    if context.expired():
        return replace(proof, status=Status.TIMEOUT, message="it found no plan within the widest offcut")
    return replace(proof, status=Status.INFEASIBLE, message=on_patterns.why_no_plan(instance))


class _Search:
    def __init__(self, instance: Instance, context: Context, least: int) -> None:
        self._instance, self._context, self.least = instance, context, least
        self.plan: Plan | None = None
        self._cost = NO_PLAN

    def offer(self, plan: Plan | None) -> None:
        if plan and not find_flaw(self._instance, plan):
            plan = with_least_surplus(self._instance, plan)
            if (cost := plan.cost(self._instance)) < self._cost:
                self.plan, self._cost = plan, cost
                self._context.report(Outcome(plan))

    def run(self) -> None:
        master, rng = RangeMaster(self._instance, self._context), np.random.default_rng(self._context.seed % 2**64)
        attempt = 0
        while self._cost > self.least:
            is_settled = self._dive(master, rng, attempt)
            attempt += 1
            if self._cost > self.least and (is_settled or attempt == _DIVES_BEFORE_CBC):
                self._solve_on_all_patterns(1 if is_settled else 0.5)
            if is_settled:
                return

    def _dive(self, master: RangeMaster, rng: np.random.Generator, attempt: int) -> bool:
        """Settles the bars of each stock type, and then fixes patterns. True if the LP allows no better mix of bars."""
        stack, dead_ends, is_settled = [master.whole], _DEAD_ENDS + 5 * attempt, True
        while stack and dead_ends:
            node = stack.pop()
            if self._context.expired():
                raise OutOfTime
            if not node.lows[: master.types].any():
                self.offer(self._plan_of(node.fixed))
                return False
            solution = master.solve(node)
            bars = master.bars_of(*solution) if solution else np.zeros(0)
            fixed_cost = sum(repeat * int(master.costs[column[-1][0] - master.types]) for repeat, column in node.fixed)
            if not solution or fixed_cost + bars @ master.costs > self._cost - 1 + 0.01:
                dead_ends -= 1
            elif (doubts := abs(bars - np.rint(bars))).max() > _WHOLE:
                stock = int(np.argmax((doubts > _WHOLE) * (1 + master.costs) * (1 + attempt * rng.random(len(bars)))))
                halves = node.split(master.types + stock, math.floor(bars[stock]))
                stack += halves if bars[stock] % 1 > rng.uniform(0.2, 0.8) else halves[::-1]
            else:
                stack += _children(node, *solution, rng, attempt)
                is_settled = False
        return is_settled and not stack

    def _plan_of(self, runs: list[tuple[int, Column]]) -> Plan:
        lengths, types = self._instance.lengths, self._instance.item_types
        cuts = [(n, {lengths[row]: count for row, count in column[:-1]}, column[-1][0] - types) for n, column in runs]
        plan = Plan.on_stocks(cuts)
        return plan if len(self._instance.stocks) > 1 else Plan(plan.cuts)

    def _solve_on_all_patterns(self, share: float) -> None:
        instance = self._instance
        if (count := count_patterns(instance, _MOST_PATTERNS_FOR_CBC)) is None:
            return
        patterns, stocks = enumerate_with_stocks(instance, count, maximal=False)
        programme = Programme(instance, patterns, True, stocks)

        def take(answer: Answer) -> None:
            self.offer(programme.plan(answer.repeats) if answer.repeats else None)

        take(answer := on_patterns.search(programme, "cbc", self._context.share(share), take, Answer(), self.least))
        if answer.finished and on_patterns.can_tell(instance, answer) and min(answer.cost, NO_PLAN) == self._cost:
            self.least = self._cost


def _children(
    node: Ranges, columns: list[Column], repeats: np.ndarray, rng: np.random.Generator, attempt: int
) -> list[Ranges]:
    """The likeliest comes last: all the whole parts, half of them, or one bar of one pattern."""
    order = np.argsort(repeats + 0.3 * bool(attempt) * rng.random(len(repeats)))[-_CHOICES:]
    steps = [[(1, columns[at])] for at in order]
    for scale in (0.5, 1) if attempt % 2 == 0 else (0.5,):
        whole = [(int(scale * repeat + _WHOLE), column) for repeat, column in zip(repeats, columns, strict=True)]
        steps += [step] if (step := [run for run in whole if run[0]]) and step not in steps else []
    children = [node.after(step) for step in steps]
    return [child for child in children if child.highs.min() >= 0]


def warm_up() -> None:
    instance = Instance(10, (6, 3), (2, 2)).with_tolerances(max_offcut=2)
    RangeMaster(instance, Context()).solve(RangeMaster(instance, Context()).whole)
    enumerate_with_stocks(instance, count_patterns(instance, 9) or 0, maximal=False)
