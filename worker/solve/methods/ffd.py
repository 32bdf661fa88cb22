"""FFD, after Johnson."""

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan
from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing, out_of_stock
from worker.solve.methods.warming import BOTH
from worker.solve.panels import first_fit


@method(name="FFD", any_stock=True, problem=BOTH)
def ffd(instance: Instance | PanelInstance, context: Context) -> Plan | Outcome:
    """First-fit decreasing, on whole demands. The cheap baseline."""
    if isinstance(instance, PanelInstance):
        return first_fit.solve(instance)
    return first_fit_decreasing(instance) or out_of_stock()
