import random
from dataclasses import replace
from operator import mul

import numpy as np
import pytest

from tests.worker.solve.cases import as_pairs, patterns_of, uniform_instance
from worker.solve.api.context import Context
from worker.solve.arrays import PackedPatterns
from worker.solve.bars.columns.knapsack import IMPOSSIBLE, Knapsack, KnapsackTable, best_patterns, fill_table
from worker.solve.bars.columns.pricing import Pricer
from worker.solve.bars.columns.subset_rows import sets_by_type
from worker.solve.bars.scaled import NO_CAP, Problem


def ints(values):
    return np.array(values, np.int64)


def worths(instance, duals, cuts, subset_duals, most_waste):
    """The plain, slow version: what each allowed pattern is worth."""
    return {
        as_pairs(counts): sum(map(mul, counts, duals))
        - sum(dual * (sum(map(mul, counts, cut)) // 2) for cut, dual in zip(cuts, subset_duals, strict=True))
        for counts in patterns_of(instance)
        if instance.stock_length - sum(map(mul, counts, instance.lengths)) <= most_waste
    }


def random_knapsack(rng, shift, with_cuts):
    instance = uniform_instance(rng, 6, rng.randint(20, 200), (0.03, 0.7), 6)
    duals = [rng.choice([0, 10 * length + rng.randint(0, 99)]) for length in instance.lengths]
    cuts = [[rng.randint(0, 1) for _ in duals] for _ in range(3 * with_cuts)]
    subset_duals = [rng.randint(0, 200) for _ in cuts]
    most_waste = rng.choice([0, 3, instance.stock_length])
    cap = rng.choice([NO_CAP, NO_CAP, 2, 3])
    instance = replace(instance, max_pieces=cap)
    knapsack = Knapsack(
        ints([instance.stock_length]),
        most_waste,
        ints(instance.lengths),
        ints(instance.most_per_bar),
        ints(duals),
        sets_by_type(ints(cuts).reshape(-1, len(duals))),
        ints(subset_duals),
        cap,
    )
    table = KnapsackTable(
        np.empty(3 * 7 * 201, np.int64), np.empty(len(duals) + 1, np.int64), shift, 7 * 201 * (cap < NO_CAP)
    )
    every = worths(instance, duals, cuts, subset_duals, most_waste)
    return knapsack, table, {pattern: worth for pattern, worth in every.items() if sum(n for _, n in pattern) <= cap}


@pytest.mark.parametrize("shift", [0, 1, 4])
def test_promises_bound_the_patterns_of_each_longest_type_and_are_exact_on_true_lengths(shift):
    rng = random.Random(shift)
    for _ in range(150):
        knapsack, table, expected = random_knapsack(rng, shift, with_cuts=False)
        for first, promise in enumerate(fill_table(knapsack, table)[0]):
            best = max((worth for pattern, worth in expected.items() if pattern[0][0] == first), default=IMPOSSIBLE)
            assert promise >= best if shift else max(promise, -1) == max(best, -1)


@pytest.mark.parametrize("shift", [0, 3])
@pytest.mark.parametrize(
    ("effort", "total_effort", "most_uses"), [(10**6, 10**6, 9), (9, 10**6, 9), (99, 9, 9), (10**6, 10**6, 1)]
)
def test_the_ceiling_holds_however_the_search_is_cut_short(shift, effort, total_effort, most_uses):
    rng = random.Random(1)
    for _ in range(100):
        knapsack, table, expected = random_knapsack(rng, shift, with_cuts=True)
        banned = sorted(expected, key=expected.get, reverse=True)[: rng.randint(0, 3)]
        allowed = {pattern: worth for pattern, worth in expected.items() if pattern not in banned}
        threshold, promises = 8 * knapsack.capacities[0], fill_table(knapsack, table)
        *found, (ceiling,), _ = best_patterns(
            knapsack,
            table,
            promises,
            np.argsort(-promises[0]),
            PackedPatterns.pack(banned),
            ints([threshold]),
            effort,
            total_effort,
            most_uses,
        )
        found, best = PackedPatterns(*found).unpack(), max(allowed.values(), default=0)
        assert ceiling >= best
        assert all(allowed[pattern] > threshold for pattern in found)
        assert all(sum(i in dict(pattern) for pattern in found) <= most_uses for i in range(promises.size))
        if effort == total_effort and most_uses > 1 and best > threshold:
            assert ceiling == best == max(allowed[pattern] for pattern in found)


@pytest.mark.parametrize("capacity", [100, 10**12])
def test_the_pricer_finds_a_pattern_if_there_is_one_even_beside_a_banned_one(capacity):
    rng = random.Random(2)
    for _ in range(150):
        instance = uniform_instance(rng, 6, capacity, (0.05, 0.6), 3)
        problem = Problem.of(instance)
        duals = [rng.choice([0, rng.uniform(0.9, 1.3) * length / capacity]) for length in instance.lengths]
        expected = worths(instance, duals, [], [], capacity)
        banned = sorted(expected, key=lambda pattern: (-expected[pattern], len(pattern)))[: rng.randint(0, 2)]
        no_cuts = sets_by_type(np.zeros((0, len(duals)), np.int64))
        priced = Pricer(problem, Context()).price(
            np.array(duals), problem.demands, problem.capacity, no_cuts, PackedPatterns.pack(banned)
        )
        whole = worths(instance, priced.duals.tolist(), [], [], capacity)
        assert priced.ceiling >= max(worth for pattern, worth in whole.items() if pattern not in banned)
        assert bool(priced.patterns.size) == any(worth > 1 for p, worth in expected.items() if p not in banned)


@pytest.mark.parametrize("shift", [0, 2])
def test_a_priced_cap_bounds_every_pattern_and_the_search_finds_the_best(shift):
    rng = random.Random(shift)
    for _ in range(200):
        knapsack, table, expected = random_knapsack(rng, shift, with_cuts=True)
        if knapsack.max_pieces == NO_CAP:
            continue
        table = table._replace(stride=0, priced_at=7 * 201, piece_price=rng.randint(1, 900))
        promises, best = fill_table(knapsack, table), max([0, *expected.values()])
        order, none = np.argsort(-promises.ravel()), PackedPatterns.pack([])
        *found, ceilings, _ = best_patterns(knapsack, table, promises, order, none, ints([0]), 10**6, 10**7, 9)
        assert max([0, *(expected[pattern] for pattern in PackedPatterns(*found).unpack())]) == best == ceilings[0]
