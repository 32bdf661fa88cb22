import random

import numpy as np
import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.duals import certified_bound
from models.problem.bars.stock import Stock
from tests.support import EXAMPLE, fewest_bars, random_instance
from worker.solve.api.context import Context
from worker.solve.bars.columns.residual_rounding import residual
from worker.solve.bars.columns.rounding import PartialPlan, rounded_greedily


@pytest.mark.parametrize("greedy", [False, True])
def test_its_plan_and_bound_enclose_the_optimum(greedy):
    rng = random.Random(1)
    for _ in range(200):
        instance = random_instance(rng)
        outcome = residual(instance, Context(), greedy=greedy)
        assert find_flaw(instance, outcome.plan) is None
        assert outcome.lower_bound <= certified_bound(instance, outcome.certificate) <= fewest_bars(instance)


def test_rounding_costs_less_than_a_bar_an_item_type_at_any_demand():
    rng = random.Random(2)
    for _ in range(50):
        instance = random_instance(rng, types=10, stock=(100, 1000), demand=10**9)
        outcome = residual(instance, Context())
        assert find_flaw(instance, outcome.plan) is None
        assert 0 <= outcome.plan.bars - outcome.lower_bound <= instance.item_types


def test_has_a_plan_when_time_is_up():
    outcome = residual(EXAMPLE, Context(time_limit=0))
    assert find_flaw(EXAMPLE, outcome.plan) is None
    assert "time ran out" in outcome.message


def test_greedy_rounding_takes_the_most_used_first_and_never_cuts_a_surplus():
    patterns = [((0, 1), (1, 1)), ((0, 2),), ((1, 3),)]
    node = PartialPlan(np.array([5, 4]))
    assert rounded_greedily(node, patterns, np.array([1.6, 1.7, 0.8])) == [
        (2, patterns[1]),
        (1, patterns[0]),
        (1, patterns[2]),
    ]


def test_greedy_rounding_saves_bars_on_small_demands_and_keeps_to_the_stock():
    rng, bars = random.Random(3), {False: 0, True: 0}
    for _ in range(30):
        items = [(rng.randint(200, 450), rng.randint(1, 2)) for _ in range(30)]
        for greedy in bars:
            bars[greedy] += residual(Instance.from_items(1000, items), Context(), greedy=greedy).plan.bars
        mixed = Instance.from_stocks([Stock(1000, 10), Stock(700, 5, 3), Stock(900, 8, 2)], items[:8])
        assert find_flaw(mixed, residual(mixed, Context(), greedy=True).plan) is None
    assert bars[True] < bars[False]
