"""GREEDY, the classic constructive heuristic."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up


@method(name="GREEDY", prepare=warming_up("bars.heuristics.least_waste"), any_stock=True)
def greedy(instance: Instance, context: Context) -> Outcome:
    """Constructive heuristic: the least-waste pattern, repeated as often as demand allows."""
    from worker.solve.bars.heuristics.least_waste import least_waste

    return least_waste(instance, context)
