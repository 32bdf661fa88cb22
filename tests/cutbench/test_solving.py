import csv
import json
import random
import re
import sys
from collections import Counter
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import cutbench
from tests.shell import experiment
from tests.support import HOSTILE, ROOT, reference

pytestmark = pytest.mark.processes


def assert_cuts_exactly(answer, items, stock, kerf=0, trim=0):
    """Checks the printed plan in the user's own numbers."""
    cut = Counter()
    for entry in answer["plan"]:
        pieces = [Fraction(str(piece)) for piece in entry["pieces"]]
        assert sum(pieces) + kerf * (len(pieces) - 1) <= stock - 2 * trim
        for piece in zip(pieces, entry["labels"], strict=True):
            cut[piece] += entry["repeat"]
    assert cut == {(Fraction(str(length)), label): demand for length, demand, label in items}
    assert answer["bars"] == sum(entry["repeat"] for entry in answer["plan"])
    assert answer["waste"] == float(answer["bars"] * stock - sum(length * n for (length, _), n in cut.items()))


@pytest.mark.parametrize("case", reference("cut-lists.json"))
def test_cut_lists_that_other_tools_got_wrong(case):
    solution = cutbench.solve(case["items"], stock=case["stock"], kerf=case["kerf"])
    assert (solution.status, solution.bars) == ("optimal", case["bars"])
    assert_cuts_exactly(solution.as_dict(), [(*item, "") for item in case["items"]], case["stock"], case["kerf"])


@pytest.mark.parametrize("method", ["ME", "MG", "FFD", "GREEDY", "RESIDUAL"])
def test_every_method_respects_kerf_and_trim(method):
    items = [(500, 2, "a"), (1010, 1, "whole bar"), (500.5, 2, "b")]
    answer = cutbench.solve(items, stock=1020, kerf=10, trim=5, method=method).as_dict()
    assert answer["bars"] == 4
    assert_cuts_exactly(answer, items, 1020, 10, 5)


def test_two_hundred_lengths_and_a_hundred_thousand_pieces(shell):
    rng = random.Random(1)
    items = [(length / 10, 500, f"part {n}") for n, length in enumerate(rng.sample(range(2000, 30000), 200))]
    shell.write("big.csv", "length,quantity,label\n" + "".join(f"{length},{n},{label}\n" for length, n, label in items))
    answer = json.loads(
        shell("solve", "big.csv", "--stock", 6000, "--kerf", 3, "--time-limit", 5, "--format", "json").stdout
    )
    assert_cuts_exactly(answer, items, 6000, 3)
    assert answer["lower_bound"] <= answer["bars"] < 1.02 * answer["lower_bound"]


def test_labels_survive_into_every_form_of_the_plan(shell):
    items = [(length, 7, label) for length, label in zip((300, 300, 300, 210, 95), HOSTILE, strict=True)]
    text = "length\tquantity\tlabel\n" + "".join("\t".join(map(str, item)) + "\n" for item in items)

    def solve(*flags):
        return shell("solve", "-", "--stock", 1000, "--method", "FFD", *flags, stdin=text).stdout

    assert_cuts_exactly(json.loads(solve("--format", "json")), items, 1000)
    drawing, sheet = solve(), " ".join(ElementTree.fromstring(solve("--format", "svg")).itertext())
    assert all(label in drawing and label in sheet for label in HOSTILE)
    assert all(words in drawing for words in ("proved least", "yield", "offcut"))
    assert re.search(r"\d × \| +300 +\| +300 +\| +300 +\| +95 +\|", drawing)
    cut = Counter()
    for row in csv.DictReader(solve("--format", "csv").splitlines()):
        cut[row["label"].removeprefix("'")] += int(row["repeat"]) * int(row["count"])
    assert cut == dict.fromkeys(HOSTILE, 7)
    solve("-o", "plan.pdf")
    assert (shell.folder / "plan.pdf").read_bytes().startswith(b"%PDF")
    shell.assert_nothing_left()


def test_inches_are_shown_as_fractions():
    solution = cutbench.solve({'23 5/8"': 4}, stock="8 ft", kerf='1/8"', method="FFD")
    assert (solution.describe(solution.layouts[0]), solution.show(solution.layouts[0].offcut)) == ("4 × 23 5/8", "1")


def test_solve_looks_for_fewer_patterns():
    items = {50: 6, 30: 6, 20: 6}
    own, tidied = (cutbench.solve(items, stock=100, method="FFD", keep_plan=keep) for keep in (True, False))
    assert own.bars == tidied.bars
    assert len(tidied.plan.cuts) < len(own.plan.cuts)


def test_the_api_runs_an_experiment_beside_a_users_own_models_module(shell):
    for name in ("models", "worker", "producer"):
        shell.write(f"{name}.py", "raise SystemExit('the wrong module')")
    shell.write("e.toml", experiment("FFD"))
    script = """
import cutbench
print(cutbench.submit("e.toml").added, len(cutbench.results("e")))
frame = cutbench.run("e.toml", workers=1)
print(len(frame), frame["bars"].dtype, cutbench.summary("e", by="method")["jobs"].tolist())
"""
    assert shell(shell.write("study.py", script), program=sys.executable).stdout == "3 0\n3 Int64 [3]\n"
    shell.assert_nothing_left()


def test_the_api_refuses_bad_input_with_its_own_error():
    for items, options in (([(5, 1)], {}), ([(11, 1)], {"stock": 10}), ([5], {"stock": 10}), ([(5, 1)], {"stok": 10})):
        with pytest.raises(cutbench.InputError):
            cutbench.solve(items, **options)
    assert all(getattr(cutbench, name) for name in cutbench.__all__)


def test_the_trade_off_is_listed_drawn_and_repeatable(shell):
    order = ("solve", ROOT / "examples/order.csv", "--stock", 6500, "--tradeoff")
    answer = json.loads(shell(*order, "--format", "json").stdout)
    points = [(option["bars"], option["patterns_used"]) for option in answer["tradeoff"]]
    assert points == [(23, 5), (24, 4), (26, 3)]
    assert answer["plan"] == answer["tradeoff"][0]["plan"]
    again = cutbench.solve(order[1], stock=6500, tradeoff=True)
    assert again.as_dict()["tradeoff"] == answer["tradeoff"]
    assert [option.status for option in again.tradeoff] == ["optimal", "feasible", "feasible"]
    assert "The fewest patterns found" in again._repr_svg_()
