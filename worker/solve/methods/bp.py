"""BP, the exact solver."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import BOTH, warming_up


@method(
    name="BP",
    prepare=warming_up("bars.branch_and_price.solver", "panels.solver"),
    any_stock=True,
    tolerances=True,
    problem=BOTH,
)
def bp(instance: Instance | PanelInstance, context: Context) -> Outcome:
    """Branch-and-price: a proved optimum, or a plan and a bound at the time limit."""
    if isinstance(instance, PanelInstance):
        from worker.solve.panels.solver import branch_and_price

        return branch_and_price(instance, context)
    from worker.solve.bars.branch_and_price.solver import cheapest_bars

    return cheapest_bars(instance, context)
