"""ME, of Campello and Ghidini."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import BOTH, warming_up
from worker.solve.mip.solver_choice import Enumerating


@method(
    name="ME",
    prepare=warming_up("bars.selection.enumerative", "panels.selection"),
    any_stock=True,
    tolerances=True,
    problem=BOTH,
)
def me(instance: Instance | PanelInstance, context: Context, parameters: Enumerating) -> Outcome:
    """The integer programme on all patterns. Exact."""
    if isinstance(instance, PanelInstance):
        from worker.solve.panels.selection import solve_on_strips

        return solve_on_strips(instance, context, parameters)
    from worker.solve.bars.selection.enumerative import solve_with_all

    return solve_with_all(instance, context, parameters)
