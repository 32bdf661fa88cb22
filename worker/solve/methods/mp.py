"""MP, of Campello and Ghidini."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.promethee import promethee
from worker.solve.mcda.ranking import Preset


def _warm_up(parameters: Preset) -> str:
    from worker.solve.bars.selection.enumerative import warm_up
    from worker.solve.kernels import compiling

    with compiling():
        return warm_up(parameters)


@method(name="MP", prepare=_warm_up, any_stock=True)
def mp(instance: Instance, context: Context, parameters: Preset) -> Outcome:
    """The integer programme on the patterns that PROMETHEE II puts first."""
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters.ranked_by(promethee))
