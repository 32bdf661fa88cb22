import csv
import random
import time

import pytest

from models.problem.bars.instance import Instance
from models.problem.bars.plan import find_flaw
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.proofs.duals import certified_bound
from producer.readers.instances import read_instances
from tests.support import PUBLIC, fewest_bars, needs_public, random_instance
from tests.worker.solve.cases import ABOVE_THE_LP, hard_instance, optimum, tight_instance, uniform_instance
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.one_length import search as one_length
from worker.solve.bars.branch_and_price.one_length.search import branch_and_price, warm_up
from worker.solve.lp import linear_programme


@pytest.fixture(scope="module", autouse=True)
def compiled():
    warm_up()


def solve(instance, time_limit=60, **options):
    outcome = branch_and_price(instance, Context(time_limit, **options))
    assert find_flaw(instance, outcome.plan) is None
    return outcome


def proved_optimum(instance):
    outcome = solve(instance)
    assert outcome.lower_bound == outcome.plan.bars
    assert check_certificate(instance, outcome.certificate, outcome.lower_bound) is None
    return outcome.plan.bars


def test_agrees_with_brute_force():
    rng = random.Random(1)
    for _ in range(300):
        instance = random_instance(rng, types=6)
        assert proved_optimum(instance) == fewest_bars(instance)


@pytest.mark.parametrize("instance", ABOVE_THE_LP)
def test_proves_one_bar_more_than_the_lp_by_a_search_that_can_be_checked(instance):
    assert proved_optimum(instance) == optimum(instance)
    assert isinstance(solve(instance).certificate, str)


@pytest.mark.parametrize("make", [hard_instance, tight_instance])
@pytest.mark.parametrize("setting", ["default", "always reducing", "highs"])
def test_agrees_with_brute_force_where_the_bound_is_barely_met_or_missed(monkeypatch, make, setting):
    if setting == "always reducing":
        monkeypatch.setattr(one_length, "_FEWEST_TYPES_TO_REDUCE", 0)
    if setting == "highs":
        monkeypatch.setattr(linear_programme, "MOST_DENSE_ROWS", 0)
    rng = random.Random(setting)
    for _ in range(80):
        instance = make(rng)
        assert proved_optimum(instance) == optimum(instance), instance


@pytest.mark.parametrize("full_bars", [1, 10**3, 10**10])
def test_proves_one_bar_more_than_the_lp_at_any_demand(full_bars):
    # Five units may be wasted in all, so all bars but one at most are full, and a full bar has one item type only.
    instance = Instance(132, (44, 33, 12), (2 + 3 * full_bars, 3 + 4 * full_bars, 6 + 11 * full_bars))
    assert proved_optimum(instance) == 3 + 3 * full_bars == instance.material_bound + 1


@pytest.mark.parametrize("demand", [10**3, 10**10])
def test_huge_demands_are_proved_to_the_last_bar(demand):
    rng = random.Random(2)
    for _ in range(15):
        instance = uniform_instance(rng, 30, 10_000, (0.1, 0.6), demand)
        assert proved_optimum(instance) >= instance.material_bound


def test_proves_a_workshop_list_with_decimal_lengths():
    instance = uniform_instance(random.Random(3), 200, 60_000, (0.03, 0.4), 1000)
    assert proved_optimum(instance) >= instance.material_bound


@pytest.mark.parametrize("seed", [69, 71, 138])  # setting the full pairs aside would prove these too
def test_a_bound_that_the_lp_gives_keeps_its_certificate(seed):
    instance = uniform_instance(random.Random(seed), 150, 100, (0.2, 0.75), 1)
    assert certified_bound(instance, solve(instance).certificate) == proved_optimum(instance)


def test_the_unit_does_not_matter():
    assert proved_optimum(Instance(132_999, (44_000, 33_000, 12_000), (2, 3, 6))) == 3


def test_a_seed_gives_the_same_plan_under_any_limit_that_is_not_hit():
    instance = triplets(random.Random(4), 40)
    assert solve(instance, 60, seed=5).plan == solve(instance, 3600, seed=5).plan


def triplets(rng, bars, capacity=1000):
    pairs = [[rng.randint(capacity // 4, capacity * 2 // 5) for _ in range(2)] for _ in range(bars)]
    return Instance.from_items(capacity, [(length, 1) for pair in pairs for length in (*pair, capacity - sum(pair))])


def test_every_report_is_sound_and_no_worse_than_the_last():
    instance, reports = uniform_instance(random.Random(1), 100, 10**5, (0.15, 0.6), 10**4), []
    final = solve(instance, publish=lambda now: reports.append((now.outcome.plan, now.outcome.lower_bound)))
    assert len(reports) > 1
    assert all(find_flaw(instance, plan) is None for plan, _ in reports)
    bounds_then_bars = [bound for _, bound in reports] + [final.plan.bars] + [plan.bars for plan, _ in reports[::-1]]
    assert bounds_then_bars == sorted(bounds_then_bars)


@pytest.mark.parametrize("time_limit", [0, 0.5])
@pytest.mark.parametrize(
    ("types", "capacity", "shares", "demand"),
    [(3000, 10**12, (0.1, 0.7), 50), (700, 10**6, (0.2, 0.4), 3), (40, 10**10, (0.01, 0.2), 10**7)],
)
def test_returns_a_plan_and_a_bound_at_the_time_limit(time_limit, types, capacity, shares, demand):
    instance = uniform_instance(random.Random(6), types, capacity, shares, demand)
    started = time.process_time()
    outcome = solve(instance, time_limit)
    assert time.process_time() - started < time_limit + 1.5
    assert instance.material_bound <= outcome.lower_bound < outcome.plan.bars


@needs_public
def test_agrees_with_the_published_optima():
    with (PUBLIC / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    hard = {"Hard28_BPP14", "Hard28_BPP359", "Hard28_BPP60", "201_2500_NR_0", "201_2500_DI_0", "csAA125_1"}
    quick = [row for row in rows if row["set"] not in ("ai", "ani", "gi", "hard28")]
    for row in quick[::100] + [row for row in rows if row["name"] in hard]:
        path = next(PUBLIC.glob(f"**/{row['set']}/{row['name']}.txt"))
        assert proved_optimum(read_instances(path)[0][0].cut_list.to_instance()) == int(row["upper"]), path
