"""The commands, as a user runs them, on the embedded stack."""

import json
import os
import signal
import sys

import pytest

from models.store.database import Database
from models.store.locations import database_key, database_url
from tests.servers import wait_until
from tests.shell import MISBEHAVING, experiment
from tests.stored import execute
from tests.support import HOSTILE

PLUGIN = ("--plugin", MISBEHAVING)


def test_from_a_new_file_to_the_answers(shell, db):
    shell.env["CUTBENCH_DB"] = db
    for name in ("models", "worker", "producer", "celery", "random"):
        shell.write(f"{name}.py", "raise SystemExit('the wrong module')")
    shell("new", "mine")
    assert "80 jobs" in shell("submit", "mine.toml", "--dry-run").stdout
    assert "GAP" in shell("run", "mine.toml").stdout
    shell.assert_nothing_left()
    rows = json.loads(shell("export", "mine", "--format", "json").stdout)
    assert len(rows) == 80
    assert all(row["gap_pct"] == 100 * (row["bars"] - row["optimum"]) / row["optimum"] for row in rows if row["bars"])
    assert {row["status"] for row in rows if row["method"] == "ME"} == {"optimal"}
    assert "0 of them new" in shell("run", "mine.toml").stderr
    by_keep = json.loads(shell("summary", "mine", "--by", "keep", "--where", "method=MP", "--format", "json").stdout)
    assert [(row["keep"], row["jobs"]) for row in by_keep] == [(0.1, 20), (0.2, 20)]
    assert "ME is better" in shell("compare", "mine", "ME", "FFD", "--fail-on-regression", status=1).stdout
    shell("compare", "mine", "FFD", "ME", "--fail-on-regression", "--judge", "bars")
    assert "proved least" in shell("show", "mine", "i04_s1_003", "ME").stdout
    assert "0 faults" in shell("verify", "mine").stdout
    shell("delete", "mine", status=2)
    shell("delete", "mine", "--yes")
    assert json.loads(shell("list", "--format", "json").stdout) == []


def test_verify_finds_what_was_tampered_with(shell):
    shell("run", shell.write("e.toml", experiment("ME", count=10)))
    with Database(shell.env["CUTBENCH_DB"]) as database:
        first, second = (row[0] for row in shell.rows("SELECT job_id FROM results WHERE proof = 'certificate' LIMIT 2"))
        execute(database, f"UPDATE plans SET certificate = '[1, 0, 0, 0]' WHERE job_id = {first}")
        execute(database, f"UPDATE plans SET plan = replace(plan, '[[', '[[1') WHERE job_id = {second}")
    found = shell("verify", "e", status=1).stdout
    assert (f"job {first} " in found, "certificate shows a bound" in found, "fails the check" in found) == (
        True,
        True,
        True,
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "bad.toml"],
        ["run", "demoo"],
        ["submit", "files.toml"],
        ["run", "demo", "--workers", "0"],
        ["run", "demo", "--broker", "amqp://x"],
        ["solve", "cut.csv", "--stock", "100"],
        ["solve", "cut.csv", "--stock", "900", "--time-limit", "nan"],
        ["summary", "demo"],
        ["frobnicate"],
    ],
    ids=" ".join,
)
def test_bad_input_gets_one_line_and_stores_nothing(shell, arguments):
    shell.write("bad.toml", experiment("FFD", "MP\nkeep = 7.5"))
    shell.write("cut.csv", "length,quantity\n500,2\n")
    shell.write("files.toml", experiment("FFD") + '[[instances]]\nfiles = "*.csv"\nstock = 100\n')
    done = shell(*arguments, status=2)
    assert (done.stdout, done.stderr.count("\n"), done.stderr[:7]) == ("", 1, "error: ")
    assert not list(shell.folder.glob("*.db*"))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_nothing_and_the_same_command_resumes(shell, ending):
    command = ("run", shell.write("e.toml", experiment("FFD", "gated", count=2)), "--workers", 3, *PLUGIN)
    run = shell.start(*command)
    wait_until(lambda: len(list(shell.folder.glob("gate.started.*"))) == 2 and shell.count("results") == 2)
    socket_folder = shell.temp / f"cutbench-{database_key(database_url(shell.env['CUTBENCH_DB']))}"
    assert [path.stat().st_mode & 0o077 for path in (socket_folder, socket_folder / "broker.sock")] == [0, 0]
    assert shell.processes("valkey-server")[0].net_connections("inet") == []
    os.killpg(run.pid, ending)
    assert run.wait() == (130 if ending == signal.SIGINT else -9)
    shell.assert_nothing_left(within=0 if ending == signal.SIGINT else 20)
    shell.write("gate", "")
    shell.env["CUTBENCH_LEASE_SECONDS"] = "3600"  # resuming must not wait for a lease
    shell(*command)
    attempts = 1 if ending == signal.SIGINT else 2
    assert sorted((row.method, row.attempts) for row in shell.rows()) == [("FFD", 1)] * 2 + [("gated", attempts)] * 2
    assert "Traceback" not in shell.log.read_text()


@pytest.mark.parametrize("victim", ["run", "job process", "slot"])
def test_cbc_and_its_files_die_with_whoever_is_killed(shell, victim):
    slow = experiment("ME", count=1, types=(30,), top="time_limit = 200")
    run = shell.start("run", shell.write("e.toml", slow), "--workers", 1)
    cbc = wait_until(lambda: shell.processes("model.mps"))[0]
    cbc.suspend()
    folder = cbc.cwd()
    os.kill({"run": run.pid, "job process": cbc.ppid(), "slot": shell.slots()[0].pid}[victim], signal.SIGKILL)
    wait_until(lambda: cbc not in shell.processes() and not os.path.exists(folder), 30)  # noqa: PTH110


def test_a_job_that_kills_its_process_ends_as_an_error_and_takes_no_other_with_it(shell):
    shell("run", shell.write("e.toml", experiment("FFD", "segfault", "throw", count=2)), *PLUGIN)
    assert {(row.method, row.status, row.attempts) for row in shell.rows() if row.method != "FFD"} == {
        ("segfault", "error", 3),
        ("throw", "error", 1),
    }
    assert [(bool(row.bars), row.attempts) for row in shell.rows() if row.method == "FFD"] == [(True, 1)] * 2
    assert "SIGSEGV" in shell("status").stdout


def test_an_outcome_that_cannot_be_handled_still_ends_its_job(shell):
    shell("run", shell.write("e.toml", experiment("odd\nsweep.huge = [false, true]", count=1)), *PLUGIN)
    assert sorted((row.variant, bool(row.bars)) for row in shell.rows()) == [("odd", True), ("odd huge=true", False)]


def test_a_job_that_kills_its_worker_is_tried_a_bounded_number_of_times(shell):
    shell("run", shell.write("e.toml", experiment("FFD", "kill_slot", count=1)), "--workers", 1, *PLUGIN)
    healthy, poison = sorted(shell.rows(), key=lambda row: row.method)
    assert (bool(healthy.bars), poison.status, "died or froze 10 times" in poison.message) == (True, "error", True)
    shell.assert_nothing_left()


def test_a_detached_run_can_be_overtaken_cancelled_retried_and_stopped(shell):
    shell("run", shell.write("big.toml", experiment("gated", count=3)), "--detach", "--workers", 1, *PLUGIN)
    wait_until(lambda: list(shell.folder.glob("gate.started.*")))
    assert (
        "Running"
        in shell(
            "run",
            shell.write("later.toml", experiment("nap\nseconds = 300", count=1)),
            "--detach",
            *PLUGIN,
            "--db",
            "other.db",
        ).stderr
    )
    assert "Stopped" in shell("stop", "--db", "other.db").stderr
    shell("submit", shell.write("small.toml", experiment("FFD", count=2)), "--priority", 5)
    (big, _) = json.loads(shell("status", "--format", "json").stdout)
    assert (big["running"], big["queued"]) == (1, 2)
    shell.write("gate", "")
    shell("status", "--watch")
    order = [row[0] for row in shell.rows("SELECT experiment FROM results ORDER BY finished_at")]
    assert order == ["big", "small", "small", "big", "big"]
    shell.assert_nothing_left(within=20)

    shell(
        "run",
        shell.write("stuck.toml", experiment('gated\ngate = "never"', count=2)),
        "--detach",
        "--workers",
        1,
        *PLUGIN,
    )
    wait_until(lambda: list(shell.folder.glob("never.started.*")))
    assert "Cancelled 2 jobs" in shell("cancel", "stuck").stderr
    shell.assert_nothing_left(within=20)
    shell.write("never", "")
    assert "Queued 2 jobs" in shell("retry", "stuck", "--time-limit", 77).stderr
    shell("run", "stuck", *PLUGIN)
    assert shell.count("results WHERE time_limit = 77") == 2


def test_jobs_that_no_worker_can_run_do_not_hang_a_run(shell):
    shell("submit", shell.write("e.toml", experiment("FFD", "nap")), *PLUGIN)
    assert "no worker can run nap" in shell("run", "e", status=1).stderr
    assert [row.method for row in shell.rows()] == ["FFD"] * 3
    assert shell.count("jobs WHERE state = 'queued' AND attempts = 0") == 3


def test_names_stay_text_from_the_file_to_every_command(shell):
    name = " ".join(HOSTILE)
    methods = [f"MCDA\nkeep = {n + 2}\nsolver = 'dive'\nlabel = {json.dumps(label)}" for n, label in enumerate(HOSTILE)]
    printed = shell("run", shell.write("e.toml", experiment(*methods, top=f"name = {json.dumps(name)}"))).stdout
    assert all(label in printed for label in HOSTILE)
    assert name in shell("status", name).stdout
    assert {row["variant"] for row in json.loads(shell("export", name, "--format", "json").stdout)} == set(HOSTILE)
    assert [
        row["variant"]
        for row in json.loads(shell("summary", name, "--where", "variant=a_b%", "--format", "json").stdout)
    ] == ["a_b%"]


def test_python_dash_m_ignores_the_working_folder(shell):
    shell.write("models.py", "raise SystemExit('the wrong module')")
    assert "PROMETHEE" in shell("-m", "cutbench", "methods", program=sys.executable).stdout
