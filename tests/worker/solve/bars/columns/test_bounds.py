import random
from operator import mul

import pytest

from models.problem.bars.instance import Instance
from tests.support import all_patterns, random_instance
from worker.solve.bars.columns import dual_bounds
from worker.solve.bars.scaled import Problem


@pytest.mark.parametrize(
    "function", [dual_bounds._threshold_bound, dual_bounds._rounding_bound, dual_bounds.cheap_bound]
)
def test_no_pattern_is_worth_more_than_the_ceiling(function):
    rng = random.Random(1)
    for _ in range(300):
        instance = random_instance(rng, types=5, stock=(1, 40), demand=6)
        bound = function(Problem.of(instance))
        duals = bound.duals.tolist()
        assert bound.worth == sum(map(mul, duals, instance.demands))
        assert max(sum(map(mul, duals, counts)) for counts in all_patterns(instance)) <= bound.ceiling


@pytest.mark.parametrize(
    ("instance", "bars"), [(Instance(100, (35, 34), (5, 5)), 5), (Instance(1000, (989, 13), (10, 7)), 11)]
)
def test_beats_the_material_bound(instance, bars):
    assert dual_bounds.cheap_bound(Problem.of(instance)).cost == bars > instance.material_bound
