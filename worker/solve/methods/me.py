"""ME, of Campello and Ghidini."""

from models.problem.bars.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.api.context import Context
from worker.solve.api.decorators import method
from worker.solve.methods.warming import warming_up
from worker.solve.mip.solver_choice import Enumerating


@method(name="ME", prepare=warming_up("bars.selection.enumerative"), any_stock=True)
def me(instance: Instance, context: Context, parameters: Enumerating) -> Outcome:
    """The integer programme on all patterns. Exact."""
    from worker.solve.bars.selection.enumerative import solve_with_all

    return solve_with_all(instance, context, parameters)
