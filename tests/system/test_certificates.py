"""A certificate counts alike whatever the load, and is never dropped in silence."""

import json
import random
import subprocess
import sys

import pytest

from models.job import Limits
from models.problem.bars.instance import Instance
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.stock import Stock
from tests.shell import MISBEHAVING
from tests.support import ROOT
from worker.jobs.supervisor.judging import Judge
from worker.solve.api.context import Context
from worker.solve.bars.branch_and_price.several_lengths.search import least_cost

PLUGIN = ("--plugin", MISBEHAVING)
# Five pieces of 6 and five of 5 need 8 bars of 10. Counting shows 6.
INSTANCE = "[[instances]]\nstock = 10\nitems = [[6, 5], [5, 5]]\n"
LEAF = ["leaf", [2, 1], [], [2], [], 0]


def proving(label, certificate):
    script = f"import json; answer = cutbench.Outcome(plan(0), 8, {certificate})"
    return f"[[methods]]\nname = 'scripted'\nlabel = '{label}'\nscript = '''{script}'''\n"


def long_proof(splits, last=LEAF):
    """Each split leaves a case for another leaf."""
    return f"json.dumps({{'sets': [], 'steps': [['bars', 0, 0, 0], {LEAF}] * {splits} + [{last}]}})"


def by_label(shell):
    return {row.variant: row for row in shell.rows()}


def test_a_proof_that_takes_seconds_to_check_counts_and_one_past_the_size_limit_is_a_claim(shell):
    text = INSTANCE + proving("slow", long_proof(20_000)) + proving("huge", "' ' * 21_000_000 + '[2, 1]'")
    shell("run", shell.write("e.toml", text + proving("wide", "(2 << 20_000, 1 << 20_000)")), *PLUGIN)
    rows = by_label(shell)
    assert (rows["slow"].status, rows["slow"].proof) == ("optimal", "certificate")
    for name in ("huge", "wide"):
        assert (rows[name].status, rows[name].claimed_bound, "limit of 20 MB" in rows[name].message) == (
            "feasible",
            8,
            True,
        )


def test_a_proof_that_its_job_had_no_time_for_is_kept_and_verify_settles_it(shell, db):
    shell.env |= {"CUTBENCH_DB": db, "CUTBENCH_CHECK_SECONDS": "0"}
    text = INSTANCE + proving("true", long_proof(1)) + proving("false", long_proof(1, ["short"]))
    assert "2 results do not count until" in shell("run", shell.write("e.toml", text), *PLUGIN).stderr
    assert {(row.status, row.optimum, "kept for" in row.message) for row in shell.rows()} == {("feasible", None, True)}
    shell("copy", "--to", "copy.db")
    for each in (db, str(shell.folder / "copy.db")):
        shell.env["CUTBENCH_DB"] = each
        assert "bars are long enough" in shell("verify", "e", status=1).stdout
        assert {name: (row.status, row.optimum) for name, row in by_label(shell).items()} == {
            "true": ("optimal", 8),
            "false": ("invalid", 8),
        }
        assert "1 certificate in 2 results: 0 faults" in shell("verify", "e").stdout


def test_our_own_unchecked_proof_is_not_called_checked(monkeypatch):
    monkeypatch.setenv("CUTBENCH_CHECK_SECONDS", "0")
    judge = Judge(Instance(10, (6, 5), (5, 5)), Limits(), trusted=True)
    judge.hear((0.0, None, 8, text := json.dumps({"sets": [], "steps": [LEAF]})))
    result = judge.decide(Context().progress.outcome, 0.0)
    assert (result.lower_bound, result.proof, result.certificate, "kept for" in result.message) == (
        8,
        "search",
        text,
        True,
    )


HEAVY = """
import itertools, json, resource
from models.problem.bars.instance import Instance
from models.problem.allowance import Allowance, NotChecked
from models.problem.bars.proofs.certificates import check_certificate
from models.problem.bars.proofs.duals import certified_bound

instance = Instance.from_items(10_000, [(301 + 7 * n, 3) for n in range(60)])
def leaf(scale=1, sets=0):
    return ["leaf", [scale * each for each in instance.lengths], [[0, 0]] * sets, [scale * 9_980], [], 0]
def proof(*steps):
    return json.dumps({"sets": [[0, 1, 2]], "steps": steps})
deep = [["pattern", [[a, 1], [b, 1], [c, 1]], 0] for a, b, c in itertools.combinations(range(40), 3)]
big = Instance.from_items(8_000_000, [(800_001 + 70_001 * n, 9) for n in range(6)])
for check in (
    lambda allowance: check_certificate(instance, proof(leaf(sets=1500)), 10, allowance),
    lambda allowance: check_certificate(instance, proof(leaf(10**400, 1)), 10, allowance),
    lambda allowance: check_certificate(instance, proof(*deep), 11, allowance),
    lambda allowance: certified_bound(big, [10**400 * each + 1 for each in big.lengths], allowance),
):
    try:
        check(Allowance(1.5))
    except NotChecked:
        pass
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the peak has another unit elsewhere")
def test_small_proofs_cannot_make_the_checker_large():
    code = f"import os, sys; os.fork() and sys.exit(os.wait()[1] > 0)\n{HEAVY}"  # or the peak would include pytest's
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.stderr, int(done.stdout) < 400) == ("", True), done.stdout


def test_every_bound_that_bp_reports_on_several_lengths_has_its_proof():
    rng, reported = random.Random(5), []

    class Listening(Context):
        def report(self, outcome):
            reported.extend([(instance, outcome)] if outcome.lower_bound else [])

    for _ in range(12):
        stocks = [Stock(length, length + rng.randint(-40, 40)) for length in rng.sample(range(700, 1000), 3)]
        instance = Instance.from_stocks(stocks, [(rng.randint(90, 450), rng.randint(1, 9)) for _ in range(12)])
        least_cost(instance, Listening(0.5))
    assert len(reported) > 12
    assert [check_certificate(instance, each.certificate, each.lower_bound) for instance, each in reported] == [
        None
    ] * len(reported)
