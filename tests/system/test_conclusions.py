"""Ways in which right results could become a wrong conclusion, each through the commands."""

import json
import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import cutbench
from tests.released import restore
from tests.shell import BIN, MISBEHAVING, experiment
from tests.support import ROOT

PLUGIN = ("--plugin", MISBEHAVING)


def scripted(label, script):
    return f"scripted\nlabel = '{label}'\nscript = '''{script}'''"


def listed(sizes, *methods, top=""):
    """Instance n has so many item types, each of which fills a bar alone, so that its optimum is their number."""
    items = [[[100, 1], *([99 - each, 1] for each in range(size - 1))] for size in sizes]
    blocks = [f"[[instances]]\nname = 'i{n}'\nstock = {100 + n % 2}\nitems = {own}\n" for n, own in enumerate(items)]
    return "\n".join([top, *blocks, "[[methods]]" + experiment(*methods).partition("[[methods]]")[2]])


def as_json(shell, *arguments):
    return json.loads(shell(*arguments, "--format", "json").stdout)


def row_of(text, name):
    return next(re.split(r"\s{2,}", line) for line in text.splitlines() if line.startswith(f"{name}  "))


def test_a_method_that_mostly_crashes_is_not_the_best_and_keeps_no_credit(shell):
    crashes = scripted("crashes", "context.report(answer := plan(0)); assert instance.item_types == 3")
    cheats = scripted("cheats", "context.report(plan(0)); answer = plan(0)[1:]")
    steady = scripted("steady", "answer = plan(len(plan(0)) + 1)")
    text = experiment(
        "BP", crashes, cheats, steady, count=2, types=(3, 4, 5, 6), top="repetitions = 4\ntime_limit = 50"
    )
    shell("run", shell.write("e.toml", text), *PLUGIN)
    asked = ("table", "e", "--measures", "gap", "--where", "method=scripted")
    for flags in ((), ("--paired", "--where", "variant!=cheats")):
        last_row = shell(*asked, *flags, "--format", "latex").stdout.split("\nall")[1]
        *_, of_crashes, of_steady = (cell for cell in last_row.split("&") if "32 no plan" not in cell)
        assert re.fullmatch(r"\s*[\d.]+ \(24 no plan\)\s*", of_crashes)
        assert r"\textbf" in of_steady
    assert as_json(shell, *asked)[-1]["crashes no plan"] == 24
    for at in ((), ("--at", 40)):
        integrals = {row["variant"]: row["primal_integral_s"] for row in as_json(shell, "summary", "e", *at)}
        assert (integrals["cheats"], integrals["crashes"] >= 0.75 * integrals["cheats"]) == (at[1] if at else 50, True)
    early = as_json(shell, "summary", "e", "--at", 0.001, "--where", "variant=cheats")[0]
    assert (early["invalid"], early["gap_mean_pct"]) == (32, None)
    assert "The filters hide 56 jobs with no plan" in shell(*asked, "--where", "gap_pct>=0").stderr


def test_a_weak_variant_in_a_sweep_changes_no_other_figure_and_labels_show_what_differs(shell):
    sweep = "MP\nsolver = 'dive'\nsweep.keep = [0.03, 0.2]"
    ending = shell("run", shell.write("e.toml", experiment("BP", sweep, count=30))).stdout
    rows = as_json(shell, "export", "e")
    gaps = [row["gap_pct"] for row in rows if row["variant"] == "MP solver=dive"]
    assert any(row["cost"] is None for row in rows)
    name, mean = "MP solver=dive keep=0.2", f"{sum(gaps) / len(gaps):.2f}"
    assert (row_of(ending, name)[2], len(ending.partition("\n\n")[2].splitlines())) == (mean, 2 + 3)
    assert row_of(shell("summary", "e").stdout.split("\n\n")[1], name)[1] == mean
    assert row_of(shell("summary", "e", "--paired").stdout.split("\n\n")[1], name)[1] != mean
    for_programs = as_json(shell, "summary", "e")[-1]
    assert (for_programs["variant"], f"{for_programs['gap_unpaired_pct']:.2f}") == ("MP solver=dive", mean)
    assert for_programs["gap_instances"] < 30
    for spelling in (name, "MP solver=dive"):
        assert as_json(shell, "compare", "e", "BP", spelling)["instances"] == 30
        assert as_json(shell, "summary", "e", "--where", f"variant={spelling}")[0]["jobs"] == 30


def test_a_removed_method_holds_no_mean_on_its_instances(shell):
    shell("run", shell.write("e.toml", experiment("BP", "FFD", "GREEDY", count=3)))
    ending = shell("run", shell.write("e.toml", experiment("BP", "FFD", count=15)))
    assert ("GREEDY" in ending.stdout, "superseded: 3 results of GREEDY" in ending.stderr) == (False, True)
    for flags in ((), ("--paired",), ("--unpaired",)):
        assert [row["gap_instances"] for row in as_json(shell, "summary", "e", *flags)] == [15, 15, 3]
        assert as_json(shell, "table", "e", *flags)[-1]["n"] == 15
    assert "GREEDY GAP %" in as_json(shell, "table", "e", "--where", "variant=FFD,GREEDY")[-1]


def test_old_results_are_told_apart_from_those_of_the_experiment_as_given(shell, db, monkeypatch):
    shell.env["CUTBENCH_DB"] = db
    monkeypatch.chdir(shell.folder)
    source = "import cutbench\n@cutbench.method\ndef mine(instance, context, k: int = 0):\n    return [[9]] * 2 # %d"
    for edition, k, repetitions in ((1, 1, 2), (2, 1, 2), (2, 2, 2), (2, 2, 1)):
        given = {"name": "e", "instances": [{"stock": 10, "items": {9: 2}}], "methods": [{"name": "mine", "k": k}]}
        frame = cutbench.run(
            given | {"repetitions": repetitions}, db=db, plugins=[shell.write("p.py", source % edition)]
        )
        assert list(frame["params"]) == [f'{{"k": {k}}}'] * repetitions
    with pytest.warns(UserWarning, match="5 superseded results"):
        assert sorted(cutbench.results("e", db=db)["superseded"]) == [0, 1, 1, 1, 1, 1]
    for flags in ((), ("--traces",)):
        assert "5 superseded results" in shell("export", "e", *flags).stderr
        assert [row["superseded"] for row in as_json(shell, "export", "e", "--current", *flags)] == [0]
    assert as_json(shell, "query", "SELECT job_id FROM current_results") == [{"job_id": frame["job_id"][0]}]
    assert as_json(shell, "table", "e", "--measures", "plans")[-1]["mine k=2 plans"] == 1
    for_programs = shell("summary", "e", "--format", "json")
    assert (json.loads(for_programs.stdout)[-1]["jobs"], "superseded=0" in for_programs.stderr) == (2, True)


@pytest.mark.skipif(not shutil.which("taskset"), reason="it keeps the workers to one core with taskset")
def test_waiting_for_a_core_is_no_regression_and_hides_none(shell):
    def run(name, slots, work_s):
        spin = f"end = time.process_time() + {work_s}\nwhile time.process_time() < end: pass\nanswer = plan(0)"
        command = [BIN / "cutbench", "run", shell.write(f"{name}.toml", experiment(scripted("spin", spin), count=12))]
        core = str(min(os.sched_getaffinity(0)))
        return shell("-c", core, *command, "--workers", slots, *PLUGIN, program=shutil.which("taskset")).stderr

    assert "this machine has" not in run("calm", 1, 0.03)
    assert "this machine has 1 core for 12 slots" in run("crowded", 12, 0.03)
    run("slower", 12, 0.2)
    found = shell("compare", "calm", "spin", "--to", "crowded", "--fail-on-regression")
    assert ("times as fast" in found.stdout, "Waiting bears on this" in found.stdout) == (False, True)
    assert "jobs waited for a core" in found.stderr
    by_cpu = as_json(shell, "compare", "calm", "spin", "--to", "crowded", "--clock", "cpu")["time"]
    assert by_cpu["candidate"] == pytest.approx(by_cpu["baseline"], 0.25)
    assert as_json(shell, "table", "crowded", "--measures", "cpu-time")[-1]["spin CPU s"] == pytest.approx(
        by_cpu["candidate"]
    )
    shell("compare", "calm", "spin", "--to", "slower", "--fail-on-regression", status=1)


def test_a_worker_warns_of_more_slots_than_cores(shell):
    slots = os.cpu_count() + 1
    assert f"for {slots} slots" in shell("worker", "--concurrency", slots, "--until-empty").stderr


def test_twelve_wins_and_four_equal_losses_could_be_chance(shell):
    one, other = (
        scripted(name, f"answer = [[1] * (10 - (n := instance.stock_length % 100 {test} 4)), *[[1]] * n]")
        for name, test in (("one", "<"), ("other", ">="))
    )
    instances = "".join(f"[[instances]]\nstock = {100 + n}\nitems = [[1, 10]]\n" for n in range(16))
    text = instances + "[[methods]]" + experiment(one, other).partition("[[methods]]")[2]
    ending = " ".join(shell("run", shell.write("e.toml", text), *PLUGIN).stdout.split())
    assert "one comes first, but not clearly" in ending
    assert "beats other on 12 and loses on 4 (Wilcoxon, p = 0.077)" in ending
    assert "could be chance" in " ".join(shell("compare", "e", "one", "other", "--fail-on-regression").stdout.split())


@pytest.mark.parametrize("sizes", [range(2, 16), range(2, 42)], ids=["each", "ranges"])
def test_a_size_is_never_the_label_of_others(shell, sizes):
    shell("run", shell.write("e.toml", listed(sizes, "FFD", "GREEDY")))
    shell("report", "e", "--figures", "figures")
    by_size = (shell.folder / "report.html").read_text().partition("The summary by size")[2].partition("</table>")[0]
    rows = re.findall(r"<tr><td[^>]*>FFD<td[^>]*>(\d+)(?:–(\d+))?<td[^>]*>(\d+)<", by_size)
    covered = [range(int(low), int(high or low) + 1) for low, high, _ in rows]
    assert ([size for own in covered for size in own], list(map(len, covered))) == (
        list(sizes),
        [int(jobs) for *_, jobs in rows],
    )
    texts = set(ElementTree.parse(shell.folder / "figures" / "gap-by-size.svg").getroot().itertext())
    assert {f"{low}–{high}" for low, high, _ in rows if high} <= texts


@pytest.mark.parametrize("revision", ["0001", "0002"])
def test_an_upgrade_reruns_nothing_and_mixed_versions_get_a_note(shell, db, revision):
    shell.env["CUTBENCH_DB"] = db
    restore(db, revision)
    (spec,) = as_json(shell, "query", "SELECT spec FROM experiments WHERE name = 'first'")
    ending = shell("run", shell.write("first.toml", spec["spec"]))
    assert ("0 of them new" in ending.stderr, "versions" in ending.stderr) == (True, False)
    shell("run", shell.write("first.toml", spec["spec"] + '\n[[methods]]\nname = "GREEDY"'))
    for command in ("summary", "table", "compare"):
        notes = shell(command, "first").stderr
        assert re.search(rf"mixed.*0\.1\.0 \(format {revision}\) for .*; 0\.3\.0 \(solvers \w+\) for GREEDY", notes)
    versions = {(row["cutbench_version"], row["solvers_digest"][:7]) for row in as_json(shell, "export", "first")}
    assert ({version for version, _ in versions}, ("0.1.0", "format ") in versions) == ({"0.1.0", "0.3.0"}, True)
    assert (shell("--version").stdout, cutbench.__version__) == ("cutbench 0.3.0\n", "0.3.0")


def test_results_of_an_edited_solver_get_a_note(shell):
    shell("run", shell.write("e.toml", experiment("FFD", count=1)))
    for package in ("cutbench", "models", "producer", "worker"):
        shutil.copytree(ROOT / package, shell.folder / "checkout" / package)
    subprocess.run("echo '# edited' >> checkout/worker/solve/methods/ffd.py", shell=True, cwd=shell.folder, check=True)
    shell.env["PYTHONPATH"] = str(shell.folder / "checkout")
    notes = shell("run", shell.write("e.toml", experiment("FFD", count=2))).stderr
    assert len(set(re.findall(r"0\.3\.0 \(solvers (\w+)\) for FFD", notes))) == 2
