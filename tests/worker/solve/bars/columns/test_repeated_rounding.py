import random

from models.problem.bars.plan import find_flaw
from tests.worker.solve.cases import uniform_instance
from worker.solve.api.context import Context
from worker.solve.bars.columns.generation import solve_relaxation
from worker.solve.bars.columns.repeated_rounding import best_rounding
from worker.solve.bars.scaled import to_plan


def test_at_the_time_limit_the_rest_is_packed_and_not_rounded_up():
    rng = random.Random(1)
    for _ in range(5):
        instance = uniform_instance(rng, 40, 1000, (0.05, 0.3), 3)
        root = solve_relaxation(instance, Context())
        plan = to_plan(instance, best_rounding(instance, root, Context(0)))
        assert find_flaw(instance, plan) is None
        assert plan.bars <= root.lower_bound + 1
