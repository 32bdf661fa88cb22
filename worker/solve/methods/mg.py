"""MG: pattern selection with no enumeration."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import RankingPool


def _warm_up(parameters: RankingPool) -> str:
    from worker.solve.bars.selection.generative import warm_up
    from worker.solve.kernels import compiling

    with compiling():
        return warm_up(parameters)


@method(name="MG", prepare=_warm_up, any_stock=True)
def mg(instance: Instance, context: Context, parameters: RankingPool) -> Outcome:
    """Like MCDA, on a pool from column generation in place of all patterns. For any size."""
    from worker.solve.bars.selection.generative import solve_with_generated

    return solve_with_generated(instance, context, parameters)
