"""What a worker costs goes by the machine, not by the slot."""

import sys
import time

import pytest

from tests.servers import PgBouncer, wait_until
from tests.shell import MISBEHAVING, experiment
from tests.support import require

PLUGIN = ("--plugin", MISBEHAVING)
HEAVY = """
import os, time, cutbench
TABLE = b"x" * 150_000_000
{more}
@cutbench.method
def heavy(instance, context):
    open(f"gate.started.{{os.getpid()}}", "w").close()
    while not os.path.exists("gate"):
        time.sleep(0.1)
    {check}
    return [[length] for length, demand in instance.items for _ in range(demand)]
"""


@pytest.mark.skipif(sys.platform != "linux", reason="processes share memory by forking")
def test_many_slots_share_one_connection_and_what_they_load(shell, postgres):
    shell.env["CUTBENCH_DB"] = url = postgres.new_database()
    plugin = ("--plugin", shell.write("mine.py", HEAVY.format(more="", check="")))
    shell("submit", shell.write("e.toml", experiment("heavy", count=40)), *plugin)
    shell.start("worker", "--concurrency", 24, *plugin)
    wait_until(lambda: len(list(shell.folder.glob("gate.started.*"))) == 24)
    others = f"pg_stat_activity WHERE datname = '{url.rpartition('/')[2]}' AND pid <> pg_backend_pid()"
    wait_until(lambda: shell.count(others) == 1 and shell.rows("SELECT slots, busy FROM leases") == [(24, 24)], 20)
    # Some 855 MB where no other test shares the libraries' pages. One more copy of the table would break the limit.
    assert sum(process.memory_full_info().pss for process in shell.processes()) < 24 * 40e6
    shell.write("gate", "")
    wait_until(lambda: shell.count("results WHERE bars > 0 AND attempts = 1") == 40)

    def transactions():
        return shell.rows(
            "SELECT xact_commit + xact_rollback FROM pg_stat_database WHERE datname = current_database()"
        )[0][0]

    time.sleep(2)
    before, began = transactions(), time.monotonic()
    time.sleep(4)
    assert transactions() - before < 30 + 5 * (time.monotonic() - began)  # with a look for each idle slot: 24 a second


@pytest.mark.parametrize(
    "more, check",
    [
        (
            "from concurrent.futures import ThreadPoolExecutor as T; POOL = T(1); POOL.submit(int).result()",
            "POOL.submit(int).result(5)",
        ),
        ("SOURCE = open(__file__, 'rb', 0)", "SOURCE.seek(0, 1) == 0 or 1 / 0; SOURCE.read(1)"),
    ],
    ids=["thread", "open file"],
)
def test_a_plug_in_that_would_not_survive_a_fork_is_loaded_by_each_process(shell, more, check):
    plugin = ("--plugin", shell.write("mine.py", HEAVY.format(more=more, check=check)))
    run = shell.start("run", shell.write("e.toml", experiment("heavy", count=2)), "--workers", 2, *plugin)
    wait_until(lambda: len(list(shell.folder.glob("gate.started.*"))) == 2)
    shell.write("gate", "")
    assert run.wait() == 0
    assert [row.status for row in shell.rows()] == ["feasible"] * 2


def test_workers_go_through_pgbouncer_in_transaction_mode(shell, postgres, redis_server):
    require(PgBouncer.program, "PgBouncer")
    with PgBouncer(postgres) as bouncer:
        url = postgres.new_database().replace(f":{postgres.port}/", f":{bouncer.port}/")
        shell.env |= {"CUTBENCH_DB": url, "CUTBENCH_BROKER": redis_server.url}
        shell("submit", shell.write("e.toml", experiment("FFD", "nap", count=150)), *PLUGIN)
        workers = [shell.start("worker", "--until-empty", "--concurrency", 4, *PLUGIN) for _ in range(3)]
        assert [worker.wait() for worker in workers] == [0] * 3
        assert "300 plans" in shell("verify", "e").stdout
        assert "300" in shell("query", "SELECT count(*) FROM results WHERE attempts = 1").stdout
    assert "database" not in shell.log.read_text()


def test_a_worker_stops_after_its_time_and_hands_its_job_back(shell):
    shell("submit", shell.write("e.toml", experiment("gated", count=1)), *PLUGIN)
    assert "Time is up" in shell("worker", "--stop-after", 8, "--concurrency", 1, *PLUGIN).stderr
    assert (shell.rows("SELECT state, attempts FROM jobs"), shell.count("leases")) == ([("queued", 0)], 0)
    shell.assert_nothing_left()


@pytest.mark.parametrize("pool", [("--pool", "prefork"), ("--pool", "threads")], ids=["spawned", "threads"])
def test_celerys_other_pools_run_plug_ins_in_the_users_folder_and_leave_no_lease(shell, redis_server, pool):
    shell.env |= {"CUTBENCH_BROKER": redis_server.url, "CUTBENCH_PLUGINS": MISBEHAVING}
    shell.write("gate", "")
    shell.write("spawning.py", "from worker.celery import app\napp.conf.worker_pool_start_method = 'spawn'\n")
    shell("submit", shell.write("e.toml", experiment("gated")), *PLUGIN)
    worker = shell.start("-A", "spawning", "worker", "-c", 2, *pool, program="celery")
    wait_until(lambda: shell.count("results WHERE bars > 0") == 3)
    worker.terminate()
    assert (worker.wait(), shell.count("leases")) == (0, 0)
    shell.assert_nothing_left(within=10)
