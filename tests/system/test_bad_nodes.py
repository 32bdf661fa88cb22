"""A fault of the machine is never a job's result."""

import os
import shutil
import socket
import subprocess

import pytest

from tests.servers import wait_until
from tests.shell import BIN, MISBEHAVING, experiment
from tests.support import ROOT, needs_mounts

PLUGIN = ("--plugin", MISBEHAVING)
HOST = socket.gethostname()


@pytest.mark.parametrize(
    "way, cause",
    [("load", "libfast.so"), ("crash", "SIGILL"), ("import", "no_such_library"), ("execute", "no-such-program")],
)
def test_a_bad_node_leaves_its_jobs_to_others_and_status_says_why(shell, way, cause):
    shell("submit", shell.write("e.toml", experiment("nap", "FFD")), *PLUGIN)
    assert shell.start("worker", "--until-empty", "--concurrency", 3, *PLUGIN, BAD_NODE=way).wait() == 0
    assert [row.method for row in shell.rows()] == ["FFD"] * 3
    (line,) = [line for line in shell("status").stdout.splitlines() if "could not run nap" in line]
    assert (HOST in line, cause in line) == (True, True)
    shell("worker", "--until-empty", "--concurrency", 1, *PLUGIN)
    assert [(bool(row.bars), row.attempts) for row in shell.rows()] == [(True, 1)] * 6
    assert "could not run" not in shell("status").stdout
    shell.assert_nothing_left()


def test_a_method_that_loads_nowhere_ends_the_run_with_its_reason(shell):
    shell.env["BAD_NODE"] = "load"
    complaint = shell("run", shell.write("e.toml", experiment("nap", "FFD")), *PLUGIN, status=1).stderr
    assert f"error: no worker can run nap: on {HOST}, the method failed to load: OSError: libfast.so" in complaint
    assert [row.method for row in shell.rows()] == ["FFD"] * 3


def test_a_plug_in_that_imports_what_a_node_lacks_does_not_stop_its_other_work(shell):
    shell.write("site/only_here.py", "")
    shell.write("mine.py", "import only_here, cutbench\n@cutbench.method\ndef mine(instance, context): ...")
    shell.write("e.toml", experiment("mine", "nap"))
    assert shell.start("submit", "e.toml", "--plugin", "mine.py", *PLUGIN, PYTHONPATH="site").wait() == 0
    shell("worker", "--until-empty", "--plugin", "mine.py", *PLUGIN)
    assert [row.method for row in shell.rows()] == ["nap"] * 3
    assert "No module named 'only_here'" in shell("status").stdout


@needs_mounts
def test_a_full_disk_costs_no_job_and_the_worker_goes_on_when_there_is_room(shell):
    shell("submit", shell.write("e.toml", experiment("scribble", "ME", types=(12,))), *PLUGIN)
    shell("solve", ROOT / "examples" / "order.csv", "--stock", 6000, "--method", "ME")  # compiles
    script = f"""
        mount -t tmpfs -o size=20000000 none "$TMPDIR" && head -c 19900000 /dev/zero > "$TMPDIR/ballast"
        (until [ -e make-room ]; do sleep 0.1; done; rm "$TMPDIR/ballast") &
        exec {BIN}/cutbench worker --concurrency 1 --plugin {MISBEHAVING}
    """
    shell.start("--mount", "sh", "-c", script, program=shutil.which("unshare"))
    wait_until(lambda: shell.count("machine_faults") == 2)
    assert "No space left" in shell("status").stdout
    shell.write("make-room", "")
    wait_until(lambda: shell.count("results") == 6 and not shell.count("machine_faults"))
    assert [(bool(row.bars), row.attempts) for row in shell.rows()] == [(True, 1)] * 6


def test_a_scheduler_that_signals_every_process_leaves_no_result_and_no_attempt(shell):
    slow = experiment("ME", "gated", count=1, types=(30,), top="time_limit = 200")
    shell("submit", shell.write("e.toml", slow), *PLUGIN)
    worker = shell.start("worker", "--concurrency", 2, *PLUGIN)
    wait_until(lambda: shell.processes("model.mps") and list(shell.folder.glob("gate.started.*")))
    subprocess.run(["kill", "-TERM", *(str(each.pid) for each in reversed(shell.processes()))], check=False)
    assert worker.wait() == 0
    assert shell.rows("SELECT state, attempts, crashes, losses FROM jobs") == [("queued", 0, 0, 0)] * 2
    shell.assert_nothing_left(within=10)


def test_a_long_temporary_folder_leaves_room_for_a_socket(shell):
    (deep := shell.temp / ("x" * 90)).mkdir()
    shell.env["TMPDIR"] = str(deep)
    source = (
        "import multiprocessing, tempfile, os, cutbench\n@cutbench.method\ndef managed(instance, context):\n"
        "    multiprocessing.Manager().shutdown()\n"
        "    return cutbench.Outcome(status='timeout', message=os.path.realpath(tempfile.gettempdir()))\n"
    )
    shell("run", shell.write("e.toml", experiment("managed")), "--plugin", shell.write("mine.py", source))
    assert [row.message.startswith(str(deep)) for row in shell.rows()] == [True] * 3
    assert os.listdir(deep) == []  # noqa: PTH208
