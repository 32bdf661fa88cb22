"""The complete search by itself: no dives, no greedy plans, and in turn no cuts and no limit on waste."""

import random

import numpy as np
import pytest

from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from tests.worker.solve.cases import as_pairs, hard_instance, has_plan, optimum, patterns_of, tight_instance
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.one_length import node, tree
from worker.solve.bars.branch_and_price.one_length.node import Node, refute
from worker.solve.bars.columns import pricing
from worker.solve.bars.columns.master import Master
from worker.solve.bars.proof import Proof
from worker.solve.bars.scaled import Problem, to_plan


@pytest.fixture(params=["waste limited", "waste free"])
def waste(request, monkeypatch):
    if request.param == "waste free":
        monkeypatch.setattr(pricing.Pricer, "can_limit_waste", False)


@pytest.fixture(params=["cuts", "no cuts"])
def cuts(request, monkeypatch):
    if request.param == "no cuts":
        monkeypatch.setattr(tree, "violated_subset_rows", lambda *_: [])


def search(instance, bars):
    problem = Problem.of(instance)
    a_bar_a_piece = [(demand, ((item_type, 1),)) for item_type, demand in enumerate(instance.demands)]
    (incumbent := Incumbent(problem, instance.material_bound)).offer(a_bar_a_piece)
    searched = tree.Tree(Node(problem.demands, bars), Master(problem, [], Context(60)), incumbent)
    searched.search(work=10**18)
    return searched, incumbent


@pytest.mark.usefixtures("waste", "cuts")
@pytest.mark.parametrize("make", [hard_instance, tight_instance])
def test_finds_the_optimum_and_rules_out_a_bar_less(monkeypatch, make):
    monkeypatch.setattr(node, "fill_bars", lambda *_: [])
    monkeypatch.setattr(tree, "_NODES_BEFORE_FIRST_RESTART", 4)
    rng = random.Random(1)
    for _ in range(40):
        instance = make(rng)
        fewest = optimum(instance)
        searched, incumbent = search(instance, fewest)
        assert not searched.exhausted
        assert incumbent.cost == fewest
        assert find_flaw(instance, to_plan(instance, incumbent.plan)) is None
        refuted = search(instance, fewest - 1)[0]
        assert refuted.exhausted, instance
        assert check_certificate(instance, Proof(refuted.argument, instance.item_types).text, fewest) is None


@pytest.mark.usefixtures("waste")
def test_a_node_with_caps_and_cuts_is_ruled_out_only_if_it_has_no_plan():
    rng, ruled_out = random.Random(2), 0
    for _ in range(200):
        instance = hard_instance(rng) if rng.random() < 0.3 else tight_instance(rng, bars=3)
        problem, bars = Problem.of(instance), optimum(instance)
        master = Master(problem, [], Context(60))
        master.replace_subset_rows(
            np.array([[rng.randint(0, 1) for _ in instance.lengths] for _ in range(3)], np.int64)
        )
        joint = {as_pairs(counts) for counts in patterns_of(instance) if sum(counts) > 1}
        current = Node(problem.demands, bars)
        for _ in range(4):
            if refute(current, master):
                ruled_out += 1
                assert not has_plan(instance, bars, current.caps), (instance, current.caps)
                break
            if used := sorted(joint.intersection(master.solution()[0].unpack()) - current.caps.keys()):
                current = current.split(rng.choice(used), rng.choice([0, 0, 1]))[0]
    assert ruled_out > 20


def test_a_node_that_cannot_be_decided_is_never_counted_as_ruled_out(monkeypatch):
    monkeypatch.setattr(tree, "refute", lambda node, master: refute(node, master) and None)
    monkeypatch.setattr(tree.Tree, "_refute_by_subset_rows", lambda *_: None)
    monkeypatch.setattr(tree.Tree, "_children", lambda *_: [])
    instance = hard_instance(random.Random(1))
    assert not search(instance, instance.material_bound)[0].exhausted
