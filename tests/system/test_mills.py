"""A surplus, a widest offcut and the order of cutting, through the commands."""

import json
from collections import Counter

import pytest

import cutbench
from tests.support import ROOT

pytestmark = pytest.mark.processes

MILL = "Order,Width,Rolls,Tolerance\nA,1380,140,5%\nB,900,30,10%\nC,1010,45,\n"
PLUGINS = """
import cutbench

@cutbench.method(any_stock=True)
def released(instance, context):
    assert not instance.surplus
    return [[length] for length, demand in instance.items for _ in range(demand)]

@cutbench.method(tolerances=True)
def greedy_for_more(instance, context):
    return [[length] for length, most in zip(instance.lengths, instance.max_demands) for _ in range(most + 1)]
"""


def experiment(keys, *methods):
    block = f"[[instances]]\ngenerate = {{ count = 3, item_types = 4, demands = [5, 20] }}\n{keys}\n"
    return "time_limit = 2\n" + block + "".join(f'[[methods]]\nname = "{name}"\n' for name in methods)


def open_stacks(patterns):
    return max(len(set().union(*patterns[: at + 1]) & set().union(*patterns[at:])) for at in range(len(patterns)))


def test_a_mill_s_plan_keeps_to_both_and_lists_its_surplus(shell):
    command = ("solve", shell.write("mill.csv", MILL), "--stock", 5600, "--label-column", "Order", "--max-offcut", 200)
    answer, cut = json.loads(shell(*command, "--format", "json").stdout), Counter()
    for entry in answer["plan"]:
        assert 5600 - sum(entry["pieces"]) == entry["offcut"] <= 200
        cut.update({label: entry["repeat"] * entry["labels"].count(label) for label in set(entry["labels"])})
    surplus = Counter({each["label"]: each["count"] for each in answer["surplus"]})
    assert cut == Counter(A=140, B=30, C=45) + surplus
    assert surplus and not surplus - Counter(A=7, B=3)
    assert answer["waste"] == 5600 * answer["bars"] - (1380 * 140 + 900 * 30 + 1010 * 45)
    assert all(
        f"{each['count']} × {each['length']} {each['label']}" in shell(*command).stdout for each in answer["surplus"]
    )
    refused = json.loads(shell(*command, "--ignore-column", "Tolerance", "--max-offcut", 10, "--format", "json").stdout)
    assert (refused["status"], refused["message"][:7]) == ("infeasible", "proved:")


def test_a_surplus_is_cut_only_to_save_a_set_up():
    saving, idle = (cutbench.solve({1380: demand}, stock=5600, surplus=4) for demand in (141, 140))
    assert (saving.bars, saving.patterns_used, saving.surplus[0].count_) == (36, 1, 3)
    assert (idle.bars, idle.patterns_used, idle.surplus) == (35, 1, [])


def test_an_experiment_runs_and_verifies_with_both(shell, db):
    shell.env["CUTBENCH_DB"] = db
    shell("run", shell.write("e.toml", experiment('surplus = "20%"\nmax_offcut = 900', "BP", "ME", "MT")))
    assert shell.count("results WHERE method IN ('BP', 'ME') AND status = 'optimal' AND gap_pct = 0") == 6
    assert shell.count("results WHERE status IN ('invalid', 'error')") == 0
    shell("verify", "e")
    whole = json.loads(shell("show", "e", "i04_s0_000", "BP", "--format", "json").stdout)["whole_instance"]
    assert (whole["surplus"], whole["max_offcut"]) == ([demand // 5 for demand in whole["demands"]], 900)
    assert whole["stocks"] == [{"length": 10_000, "cost": 1, "count": None}]


def test_a_method_that_does_not_know_of_them_is_never_scored_for_it(shell):
    plugin = ("--plugin", shell.write("mine.py", PLUGINS))
    for name, remedy in (("released", "add tolerances=True"), ("FFD", "choose one of")):
        refused = shell("submit", shell.write("e.toml", experiment("max_offcut = 900", name)), *plugin, status=2)
        assert remedy in refused.stderr
    shell("run", shell.write("e.toml", experiment("surplus = 2", "released", "greedy_for_more")), *plugin)
    assert shell.count("results WHERE method = 'released' AND status = 'feasible'") == 3
    assert shell.count("results WHERE status = 'invalid' AND message LIKE '%may be cut%'") == 3


def test_the_plan_is_in_the_order_of_cutting():
    bars = cutbench.solve(ROOT / "tests/producer/readers/lists/offcuts.csv", stock=1500, method="FFD", keep_plan=True)
    by_repeats = [{length for length, _ in pattern} for _, pattern in sorted(bars.plan.cuts, reverse=True)]
    answer = bars.as_dict()
    assert (
        answer["open_stacks"]
        == open_stacks([set(entry["pieces"]) for entry in answer["plan"]])
        < open_stacks(by_repeats)
    )
    parts = [(300 + 37 * n, 200 + 53 * (n % 7), 3, f"part {n}") for n in range(14)]
    answer = cutbench.solve(parts, panel="1500x1200", method="FFD", keep_plan=True).as_dict()
    labels = [{piece["label"] for piece in entry["pieces"]} for entry in answer["plan"]]
    assert (answer["open_stacks"], answer["open_stacks_proved"]) == (open_stacks(labels), True)


def test_offcuts_are_gathered_into_one_remnant():
    solution = cutbench.solve(ROOT / "tests/producer/readers/lists/offcuts.csv", stock=1500, min_offcut=50)
    assert (solution.bars, solution.remnants) == (60, {900: 1})
