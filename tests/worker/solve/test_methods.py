import itertools
import json
import random

import numpy as np
import pytest

from models.job import ParameterError
from models.problem.bars.instance import Instance
from producer.generator import Recipe, generate
from tests.support import EXAMPLE, fewest_bars, random_instance, reference
from tests.worker.solve.cases import judge
from worker.solve.api.context import Context
from worker.solve.api.registry import Registry
from worker.solve.bars.patterns import criteria
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_patterns
from worker.solve.bars.selection.enumerative import solve_with_all
from worker.solve.bars.selection.scoring import select
from worker.solve.mip import lp_rounding
from worker.solve.mip.solver_choice import Enumerating

pytestmark = pytest.mark.processes

REGISTRY = Registry()
CASES = reference("mcda-cases.json")
# The LP needs fewer than 5 bars, and a plan needs 6.
ABOVE_THE_LP = Instance(132, (44, 33, 12), (5, 7, 17))


def solve(instance, method, seconds=120, seed=0, **params):
    configured = REGISTRY.configure(method, params)
    context = Context(seconds, seed)
    returned = configured.method.run(instance, context, configured.parameters)
    context.report(returned)
    return judge(instance, context.progress.outcome, trusted=True)


def bars(result):
    assert result.status in ("optimal", "feasible", "infeasible"), result.message
    return result.plan and result.plan.bars


def kept(instance, **params):
    patterns = enumerate_patterns(instance, count_patterns(instance, 10**6))
    return patterns[select(instance, patterns, REGISTRY.configure("MCDA", params).parameters, Context()).kept]


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_reference_cases(case):
    instance = Instance.from_items(case["stock_length"], case["items"])
    for demand, method, solver in itertools.product(("cover", "exact"), ("ME", "MP", "MT"), ("cbc", "dive")):
        if (demand, solver) == ("exact", "cbc") and instance.item_types > 6:
            continue  # CBC can take ten seconds for these, and `dive` answers the same question
        result = solve(instance, method, demand=demand, solver=solver)
        assert bars(result) == case[demand][method], (demand, method, solver)
        assert result.patterns_total == case["patterns_total"]
        assert result.patterns_kept == case["patterns_total" if method == "ME" else "patterns_kept"]
        assert result.lower_bound <= case["cover"]["ME"]
        assert result.status == "optimal" or method != "ME"
    for method, ranker in (("MP", "promethee"), ("MT", "topsis")):
        assert bars(solve(instance, method, keep=0.05)) == case["cover_keep_5pct"][method]
        assert criteria.waste(instance, kept(instance, ranker=ranker)).sum() == case["kept_waste"][method]


def test_the_worked_example():
    assert kept(EXAMPLE).tolist() == [[2, 0, 1], [1, 1, 1], [0, 2, 1], [0, 0, 4]]
    assert kept(EXAMPLE, ranker="topsis").tolist() == [[2, 0, 1], [1, 1, 1], [0, 3, 0], [0, 0, 4]]
    assert [bars(solve(EXAMPLE, "MP", demand=demand)) for demand in ("cover", "exact")] == [6, None]


@pytest.mark.parametrize("solver", ["cbc", "highs", "dive"])
@pytest.mark.parametrize("params", [{}, {"demand": "exact"}, {"maximal": True}], ids=str)
def test_all_patterns_give_the_brute_force_optimum(solver, params):
    rng = random.Random(2)
    for instance in [ABOVE_THE_LP, *(random_instance(rng) for _ in range(25))]:
        result = solve(instance, "ME", solver=solver, **params)
        assert (result.status, bars(result)) == ("optimal", fewest_bars(instance))


def test_highs_runs_after_another_thread_count():
    parameters = REGISTRY.configure("ME", {"solver": "highs"}).parameters
    assert [solve_with_all(EXAMPLE, Context(threads=threads), parameters).plan.bars for threads in (2, 1)] == [6, 6]


def test_an_optimum_above_the_lp_bound_rests_on_the_search():
    assert solve(ABOVE_THE_LP, "ME").proof == "search"
    assert solve(Instance(10, (6,), (5,)), "ME").proof == "certificate"


def test_a_solver_that_we_cannot_check_proves_nothing():
    context, parameters = Context(60), Enumerating.model_construct(solver="PULP_CBC_CMD")
    outcome = solve_with_all(ABOVE_THE_LP, context, parameters)
    assert (outcome.plan.bars, judge(ABOVE_THE_LP, outcome, trusted=True).status) == (6, "feasible")


def test_dive_falls_back_on_cbc_and_still_agrees_with_it(monkeypatch):
    monkeypatch.setattr(lp_rounding, "_MOST_LPS", 2)
    for case in CASES[10:30]:
        instance = Instance.from_items(case["stock_length"], case["items"])
        assert bars(solve(instance, "MP", solver="dive")) == case["cover"]["MP"]


@pytest.mark.parametrize("solver", ["cbc", "dive"])
def test_huge_demands_keep_every_digit(solver):
    instance = Instance(100, (45, 31, 14), (123_456_789_011, 98_765_432_101, 55_555_555_557))
    result = solve(instance, "ME", seconds=5, solver=solver)
    assert 0 <= bars(result) - result.lower_bound <= 2


def test_the_best_plan_on_the_kept_patterns_is_not_called_optimal():
    case = next(case for case in CASES if case["cover"]["MP"] > case["cover"]["ME"])
    assert solve(Instance.from_items(case["stock_length"], case["items"]), "MP").status == "feasible"


@pytest.mark.parametrize("solver", ["cbc", "highs", "dive"])
def test_running_out_of_time_is_never_infeasible_or_falsely_optimal(solver):
    case = CASES[43]
    for seconds in (0, 0.02, 0.08):
        result = solve(Instance.from_items(case["stock_length"], case["items"]), "ME", seconds, solver=solver)
        assert result.status in ("timeout", "feasible") or bars(result) == case["cover"]["ME"]
        assert result.lower_bound <= case["cover"]["ME"]


@pytest.mark.parametrize("method", ["ME", "MP"])
def test_too_many_patterns_are_refused_before_any_is_made(method):
    result = solve(Instance.from_items(10_000, [(100 + n, 50) for n in range(40)]), method)
    assert (result.status, result.patterns_kept) == ("too_large", None)
    assert "dive" in result.message


def test_sifting_solves_a_model_of_many_patterns():
    instance = Instance.from_items(10_000, [(length, 40) for length in (1901, 1407, 903, 611, 409, 257, 163, 107)])
    result = solve(instance, "ME", solver="dive")
    assert (result.status, result.patterns_total > 10**6) == ("optimal", True)


@pytest.mark.parametrize("demand", ["cover", "exact"])
@pytest.mark.parametrize("ranker", ["random", "promethee"])
def test_repair_always_leaves_a_plan(demand, ranker):
    rng = random.Random(3)
    instances = [random_instance(rng, types=6, demand=7) for _ in range(25)]
    params = {"ranker": ranker, "keep": 2, "demand": demand, "solver": "dive"}
    assert not all(bars(solve(instance, "MCDA", **params)) for instance in instances)
    assert all(bars(solve(instance, "MCDA", repair=True, **params)) for instance in instances)


def test_a_ranking_is_reused_only_where_demand_has_no_say():
    lengths, params = (377, 251, 163), {"criteria": ["waste", "variety"], "keep": 0.5, "solver": "dive"}
    first, same_patterns, other_patterns = (
        Instance(1009, lengths, demands) for demands in [(9, 9, 9), (20, 7, 31), (9, 9, 2)]
    )
    results = [solve(instance, "MCDA", **params) for instance in (first, same_patterns, other_patterns)]
    assert [result.ranking_reused for result in results] == [False, True, False]
    assert results[1].plan == solve(same_patterns, "MCDA", seed=1, **params).plan
    assert not solve(first, "MCDA", **params | {"keep": 0.6}).ranking_reused
    assert not any(solve(first, "MP", solver="dive").ranking_reused for _ in range(2))


@pytest.mark.parametrize(
    "params", [{}, {"guarantee": "lp"}, {"guarantee": "lp", "demand": "exact", "keep": 2}, {"solver": "cbc"}], ids=str
)
def test_mg_always_has_a_plan_and_a_true_bound(params):
    rng = random.Random(4)
    for instance in [
        ABOVE_THE_LP,
        Instance(1000, (300, 1), (2, 900)),
        *(random_instance(rng, types=5) for _ in range(30)),
    ]:
        result = solve(instance, "MG", **params)
        assert result.lower_bound <= bars(solve(instance, "ME", solver="dive")) <= bars(result)


def test_mg_works_where_patterns_cannot_be_enumerated():
    ((_, items),) = generate(Recipe(count=1, item_types=[60], lengths=[0.02, 0.3]))
    result = solve(Instance.from_items(10_000, items), "MG")
    assert result.status == "optimal"
    assert result.patterns_kept < result.patterns_total


def test_presets_are_the_general_method():
    for case in CASES[::10]:
        instance = Instance.from_items(case["stock_length"], case["items"])
        assert solve(instance, "MT").plan == solve(instance, "MCDA", ranker="topsis").plan
    assert np.array_equal(kept(EXAMPLE, weights=[72, 16, 6, 6]), kept(EXAMPLE))


@pytest.mark.parametrize(
    "method, params, key, words",
    [
        ("mp", {}, "name", "did you mean 'MP'"),
        ("MP", {"kepp": 0.1}, "kepp", "did you mean 'keep'"),
        ("MP", {"keep": 0}, "keep", "share above 0"),
        ("MP", {"keep": 1.5}, "keep", "whole count"),
        ("MP", {"keep": True}, "keep", "neither"),
        ("MP", {"demand": "covre"}, "demand", "did you mean 'cover'"),
        ("MP", {"weights": [1, 2]}, "weights", "give 4 weights"),
        ("MP", {"weights": [1, -1, 0, 0]}, "weights", "greater than or equal to 0"),
        ("MP", {"weights": [1, float("nan"), 0, 0]}, "weights", "finite"),
        ("ME", {"solver": "cbcc"}, "solver", "did you mean 'cbc'"),
        ("ME", {"maximal": True, "demand": "exact"}, "maximal", "cover"),
        ("MCDA", {"ranker": "topsys"}, "ranker", "did you mean 'topsis'"),
        ("MCDA", {"criteria": ["waste", "reduced_cost"]}, "criteria", "MG"),
        ("MCDA", {"preferences": {"waste": {"function": "linear", "q": 0.1}}}, "preferences", "takes q and p"),
        ("MCDA", {"ranker": "owa", "preferences": {"waste": {}}}, "preferences", "no effect"),
        (
            "MCDA",
            {"ranker": "choquet", "interactions": [["waste", "repeats", 0.5]]},
            "interactions",
            "twice its weight",
        ),
    ],
)
def test_a_wrong_parameter_is_named_with_its_remedy(method, params, key, words):
    with pytest.raises(ParameterError, match=words) as refusal:
        REGISTRY.configure(method, params)
    assert refusal.value.key == key


def test_a_variant_is_its_content_and_survives_storage():
    assert REGISTRY.variant("MP", {"keep": 0.2, "solver": "CBC"}) == REGISTRY.variant("MP", {})
    params = {"ranker": "choquet", "interactions": [["waste", "variety", 0.2]], "keep": 50}
    for method, given in [*((name, {}) for name in REGISTRY.methods), ("MCDA", params), ("MCDA", {"ranker": "waste"})]:
        variant = REGISTRY.variant(method, given)
        assert REGISTRY.variant(method, json.loads(variant.params)).params == variant.params


@pytest.mark.processes
@pytest.mark.parametrize("solver", ["cbc", "dive"])
def test_a_model_that_cbc_refutes_by_its_bounds_is_infeasible_and_no_crash(solver):
    configured = REGISTRY.configure("MP", {"demand": "exact", "keep": 2, "solver": solver})
    outcome = configured.method.run(Instance(118, (42, 35), (2, 1)), Context(), configured.parameters)
    assert outcome.status == "infeasible"
