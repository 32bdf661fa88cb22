"""MCDA, of which MP and MT are presets."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import RankingAll
from worker.solve.methods.warming import warming_up


@method(name="MCDA", prepare=warming_up("bars.selection.enumerative"), any_stock=True)
def mcda(instance: Instance, context: Context, parameters: RankingAll) -> Outcome:
    """The integer programme on the patterns that any ranker puts first, by any criteria."""
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters)
