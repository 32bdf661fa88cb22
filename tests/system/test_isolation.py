"""No job spoils another: of another method in any way, or of its own method by what it leaves behind."""

import json
import os
import signal
import sys

import psutil
import pytest

from tests.servers import wait_until
from tests.shell import MISBEHAVING, experiment

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, processes are neither forked nor adopted")
PLUGIN = ("--plugin", MISBEHAVING)
HEAD = """
import os, resource, signal, subprocess, sys, time
import cutbench

def singles(instance):
    return [[length] for length, demand in instance.items for _ in range(demand)]

def surroundings():
    os.umask(mask := os.umask(0))
    return repr([
        os.getcwd(), signal.getitimer(signal.ITIMER_REAL), signal.getitimer(signal.ITIMER_PROF), mask,
        signal.getsignal(signal.SIGUSR1), signal.pthread_sigmask(signal.SIG_BLOCK, ()), os.environ.get("LEFT"),
        os.nice(0), resource.getrlimit(resource.RLIMIT_NOFILE), sys.stdout.closed, sys.gettrace(),
    ])
"""
RUDENESS = {
    "folder": "os.chdir('/proc')",
    "alarm": "signal.setitimer(signal.ITIMER_REAL, 0.02); signal.setitimer(signal.ITIMER_PROF, 500)",
    "handler": "signal.signal(signal.SIGUSR1, print); signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])",
    "variable": "os.environ['LEFT'] = os.environ['PATH'] = 'over'; os.umask(0o777)",
    "allowances": "os.nice(3); resource.setrlimit(resource.RLIMIT_NOFILE, (200, 200))",
    "streams": "sys.stdout.close(); sys.settrace(lambda *_: None)",
    "exiting child": "os.waitpid(pid, 0) if (pid := os.fork()) else sys.exit(0)",
    "returning child": "os.fork() or time.sleep(0.01)",
}


def run(shell, source, *methods, count=4, top="", more=()):
    plugin = shell.write("mine.py", HEAD + source)
    shell(
        "run",
        shell.write("e.toml", experiment(*methods, count=count, top=top)),
        "--workers",
        1,
        "--plugin",
        plugin,
        *more,
    )
    shell.assert_nothing_left()
    by_method = {}
    for row in shell.rows():
        by_method.setdefault(row.method, []).append(row)
    return by_method


def test_what_a_job_changes_reaches_no_later_one_and_what_was_prepared_stays(shell):
    source = f"""
def load():
    open("loads", "a").write("x")

@cutbench.method(prepare=load)
def rude(instance, context, how: str):
    before = surroundings()
    time.sleep(0.03)
    exec({RUDENESS!r}[how])
    return cutbench.Outcome(singles(instance), message=before)

@cutbench.method
def polite(instance, context):
    time.sleep(0.03)
    return cutbench.Outcome(singles(instance), message=surroundings())
"""
    rows = run(shell, source, "ME", "polite", f"rude\nsweep.how = {json.dumps(list(RUDENESS))}")
    assert {(row.status, row.attempts) for row in rows["ME"]} == {("optimal", 1)}
    assert {(row.bars - row.pieces, row.attempts, row.message) for row in rows["rude"] + rows["polite"]} == {
        (0, 1, rows["polite"][0].message)
    }
    assert (shell.folder / "loads").read_text() == "x"


def test_what_a_plug_in_does_as_it_loads_reaches_no_other_method(shell):
    spoiler = """
import os, signal, sys, cutbench
os.chdir("/proc")
os.environ["LEFT"] = "over"
if "--workers" not in sys.argv:  # the command itself loads it too
    signal.alarm(2)
    TABLE = b"x" * 300_000_000
    cutbench.Plan.bars = property(lambda plan: 1 / 0)

@cutbench.method
def spoiler(instance, context):
    return None
"""
    source = """
@cutbench.method
def polite(instance, context):
    assert cutbench.Plan.from_bars(singles(instance)).bars and "LEFT" not in os.environ and os.path.exists("mine.py")
    return singles(instance)
"""
    rows = run(shell, source, "FFD", "polite", "spoiler", more=("--plugin", shell.write("spoiler.py", spoiler)))
    assert [(bool(row.bars), row.peak_mb < 200) for row in rows["FFD"] + rows["polite"]] == [(True, True)] * 8
    assert min(row.peak_mb for row in rows["spoiler"]) > 300


def test_a_leak_adds_up_in_no_method(shell):
    source = """
HOARD = []
@cutbench.method
def leaky(instance, context):
    HOARD.append(b"x" * 60_000_000)
    return singles(instance)
"""
    rows = run(shell, source, "FFD", "leaky", count=12, top="memory_limit = 100")
    for method, most in (("FFD", 5), ("leaky", 15)):
        peaks = [row.peak_mb for row in rows[method]]
        assert max(peaks) - min(peaks) < most
    assert all(row.bars and "left 60 MB in use" in row.message for row in rows["leaky"])


@pytest.mark.parametrize("linger", [0, 30], ids=["unseen", "seen"])
def test_a_plan_counts_if_it_came_before_the_overrun_whenever_that_is_noticed(shell, linger):
    source = f"""
@cutbench.method
def greedy(instance, context, early: bool):
    bars = singles(instance)
    if early:
        context.report(bars)
    len(b"x" * 30_000_000) if not {linger} else globals().update(hoard=b"x" * 30_000_000)
    context.report(bars := [bars[0] + bars[1], *bars[2:]])
    time.sleep({linger})
    return bars
"""
    rows = run(shell, source, "greedy\nsweep.early = [false, true]", top="memory_limit = 20")["greedy"]
    assert {(row.params, row.status, row.bars and row.bars - row.pieces, row.message) for row in rows} == {
        ('{"early": false}', "memory", None, "stopped at the memory limit of 20 MB"),
        ('{"early": true}', "feasible", 0, "stopped at the memory limit of 20 MB"),
    }


@pytest.mark.parametrize("top", ["", "threads = 2"], ids=["forked", "spawned"])
def test_a_child_in_a_new_session_ends_with_a_job_that_crashes(shell, top):
    source = """
@cutbench.method
def deserter(instance, context):
    subprocess.run("sleep 600 >/dev/null 2>&1 &", shell=True, start_new_session=True)
    os.kill(os.getpid(), signal.SIGSEGV)
"""
    plugin = ("--plugin", shell.write("mine.py", HEAD + source))
    shell("submit", shell.write("e.toml", experiment("deserter", count=1, top=top)), *plugin)
    shell.start("worker", "--concurrency", 1, *plugin)
    wait_until(lambda: shell.count("results"))
    assert (shell.rows()[0].status, shell.processes("sleep 600")) == ("error", [])


def test_a_child_in_a_new_session_ends_with_a_worker_that_is_killed(shell):
    script = "subprocess.Popen(['sleep', '600'], start_new_session=True); time.sleep(600)"
    command = shell.start("run", shell.write("e.toml", experiment(f'scripted\nscript = "{script}"', count=1)), *PLUGIN)
    wait_until(lambda: shell.processes("sleep 600"))
    command.kill()
    shell.assert_nothing_left(within=20)


def test_a_parallel_kernel_can_be_warmed_in_prepare(shell):
    source = """
import numba, numpy

@numba.njit(parallel=True)
def total(values):
    result = 0
    for at in numba.prange(len(values)):
        result += values[at]
    return result

@cutbench.method(prepare=lambda: total(numpy.arange(3)) and None)
def parallel(instance, context):
    assert total(numpy.array(instance.demands)) == instance.pieces
    return singles(instance)
"""
    assert {(row.status, row.attempts) for row in run(shell, source, "parallel")["parallel"]} == {("feasible", 1)}


@pytest.mark.skipif(os.geteuid(), reason="only root can join groups")
def test_a_user_in_many_groups_has_its_memory_measured(shell):
    code = "import os; os.setgroups(range(10**9, 10**9 + 600)); from cutbench.cli.main import main; main()"
    shell("-c", code, "run", shell.write("e.toml", experiment("FFD", count=1)), program="python")
    assert shell.rows()[0].peak_mb > 10


def oldest(processes):
    return min(processes, key=lambda process: (process.create_time(), process.pid))


VICTIMS = {
    "dispatcher": lambda shell: oldest(shell.processes("worker.dispatcher")),
    "root fork server": lambda shell: oldest(shell.processes("worker.jobs.process.root_fork_server")),
    "fork server": lambda shell: oldest(shell.processes("worker.jobs.process.root_fork_server")).children()[0],
    "slot": lambda shell: shell.slots()[0],
    "celery": lambda shell: psutil.Process(shell.slots()[0].ppid()),
}


@pytest.mark.parametrize("victim", VICTIMS)
def test_a_frozen_process_is_replaced(shell, victim):
    """The job's own process is killed, so that it needs them all to run again."""
    shell.env["CUTBENCH_LEASE_SECONDS"] = "3"
    command = shell.start("run", shell.write("e.toml", experiment("gated", count=1)), "--workers", 1, *PLUGIN)
    (started,) = wait_until(lambda: list(shell.folder.glob("gate.started.*")))
    VICTIMS[victim](shell).suspend()
    os.kill(int(started.suffix[1:]), signal.SIGKILL)
    shell.write("gate", "")
    assert (command.wait(100), bool(shell.rows()[0].bars)) == (0, True)
    shell.assert_nothing_left(within=10)
