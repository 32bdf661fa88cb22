"""Prices, counts, remnants and materials, from the command line to the database."""

import json
import random
from collections import Counter

import pytest

import cutbench
from models.problem.bars.counting import find_shortage
from models.problem.bars.plan import find_flaw
from tests.brute_force import random_cut_list
from tests.shell import experiment
from worker.solve.bars.heuristics.first_fit import first_fit_decreasing
from worker.solve.bars.setups.offcuts import Offcuts

PRICED = {
    "stocks": [{"length": 6000, "cost": 41.5}, {"length": 2350, "cost": 0, "count": 2}],
    "items": [[2200, 7, "stile"], [380, 4]],
    "kerf": 3,
}
PLUGIN = """
import cutbench

@cutbench.method
def old(instance, context):
    bars = [[length] for length, demand in instance.items for _ in range(demand)]
    return cutbench.Outcome(bars, lower_bound=instance.material_bound)

@cutbench.method(any_stock=True)
def singly(instance, context):
    return [[length] for length, demand in instance.items for _ in range(demand)]

@cutbench.method(any_stock=True)
def greedy_for_remnants(instance, context):
    return cutbench.Plan.on_stocks((demand, {length: 1}, 1) for length, demand in instance.items)
"""


def test_the_plan_gives_its_cost_and_its_stock(shell):
    answer = json.loads(shell("solve", shell.write("a.json", json.dumps(PRICED)), "--format", "json").stdout)
    assert [answer[key] for key in ("status", "cost", "cost_bound", "lower_bound", "bars")] == [
        "optimal",
        124.5,
        124.5,
        None,
        4,
    ]
    assert Counter(entry["stock_length"] for entry in answer["plan"] for _ in range(entry["repeat"])) == {
        6000: 3,
        2350: 1,
    }
    assert answer["waste"] == 3 * 6000 + 2350 - 7 * 2200 - 4 * 380
    assert [(each["bars"], each["from_rack"]) for each in answer["stock_used"]] == [(3, False), (1, True)]


@pytest.mark.parametrize(
    "items, stock, words",
    [
        ({"2.2 m": 7}, "6 m x 3", "room for 6 of the 7 pieces, so at least 1 cannot be cut"),
        (
            {600: 2, 300: 2, 250: 2},
            "1000x2",
            "add up to 2300 and the bars that can hold one to 2000, so at least 300 more",
        ),
        ({600: 2, 450: 1}, ["1000x2", "300x9"], "need at least 1 more bar of the longest length"),
        ({600: 2, 450: 1}, "1000x2", "at least 3 bars are needed, and the stock has 2"),
    ],
)
@pytest.mark.processes
def test_too_little_stock_is_said_in_plain_words(items, stock, words):
    solution = cutbench.solve(items, stock=stock)
    assert (solution.status, solution.cost, solution.cost_bound) == ("infeasible", None, None)
    assert solution.message.startswith("proved: ")
    assert words in solution.message


@pytest.mark.processes
def test_a_heuristic_that_runs_out_of_stock_claims_no_proof():
    items, stock = {5: 1, 4: 2, 3: 1, 2: 2}, "10x2"
    assert cutbench.solve(items, stock=stock).bars == 2
    solution = cutbench.solve(items, stock=stock, method="FFD")
    assert (solution.status, "not proved" in solution.message) == ("infeasible", True)


@pytest.mark.processes
def test_at_equal_cost_it_takes_less_material_and_leaves_one_long_offcut():
    plan = cutbench.solve({900: 2}, stock=["5000x1@0", "1000x1@0", "950x1@0", "1800x1@0"]).as_dict()["plan"]
    assert [entry["stock_length"] for entry in plan] == [1800]
    plan = cutbench.solve({600: 1, 500: 1, 300: 1, 200: 1}, stock=1000, min_offcut=300).as_dict()["plan"]
    assert sorted((entry["offcut"], entry["remnant"]) for entry in plan) == [(0, False), (400, True)]


def test_gathering_offcuts_keeps_a_plan_whole_and_never_makes_it_worse():
    rng, better = random.Random(0), 0
    for _ in range(1000):
        cut_list = random_cut_list(rng, most_types=6, most_demand=6)
        if not find_shortage(instance := cut_list.to_instance()) and (plan := first_fit_decreasing(instance)):
            offcuts = Offcuts(instance, cut_list.kerf, rng.choice([None, 3, 10]))
            gathered = offcuts.gathered(plan)
            assert (find_flaw(instance, gathered), gathered.cost(instance)) == (None, plan.cost(instance))
            assert offcuts.total(gathered) <= offcuts.total(plan)
            better += offcuts.total(gathered) < offcuts.total(plan)
    assert better > 50


def test_the_rack_after_cutting_serves_the_next_order(shell):
    shell.write("order.csv", "material,length (mm),qty,label\noak,2050,3,$x^<b>\nash,900,1,\n")
    shell.write("rack.csv", "material,length,count,cost,label\nOak,2100,1,0,=A1\nash,3000,2,0,=B1\nelm,700,1,0,\n")
    flags = ("--stock", "6000@40", "--min-offcut", "50cm")
    before = (shell.folder / "rack.csv").read_text()
    assert (
        "is the input"
        in shell(
            "solve", "order.csv", *flags, "--stock-file", "rack.csv", "--write-rack", "./rack.csv", status=2
        ).stderr
    )
    drawn = shell("solve", "order.csv", *flags, "--stock-file", "rack.csv", "--write-rack", "next.csv").stdout
    assert (
        "To buy:\n  1 × 6000 mm oak at 40 = 40\n\nFrom the rack:\n  1 × 2100 mm oak =A1\n  1 × 3000 mm ash =B1\n"
        in drawn
    )
    assert (shell.folder / "rack.csv").read_text() == before
    assert (shell.folder / "next.csv").read_text().splitlines()[1:] == [
        "3000,1,0,'=B1,ash",
        "700,1,0,,elm",
        "1900,1,0,,oak",
        "2100,1,0,,ash",
    ]
    again = json.loads(shell("solve", "order.csv", *flags, "--stock-file", "next.csv", "--format", "json").stdout)
    assert {(entry["material"], entry["stock_length"]) for entry in again["plan"]} == {("oak", 6000), ("ash", 2100)}
    for suffix in ("svg", "pdf"):
        shell("solve", "order.csv", *flags, "--stock-file", "rack.csv", "-o", f"plan.{suffix}")
        assert (shell.folder / f"plan.{suffix}").stat().st_size > 5000


def test_an_experiment_measures_the_gap_on_the_cost(shell, db):
    shell.env["CUTBENCH_DB"], plugin = str(db), ("--plugin", shell.write("mine.py", PLUGIN))
    shell.write("in/a.json", json.dumps(PRICED))
    shell.write(
        "in/short.json",
        json.dumps({"stocks": [{"length": 1000, "count": 2}, {"length": 9}], "items": [[600, 2], [450, 1]]}),
    )
    methods = "".join(f'[[methods]]\nname = "{name}"\n' for name in ("BP", "ME", "singly", "greedy_for_remnants"))
    shell("import-optima", shell.write("known.csv", "instance,lower_bound,best_known\na,100.25,124.5\n"))
    shell("run", shell.write("e.toml", f'[[instances]]\nfiles = "in/*.json"\n{methods}'), "--workers", 1, *plugin)
    columns = "method, status, cost, cost_optimum, gap_pct, lower_bound, optimum, cost_published_lower, stock_types"
    rows = {row[0]: row[1:] for row in shell.rows(f"SELECT {columns} FROM results WHERE instance = 'a'")}
    assert rows["BP"] == rows["ME"] == ("optimal", 124.5, 124.5, 0, None, None, 124.5, 2)
    assert rows["singly"][:4] == ("feasible", 373.5, 124.5, 200)
    assert rows["greedy_for_remnants"][0] == "invalid"
    proved = "SELECT status, proof, cost_bound, cost_optimum FROM results WHERE instance = 'short' AND method = 'BP'"
    assert shell.rows(proved) == [("infeasible", "certificate", None, None)]
    assert "0 faults" in shell("verify", "e").stdout
    assert "at a cost of 124.50, proved least" in shell("show", "e", "a", "BP").stdout
    assert "mean cost" in shell("compare", "e", "singly", "BP").stdout
    shell("report", "e")


def test_a_plug_in_for_one_length_is_refused_what_it_cannot_know(shell):
    plugin = ("--plugin", shell.write("mine.py", PLUGIN))
    for key in ('stock = ["10000", "8000"]', 'stock = "10000x90"', "max_pieces = 3"):
        text = experiment("FFD", "old").replace("generate", f"{key}\ngenerate")
        refusal = shell("submit", shell.write("e.toml", text), *plugin, status=2).stderr
        assert "e.toml:8: each generated instance has" in refusal
        assert "any_stock=True" in refusal
    assert not (shell.folder / "cutbench.db").exists()
    shell.write("a.json", json.dumps(PRICED))
    assert "one endless stock length" in shell("solve", "a.json", "--method", "old", *plugin, status=2).stderr
    text = experiment("old", count=1).replace("generate", 'stock = "10000@2.5"\ngenerate')
    shell("run", shell.write("e.toml", text), "--workers", 1, *plugin)
    ((bars, cost, claimed, bound),) = shell.rows("SELECT bars, cost, cost_claimed_bound, cost_bound FROM results")
    assert (cost, claimed) == (2.5 * bars, bound)


@pytest.mark.processes
def test_generated_stock_is_repeatable_and_leaves_the_pieces_as_they_were(tmp_path):
    plain = {"count": 4, "item_types": 5}
    drawn = plain | {"stock_types": 3, "stock_counts": [2, 9], "stock_costs": [0.008, 0.012]}
    frames = [
        cutbench.run(
            {"name": name, "instances": [{"generate": recipe}], "methods": ["FFD"]}, db=tmp_path / "a.db", workers=1
        )
        for name, recipe in (("a", plain), ("b", drawn), ("c", drawn))
    ]
    one, several, again = (frame.sort_values("instance") for frame in frames)
    assert list(one["pieces"]) == list(several["pieces"])
    assert list(several["fingerprint"]) == list(again["fingerprint"]) != list(one["fingerprint"])
    assert set(several["stock_types"]) == {3}


@pytest.mark.processes
def test_an_instance_with_stock_goes_through_the_api_unchanged():
    instance = cutbench.Instance.from_stocks(
        [cutbench.Stock(100, 9), cutbench.Stock(60, 4, 2)], [(50, 3), (9, 7)], max_pieces=3
    )
    solution = cutbench.solve(instance)
    assert (solution.cut_list.to_instance(), solution.cost, solution.status) == (instance, 26, "optimal")
