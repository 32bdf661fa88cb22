"""The classic residual heuristic: solve the LP by column generation, cut what it rounds to, and repeat."""

import contextlib
from functools import partial

from models.problem.bars.instance import Instance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPlan, OutOfTime
from worker.solve.bars.columns import generation, stock_generation
from worker.solve.bars.columns.dual_bounds import cheap_bound, material_bound
from worker.solve.bars.columns.generation import generate
from worker.solve.bars.columns.master import Master
from worker.solve.bars.columns.rounding import PartialPlan, Solution, round_repeatedly
from worker.solve.bars.columns.stock_generation import Root
from worker.solve.bars.columns.stock_rounding import round_for_stock
from worker.solve.bars.heuristics.first_fit import out_of_stock
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem, to_plan
from worker.solve.bars.simplifying import ignoring_setups


def residual(instance: Instance, context: Context, *, greedy: bool = False) -> Outcome:
    return ignoring_setups(
        instance, context, partial(_on_one_length, greedy=greedy), partial(_on_several, greedy=greedy)
    )


def _on_one_length(instance: Instance, context: Context, *, greedy: bool) -> Outcome:
    """First-fit decreasing cuts what is left when all rounds down to nothing, or time is up."""
    problem = Problem.of(instance)
    bound, done, start = cheap_bound(problem), PartialPlan(problem.demands), fill_bars(problem, problem.demands, 0)
    context.report(Outcome(to_plan(instance, start)))
    master = Master(problem, [pattern for _, pattern in start], context)

    def solve(node: PartialPlan) -> Solution:
        nonlocal bound
        master.restrict(node.demands, {}, problem.capacity)
        for better in generate(master, material_bound(problem, node.demands) if node.fixed else bound):
            bound = bound if node.fixed else better
        used, values = master.solution()
        return used.unpack(), values

    message: str | None = "time ran out, and first-fit decreasing cut the rest"
    with contextlib.suppress(OutOfTime):
        for node in round_repeatedly(done, solve, greedy=greedy):
            done = node
        message = None
    plan = to_plan(instance, done.fixed + fill_bars(problem, done.demands, effort=0))
    return Outcome(plan, bound.cost, tuple(bound.duals.tolist()), message=message)


def _on_several(instance: Instance, context: Context, *, greedy: bool) -> Outcome:
    root, plans = Root(instance, context), []

    def offer(bars: IndexedPlan) -> None:
        if root.supply.cost_of(root.problem, bars) < NO_PLAN:
            plans.append(to_plan(instance, bars).on_cheapest_stock(instance))
            context.report(Outcome(plans[-1]))

    for bars in root.starts[:1]:
        offer(bars)
    with contextlib.suppress(OutOfTime):
        root.solve()
        round_for_stock(root.master, offer, to_the_end=False, greedy=greedy)
    outcome = root.outcome(min(plans, key=lambda plan: plan.cost(instance), default=None))
    if not plans and not context.expired():
        outcome.status, outcome.message = Status.INFEASIBLE, outcome.message or out_of_stock().message
    return outcome


def warm_up() -> None:
    generation.warm_up()
    stock_generation.warm_up()
