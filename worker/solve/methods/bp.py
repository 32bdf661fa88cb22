"""BP, the exact solver."""

from models.problem.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.context import Context
from worker.solve.declaring import method


def _warm_up() -> None:
    from worker.solve.kernels import compiling
    from worker.solve.search.one_length import warm_up

    with compiling():
        warm_up()


@method(name="BP", prepare=_warm_up)
def bp(instance: Instance, context: Context) -> Outcome:
    """Branch-and-price. Exact, at any size."""
    from worker.solve.search.one_length import branch_and_price

    return branch_and_price(instance, context)
