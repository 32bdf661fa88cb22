"""RESIDUAL, the classic LP-based heuristic."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method


def _warm_up() -> None:
    from worker.solve.bars.columns.residual_rounding import warm_up
    from worker.solve.kernels import compiling

    with compiling():
        warm_up()


@method(name="RESIDUAL", prepare=_warm_up, any_stock=True)
def residual(instance: Instance, context: Context) -> Outcome:
    """Residual heuristic: column generation, round down, repeat."""
    from worker.solve.bars.columns.residual_rounding import residual

    return residual(instance, context)
