"""SETUPS, tidying and the trade-off, against brute force."""

import random
from collections import Counter
from dataclasses import replace

from models.problem.bars.counting import fewest_patterns, find_shortage
from models.problem.bars.instance import Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from models.problem.costs import NO_PLAN
from models.problem.outcome import Status
from tests.brute_force import least_cost, random_cut_list
from tests.support import random_instance
from tests.worker.solve.cases import judge
from worker.solve.api.context import Context, CountingContext
from worker.solve.bars.branch_and_price.solver import cheapest_bars
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing
from worker.solve.bars.setups.least_cost import least_cost_with_setups
from worker.solve.bars.setups.trade_off import fewer_patterns, trade_off
from worker.solve.bars.setups.walk import PATTERNS_FIRST, Walk


def priced(instance, bar, setup):
    return replace(instance, stock_list=(Stock(instance.stock_length, bar),) if bar > 1 else (), setup_cost=setup)


def test_it_matches_brute_force_and_its_bound_is_honest():
    rng, seen = random.Random(1), Counter()
    for _ in range(250):
        if find_shortage(instance := random_cut_list(rng, setups=True, most_demand=5).to_instance()):
            continue
        optimum = least_cost(instance)
        result = judge(instance, least_cost_with_setups(instance, CountingContext(4, 60)), trusted=True)
        assert (result.cost if result.plan else NO_PLAN) == optimum >= result.lower_bound, instance
        assert result.proof != "search"
        if result.certificate and result.plan:
            assert check_certificate(instance, result.certificate, optimum + 1)
        seen[result.status] += 1
    assert min(seen[Status.OPTIMAL], seen[Status.FEASIBLE]) > 30


def test_the_patterns_are_at_least_the_bars_for_one_piece_of_each_type():
    instance = Instance(100, (39, 38, 37, 36, 35), (2,) * 5, setup_cost=10)
    outcome = cheapest_bars(instance, Context())
    assert (fewest_patterns(instance), outcome.lower_bound) == (2, 5 + 10 * 3)
    assert check_certificate(instance, outcome.certificate, 35) is None
    assert check_certificate(instance, outcome.certificate, 36)
    assert check_certificate(instance, outcome.certificate.replace('"patterns":3', '"patterns":4'), 45)


def test_three_patterns_become_one():
    instance = Instance(100, (50, 30, 20), (6, 6, 6))
    plan = Plan.from_counts(instance, [(2, (2, 0, 0)), (2, (1, 1, 1)), (2, (0, 2, 2))])
    assert fewer_patterns(instance, plan, 60).cuts == ((6, ((50, 1), (30, 1), (20, 1))),)


def test_tidying_keeps_the_bars_and_the_pieces_and_repeats_itself():
    rng, saved = random.Random(1), 0
    for _ in range(150):
        instance = random_instance(rng, types=6, stock=(100, 200), demand=30)
        plan = first_fit_decreasing(instance)
        tidied = fewer_patterns(instance, plan, 60)
        assert (find_flaw(instance, tidied), tidied.bars) == (None, plan.bars)
        assert tidied == fewer_patterns(instance, plan, 60)
        assert len(tidied.cuts) <= len(plan.cuts)
        saved += len(plan.cuts) - len(tidied.cuts)
    assert saved > 60


def test_the_trade_off_has_the_best_plan_for_any_price_of_a_set_up():
    rng, longer = random.Random(2), 0
    for _ in range(15):
        instance = random_instance(rng, types=4, stock=(30, 60), demand=7)
        plans, in_time = trade_off(instance, cheapest_bars(instance, Context()).plan, 60)
        assert in_time
        assert not any(find_flaw(instance, plan) for plan in plans)
        for bar, setup in ((10, 1), (2, 3)):
            assert min(bar * plan.bars + setup * len(plan.cuts) for plan in plans) == least_cost(
                priced(instance, bar, setup)
            )
        longer += len(plans) > 1
    assert longer > 0


def test_a_large_plan_is_walked_a_part_at_a_time():
    rng = random.Random(3)
    instance = Instance.from_items(10**9, [(rng.randint(10**7, 6 * 10**8), rng.randint(1, 10**6)) for _ in range(400)])
    plan = first_fit_decreasing(instance)
    walk = Walk(instance, plan, PATTERNS_FIRST, 0, plan.bars + 1000)
    for _ in range(20):
        walk.step()
    assert find_flaw(instance, walk.best) is None
    assert walk.best.bars <= plan.bars + 1000
    assert len(walk.best.cuts) < len(plan.cuts)


def test_the_pool_saves_patterns_where_nothing_may_be_wasted():
    rng, bar, cuts = random.Random(5), 1100, []
    lengths = rng.sample(range(160, 440), 70)
    while len(cuts) < 42:
        if bar - sum(pieces := rng.choices(lengths, k=rng.choice([2, 3]))) in lengths:
            cuts.append((rng.randint(1, 13), Counter([*pieces, bar - sum(pieces)])))
    instance = Instance.from_items(bar, Plan.from_patterns(cuts).made().items())
    plan = cheapest_bars(instance, Context()).plan
    walk = Walk(instance, plan, PATTERNS_FIRST, plan.bars, plan.bars)
    for _ in range(150):
        if walk.step():
            assert (find_flaw(instance, walk.best), walk.best.bars) == (None, plan.bars)
    assert len(walk.best.cuts) <= 50 < 60 < len(plan.cuts)
