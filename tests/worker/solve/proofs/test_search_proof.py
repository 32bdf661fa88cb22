"""The checker of proofs by search accepts no false bound, however the proof is damaged."""

import json
import math
import random
from collections import Counter
from itertools import product

import pytest

from models.problem.counting import find_shortage
from models.problem.instance import NO_PLAN, Instance
from models.problem.stock import Stock
from tests.brute_force import all_patterns, least_cost, random_cut_list
from worker.solve.columns.mix_bounds import Requirement
from worker.solve.context import Context
from worker.solve.proofs import bar_worth
from worker.solve.proofs.bar_worth import Patterns, PriceList
from worker.solve.proofs.budget import Offer, best_pivot, falls_short
from worker.solve.proofs.certificates import find_gap
from worker.solve.search import several_lengths
from worker.solve.search.mix_tree import MixTree

# Its LP needs fewer than 2 of the long bars, and a plan needs 3.
ABOVE_THE_LP = Instance.from_stocks([Stock(132, 5), Stock(11, 4)], [(44, 2), (33, 3), (12, 6)])


@pytest.mark.parametrize("cells", [2**23, 40])
def test_the_most_that_a_bar_is_worth_matches_brute_force(cells, monkeypatch):
    monkeypatch.setattr(bar_worth, "_MOST_CELLS", cells)
    rng = random.Random(cells)
    for _ in range(500):
        instance = random_cut_list(rng, most_types=6).to_instance()
        kinds, scale = range(instance.item_types), rng.choice([1, 1, 10**20])
        sets = [({kind for kind in kinds if rng.random() < 0.6}, rng.randint(0, 30)) for _ in range(rng.randint(0, 2))]
        prices = PriceList([scale * rng.choice([0, rng.randint(1, 50), length]) for length in instance.lengths], sets)
        bar, most_waste = rng.choice(instance.stocks).length, rng.choice([0, 3, instance.stock_length])
        rows = [
            row
            for row in all_patterns(instance, bar)
            if bar - sum(map(int.__mul__, row, instance.lengths)) <= most_waste
        ]
        ranked = sorted(
            (tuple(entry for entry in enumerate(row) if entry[1]) for row in rows), key=prices.worth, reverse=True
        )
        excepted = rng.randint(0, 2)
        limits = (instance.stock_length, instance.max_pieces or 2**62, most_waste, ranked[:excepted])
        found = Patterns(instance.lengths, instance.demands, *limits, prices, math.inf).most_worth(bar, 0)
        assert found == max([0, *map(prices.worth, ranked[excepted:])])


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


@pytest.mark.parametrize("with_sets", [True, False])
def test_no_damaged_proof_shows_a_false_bound(with_sets, monkeypatch):
    if not with_sets:
        monkeypatch.setattr(MixTree, "_add_odd_sets", lambda _: False)
    rng, kinds = random.Random(1), Counter()
    while kinds["proofs"] < 100:
        instance = random_cut_list(rng, most_types=5).to_instance() if kinds["proofs"] > 2 else ABOVE_THE_LP
        if len(instance.stocks) < 2 or find_shortage(instance):
            continue
        outcome = several_lengths.least_cost(instance, Context())
        if not outcome.plan or not outcome.certificate or len((proof := json.loads(outcome.certificate))["steps"]) < 2:
            continue
        optimum = least_cost(instance)
        assert find_gap(instance, outcome.certificate, optimum) is None
        kinds.update(["proofs", *["sets"] * len(proof["sets"]), *(step[0] for step in proof["steps"])])
        for _ in range(25):
            text = damaged(proof, rng)
            assert find_gap(instance, text, optimum + 1), (instance, text)
            kinds["refused"] += bool(find_gap(instance, text, optimum))
        assert "open" in find_gap(instance, json.dumps(proof | {"steps": proof["steps"][:-1]}), optimum)
    assert min(kinds["bars"], kinds["sets" if with_sets else "pattern"], kinds["refused"] // 1000) > 0


@pytest.mark.parametrize(
    "text", ["", "{}", "null", '{"sets": 1, "steps": []}', '{"sets": [], "steps": [[]]}', "[" * 10**5], ids=len
)
def test_what_is_no_proof_is_refused_in_words(text):
    assert find_gap(Instance(10, (6,), (3,)), text, 3).startswith("the certificate")


def test_a_check_that_runs_out_of_time_says_so():
    proof = '{"sets": [], "steps": [["leaf", [1], [], [1], [], 0]]}'
    assert find_gap(Instance(10, (6,), (3,)), proof, 3) is None
    with pytest.raises(TimeoutError):
        find_gap(Instance(10, (6,), (3,)), proof, 3, seconds=0)
