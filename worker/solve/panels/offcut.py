"""Among plans of one cost, looking for that with the largest offcut."""

from functools import cache

import numpy as np

from models.problem.panels.instance import Panel, PanelInstance
from models.problem.panels.plan import PanelPlan
from models.problem.panels.sawing import sawing
from worker.solve.api.context import Context
from worker.solve.panels.layouts import Order
from worker.solve.panels.packing import Packing

_ROUNDS, _STEPS_A_ROUND = 8, 15_000


def with_large_offcut(instance: PanelInstance, plan: PanelPlan, seconds: float) -> PanelPlan:
    """It costs no more, and its largest offcut is no smaller."""
    order, context, rng = Order(instance), Context(seconds), np.random.default_rng(0)

    def merit(candidate: PanelPlan) -> tuple[int, int, int]:
        offcuts = [sawing(instance, layout)[1] for layout in candidate.layouts]
        largest = max(length * width for _, _, length, width in offcuts)
        return -candidate.cost(instance), largest, -len(candidate.layouts)

    best = max(plan, order.plan(layouts := order.layouts(plan)), key=merit)
    for _ in range(_ROUNDS):
        packing = Packing(order, layouts, best.cost(instance), rng, for_offcut=True)
        packing.advance(_STEPS_A_ROUND, context)
        if merit(found := order.plan(packing.layouts())) > merit(best):
            best, layouts = found, packing.layouts()
        if context.expired():
            break
    return best


@cache
def warm_up() -> None:
    small = PanelInstance.of([Panel(2, 2)], [(1, 1, 1)])
    Packing(Order(small), [], 1, np.random.default_rng(0)).advance(1, Context())
