"""Fewer patterns on the same bars, and what extra bars would buy. Effort is counted, so the answers repeat."""

import time

from models.problem.bars.counting import fewest_patterns
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from worker.solve.bars.setups.walk import PATTERNS_FIRST, WORK_A_STEP, Walk
from worker.solve.bars.surplus import as_cut, with_least_surplus

_WORK_A_CUBE = 400
_LEAST_WORK, _MOST_WORK = 50_000, 60_000_000
_WORK_A_POINT = 5_000_000
_GROWTH = 1.3


def fewer_patterns(instance: Instance, plan: Plan, seconds: float) -> Plan:
    """On bars of the same cost. A small plan takes milliseconds."""
    cost, work, deadline = bars_cost(instance, plan), _work_for(instance, plan), time.monotonic() + seconds
    if instance.surplus:  # it is cut only for what it saves
        plan = _walked(as_cut(instance, plan), plan, cost, cost, work // 2, deadline - seconds / 2)[-1]
        plan = with_least_surplus(instance, plan)
    return _walked(instance, plan, cost, cost, work, deadline)[-1]


def trade_off(instance: Instance, plan: Plan, seconds: float) -> tuple[list[Plan], bool]:
    """The plan, or one as cheap, and then dearer ones with ever fewer patterns, up to twice its cost.

    Also returns whether the search ended in time.
    """
    deadline = time.monotonic() + seconds
    cost = bars_cost(instance, plan)
    work = _WORK_A_POINT + _work_for(instance, plan)
    a_bar = min(
        [stock.cost for stock in instance.stocks if stock.cost and not stock.count]
        or [max(stock.cost for stock in instance.stocks)]
    )
    found, extra = _walked(instance, plan, cost, cost, 2 * work, deadline), 1
    while 0 < extra * a_bar <= max(cost, 4 * a_bar) and len(found[-1].cuts) > fewest_patterns(instance):
        found += _walked(instance, found[-1], cost, cost + extra * a_bar, work, deadline)
        extra = max(extra + 1, int(extra * _GROWTH))
    for each in _undominated(instance, found)[1:]:
        found += _walked(instance, each, cost, bars_cost(instance, each), work, deadline)
    return _undominated(instance, found), time.monotonic() < deadline


def bars_cost(instance: Instance, plan: Plan) -> int:
    return plan.cost(instance) - instance.setup_cost * len(plan.cuts)


def _work_for(instance: Instance, plan: Plan) -> int:
    return min(_MOST_WORK, _LEAST_WORK + _WORK_A_CUBE * instance.item_types**2 * len(plan.cuts))


def _walked(instance: Instance, plan: Plan, least: int, most: int, work: int, deadline: float) -> list[Plan]:
    """The plan, and each improvement."""
    walk, plans, fewest = Walk(instance, plan, PATTERNS_FIRST, least, most), [plan], fewest_patterns(instance)
    for left in range(work, 0, -WORK_A_STEP):
        if time.monotonic() > deadline or (len(walk.best.cuts) == fewest and bars_cost(instance, walk.best) == least):
            break
        if walk.step(min(left, WORK_A_STEP)):
            plans.append(walk.best)
    return plans


def _undominated(instance: Instance, plans: list[Plan]) -> list[Plan]:
    kept: list[Plan] = []
    for plan in sorted(plans, key=lambda each: (bars_cost(instance, each), len(each.cuts))):
        if not kept or len(plan.cuts) < len(kept[-1].cuts):
            kept.append(plan)
    return kept
