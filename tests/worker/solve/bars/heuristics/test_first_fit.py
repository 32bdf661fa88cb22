import random

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from tests.support import random_instance
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing


def piece_by_piece(instance):
    bars = []
    for length, demand in instance.items:
        for _ in range(demand):
            if not (bar := next((bar for bar in bars if sum(bar) + length <= instance.stock_length), None)):
                bars.append(bar := [])
            bar.append(length)
    return Plan.from_bars(bars)


def test_it_is_the_plan_of_piece_by_piece_first_fit():
    rng = random.Random(1)
    for _ in range(300):
        instance = random_instance(rng, types=7, demand=12)
        assert first_fit_decreasing(instance) == piece_by_piece(instance)


def test_huge_demands_take_few_patterns():
    instance = Instance(1000, (430, 310, 120, 7), (10**11, 10**11 + 3, 10**10, 10**9))
    plan = first_fit_decreasing(instance)
    assert find_flaw(instance, plan) is None
    assert len(plan.cuts) < 12
