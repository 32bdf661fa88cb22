"""MG: pattern selection with no enumeration."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import RankingPool
from worker.solve.methods.warming import warming_up


@method(name="MG", prepare=warming_up("bars.selection.generative"), any_stock=True)
def mg(instance: Instance, context: Context, parameters: RankingPool) -> Outcome:
    """Like MCDA, on a pool from column generation in place of all patterns."""
    from worker.solve.bars.selection.generative import solve_with_generated

    return solve_with_generated(instance, context, parameters)
