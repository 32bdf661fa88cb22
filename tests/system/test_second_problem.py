"""A problem that fulfils the contract needs no change to the harness."""

import json

import pytest

from tests.support import ROOT

PLUGIN = """
import cutbench

@cutbench.method(problem="coins")
def greedy(instance, context):
    paid = []
    for coin in sorted(instance.coins, reverse=True):
        paid += [coin] * ((instance.amount - sum(paid)) // coin)
    return paid

@cutbench.method(problem="coins")
def table(instance, context, lie: int = 0):
    best = [[]]
    for amount in range(1, instance.amount + 1):
        best.append(min((best[amount - coin] + [coin] for coin in instance.coins if coin <= amount), key=len))
    context.report([1] * instance.amount)
    fewest = [len(paid) for paid in best]
    return cutbench.Outcome(best[-1] if not lie else None, fewest[-1] + lie, fewest)

@cutbench.method(problem="coins")
def short(instance, context):
    return [1]
"""
METHODS = ('name = "greedy"', 'name = "table"', 'name = "table"\nlie = 1', 'name = "short"')


def experiment(*methods, files='"*.json"'):
    return f"[[instances]]\nfiles = [{files}]\n" + "".join(f"[[methods]]\n{method}\n" for method in methods)


@pytest.fixture
def shell(shell):
    shell.env["PYTHONPATH"] = f"{ROOT / 'tests/toy_problem'}:{ROOT}"
    shell.write("coins.py", PLUGIN)
    shell.write("six.json", '{"amount": 6, "coins": [1, 3, 4]}')
    shell.write("fourteen.json", '{"amount": 14, "coins": [1, 5, 9, 10]}')
    shell.write("eight.json", '{"amount": 8, "coins": [1, 6]}')
    return shell


def test_it_goes_through_submit_a_worker_verify_summary_and_copy(shell):
    shell("submit", shell.write("pay.toml", experiment(*METHODS)), "--plugin", "coins.py")
    shell("worker", "--until-empty", "--plugin", "coins.py")
    assert "9 plans and 1 certificate in 12 results: 0 faults" in shell("verify", "pay").stdout
    rows = {row["variant"]: row for row in json.loads(shell("summary", "pay", "--format", "json").stdout)}
    assert rows["greedy"]["gap_mean_pct"] == pytest.approx((50 + 150 + 0) / 3)
    assert rows["table"]["gap_mean_pct"] == 0
    found = json.loads(shell("export", "pay", "--format", "json").stdout)
    assert {(row["variant"], row["status"], row["problem"]) for row in found} == {
        *(("greedy", "feasible", "coins"), ("table", "optimal", "coins")),
        *(("table lie=1", "invalid", "coins"), ("short", "invalid", "coins")),
    }
    assert "[3, 3]" in shell("show", "pay", "six", "table").stdout
    shell("copy", "pay", "--to", "other.db")
    assert "0 faults" in shell("verify", "pay", "--db", "other.db").stdout


def test_an_experiment_and_its_methods_have_one_problem(shell):
    def refusal(*methods, files):
        name = shell.write("pay.toml", experiment(*methods, files=files))
        return shell("submit", name, "--plugin", "coins.py", status=2).stderr

    shell.write("bars.txt", "2\n10\n6\n5\n")
    assert "pay.toml:3: 'six' is for coins, and FFD is for bars" in refusal('name = "FFD"', files='"six.json"')
    assert "'bars' is for bars, and greedy is for coins" in refusal(METHODS[0], files='"bars.txt"')
    assert "use two experiments" in refusal(METHODS[0], files='"six.json", "bars.txt"')
    shell("submit", shell.write("pay.toml", experiment(METHODS[0])), "--plugin", "coins.py")
    assert "is an experiment on coins" in refusal('name = "FFD"', files='"bars.txt"')
