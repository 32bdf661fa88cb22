"""Every method that honours a surplus and a widest offcut, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from models.problem.bars.counting import counted_bound
from models.problem.bars.instance import ANY_SURPLUS, Instance
from models.problem.bars.plan import Plan, find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from models.problem.costs import NO_PLAN
from models.problem.outcome import Outcome, Status
from tests.brute_force import all_patterns, least_cost, random_cut_list, with_random_tolerances
from tests.worker.solve.cases import judge
from worker.solve.api.context import Context, CountingContext
from worker.solve.api.registry import Registry
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_with_stocks
from worker.solve.bars.setups.walk import Walk

REGISTRY = Registry()
MILL = Instance(100, (34, 22), (10, 9))


def run(name, instance, context=None, **params):
    configured = REGISTRY.configure(name, params)
    answer = configured.method.run(instance, context or Context(60), configured.parameters)
    return judge(instance, answer if isinstance(answer, Outcome) else Outcome(answer), trusted=True)


def cases(seed, count, *, setups):
    """With their optima. Where counting shows that there is no plan, no method is run."""
    rng = random.Random(seed)
    for _ in range(count):
        instance = with_random_tolerances(rng, random_cut_list(rng, setups=setups, most_types=3)).to_instance()
        optimum = least_cost(instance)
        assert counted_bound(instance) <= optimum
        if counted_bound(instance) < NO_PLAN:
            yield instance, optimum


def assert_no_piece_is_needless(instance, plan):
    cuts = [(repeat, dict(pattern), stock) for repeat, pattern, stock in plan.with_stocks()]
    for at, (repeat, pattern, stock) in enumerate(cuts):
        for length in pattern:
            for times in (1, repeat):
                changed = [(repeat - times, pattern, stock), (times, pattern | {length: pattern[length] - 1}, stock)]
                other = Plan.on_stocks([*cuts[:at], *changed, *cuts[at + 1 :]])
                assert find_flaw(instance, other) or len(other.cuts) > len(plan.cuts), (instance, plan)


@pytest.mark.parametrize(
    "name, params, setups, count",
    [
        ("BP", {}, False, 400),
        ("ME", {}, False, 100),
        ("ME", {}, True, 100),
        ("ME", {"solver": "dive"}, False, 60),
        ("MT", {"keep": 1.0, "solver": "highs"}, True, 60),
    ],
)
def test_an_exact_method_proves_the_optimum_or_that_there_is_no_plan(name, params, setups, count):
    seen = Counter()
    for instance, optimum in cases(count, count, setups=setups):
        result = run(name, instance, **params)
        assert (result.cost if result.plan else NO_PLAN) == optimum == result.lower_bound, instance
        if result.plan:
            assert_no_piece_is_needless(instance, result.plan)
            assert (
                not result.certificate
                or check_certificate(instance, result.certificate, optimum + 1)
                or optimum == instance.dearest_plan
            )
        seen[result.status, bool(result.plan) and result.plan.made().total() > instance.pieces] += 1
    assert len(seen) == 3


def test_setups_finds_the_optimum_and_its_bound_is_honest():
    saved = 0
    for instance, optimum in cases(1, 200, setups=True):
        result = run("SETUPS", instance, CountingContext(6, 60))
        assert (result.cost if result.plan else NO_PLAN) == optimum >= result.lower_bound, instance
        if result.plan:
            assert_no_piece_is_needless(instance, result.plan)
        saved += optimum < least_cost(replace(instance, surplus=()))
    assert saved > 10


@pytest.mark.parametrize("name, params", [("BP", {}), ("MP", {"repair": True}), ("ME", {"maximal": True})])
def test_no_plan_or_bound_of_any_other_is_false(name, params):
    for instance, optimum in cases(2, 60, setups=True):
        result = run(name, instance, **params)
        assert result.status in (Status.OPTIMAL, Status.FEASIBLE, Status.INFEASIBLE), result.message
        assert (result.cost if result.plan else NO_PLAN) >= optimum >= result.lower_bound, instance


def test_the_patterns_are_those_that_keep_to_both():
    for instance, _ in cases(3, 200, setups=False):
        patterns, _ = enumerate_with_stocks(instance, count_patterns(instance, 10**6), maximal=False)
        expected = [row for stock in instance.stocks for row in all_patterns(instance, stock.length)[::-1]]
        assert list(map(tuple, patterns.tolist())) == expected


def test_the_check_holds_a_plan_to_both():
    plan = Plan.from_counts(MILL, [(3, (1, 3)), (4, (2, 0))])
    for surplus, widest, flaw in (
        (0, None, "it cuts 11 pieces of length 34, and the demand is 10"),
        (1, 32, None),
        (1, 31, "a pattern leaves 32 of its bar, and max_offcut is 31"),
    ):
        assert find_flaw(MILL.with_tolerances([(34, surplus)], widest), plan) == flaw
    assert "at most 11" in find_flaw(
        MILL.with_tolerances([(34, 1)]), Plan.from_counts(MILL, [(3, (1, 3)), (5, (2, 0))])
    )
    endless = Plan.from_counts(MILL, [(10**9, (1, 3))])
    assert "nothing but surplus" in find_flaw(MILL.with_tolerances([(34, ANY_SURPLUS), (22, ANY_SURPLUS)]), endless)


@pytest.mark.parametrize("name", ["FFD", "GREEDY", "RESIDUAL", "MG"])
def test_other_methods_cut_no_surplus_and_are_refused_a_widest_offcut(name):
    assert run(name, MILL.with_tolerances([(34, 5)])).plan.made() == {34: 10, 22: 9}
    assert "choose one of" in REGISTRY.refusal(REGISTRY.variant(name, {}), MILL.with_tolerances(max_offcut=50))


@pytest.mark.parametrize("stocks", [[Stock(5600)], [Stock(5600, 56), Stock(5000, 51), Stock(4400, 44, 20)]])
def test_bp_keeps_a_large_order_within_a_narrow_offcut(stocks):
    rng = random.Random(4)
    items = [(length, rng.randint(5, 40)) for length in rng.sample(range(400, 2200), 40)]
    instance = Instance.from_stocks(stocks, items).with_tolerances([(length, n // 10) for length, n in items], 10)
    result = run("BP", instance, CountingContext(20_000, 600))
    assert result.cost <= 1.01 * result.lower_bound


def test_every_step_of_the_walk_keeps_to_both_on_larger_orders():
    rng, improved = random.Random(6), 0
    for _ in range(25):
        stocks = [
            Stock(1000, 10),
            *rng.sample([Stock(800, 8), Stock(650, 6, 9), Stock(1200, 13, 30)], rng.randint(0, 2)),
        ]
        items = [(length, rng.randint(1, rng.choice([9, 10**5]))) for length in rng.sample(range(60, 500), 24)]
        surplus = [(length, rng.choice([0, 2, demand // 10, ANY_SURPLUS])) for length, demand in items]
        instance = Instance.from_stocks(stocks, items, rng.choice([None, 4]), rng.choice([0, 25]))
        instance = instance.with_tolerances(surplus, rng.choice([None, 15, 120]))
        if not (plan := run("BP", instance, CountingContext(300, 1)).plan):
            continue
        walk = Walk(instance, plan, instance.setup_cost or 1, 0, instance.dearest_plan)
        for _ in range(6):
            if walk.step(200_000):
                improved += 1
                assert find_flaw(instance, walk.best) is None, instance
                assert_no_piece_is_needless(instance, walk.best)
    assert improved > 20
