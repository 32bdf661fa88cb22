"""FFD, after Johnson."""

from models.problem.instance import Instance
from models.problem.plan import Plan
from worker.solve.context import Context
from worker.solve.declaring import method
from worker.solve.heuristics.first_fit import first_fit_decreasing


@method(name="FFD")
def ffd(instance: Instance, context: Context) -> Plan:
    """First-fit decreasing, on whole demands. The cheap baseline."""
    return first_fit_decreasing(instance)
