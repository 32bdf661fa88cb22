"""BP, the exact solver."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up


@method(name="BP", prepare=warming_up("bars.branch_and_price.solver"), any_stock=True)
def bp(instance: Instance, context: Context) -> Outcome:
    """Branch-and-price: a proved optimum, or a plan and a bound at the time limit."""
    from worker.solve.bars.branch_and_price.solver import cheapest_bars

    return cheapest_bars(instance, context)
