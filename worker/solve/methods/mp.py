"""MP, of Campello and Ghidini."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset
from worker.solve.methods.warming import warming_up


@method(name="MP", prepare=warming_up("bars.selection.enumerative"), any_stock=True)
def mp(instance: Instance, context: Context, parameters: Preset) -> Outcome:
    """The integer programme on the patterns that PROMETHEE II puts first."""
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters.ranked_by(promethee))
