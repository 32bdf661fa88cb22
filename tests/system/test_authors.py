"""What the author of a method does: plug-ins of several files, notebooks, and debugging."""

import json
import re
import sys

import pytest

from tests.shell import MISBEHAVING, experiment
from tests.support import ROOT
from worker.solve.plugins.functions import as_plugin

SINGLES = "[[length] for length, demand in instance.items for _ in range(demand)]"
ORDER = (ROOT / "examples" / "order.csv", "--stock", 6000)


def test_the_tutorial_leads_from_a_bug_to_a_convergence_plot(shell):
    page = (ROOT / "docs" / "anytime.md").read_text()
    blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    printed = ""
    for kind, text in blocks:
        if kind in (names := {"python": "search.py", "toml": "search.toml", "json": "order.json"}):
            shell.write(names[kind], text)
        elif kind == "diff":
            old, new = (line[1:] for line in text.splitlines())
            shell.write("search.py", (shell.folder / "search.py").read_text().replace(old, new))
        elif kind == "sh":
            for line in text.splitlines():
                words = line.partition("#")[0].split()[1:]
                if "--debug" in words:
                    assert (shell.start(*words).wait(), "in put_back" in shell.log.read_text()) == (1, True)
                else:
                    printed += shell(*words).stdout
    assert all(words in printed for words in ("6 error", "ValueError", "Where it failed", "mean moves"))
    assert shell.count("results WHERE variant = 'refill' AND gap_pct >= 0") == 6
    assert shell.count("traces JOIN results USING (job_id) WHERE variant = 'refill'") > 12
    assert (shell.folder / "figures" / "gap-over-time.png").exists()


def test_modules_beside_a_plug_in_import_late_and_are_missed_aloud(shell):
    source = "import cutbench\n@cutbench.method{}\ndef mine(instance, context):\n"
    source += "    from lab import plans\n    return plans.singles(instance)\n"
    shell.write("code/lab/__init__.py", "")
    shell.write("code/lab/plans.py", f"import helper\ndef singles(instance): return {SINGLES}")
    shell.write("code/helper.py", "")
    command = (
        "run",
        shell.write("e.toml", experiment("mine", count=1)),
        "--plugin",
        shell.write("code/mine.py", source.format("")),
    )
    assert 'Add depends_on=["helper.py", "lab"]' in shell(*command).stderr
    shell.write("code/mine.py", source.format('(depends_on=["helper.py", "lab"])'))
    assert "depends_on" not in shell("submit", *command[1:]).stderr
    shell.write("code/lab/plans.py", f"def singles(instance): return {SINGLES}[::-1]")
    assert "1 of them new" in shell("submit", *command[1:]).stderr
    assert [row.status for row in shell.rows()] == ["feasible"]
    shell.write("code/models.py", "")
    shell.write("code/mine.py", "from models import Mine")
    assert "not the models.py beside the plug-in" in shell(*command, status=2).stderr


def test_multiprocessing_works_under_every_start_method(shell):
    source = f"""
import multiprocessing, cutbench

def singles(instance, context):
    assert context.time_left() > 0
    return {SINGLES}

@cutbench.method
def pooled(instance, context, start: str):
    multiprocessing.set_start_method(start)
    with multiprocessing.Pool(1) as pool:
        return pool.apply(singles, (instance, context))
"""
    shell.write("e.toml", experiment("pooled\nsweep.start = ['fork', 'spawn', 'forkserver']", count=2))
    shell("run", "e.toml", "--workers", 1, "--plugin", shell.write("mine.py", source))
    assert [(row.status, row.message) for row in shell.rows()] == [("feasible", None)] * 6
    shell.assert_nothing_left()


def test_solve_fails_with_its_method_and_debugs_in_the_terminal(shell):
    for method in ("throw", "cheat"):
        done = shell.start("solve", *ORDER, "--plugin", MISBEHAVING, "--method", method)
        assert done.wait() == 1
    assert ("in throw" in shell.log.read_text(), "hunter2" in shell.log.read_text()) == (True, False)
    script = "script=breakpoint()\nanswer = plan(30)"
    flags = ("--plugin", MISBEHAVING, "--method", "scripted", "--param", script, "--time-limit", 0.001, "--debug")
    assert re.search(
        r"\(Pdb\) 99\n.*30 bars", shell("solve", *ORDER, *flags, stdin="p instance.pieces\nc\n").stdout, re.DOTALL
    )


@pytest.mark.parametrize("flags", [(), ("--debug",)])
def test_a_traceback_begins_in_the_author_s_own_function(shell, flags):
    assert shell.start("solve", *ORDER, "--plugin", MISBEHAVING, "--method", "throw", *flags).wait() == 1
    assert re.findall(r'File ".*", line \d+, in (\w+)', shell.log.read_text())[0] == "throw"


NOTEBOOK = f"""
from __future__ import annotations
import json, multiprocessing, os, typing, warnings
import cutbench

warnings.simplefilter("ignore")
SPARE = {{"bars": 0}}

def singles(instance):
    return {SINGLES}

def mine(instance, context, how: typing.Literal["here", "spawn"] = "here"):
    context.metric("process", os.getpid())
    context.metric("spare", SPARE["bars"])
    if how == "here":
        return singles(instance)
    with multiprocessing.get_context(how).Pool(1) as pool:
        return pool.apply(singles, (instance,))

first, second = (cutbench.solve({{30: 4}}, stock=100, method=mine) for _ in range(2))
SPARE["bars"] = 1
third = cutbench.solve({{30: 4}}, stock=100, method=mine)
spawned = cutbench.solve({{30: 4}}, stock=100, method=mine, params={{"how": "spawn"}})
processes = {{each.metrics["process"] for each in (first, second, third)}}
seen = [first.bars, spawned.bars, len(processes), third.metrics["spare"]]

study = {{"name": "nb", "instances": [cutbench.Instance(100, (30,), (4,))]}}
study["methods"] = ["FFD", {{"name": mine, "grace": 2}}]
frame = cutbench.run(study, workers=1)
seen += [frame["bars"].tolist(), frame["grace"].tolist(), first._repr_svg_().count("<svg")]
for call, given in ((cutbench.submit, study), (cutbench.run, study | {{"time_limit": "x"}})):
    try:
        call(given)
    except cutbench.InputError as error:
        seen.append(str(error)[:28])
print(json.dumps(seen))
"""


def test_a_function_of_the_program_is_a_method_with_the_same_identity_next_time(shell):
    expected = [4, 4, 1, 1, [2, 4], [1, 2], 1, "other workers cannot get a f", "experiment['time_limit']: ti"]
    for moved_down in ("", "\n\n"):
        assert json.loads(shell("-c", moved_down + NOTEBOOK, program=sys.executable).stdout) == expected
        assert shell.count("results") == 2
    shell.assert_nothing_left()


@pytest.mark.parametrize("edit", [("range(demand)", "range(demand + 0)"), ('"bars": 0', '"bars": 5')])
def test_editing_what_a_function_uses_changes_its_identity(edit):
    def identity(source):
        exec(
            source.partition("first, second")[0].replace("warnings.simplefilter", "len"),
            names := {"__name__": "__main__"},
        )
        return as_plugin(names["mine"])[0].code_hash

    assert identity(NOTEBOOK) == identity(NOTEBOOK) != identity(NOTEBOOK.replace(*edit))


def test_the_examples_of_the_api_run(shell):
    first, second = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    printed = shell(shell.write("notebook.py", first + second), program="python").stdout
    assert printed.startswith("optimal 16")
    assert re.search(r"BP +0.0+\none_a_bar +\d+", printed)


LOOP = """
import os, pathlib, shutil, sqlite3, psutil, cutbench

def run(method, **keywords):
    instances = [{"generate": {"count": 2, "item_types": 4}}]
    frame = cutbench.run({"name": "loop", "instances": instances, "methods": [method]}, **keywords)
    with sqlite3.connect(shutil.copy("cutbench.db", "plain copy.db")) as copy:
        assert copy.execute("SELECT (SELECT count(*) FROM leases), count(*) FROM current_results").fetchone() == (0, 2)
    celery = {child.pid for child in psutil.Process().children() if child.cmdline()[-1] == "worker"}
    return set(frame["message"].dropna()), celery

def saying(words):
    def method(instance, context):
        return cutbench.Outcome([[length] for length, demand in instance.items for _ in range(demand)], message=words)
    return method

(first, worker), (second, same) = run(saying("one")), run(saying("two"))
assert (first, second, same) == ({"one"}, {"two"}, worker)
for path in pathlib.Path().glob("cutbench.db*"):
    path.unlink()
assert run(saying("three")) == ({"three"}, worker)
for words in ("four", "five!"):
    pathlib.Path("helper.py").write_text(f"WORDS = {words!r}")
    said, other = run({"name": "helped", "trial": len(words)}, plugins=["mine.py"])
    assert (said, other != worker) == ({words}, True)
    worker = other
psutil.Process(*worker).kill()
assert run({"name": "helped", "trial": 0}, plugins=["mine.py"])[0] == {"five!"}
"""
HELPED = """
import cutbench, helper

@cutbench.method
def helped(instance, context, trial: int = 0):
    bars = [[length] for length, demand in instance.items for _ in range(demand)]
    return cutbench.Outcome(bars, message=helper.WORDS)
"""


def test_a_loop_over_run_keeps_its_worker_for_as_long_as_a_new_one_would_do_the_same(shell):
    shell.write("mine.py", HELPED)
    shell(shell.write("loop.py", LOOP), program=sys.executable)
    shell.assert_nothing_left(within=5)
