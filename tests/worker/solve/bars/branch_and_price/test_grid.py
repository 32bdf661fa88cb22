"""The grid's bound must hold for the true lengths, and its plan must be one."""

import random

import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from tests.support import fewest_bars, random_instance
from worker.solve.api.context import Context, CountingContext
from worker.solve.bars.branch_and_price.one_length import grid
from worker.solve.bars.branch_and_price.one_length.search import branch_and_price
from worker.solve.bars.scaled import Problem


def test_the_bound_holds_however_coarse_the_grid(monkeypatch):
    monkeypatch.setattr(grid, "_CELLS_STEP", 1)
    rng, above_material = random.Random(1), 0
    for _ in range(300):
        monkeypatch.setattr(grid, "_MOST_CELLS", rng.choice([3, 7, 12, 60]))
        instance = random_instance(rng, types=5, stock=(20, 200))
        bound = grid.Grid(Problem.of(instance), Context()).bound()
        assert bound.cost <= fewest_bars(instance)
        assert not bound.cost or check_certificate(instance, tuple(bound.duals.tolist()), bound.cost) is None
        above_material += bound.cost > instance.material_bound
    assert above_material > 30


@pytest.mark.parametrize(
    "shares, most, cap", [((0.25, 0.5), 3, None), ((0.2, 0.5), 10**6, None), ((0.15, 0.4), 5, 3), ((0.2, 0.45), 5, 4)]
)
def test_thousands_of_item_types_end_near_their_bound(shares, most, cap):
    rng, bar = random.Random(2), 20_000
    lengths = rng.sample(range(int(shares[0] * bar), int(shares[1] * bar)), 2000)
    instance = Instance.from_stocks([Stock(bar)], [(length, rng.randint(1, most)) for length in lengths], cap)

    class Enough(Exception):
        pass

    def stop_if_near(outcome):
        if outcome.plan.bars <= 1.003 * outcome.lower_bound:
            raise Enough(outcome)

    (context := CountingContext(20_000, 600)).report = stop_if_near
    with pytest.raises(Enough) as ended:
        stop_if_near(branch_and_price(instance, context))
    outcome = ended.value.args[0]
    assert find_flaw(instance, outcome.plan) is None
    assert check_certificate(instance, outcome.certificate, outcome.lower_bound) is None
