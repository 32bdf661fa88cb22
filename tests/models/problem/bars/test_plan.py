import random

import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from tests.support import EXAMPLE, all_patterns, random_instance

GOOD = [(2, (2, 0, 1)), (1, (1, 1, 1)), (1, (0, 2, 1)), (1, (0, 0, 4)), (1, (0, 0, 2))]


def test_a_plan_that_meets_demand_passes():
    plan = Plan.from_counts(EXAMPLE, GOOD)
    assert (find_flaw(EXAMPLE, plan), plan.bars) == (None, 6)
    assert Plan.from_json(plan.to_json()) == plan


@pytest.mark.parametrize(
    "plan, flaw",
    [
        (Plan.from_counts(EXAMPLE, GOOD[:-1]), "cuts 8 pieces of length 100"),
        (Plan.from_counts(EXAMPLE, [*GOOD, (1, (0, 0, 1))]), "cuts 11 pieces"),
        (Plan.from_counts(EXAMPLE, [*GOOD[:3], (1, (0, 0, 5)), (1, (0, 0, 1))]), "does not fit"),
        (Plan.from_bars([[99]]), "no piece of length 99"),
        (Plan(((-1, ((100, 1),)),)), "repeat of -1"),
        (Plan(((2.0, ((100, 1),)),)), "repeat of 2.0"),
        (Plan(((1, ((150, 4), (100, -2))),)), "holds -2 pieces"),
        (Plan(()), "cuts 0 pieces"),
    ],
)
def test_each_kind_of_flaw_is_found(plan, flaw):
    assert flaw in find_flaw(EXAMPLE, plan)


def test_taking_out_surplus_meets_demand_exactly_with_no_more_bars():
    rng = random.Random(1)
    for _ in range(200):
        instance = random_instance(rng, demand=9)
        patterns = all_patterns(instance)
        cuts = [(demand, rng.choice([p for p in patterns if p[kind]])) for kind, demand in enumerate(instance.demands)]
        covering = Plan.from_counts(instance, cuts)
        exact = covering.without_surplus(instance)
        assert find_flaw(instance, exact) is None
        assert exact.bars <= covering.bars


def test_surplus_goes_at_once_from_huge_repeats():
    instance = Instance(10, (3,), (10**12 - 2,))
    assert Plan.from_counts(instance, [(10**12, (3,))]).without_surplus(instance).cuts == (
        (333333333332, ((3, 3),)),
        (1, ((3, 2),)),
    )
