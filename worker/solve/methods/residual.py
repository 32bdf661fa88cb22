"""RESIDUAL, the classic LP-based heuristic."""

from typing import Annotated, Literal

from pydantic import Field

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up

Rounding = Annotated[
    Literal["down", "greedy"], Field(description="greedy rounds up as far as demand allows, after Poldi and Arenales")
]


@method(name="RESIDUAL", prepare=warming_up("bars.columns.residual_rounding"), any_stock=True)
def residual(instance: Instance, context: Context, rounding: Rounding = "down") -> Outcome:
    """Residual heuristic: column generation, round, repeat."""
    from worker.solve.bars.columns.residual_rounding import residual

    return residual(instance, context, greedy=rounding == "greedy")
