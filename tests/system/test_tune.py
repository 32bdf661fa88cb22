"""`cutbench tune`, through the queue."""

import json
import re
import shlex
import signal
import tomllib

from tests.servers import wait_until
from tests.shell import experiment
from tests.support import ROOT

PLUGIN = """
import math, time, cutbench

@cutbench.method
def mine(instance, context, heat: float = 100.0, depth: int = 1, move: str = "shift"):
    time.sleep(0.01)
    assert move != "crash"
    singles = 1 + round(20 * abs(math.log10(heat)) + 10 * abs(depth - 4) + 30 * (move != "swap"))
    pieces = [length for length, demand in instance.items for _ in range(demand)]
    return [[piece] for piece in pieces[:singles]] + [pieces[at : at + 2] for at in range(singles, len(pieces), 2)]
"""
FILE = """
[[instances]]
set = "old"
generate = { count = 12, item_types = 6, seed = 1 }
[[instances]]
set = "new"
generate = { count = 7, item_types = 6, seed = 2 }
[[methods]]
name = "mine"
time_limit = 20
space.heat = { low = 0.01, high = 100.0, log = true }
space.depth = { low = 1, high = 12 }
space.move = ["swap", "shift", "crash"]
"""
JOBS = "SELECT params, instance, cost FROM results WHERE experiment LIKE '%-search' ORDER BY job_id"


def test_any_method_is_tuned_within_its_budget_and_an_interruption_changes_nothing(shell, db):
    command = ["tune", shell.write("e.toml", FILE), "--plugin", shell.write("mine.py", PLUGIN), "--workers", 2]
    command += ["--method", "mine", "--train", "old", "--test", "new", "--budget", 200]
    found, undisturbed = json.loads(shell(*command, "--format", "json").stdout), shell.rows(JOBS)
    assert 180 < found["search"]["jobs"] == len(undisturbed) <= 200
    assert (found["params"]["move"], found["search"]["dropped"] > 15, found["test"]["bars"]["wins"]) == (
        "swap",
        True,
        7,
    )
    tested = shell.rows(
        "SELECT instance_set, avg(gap_pct) FROM results "
        "WHERE experiment LIKE '%out' AND method = 'mine' GROUP BY variant ORDER BY 2"
    )
    assert [(name, round(gap, 9)) for name, gap in tested] == [
        ("new", round(found[side]["gap_mean_pct"], 9)) for side in ("tuned", "given")
    ]

    shell.env["CUTBENCH_DB"] = db.replace("cutbench.db", "other.db")
    first = shell.start(*command)
    wait_until(lambda: shell.count("results") > 50)
    first.send_signal(signal.SIGKILL)
    first.wait()
    (block,) = tomllib.loads(shell(*command).stdout)["methods"]
    assert (block, shell.rows(JOBS)) == ({"name": "mine", **found["params"], "time_limit": 20}, undisturbed)
    assert "0 faults" in shell("verify", found["search"]["experiment"]).stdout
    assert "19 jobs" in shell("submit", "e.toml", "--plugin", "mine.py", "--dry-run").stdout
    assert "give 24 or more" in shell(*command[:-1], 23, status=2).stderr


def test_tune_judges_on_instances_kept_apart_and_prints_a_usable_block(shell):
    block = shell("tune", shell.write("e.toml", experiment("MP\nsolver = 'dive'", count=10)), "--trials", 6).stdout
    (method,) = tomllib.loads(block)["methods"]
    assert (method["name"], method["solver"], len(method["weights"]), 0.05 <= method["keep"] <= 0.2) == (
        "MP",
        "dive",
        4,
        True,
    )
    search, holdout = (
        {row.fingerprint for row in shell.rows() if row.experiment.endswith(part)} for part in ("search", "holdout")
    )
    assert (len(search), len(holdout), search & holdout) == (6, 4, set())
    assert "6 jobs" in shell("submit", shell.write("next.toml", experiment("FFD") + block), "--dry-run").stdout


def test_the_tutorial_leads_from_a_poor_result_to_a_better_ranker(shell):
    page, printed = (ROOT / "docs" / "tuning.md").read_text().partition("## Reference")[0], ""
    for kind, text in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if kind in (names := {"python": "mine.py", "toml": "ranking.toml"}):
            with (shell.folder / names[kind]).open("a") as file:
                file.write(text)
        elif kind == "sh":
            printed = "".join(shell(*shlex.split(line)[1:]).stdout for line in text.splitlines())
        else:
            assert [line for line in text.splitlines() if " ".join(line.split()) not in " ".join(printed.split())] == []
    assert "the tuned setting is better" in printed
