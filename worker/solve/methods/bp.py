"""BP, the exact solver."""

from models.problem.instance import Instance
from models.problem.outcome import Outcome
from worker.solve.context import Context
from worker.solve.declaring import method


def _warm_up() -> None:
    from worker.solve.columns import stock_generation
    from worker.solve.kernels import compiling
    from worker.solve.search import one_length, several_lengths  # noqa: F401

    with compiling():
        one_length.warm_up()
        stock_generation.warm_up()


@method(name="BP", prepare=_warm_up, any_stock=True)
def bp(instance: Instance, context: Context) -> Outcome:
    """Branch-and-price. Exact, at any size."""
    from worker.solve.search.one_length import branch_and_price
    from worker.solve.search.several_lengths import least_cost
    from worker.solve.simplifying import ignoring_setups

    return ignoring_setups(instance, context, branch_and_price, least_cost)
