"""Every built-in method on several lengths, prices, counts and caps, against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from models.job import Limits
from models.problem.bars.counting import counted_bound, find_shortage
from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from models.problem.costs import NO_PLAN
from tests.brute_force import all_patterns, least_cost, random_cut_list
from worker.jobs.in_process import run_here
from worker.solve.api.registry import Registry
from worker.solve.bars.patterns import criteria
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_with_stocks

REGISTRY = Registry()


def solve(instance, method, seconds=60, **params):
    configured = REGISTRY.configure(method, params)
    return run_here(replace(configured, method=replace(configured.method, warm_up=None)), instance, Limits(seconds), 0)


def instances(seed, count, **shape):
    rng = random.Random(seed)
    made = (random_cut_list(rng, **shape).to_instance() for _ in range(100 * count))
    return [next(each for each in made if not find_shortage(each)) for _ in range(count)]


def assert_honest(instance, result, optimum):
    assert result.status in ("optimal", "feasible", "infeasible"), (instance, result.message, result.traceback)
    assert result.lower_bound <= optimum, instance
    if result.certificate:
        assert check_certificate(instance, result.certificate, result.lower_bound) is None, instance
    if result.plan:
        assert find_flaw(instance, result.plan) is None
        assert result.cost == result.plan.cost(instance) >= optimum
    elif instance.may_lack_stock:
        assert ("not proved" in result.message) == (result.lower_bound < NO_PLAN), result.message


def test_counting_never_passes_the_optimum():
    rng, shortages = random.Random(0), 0
    for number in range(600):
        instance = random_cut_list(rng, setups=number % 2).to_instance()
        assert counted_bound(instance) <= least_cost(instance), instance
        shortages += bool(find_shortage(instance))
    assert shortages > 50


def test_bp_proves_the_least_cost_or_that_there_is_no_plan():
    seen = Counter()
    for instance in instances(1, 1200):
        optimum, result = least_cost(instance), solve(instance, "BP")
        assert_honest(instance, result, optimum)
        assert (result.cost if result.plan else NO_PLAN) == result.lower_bound == optimum, instance
        assert result.proof != "search"
        if result.certificate and optimum < NO_PLAN:
            assert check_certificate(instance, result.certificate, optimum + 1)
        seen.update([result.status, *(step for step in ('"bars"', '"pattern"') if step in str(result.certificate))])
    assert seen["infeasible"] > 1
    assert seen['"bars"'] > 20


@pytest.mark.parametrize(
    "params", [{}, {"solver": "dive"}, {"solver": "highs"}, {"demand": "exact"}, {"maximal": True}], ids=str
)
@pytest.mark.processes
def test_me_is_exact(params):
    for instance in instances(2, 70):
        optimum, result = least_cost(instance), solve(instance, "ME", **params)
        assert_honest(instance, result, optimum)
        assert (result.cost if result.plan else NO_PLAN) == result.lower_bound == optimum, instance


@pytest.mark.parametrize(
    ("method", "params", "count"),
    [
        ("FFD", {}, 400),
        ("GREEDY", {}, 400),
        ("RESIDUAL", {}, 300),
        ("MP", {"keep": 0.5}, 40),
        ("MT", {"keep": 0.3, "repair": True, "solver": "dive"}, 80),
        ("MCDA", {"criteria": ["price", "waste"], "repair": True, "maximal": True}, 40),
        ("MG", {}, 120),
        ("MG", {"guarantee": "lp", "demand": "exact"}, 60),
    ],
    ids=str,
)
@pytest.mark.processes
def test_heuristics_are_honest_and_have_a_plan_where_stock_is_endless(method, params, count):
    planned = 0
    for instance in instances(3, count):
        result = solve(instance, method, **params)
        assert_honest(instance, result, least_cost(instance))
        assert result.plan or any(stock.count for stock in instance.stocks) or method == "MP", instance
        planned += bool(result.plan)
    assert planned > 0.6 * count


@pytest.mark.parametrize("maximal", [False, True])
def test_patterns_are_enumerated_for_each_stock_type_within_the_cap(maximal):
    for instance in instances(4, 300):
        expected = []
        for at, stock in enumerate(instance.stocks):
            rows = set(all_patterns(instance, stock.length))
            grown = {(*row[:kind], row[kind] - 1, *row[kind + 1 :]) for row in rows for kind in range(len(row))}
            expected += [(at, row) for row in sorted(rows - grown if maximal else rows, reverse=True)]
        patterns, stocks = enumerate_with_stocks(
            instance, count_patterns(instance, 10**6, maximal=maximal), maximal=maximal
        )
        stocks = [0] * len(patterns) if stocks is None else stocks.tolist()
        assert list(zip(stocks, map(tuple, patterns.tolist()), strict=True)) == expected


def test_waste_compares_bars_by_the_share_that_is_left():
    instance = Instance.from_stocks([Stock(100, 9), Stock(50, 5)], [(45, 2)])
    patterns, stocks = enumerate_with_stocks(instance, 3, maximal=False)
    assert (patterns.tolist(), stocks.tolist()) == ([[2], [1], [1]], [0, 0, 1])
    assert criteria.waste(instance, patterns, stocks).tolist() == pytest.approx([10, 55, 10])
    assert criteria.price(instance, patterns, stocks).tolist() == pytest.approx([0.1, 0.2, 1 / 9])


@pytest.mark.parametrize(
    ("method", "params"),
    [("ME", {}), ("ME", {"solver": "highs"}), ("MP", {"keep": 0.6, "repair": True}), ("MG", {}), ("BP", {})],
    ids=str,
)
@pytest.mark.processes
def test_set_ups_are_costed_and_me_finds_their_optimum(method, params):
    for instance in instances(5, 30, setups=True):
        optimum, result = least_cost(instance), solve(instance, method, **params)
        assert_honest(instance, result, optimum)
        if method == "ME":
            assert (result.cost if result.plan else NO_PLAN) == result.lower_bound == optimum, instance


@pytest.mark.processes
def test_a_price_on_one_length_changes_no_plan():
    plain = Instance(132, (44, 33, 12), (5, 7, 17))
    priced = replace(plain, stock_list=(Stock(132, 7),))
    for method in ("FFD", "GREEDY", "RESIDUAL", "BP", "ME"):
        one, other = solve(plain, method), solve(priced, method)
        assert (other.cost, other.lower_bound) == (7 * one.cost, 7 * one.lower_bound)
