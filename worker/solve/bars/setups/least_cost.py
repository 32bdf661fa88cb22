"""The method SETUPS: BP's plan and bounds, then a walk for as long as there is time."""

from dataclasses import replace

from models.problem.bars.counting import stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.costs import MAX_COST
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price import solver
from worker.solve.bars.setups.walk import PATTERNS_FIRST, Walk
from worker.solve.bars.setups.walk import warm_up as warm_up_walk

_SHARE_FOR_THE_BARS = 0.4


def least_cost_with_setups(instance: Instance, context: Context) -> Outcome:
    """With no set-up cost, it seeks the fewest patterns that cost no more bars."""
    patterns = solver.bound_patterns(instance, context)
    outcome = solver.cheapest_bars(instance, context, patterns, _SHARE_FOR_THE_BARS)
    if not outcome.plan and (outcome.lower_bound or 0) <= instance.dearest_plan:
        outcome = solver.cheapest_bars(instance, context, patterns)
    if not outcome.plan:
        return outcome
    context.report(outcome)
    least = max(stock_cost_bound(instance), (outcome.lower_bound or 0) - instance.setup_cost * patterns.count_)
    most = MAX_COST if instance.setup_cost else outcome.plan.cost(instance)
    walk = Walk(instance, outcome.plan, instance.setup_cost or PATTERNS_FIRST, least, most, context.seed)
    floor = least + instance.setup_cost * patterns.count_
    while not context.expired() and (len(walk.best.cuts) > patterns.count_ or walk.best.cost(instance) > floor):
        if walk.step():
            context.report(Outcome(walk.best))
    return replace(outcome, plan=walk.best)


def warm_up() -> None:
    solver.warm_up()
    warm_up_walk()
