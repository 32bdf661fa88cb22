"""MCDA, of which MP and MT are presets."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from models.problem.panels.instance import PanelInstance
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.mcda.ranking import RankingAll
from worker.solve.methods.warming import BOTH, warming_up


@method(
    name="MCDA",
    prepare=warming_up("bars.selection.enumerative", "panels.selection"),
    any_stock=True,
    tolerances=True,
    problem=BOTH,
)
def mcda(instance: Instance | PanelInstance, context: Context, parameters: RankingAll) -> Outcome:
    """The integer programme on the patterns that any ranker puts first, by any criteria."""
    if isinstance(instance, PanelInstance):
        from worker.solve.panels.selection import solve_on_strips

        return solve_on_strips(instance, context, parameters)
    from worker.solve.bars.selection.enumerative import solve_with_best

    return solve_with_best(instance, context, parameters)
