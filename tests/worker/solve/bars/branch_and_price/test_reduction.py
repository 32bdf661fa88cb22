import random

import numpy as np

from models.problem.bars.instance import Instance
from tests.worker.solve.cases import has_plan, tight_instance
from worker.solve.api.context import Context
from worker.solve.arrays import count_bars, still_missing
from worker.solve.bars.branch_and_price.reduction import dominant_bars
from worker.solve.bars.heuristics.subset_sum import NO_TRAIL, largest_sum
from worker.solve.bars.scaled import Problem


def set_aside(problem, bars):
    return [
        (full.repeat, full.pattern)
        for full in dominant_bars(problem, problem.spare_length(problem.demands, bars), Context())
    ]


def test_setting_dominant_bars_aside_loses_no_plan():
    rng, triples = random.Random(1), 0
    for _ in range(400):
        instance = tight_instance(rng, stock=(12, 80))
        problem, bars = Problem.of(instance), instance.material_bound
        fixed = set_aside(problem, bars)
        triples += any(sum(count for _, count in pattern) == 3 for _, pattern in fixed)
        missing = still_missing(problem.demands, fixed).tolist()
        left = [(length, demand) for length, demand in zip(instance.lengths, missing, strict=True) if demand]
        rest_fits = not left or has_plan(Instance.from_items(instance.stock_length, left), bars - count_bars(fixed))
        assert rest_fits == has_plan(instance, bars), instance
    assert triples > 40


def test_a_pair_is_dominant_only_while_other_fillings_waste_too_much():
    # Beside 70 go 19 and 11, or 29 with a waste of one.
    problem = Problem.of(Instance(100, (70, 65, 29, 19, 11, 6), (1, 1, 1, 1, 1, 1)))
    with_the_pair = (1, ((0, 1), (3, 1), (4, 1)))
    assert set_aside(problem, 2)[0] == with_the_pair
    assert set_aside(problem, 3)[:1] != [with_the_pair]


def test_largest_sum_agrees_with_a_set_of_sums():
    rng = random.Random(2)
    for _ in range(300):
        room = rng.choice([0, 63, 64, 127, 128, rng.randint(1, 700)])
        items = sorted(((rng.choice([64, rng.randint(1, 300)]), rng.randint(0, 9)) for _ in range(4)), reverse=True)
        sums = {0}
        for length, demand in items:
            sums = {total + n * length for total in sums for n in range(demand + 1) if total + n * length <= room}
        lengths, demands = (np.array(column, np.int64) for column in zip(*items, strict=True))
        assert largest_sum(room, lengths, demands, 0, NO_TRAIL) == max(sums)
