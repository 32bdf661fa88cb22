"""Follows docs/cluster.md on a Docker engine, with faults: python -m benchmarks.compose.check."""

import csv
import io
import os
import shutil
import subprocess
import time
from pathlib import Path
from urllib.request import urlopen

from benchmarks.common import INSTANCES, cutbench, scratch
from benchmarks.compose import stand_ins
from benchmarks.compose.project import ROOT, Project, docker, wait_until
from producer.public.sets import ALL_SETS, members_of

OWNER = 1234  # a user whom the image does not know
SET = "waescher"
COMPARED = ("instance", "variant", "status", "bars", "lower_bound", "patterns_total", "patterns_kept")
PAPER = "results WHERE experiment = 'paper'"
PLUGIN = """
import time
import cutbench

def singly(instance):
    return [[length] for length, demand in instance.items for _ in range(demand)]

@cutbench.method
def slow(instance, context, seconds: float = 15.0):
    time.sleep(seconds)
    return singly(instance)

@cutbench.method
def busy(instance, context):
    end = time.process_time() + 1
    while time.process_time() < end:
        pass
    return singly(instance)

@cutbench.method
def hungry(instance, context):
    held = [bytearray(b"x") * 2**26 for _ in range(32)]
    return singly(instance)
"""


def submit(project: Project, name: str, text: str) -> None:
    (project.folder / f"{name}.toml").write_text(text)
    project.cutbench("submit", f"{name}.toml")


def generated(count: int, *methods: str) -> str:
    blocks = "".join(f'[[methods]]\nname = "{method}"\n' for method in methods)
    return f"priority = 1\n[[instances]]\ngenerate = {{ count = {count}, item_types = 4 }}\n{blocks}"


def finish(project: Project, name: str, jobs: int, seconds: float = 600) -> None:
    wait_until(lambda: project.count(f"results WHERE experiment = '{name}'") == jobs, seconds, f"the end of {name}")


def compiled_files(project: Project) -> str:
    listing = "find /home/cutbench/.cache -name '*.nb?' -printf '%p %T@\\n' | sort"
    return docker("exec", project.containers("worker")[0], "sh", "-c", listing)


def from_up_to_a_report(project: Project) -> str:
    project("up", "--build", "--detach")
    wait_until(lambda: project.count("pg_views WHERE viewname = 'results'"), 120, "the first submit")
    finish(project, "demo", 120)
    assert "ME" in project.cutbench("summary", "demo").stdout
    project.cutbench("report", "demo", "--figures", "figures")
    assert {path.stat().st_uid for path in (project.folder / "report.html", *project.folder.glob("figures/*"))} == {
        OWNER
    }
    assert b"demo" in urlopen("http://127.0.0.1:8050/progress").read()
    states = {docker("inspect", "--format={{.State.Health.Status}}", each) for each in project.containers("worker")}
    assert (len(project.worker_names()), states) == (4, {"healthy"})
    return "four workers ran the demo, and its report is on the host, owned by the user"


def own_work(project: Project) -> str:
    where, mirror = ALL_SETS[SET], project.folder / "mirror"
    (target := mirror / where.repository.folder / where.folders[0]).mkdir(parents=True)
    for member in members_of(SET):
        shutil.copy(INSTANCES / "bpplib" / SET / f"{member.name}.txt", target)
    for command in ("init", "add .", "-c user.name=check -c user.email=check@localhost commit --message=sets"):
        subprocess.run(["git", *command.split()], cwd=mirror, check=True, capture_output=True)
    for path in (mirror, *mirror.rglob("*")):
        os.chown(path, OWNER, OWNER)
    project.cutbench("instances", "get", SET, "--source", "mirror")
    shutil.copy(ROOT / "examples/plugins/best_fit.py", project.folder)
    (project.folder / "faults.py").write_text(PLUGIN)
    image = docker("inspect", "--format={{.Image}}", project.containers("worker")[0])
    project.variables["PLUGINS"] = "best_fit.py:faults.py"
    project("up", "--detach")
    submit(project, "mine", f'[[instances]]\nset = "{SET}"\n[[methods]]\nname = "best_fit"\n')
    finish(project, "mine", len(members_of(SET)))
    assert project.count("results WHERE experiment = 'mine' AND gap_pct >= 0") == len(members_of(SET))
    assert image == docker("inspect", "--format={{.Image}}", project.containers("worker")[0])
    return "a plug-in ran on a fetched set, with no image rebuilt"


def strike(project: Project) -> None:
    """Each worker meets another fault, which lasts longer than a lease."""
    wait_until(lambda: project.count("leases WHERE busy > 0") == 4, 120, "four busy workers")
    (stopped, killed, cut_off, frozen), network = project.containers("worker"), f"{project.name}_default"
    docker("pause", frozen)
    docker("network", "disconnect", network, cut_off)
    docker("kill", killed)
    docker("stop", stopped)
    assert docker("inspect", "--format={{.State.ExitCode}}", stopped) == "0"
    time.sleep(30)
    docker("start", stopped, killed)
    docker("unpause", frozen)
    docker("network", "connect", network, cut_off)
    wait_until(lambda: len(project.worker_names()) == 4, 120, "the return of all four")


def faults(project: Project) -> str:
    """Slow jobs go first, so that each fault surely meets a job. The same faults then strike `paper`."""
    (override := project.folder / "one-name.yml").write_text("services:\n  worker:\n    hostname: node\n")
    project.files.append(override)
    project("up", "--detach")
    wait_until(lambda: len(project.worker_names()) == 4, 120, "four workers of one host name")
    before = compiled_files(project)
    submit(project, "slow", generated(4, "slow"))
    strike(project)
    finish(project, "slow", 4)
    project.cutbench("submit", "paper")
    wait_until(lambda: project.count(PAPER) > 100, 300, "the start of paper")
    strike(project)
    docker("restart", *project.containers("redis"))
    done = project.count("results")
    assert project.count(PAPER) < 1500, "paper ended before the last fault"
    project("down")
    project.files.remove(override)
    project("up", "--detach")
    assert project.count("results") >= done
    finish(project, "paper", 1500, 1800)
    project.cutbench("verify", "paper")
    assert before == compiled_files(project) != ""
    lost = project.count("attempts WHERE ending = 'lost'")
    assert lost >= 1
    return f"`paper` ended under the faults, with {lost} attempts lost; verify passes, and nothing was compiled again"


def undisturbed(project: Project) -> str:
    def outcomes(table: str) -> list[list[str]]:
        return sorted([row[column] for column in COMPARED] for row in csv.DictReader(io.StringIO(table)))

    cutbench("run", "paper", "--db", database := project.folder / "undisturbed.db")
    theirs = outcomes(cutbench("export", "paper", "--format=csv", "--db", database))
    ours = outcomes(project.cutbench("export", "paper", "--format=csv").stdout)
    assert ours == theirs, [pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    return f"its {len(ours):,} results equal those of an undisturbed run on the host"


def limits(project: Project) -> str:
    project.variables |= {"WORKERS": "1", "CPUS": "0.5", "MEMORY": "700m", "SLOTS": "2"}
    project("up", "--detach")
    submit(project, "limited", generated(2, "busy", "hungry"))
    finish(project, "limited", 4)
    log = project("logs", "worker").stdout
    assert "is limited to 0.5 cores for 2 slots" in log and "is limited to 700 MB" in log, log
    assert "jobs waited for a core" in project.cutbench("summary", "limited").stderr
    assert project.count("results WHERE method = 'hungry' AND status = 'memory' AND message LIKE '%700 MB%'") == 2
    project.variables |= {"CPUS": "1", "MEMORY": "0"}
    alone = project("run", "--rm", "worker", "worker", "--until-empty").stderr
    assert "with 1 slot." in alone, alone
    return "under limits, the worker warns, the summary notes the waits, and a job that is too large ends as `memory`"


def main() -> None:
    stand_ins.build_missing()
    with scratch() as folder:
        os.chown(folder, OWNER, OWNER)
        with Project(Path(folder)) as project:
            for step in (from_up_to_a_report, own_work, faults, undisturbed, limits):
                began = time.monotonic()
                print(f"{step(project)} ({time.monotonic() - began:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
