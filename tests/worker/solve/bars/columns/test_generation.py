import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from models.problem.bars.proofs.duals import certified_bound
from tests.worker.solve.cases import ABOVE_THE_LP, optimum, patterns_of, uniform_instance
from worker.solve.api.context import Context
from worker.solve.arrays import as_rows
from worker.solve.bars.columns.generation import solve_relaxation


def lp_on_all_patterns(instance):
    patterns = np.array(patterns_of(instance))
    return linprog(np.ones(len(patterns)), A_ub=-patterns.T, b_ub=-np.array(instance.demands)).fun


@pytest.mark.parametrize("capacity", [100, 10**5, 10**12])
def test_reaches_the_lp_on_all_patterns(capacity):
    rng = random.Random(1)
    for _ in range(40):
        instance = uniform_instance(rng, 8, capacity, (0.1, 0.6), 20)
        relaxation, best = solve_relaxation(instance, Context()), lp_on_all_patterns(instance)
        assert relaxation.converged
        assert set(map(tuple, as_rows(relaxation.pool, instance.item_types))) <= set(patterns_of(instance))
        assert np.all(
            relaxation.values @ as_rows(relaxation.pool, instance.item_types) > np.array(instance.demands) - 1e-5
        )
        assert relaxation.values.sum() == pytest.approx(best) == relaxation.duals @ instance.demands
        assert relaxation.lower_bound == math.ceil(best - 1e-7) == certified_bound(instance, relaxation.certificate)


@pytest.mark.parametrize("instance", ABOVE_THE_LP)
def test_the_hard_cases_are_above_their_lp(instance):
    assert solve_relaxation(instance, Context()).lower_bound == optimum(instance) - 1


def test_covers_the_demand_even_with_no_time():
    instance = ABOVE_THE_LP[2]
    relaxation = solve_relaxation(instance, Context(time_limit=0))
    assert not relaxation.converged
    assert tuple(relaxation.values @ as_rows(relaxation.pool, instance.item_types)) == instance.demands
