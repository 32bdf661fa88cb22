"""The method SETUPS: BP's plan and bounds, then a walk for as long as there is time."""

from dataclasses import replace
from itertools import count

from models.problem.bars.counting import stock_cost_bound
from models.problem.bars.instance import Instance
from models.problem.costs import MAX_COST
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price import solver
from worker.solve.bars.setups import regrouping
from worker.solve.bars.setups.walk import PATTERNS_FIRST, Walk
from worker.solve.bars.setups.walk import warm_up as warm_up_walk
from worker.solve.bars.surplus import as_cut, with_least_surplus

_SHARE_FOR_THE_BARS = 0.4
_SHARE_WITHOUT_SURPLUS = 0.1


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
    floor, plan = least + instance.setup_cost * patterns.count_, outcome.plan
    # First with no more surplus than it has, so that any more is cut only for what it saves.
    for with_surplus in (False, True) if instance.surplus else (True,):
        own = instance if with_surplus else as_cut(instance, plan)
        walk = Walk(own, plan, instance.setup_cost or PATTERNS_FIRST, least, most, context.seed)
        share = context if with_surplus else context.share(_SHARE_WITHOUT_SURPLUS)
        for _ in count() if with_surplus else range(instance.item_types**2 // 4):
            if (len(plan.cuts) <= patterns.count_ and plan.cost(instance) <= floor) or share.expired():
                break
            if walk.step():
                context.report(Outcome(plan := with_least_surplus(instance, walk.best)))
    return replace(outcome, plan=plan)


def warm_up() -> None:
    solver.warm_up()
    warm_up_walk()
    regrouping.warm_up()
