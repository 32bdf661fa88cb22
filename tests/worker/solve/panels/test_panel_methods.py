import json
import math
import random
from collections import Counter

import numpy as np
import pytest

from models.job import Limits
from models.problem.allowance import Allowance
from models.problem.costs import NO_PLAN
from models.problem.outcome import Status
from models.problem.panels.instance import Panel, PanelInstance
from models.problem.panels.plan import find_flaw
from models.problem.panels.proofs import knapsack as checkers_knapsack
from models.problem.panels.proofs.certificates import check_certificate
from models.problem.panels.proofs.strips import StripChecker
from models.problem.panels.sawing import sawing
from tests.panel_oracles import OPTIONS, can_be_cut, optimum, tiny_instance
from worker.jobs.in_process import run_here
from worker.solve.api.context import Context, CountingContext
from worker.solve.api.registry import Registry
from worker.solve.panels import first_fit, scales, solver
from worker.solve.panels.incumbent import Incumbent
from worker.solve.panels.knapsack import best_by_leader
from worker.solve.panels.layouts import Order
from worker.solve.panels.master import Master, whole
from worker.solve.panels.offcut import with_large_offcut
from worker.solve.panels.packing import Packing
from worker.solve.panels.strips import CRITERIA, enumerate_strips
from worker.solve.panels.tree import Tree

REGISTRY = Registry()


def judged(name, instance, seconds=30, **params):
    """With its plan and its certificate checked, as a job's are."""
    return run_here(REGISTRY.configure(name, params), instance, Limits(seconds), 0)


def after_looks(search, instance, looks):
    """It stops after so many looks at the clock, since a search with no proof would never end."""
    context, found = CountingContext(looks, 60), []
    context.report = found.append
    search(instance, context)
    return [each.plan for each in found if each.plan], [each for each in found if each.lower_bound]


@pytest.mark.parametrize("options", OPTIONS, ids=lambda options: "-".join(map(str, options)))
def test_tiny_instances_match_brute_force(options):
    rng = random.Random(str(options))
    for number in range(5):
        instance = tiny_instance(rng, *options)
        least = optimum(instance)
        for search in (solver.branch_and_price, solver.ruin_and_recreate):
            for looks in (60, 600, 6000):  # BP shares its turns by the clock, so how many it needs varies
                plans, bounds = after_looks(search, instance, looks)
                if min([plan.cost(instance) for plan in plans], default=math.inf) <= least:
                    break
            assert min([plan.cost(instance) for plan in plans], default=math.inf) == least, instance
            for plan in plans:
                assert find_flaw(instance, plan) is None
                assert all(can_be_cut(pieces, instance.panels[at], *options[:2]) for _, at, pieces in plan.layouts)
            for each in bounds:
                assert each.lower_bound <= least
                assert check_certificate(instance, each.certificate, each.lower_bound) is None
        if plan := first_fit.solve(instance).plan:
            assert find_flaw(instance, plan) is None
            assert find_flaw(instance, tidy := with_large_offcut(instance, plan, 0.01)) is None
            assert least <= tidy.cost(instance) <= plan.cost(instance)
        if instance.stages == 2 and number < 2:
            exact = judged(
                "ME", instance, **[{}, {"maximal": True}, {"demand": "exact", "solver": "highs"}][rng.randrange(3)]
            )
            assert (exact.cost, exact.lower_bound) == ((None, NO_PLAN) if least == math.inf else (least, least))


def certificates_of(instance):
    """The tree runs to its end here, with no clock to share."""
    (context := Context(60)).report = (found := []).append
    (best := Incumbent(Order(instance), context)).search(3000)
    if instance.stages == 3:
        for bound, certificate in scales.bounds(instance, context):
            best.prove(bound, certificate)
    else:
        master, checker = Master(best.order, context), StripChecker(instance, Allowance())
        best.prove(checker.bound(duals := whole(master.solve())[0]), tuple(duals))
        tree = Tree(master, best, checker)
        while tree.is_open and not best.is_settled:
            tree.advance()
    return [each for each in found if each.certificate and each.lower_bound < NO_PLAN]


@pytest.fixture(scope="module")
def proofs():
    """Instances with their optima and certificates, of every kind."""
    rng, found, kinds = random.Random(5), [], Counter()
    for _ in range(400):
        for each in certificates_of(instance := tiny_instance(rng, *rng.choice(OPTIONS)))[-1:]:
            kinds[
                kind := next(iter(json.loads(each.certificate))) if isinstance(each.certificate, str) else "duals"
            ] += 1
            if kinds[kind] <= 8 or kind == "steps":
                found.append((instance, optimum(instance), each.certificate))
                assert each.lower_bound <= found[-1][1]
                assert check_certificate(instance, each.certificate, each.lower_bound) is None
    assert min(kinds[kind] for kind in ("duals", "steps", "lengths")) >= 5
    return found


def damaged(rng, value):
    if isinstance(value, dict):
        key = rng.choice(list(value))
        return value | {key: damaged(rng, value[key])}
    if isinstance(value, list) and value:
        at = rng.randrange(len(value))
        change = rng.choices([[damaged(rng, value[at])], [], [value[at]] * 2], [8, 1, 1])[0]
        return [*value[:at], *change, *value[at + 1 :]]
    if isinstance(value, int):
        return rng.choice([0, value + 1, value - 1, 2 * value, value // 2, -value, 2**70, 2**62, 0.5, None, True])
    return value


def test_no_damaged_certificate_proves_too_much(proofs):
    rng, still_valid = random.Random(1), 0
    for instance, least, certificate in proofs:
        proof = json.loads(certificate) if isinstance(certificate, str) else list(certificate)
        for _ in range(60):
            changed = proof
            for _ in range(rng.randint(1, 3)):
                changed = damaged(rng, changed)
            changed = json.dumps(changed) if isinstance(changed, dict) else tuple(changed)
            assert least == math.inf or check_certificate(instance, changed, least + 1), (instance, changed)
            still_valid += check_certificate(instance, changed, min(least, NO_PLAN)) is None
    assert still_valid > 100


def test_duals_say_nothing_of_three_stages():
    items = [(4, 6, 1), (6, 3, 2)]
    two, three = (PanelInstance.of([Panel(10, 6)], items, stages, "length") for stages in (2, 3))
    result = judged("BP", two)
    assert (result.cost, result.status, result.proof) == (2, Status.OPTIMAL, "certificate")
    assert "two stages only" in check_certificate(three, result.certificate, 2)
    assert [judged(name, three).cost for name in ("BP", "LNS", "FFD", "ME")] == [1, 1, 2, 2]
    assert judged("ME", three).status is Status.FEASIBLE


def test_a_tree_that_leaves_a_case_open_is_refused(proofs):
    instance, least, certificate = next(each for each in proofs if "steps" in str(each[2]))
    steps = json.loads(certificate)["steps"]
    assert "leaves a case open" in check_certificate(instance, json.dumps({"steps": steps[:-1]}), least)
    assert "after its last leaf" in check_certificate(instance, json.dumps({"steps": [*steps, steps[-1]]}), least)


def test_both_knapsacks_match_enumeration():
    rng = random.Random(2)
    for _ in range(200):
        sizes, values, most = ([rng.randint(*ends) for _ in range(4)] for ends in ((1, 12), (-3, 9), (1, 4)))
        fillings = [each for each in np.ndindex(*(n + 1 for n in most)) if np.dot(each, sizes) <= 14]
        expected = [
            max(np.dot(each, values) for each in fillings if each[at] and not any(each[:at])) for at in range(4)
        ]
        assert checkers_knapsack.best_by_leader(sizes, values, most, 14, Allowance()) == expected
        huge = checkers_knapsack.best_by_leader(sizes, [value << 70 for value in values], most, 14, Allowance())
        assert huge == [int(value) << 70 for value in expected]
        best, starts, kinds, counts = best_by_leader(
            np.array(sizes), np.array(values, float), np.array(most), 14, np.full(4, -99.0)
        )
        assert best.tolist() == np.add.reduceat(np.array(values)[kinds] * counts, starts[:-1]).tolist() == expected


def test_scales_see_pieces_that_cannot_share_a_panel():
    instance = PanelInstance.of([Panel(100, 100)], [(51, 51, 7), (34, 34, 2)], 3)
    assert max(bound for bound, _ in scales.bounds(instance, Context())) == 7


def test_a_search_with_money_to_spare_keeps_no_empty_panel():
    """It once did, until they outgrew their table."""
    order = Order(PanelInstance.of([Panel(10, 10, 9, 1), Panel(7, 5, 0)], [(7, 6, 2), (2, 2, 4)]))
    for seed in range(5):
        (packing := Packing(order, [], 1000, np.random.default_rng(seed))).advance(3000, Context())
        assert not packing.is_whole
        assert all(layout.pieces for layout in packing.layouts())


def test_demands_in_the_millions_take_few_layouts():
    instance = PanelInstance.of(
        [Panel(2800, 2070)], [(720, 560, 3_000_001), (564, 300, 10**7, True), (2100, 410, 999_983)]
    )
    result = judged("BP", instance)
    assert (result.status, result.proof) == (Status.OPTIMAL, "certificate")
    assert len(result.plan.layouts) < 60
    assert judged("FFD", instance).cost > result.cost


def test_tidying_gathers_the_waste_into_one_offcut():
    instance = PanelInstance.of([Panel(10, 10)], [(6, 4, 2), (4, 4, 2), (5, 2, 2), (3, 3, 1)], 2, "length")
    plan = with_large_offcut(instance, first_fit.solve(instance).plan, 30)
    assert max(a * b for *_, a, b in (sawing(instance, layout)[1] for layout in plan.layouts)) == 70


def test_strips_and_their_criteria():
    order = Order(PanelInstance.of([Panel(10, 8)], [(6, 4, 1), (4, 2, 4)], 2, "length"))
    strips = enumerate_strips(order, 100, maximal=False)
    assert (strips.counts.tolist(), strips.widths.tolist()) == ([[1, 1], [1, 0], [0, 2], [0, 1]], [4, 4, 2, 2])
    assert {name: CRITERIA[name](order, strips).tolist() for name in ("waste", "variety", "divisors", "repeats")} == {
        "waste": [20, 40, 20, 60],
        "variety": [2, 1, 1, 1],
        "divisors": [2, 1, 1, 1],
        "repeats": [4, 5, 2, 4],
    }
    assert enumerate_strips(order, 100, maximal=True).counts.tolist() == [[1, 1], [0, 2]]


def test_kept_strips_prove_nothing_and_may_allow_no_plan():
    instance = PanelInstance.of([Panel(100, 80)], [(60, 40, 5), (40, 20, 14), (30, 30, 6), (25, 15, 9)], 2, "length")
    exact, kept, few = judged("ME", instance), judged("MP", instance, keep=0.6), judged("MT", instance, keep=0.01)
    assert (exact.status, exact.patterns_kept, kept.proof) == (Status.OPTIMAL, kept.patterns_total, "material")
    assert kept.cost >= exact.cost
    assert (few.status, few.message) == (Status.INFEASIBLE, "the kept strips allow no plan")
    assert judged("MT", instance, keep=0.01, repair=True).cost >= exact.cost
    many = PanelInstance.of([Panel(1000, 80)], [(10 + at, 20, 50) for at in range(30)])
    assert judged("ME", many).status is Status.TOO_LARGE
