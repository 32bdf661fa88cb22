"""The search for plans that waste next to nothing, and its kernels against plain enumeration."""

import math
import random
from dataclasses import replace
from operator import mul

import numpy as np
import pytest

from benchmarks.exact.planted import planted
from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from tests.worker.solve.cases import as_pairs, has_plan, patterns_of, tight_instance
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.zero_waste.beam import Beam
from worker.solve.bars.branch_and_price.zero_waste.fillings import Fillings
from worker.solve.bars.branch_and_price.zero_waste.forced_patterns import fix_forced_patterns
from worker.solve.bars.branch_and_price.zero_waste.listing import list_patterns
from worker.solve.bars.branch_and_price.zero_waste.search import ZeroWasteSearch
from worker.solve.bars.scaled import Problem, to_plan


def finished(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def as_given(instance):
    return Problem(instance.stock_length, np.array(instance.lengths), np.array(instance.demands))


def test_patterns_are_listed_and_counted_as_enumeration_has_them():
    rng = random.Random(1)
    for _ in range(200):
        instance, waste, cap = tight_instance(rng), rng.choice([0, 0, 1, 4]), rng.choice([2, 3, 20])
        problem = as_given(instance)
        full = [
            row
            for row in patterns_of(instance)
            if instance.stock_length - sum(map(mul, row, instance.lengths)) <= waste
        ]
        listing = list_patterns(replace(problem, max_pieces=cap), waste, 10**4, 10**7)[0]
        assert sorted(map(listing.pattern, range(len(listing.sizes)))) == sorted(
            as_pairs(row) for row in full if sum(row) <= cap
        )
        fillings = Fillings(replace(problem, demands=problem.demands + rng.randint(0, 3)), 2)
        fillings.change(problem.demands, waste)
        assert fillings.total == len(full)
        assert fillings.with_each().tolist() == [
            sum(row[kind] > 0 for row in full) for kind in range(instance.item_types)
        ]


def test_a_wide_beam_finds_a_plan_exactly_where_there_is_one():
    rng, found = random.Random(2), 0
    for _ in range(300):
        instance = tight_instance(rng)
        problem, bars = as_given(instance), instance.material_bound
        spare = problem.spare_length(problem.demands, bars)
        beam = Beam(list_patterns(problem, spare, 10**5, 10**7)[0], problem.demands, bars, spare)
        beam.settle()
        plan = finished(beam.search(10**5, np.random.default_rng(0)))
        assert bool(plan) == has_plan(instance, bars), instance
        if plan:
            assert (find_flaw(instance, to_plan(instance, plan)), len(plan)) == (None, bars)
        found += bool(plan)
    assert 100 < found < 300


def test_beliefs_cover_each_piece_once():
    instance = Instance.from_items(2000, planted(random.Random(3), [3], 40, 2000, [1, 2], 0).items())
    problem = Problem.of(instance)
    beam = Beam(list_patterns(problem, 0, 10**4, 10**7, 3)[0], problem.demands, instance.material_bound, 0)
    beliefs = [beam.settle() for _ in range(10)][-1]
    covered = np.bincount(beam.listing.pieces.ravel(), np.repeat(beliefs, 3))
    assert covered == pytest.approx(problem.demands, abs=0.02)


@pytest.mark.parametrize(
    ("sizes", "patterns", "bar", "repeats", "spare"),
    [([3], 90, 6000, [1], 0), ([3], 90, 6000, [1, 2], 5), ([3, 4], 60, 9000, [1, 2], 0), ([4], 90, 6000, [1, 20], 0)],
    ids=["triples", "spare length", "two sizes", "too many to list"],
)
def test_it_finds_planted_plans_alone(sizes, patterns, bar, repeats, spare):
    instance = Instance.from_items(bar, planted(random.Random(4), sizes, patterns, bar, repeats, spare).items())
    problem = Problem.of(instance)
    a_bar_a_piece = [(demand, ((kind, 1),)) for kind, demand in enumerate(instance.demands)]
    (incumbent := Incumbent(problem, instance.material_bound)).offer(a_bar_a_piece)
    zero_waste = ZeroWasteSearch(problem, incumbent, Context(math.inf))
    zero_waste.take_turn(10**6)
    assert not incumbent.solved
    zero_waste.take_turn(2 * 10**8)
    plan = to_plan(instance, incumbent.plan)
    assert (find_flaw(instance, plan), plan.bars) == (None, instance.material_bound)


def test_a_stray_piece_is_held_back():
    # Beside 70 go 19 and 11, or 26 and the stray 4. Only the first leaves 26 for 61.
    problem = Problem(100, np.array([70, 61, 50, 46, 26, 19, 13, 11, 4]), np.ones(9, np.int64))
    cut = finished(fix_forced_patterns(problem, 3, 0, np.random.default_rng(0), 0.0, Context()))
    assert (1, ((0, 1), (5, 1), (7, 1))) in cut
