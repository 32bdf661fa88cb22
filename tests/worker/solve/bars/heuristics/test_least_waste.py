import random
from operator import mul

import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from tests.support import all_patterns, random_instance
from worker.solve.api.context import Context
from worker.solve.bars.heuristics.least_waste import least_waste, least_waste_pattern
from worker.solve.bars.scaled import Problem


@pytest.mark.parametrize("stock", [(10, 300), (10**11, 10**12)])
def test_no_pattern_wastes_less(stock):
    rng = random.Random(1)
    for _ in range(200):
        instance = random_instance(rng, types=6, stock=stock)
        problem = Problem.of(instance)
        pattern = least_waste_pattern(problem, problem.demands)
        assert all(count <= instance.demands[i] for i, count in pattern)
        fullest = max(sum(map(mul, counts, instance.lengths)) for counts in all_patterns(instance))
        assert sum(instance.lengths[i] * count for i, count in pattern) == fullest


def test_repeats_the_pattern_while_demand_lasts():
    plan = least_waste(Instance(10, (6, 5, 3, 2), (3, 10**9, 1, 4)), Context()).plan
    assert plan.cuts == ((1, ((6, 1), (3, 1))), (2, ((6, 1), (2, 2))), (5 * 10**8, ((5, 2),)))


def test_plans_meet_demand_exactly():
    rng = random.Random(2)
    for _ in range(200):
        instance = random_instance(rng, types=8, demand=10**6)
        assert find_flaw(instance, least_waste(instance, Context()).plan) is None


def test_has_a_plan_when_time_is_up():
    instance = Instance(10, (6, 5, 3), (3, 4, 5))
    outcome = least_waste(instance, Context(time_limit=0))
    assert find_flaw(instance, outcome.plan) is None
    assert "time ran out" in outcome.message
