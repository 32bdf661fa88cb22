"""LNS, after the ruin and recreate of Gardeyn and Wauters."""

from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up


@method(name="LNS", prepare=warming_up("panels.solver"), any_stock=True, problem="panels")
def lns(instance: PanelInstance, context: Context) -> Outcome:
    """For panels: ruin and recreate, which improves until the time limit or a bound."""
    from worker.solve.panels.solver import ruin_and_recreate

    return ruin_and_recreate(instance, context)
