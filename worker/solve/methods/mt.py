"""MT, of Campello and Ghidini."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import Preset
from worker.solve.mcda.topsis import topsis
from worker.solve.methods.warming import BOTH, warming_up


@method(
    name="MT",
    prepare=warming_up("bars.selection.enumerative", "panels.selection"),
    any_stock=True,
    tolerances=True,
    problem=BOTH,
)
def mt(instance: Instance | PanelInstance, context: Context, parameters: Preset) -> Outcome:
    """The integer programme on the patterns that TOPSIS puts first."""
    if isinstance(instance, PanelInstance):
        from worker.solve.panels.selection import solve_on_strips

        return solve_on_strips(instance, context, parameters.ranked_by(topsis))
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters.ranked_by(topsis))
