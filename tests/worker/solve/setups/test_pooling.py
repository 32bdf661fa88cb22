import random

from models.problem.instance import Instance
from models.problem.plan import Plan, find_flaw
from tests.support import random_instance
from worker.solve.heuristics.first_fit import first_fit_decreasing
from worker.solve.setups.pooling import fewer_patterns


def test_three_patterns_become_one():
    instance = Instance(100, (50, 30, 20), (6, 6, 6))
    plan = Plan.from_counts(instance, [(2, (2, 0, 0)), (2, (1, 1, 1)), (2, (0, 2, 2))])
    assert fewer_patterns(instance.stock_length, plan, 60).cuts == ((6, ((50, 1), (30, 1), (20, 1))),)


def test_it_keeps_the_bars_and_the_pieces_and_never_adds_a_pattern():
    rng, saved = random.Random(1), 0
    for _ in range(150):
        instance = random_instance(rng, types=6, stock=(100, 200), demand=30)
        plan = first_fit_decreasing(instance)
        tidied = fewer_patterns(instance.stock_length, plan, 60)
        assert (find_flaw(instance, tidied), tidied.bars) == (None, plan.bars)
        assert len(tidied.cuts) <= len(plan.cuts)
        saved += len(plan.cuts) - len(tidied.cuts)
    assert saved > 30
