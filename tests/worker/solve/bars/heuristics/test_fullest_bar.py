import random
from operator import mul

from models.problem.bars.plan import find_flaw
from tests.support import random_instance
from tests.worker.solve.cases import patterns_of, uniform_instance
from worker.solve.arrays import count_bars
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing
from worker.solve.bars.heuristics.fullest_bar import fill_bars
from worker.solve.bars.scaled import Problem, to_plan


def test_with_no_effort_it_is_first_fit_decreasing():
    rng = random.Random(1)
    for _ in range(100):
        instance = uniform_instance(rng, rng.randint(1, 80), 1000, (0.01, 0.9), rng.choice([2, 10**9]))
        problem = Problem.of(instance)
        plan = to_plan(instance, fill_bars(problem, problem.demands, effort=0))
        assert sorted(plan.cuts) == sorted(first_fit_decreasing(instance).cuts)


def test_with_enough_effort_the_longest_piece_gets_its_fullest_bar():
    rng = random.Random(2)
    for _ in range(200):
        instance = random_instance(rng, types=7, stock=(30, 300))
        problem = Problem.of(instance)
        bars = fill_bars(problem, problem.demands, effort=10**6)
        fullest = max(sum(map(mul, counts, instance.lengths)) for counts in patterns_of(instance) if counts[0])
        assert sum(instance.lengths[item_type] * count for item_type, count in bars[0][1]) == fullest
        assert find_flaw(instance, to_plan(instance, bars)) is None
        assert fill_bars(problem, problem.demands, effort=10**6, fewer_than=count_bars(bars)) == []
