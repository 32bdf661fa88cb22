"""MCDA, of which MP and MT are presets."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import RankingAll


def _warm_up(parameters: RankingAll) -> str:
    from worker.solve.bars.selection.enumerative import warm_up
    from worker.solve.kernels import compiling

    with compiling():
        return warm_up(parameters)


@method(name="MCDA", prepare=_warm_up, any_stock=True)
def mcda(instance: Instance, context: Context, parameters: RankingAll) -> Outcome:
    """The integer programme on the patterns that any ranker puts first, by any criteria."""
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters)
