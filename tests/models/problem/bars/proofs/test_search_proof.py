"""The checker of proofs by search accepts no false bound, however the proof is damaged."""

import json
import random
from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from models.problem.allowance import Allowance, NotChecked
from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs import bar_worth
from models.problem.bars.proofs.bar_worth import DualValues, Patterns
from models.problem.bars.proofs.budget import Offer, best_pivot, falls_short
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from models.problem.costs import NO_PLAN
from tests.brute_force import all_patterns, least_cost, random_cut_list
from tests.worker.solve.cases import ABOVE_THE_LP, hard_instance, judge
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.one_length import search as one_length
from worker.solve.bars.branch_and_price.one_length import tree
from worker.solve.bars.branch_and_price.several_lengths import search as several_lengths
from worker.solve.bars.branch_and_price.several_lengths.tree import MixTree
from worker.solve.bars.branch_and_price.solver import cheapest_bars
from worker.solve.bars.columns.mix_bounds import Requirement


@pytest.mark.parametrize("cells", [2**23, 40])
@pytest.mark.parametrize("few_layers", [20, 0], ids=["in layers", "priced"])
def test_the_most_that_a_bar_is_worth_matches_brute_force(cells, few_layers, monkeypatch):
    monkeypatch.setattr(bar_worth, "_FEW_LAYERS", few_layers)
    monkeypatch.setattr(bar_worth, "_MOST_CELLS", cells)
    rng = random.Random(cells)
    for _ in range(500):
        instance = random_cut_list(rng, most_types=6).to_instance()
        kinds, scale = range(instance.item_types), rng.choice([1, 1, 10**20])
        sets = [({kind for kind in kinds if rng.random() < 0.6}, rng.randint(0, 30)) for _ in range(rng.randint(0, 2))]
        duals = DualValues([scale * rng.choice([0, rng.randint(1, 50), length]) for length in instance.lengths], sets)
        bar, most_waste = rng.choice(instance.stocks).length, rng.choice([0, 3, instance.stock_length])
        rows = [
            row
            for row in all_patterns(instance, bar)
            if bar - sum(map(int.__mul__, row, instance.lengths)) <= most_waste
        ]
        ranked = sorted(
            (tuple(entry for entry in enumerate(row) if entry[1]) for row in rows), key=duals.worth, reverse=True
        )
        excepted = rng.randint(0, 2)
        limits = (instance.stock_length, instance.max_pieces or 2**62, most_waste, ranked[:excepted])
        found = Patterns(instance.lengths, instance.demands, *limits, duals, Allowance()).most_worth(bar, 0)
        assert found == max([0, *map(duals.worth, ranked[excepted:])])


def test_no_budget_falls_short_that_can_pay_and_the_solvers_bound_is_accepted():
    rng, raised = random.Random(0), 0
    for _ in range(1500):
        offers = [
            Offer(rng.randint(-2, 30), rng.randint(0, 12), low := rng.randint(0, 1), low + rng.randint(0, 4))
            for _ in range(3)
        ]
        needed, (worths, costs, lows, highs) = rng.randint(0, 150), map(list, zip(*offers, strict=True))
        mixes = product(*(range(offer.low, offer.high + 1) for offer in offers))
        least = min(
            (sum(map(int.__mul__, mix, costs)) for mix in mixes if sum(map(int.__mul__, mix, worths)) >= needed),
            default=NO_PLAN,
        )
        for pivot in (
            -1,
            best_pivot(offers, least),
            *(at for at, each in enumerate(offers) if each.cost and each.worth >= 0),
        ):
            assert least == NO_PLAN or not falls_short(offers, needed, least, pivot)
        requirement = Requirement(worths, needed, lows, highs)
        bound = requirement.least_cost(costs, in_whole_bars=True)
        assert bound.cost <= least
        assert falls_short(offers, needed, bound.cost - 1, bound.pivot)
        raised += bound.cost > requirement.least_cost(costs, in_whole_bars=False).cost
    assert raised > 100


def places_in(value, path=()):
    yield path
    for key, inner in enumerate(value) if isinstance(value, list) else ():
        yield from places_in(inner, (*path, key))


def damaged(proof, rng):
    """A number changed, or any list, step or set dropped, doubled or moved."""
    root = json.loads(json.dumps([proof["sets"], proof["steps"]]))
    for _ in range(rng.choice([1, 1, 2, 5])):
        *path, key = rng.choice([path for path in places_in(root) if len(path) > 1] or [(0,)])
        holder = root
        for step in path:
            holder = holder[step]
        if type(holder[key]) is int:
            holder[key] = rng.choice(
                [0, -1, holder[key] + 1, holder[key] - 1, 2 * holder[key], holder[key] // 2, 0.5, True]
            )
        elif path:
            taken = holder.pop(key)
            for _ in range(rng.randint(0, 2)):
                holder.insert(rng.randint(0, len(holder)), json.loads(json.dumps(taken)))
    return json.dumps({"sets": root[0], "steps": root[1]})


def above_the_lp(rng):
    """With a second stock type, which is dear or scarce."""
    base = hard_instance(rng)
    other = Stock(base.stock_length * rng.randint(3, 9) // 10, rng.randint(3, 9), rng.choice([None, 1]))
    return Instance.from_stocks([Stock(base.stock_length, 7), other], base.items)


def eased(instance, rng):
    """The same item types and stock types, with a little more room or one piece fewer."""
    demands, lengths, kind = list(instance.demands), list(instance.lengths), rng.randrange(instance.item_types)
    if demands[kind] > 1 and rng.random() < 0.5:
        demands[kind] -= 1
    else:
        lengths[kind] = rng.randint((lengths[kind + 1 :] or [lengths[kind] // 2])[0] + 1, lengths[kind])
    return replace(instance, lengths=tuple(lengths), demands=tuple(demands))


def assert_nothing_false_is_accepted(instance, text, bound, optimum_of, rng, seen):
    """The proof, whole or damaged, is tried for one more than its bound, and on instances that have a cheaper plan."""
    proof = json.loads(text)
    assert check_certificate(instance, text, bound) is None
    assert "open" in check_certificate(instance, json.dumps(proof | {"steps": proof["steps"][:-1]}), bound)
    seen.update([*["sets"] * len(proof["sets"]), *(step[0] for step in proof["steps"])])
    claims = [
        (instance, bound + 1),
        *((each, bound) for each in [eased(instance, rng) for _ in range(3)] if optimum_of(each) < bound),
    ]
    for attempt in range(20):
        changed = damaged(proof, rng) if attempt else text
        for other, false_bound in claims:
            assert check_certificate(other, changed, false_bound), (other, changed)
        seen["refused"] += bool(check_certificate(instance, changed, bound))
    seen["eased"] += len(claims) - 1


@pytest.mark.parametrize("with_sets", [True, False])
def test_no_damaged_proof_on_several_lengths_shows_a_false_bound(with_sets, monkeypatch):
    if not with_sets:
        monkeypatch.setattr(MixTree, "_add_subset_rows", lambda _: False)
    rng, seen = random.Random(1), Counter()
    for instance in [above_the_lp(rng) for _ in range(40)]:
        outcome = several_lengths.least_cost(instance, Context())
        if isinstance(outcome.certificate, str) and outcome.plan:
            assert_nothing_false_is_accepted(
                instance, outcome.certificate, outcome.plan.cost(instance), plan_cost, rng, seen
            )
    assert min(seen[kind] for kind in ("bars", "sets" if with_sets else "pattern", "eased")) > 0, seen
    assert seen["refused"] > 100


def plan_cost(instance):
    """Of a checked plan, so any higher bound is false whatever the solver believes."""
    plan = cheapest_bars(instance, Context()).plan
    assert find_flaw(instance, plan) is None
    return plan.cost(instance)


def with_forced_bars(base, rng):
    """In a finer unit, and with bars of three pieces that nothing else can fill."""
    bar, items = 100 * base.stock_length, [(100 * length, demand) for length, demand in base.items]
    for rest in rng.sample([1, 3, 9, 27], 2):
        short = 100 * rng.randint(1, base.stock_length // 5) + rest
        items += [(bar - 2 * short - rest, 1), (short + rest, 1), (short, 1)]
    return Instance.from_items(bar, items)


@pytest.mark.parametrize("with_sets", [True, False])
def test_no_damaged_proof_on_one_length_shows_a_false_bound(with_sets, monkeypatch):
    monkeypatch.setattr(one_length, "_FEWEST_TYPES_TO_REDUCE", 0)
    if not with_sets:
        monkeypatch.setattr(tree, "violated_subset_rows", lambda *_: [])
    rng, seen = random.Random(2), Counter()
    for instance in [
        *(hard_instance(rng) for _ in range(25)),
        *(with_forced_bars(base, rng) for base in ABOVE_THE_LP * 3),
    ]:
        outcome = one_length.branch_and_price(instance, Context())
        if isinstance(outcome.certificate, str):
            assert_nothing_false_is_accepted(instance, outcome.certificate, outcome.plan.bars, plan_cost, rng, seen)
    assert min(seen[kind] for kind in ("full", "sets" if with_sets else "pattern", "eased")) > 0, seen
    assert seen["refused"] > 100


def proof_text(*steps, sets=()):
    return json.dumps({"sets": list(sets), "steps": list(steps)})


def test_a_false_reduction_is_refused():
    # 50 + 30 + 20 is a full bar, but 50 + 50 fills that room too.
    instance = Instance(100, (76, 50, 40, 30, 24, 20), (1, 2, 1, 2, 1, 1))
    assert "other pieces can fill" in check_certificate(instance, proof_text(["full", [1, 3, 5], 1], ["short"]), 5)
    assert "no full bar" in check_certificate(instance, proof_text(["full", [1, 2], 1], ["short"]), 5)
    assert "no room" in check_certificate(instance, proof_text(["full", [0, 4], 2], ["short"]), 5)
    capped = replace(instance, max_pieces=2)
    assert "swaps are not free" in check_certificate(capped, proof_text(["full", [0, 4], 1], ["short"]), 5)


def test_no_cut_at_any_price_shows_a_third_bar_where_two_do():
    instance = Instance(100, (45, 44, 11, 10), (1, 1, 1, 1), max_pieces=2)
    for duals, dual, ceiling in product(product(range(3), repeat=4), range(4), range(3)):
        for members in ([0, 1, 2], [0, 0, 1, 2], [0, 1, 2, 3]):
            assert check_certificate(
                instance, proof_text(["leaf", duals, [[0, dual]], [ceiling], [], 0], sets=[members]), 3
            )


def test_a_proof_past_the_limit_on_size_is_not_kept(monkeypatch):
    monkeypatch.setattr("worker.solve.bars.proof.MAX_PROOF_BYTES", 20)
    result = judge(ABOVE_THE_LP[0], one_length.branch_and_price(ABOVE_THE_LP[0], Context()), trusted=True)
    assert (result.status, result.proof, result.certificate) == ("optimal", "search", None)


@pytest.mark.parametrize(
    "text", ["", "{}", "null", '{"sets": 1, "steps": []}', '{"sets": [], "steps": [[]]}', "[" * 10**5], ids=len
)
def test_what_is_no_proof_is_refused_in_words(text):
    assert check_certificate(Instance(10, (6,), (3,)), text, 3).startswith("the certificate")


def test_a_check_that_runs_out_of_time_says_so():
    proof = '{"sets": [], "steps": [["leaf", [1], [], [1], [], 0]]}'
    assert check_certificate(Instance(10, (6,), (3,)), proof, 3) is None
    with pytest.raises(NotChecked):
        check_certificate(Instance(10, (6,), (3,)), proof, 3, Allowance(0))


@pytest.mark.parametrize(
    "instance, proof, bound",
    [
        (Instance(10, (5,), (4,)), [["full", [0, 0], 1], ["leaf", [1], [], [2], [], 0]], 3),
        (Instance(6, (3, 2, 1), (2, 2, 2), (), 3), [["full", [0, 0], 1], ["leaf", [0, 1, 1], [], [3], [], 0]], 3),
        (Instance(10, (5, 4, 3, 2), (2, 3, 2, 1)), [["full", [0, 2, 3], 1], ["leaf", [1, 1, 1, 0], [], [2], [], 0]], 4),
        (
            Instance(10, (5,), (2,), setup_cost=1, max_offcut=0),
            {"patterns": 99, "of_patterns": [0], "of_bars": None},
            100,
        ),
    ],
    ids=["fixed bars are paid once", "a cap binds whatever the demand", "a fill may use all the spare", "set-ups"],
)
def test_a_proof_that_a_loose_reading_of_the_rules_would_accept_is_refused(instance, proof, bound):
    assert least_cost(instance) < bound
    assert check_certificate(
        instance, json.dumps({"sets": [], "steps": proof} if isinstance(proof, list) else proof), bound
    )
