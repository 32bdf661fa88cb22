"""A cap on pieces that is too high for a table with a layer for each."""

import random

import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.stock import Stock
from models.problem.outcome import Status
from tests.worker.solve.cases import judge
from worker.solve.api.context import CountingContext
from worker.solve.bars.branch_and_price.solver import cheapest_bars


@pytest.mark.parametrize("cap, stocks", [(75, [Stock(7500)]), (66, [Stock(6000, 415), Stock(7500, 502)])])
def test_the_optimum_is_proved_and_the_proof_is_checked(cap, stocks):
    rng = random.Random(0)
    items = [(length, rng.randint(1, 480)) for length in rng.sample(range(22, 155), 30)]
    instance = Instance.from_stocks(stocks, items, cap)
    result = judge(instance, cheapest_bars(instance, CountingContext(20_000, 600)), trusted=True)
    assert result.status is Status.OPTIMAL
    assert result.proof != "search"
