"""RESIDUAL, the classic LP-based heuristic."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up


@method(name="RESIDUAL", prepare=warming_up("bars.columns.residual_rounding"), any_stock=True)
def residual(instance: Instance, context: Context) -> Outcome:
    """Residual heuristic: column generation, round down, repeat."""
    from worker.solve.bars.columns.residual_rounding import residual

    return residual(instance, context)
