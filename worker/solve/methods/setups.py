"""SETUPS, for the cost of bars and set-ups together."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up


@method(name="SETUPS", prepare=warming_up("bars.setups.least_cost"), any_stock=True, tolerances=True)
def setups(instance: Instance, context: Context) -> Outcome:
    """Seeks the least cost of bars and set-ups together, for as long as it is given."""
    from worker.solve.bars.setups.least_cost import least_cost_with_setups

    return least_cost_with_setups(instance, context)
