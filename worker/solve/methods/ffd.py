"""FFD, after Johnson."""

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing, out_of_stock


@method(name="FFD", any_stock=True)
def ffd(instance: Instance, context: Context) -> Plan | Outcome:
    """First-fit decreasing, on whole demands. The cheap baseline."""
    return first_fit_decreasing(instance) or out_of_stock()
