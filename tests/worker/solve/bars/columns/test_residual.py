import random

from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.duals import certified_bound
from tests.support import EXAMPLE, fewest_bars, random_instance
from worker.solve.api.context import Context
from worker.solve.bars.columns.residual_rounding import residual


def test_its_plan_and_bound_enclose_the_optimum():
    rng = random.Random(1)
    for _ in range(200):
        instance = random_instance(rng)
        outcome = residual(instance, Context())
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
