"""Separate producers and workers on a real redis-server and real databases."""

import base64
import json
import os
import signal
import time
from contextlib import suppress
from urllib.request import urlopen

import psutil
import pytest
import sqlalchemy as sa

from models.queue import QUEUE
from models.store.database import Database
from tests.servers import PASSWORD, free_port, wait_until
from tests.shell import MISBEHAVING, experiment
from tests.stored import execute

PLUGIN = ("--plugin", MISBEHAVING)


def started(shell):
    return len(list(shell.folder.glob("gate.started.*")))


def test_submit_and_two_workers_share_the_jobs_and_show_no_password(shell, postgres, redis_server):
    url = postgres.new_database()
    places = ("--db", url, f"--broker={redis_server.url}")
    shell("submit", shell.write("e.toml", experiment("gated", "MP", count=4)), *places, *PLUGIN)
    for message in map(json.loads, redis_server.client.lrange(QUEUE, 0, -1)):
        (job_id,), keywords, _ = json.loads(base64.b64decode(message["body"]))
        assert (message["content-type"], type(job_id), keywords) == ("application/json", int, {})
    assert redis_server.client.llen(QUEUE) == 8
    workers = [shell.start("worker", "--concurrency", 1, *places, *PLUGIN) for _ in range(2)]
    wait_until(lambda: started(shell) == 2)
    assert shell.processes(PASSWORD) == []
    shell.write("gate", "")
    redis_server.restart(1)
    shell.env["CUTBENCH_DB"] = url
    wait_until(lambda: shell.count("results") == 8)
    assert len({row.message for row in shell.rows() if row.method == "gated"}) == 2
    for worker in workers:
        worker.terminate()
    assert [worker.wait() for worker in workers] == [0, 0]
    shell.assert_nothing_left()
    tables = [row[0] for row in shell.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")]
    assert PASSWORD not in shell.log.read_text() + str([shell.rows(f"SELECT * FROM {table}") for table in tables])
    assert shell.count("leases") == 0


def test_wrong_urls_fail_without_their_passwords(shell, postgres, redis_server):
    wrong_db, wrong_broker = (url.replace(PASSWORD, "hunter2") for url in (postgres.new_database(), redis_server.url))
    for arguments in (
        ["status", "--db", wrong_db],
        ["worker", "--db", wrong_db],
        ["run", "demo", "--broker", wrong_broker],
    ):
        complaint = shell(*arguments, status=1).stderr
        assert (complaint[:7], "hunter2" in complaint) == ("error: ", False)


def test_plain_celery_and_flower_work(shell, redis_server):
    shell.env["CUTBENCH_BROKER"] = redis_server.url
    port = free_port()
    shell.start("-A", "worker", "flower", "--address=127.0.0.1", f"--port={port}", program="celery")
    worker = shell.start("-A", "worker", "worker", "-c", 1, program="celery")
    wait_until(lambda: shell.count("leases"))
    shell("submit", shell.write("e.toml", experiment("FFD")))
    wait_until(lambda: shell.count("results") == 3)

    def flower_sees_the_worker():
        try:
            return json.load(urlopen(f"http://127.0.0.1:{port}/workers?json=1"))["data"]
        except OSError:
            return False

    wait_until(flower_sees_the_worker)
    worker.terminate()
    assert worker.wait() == 0
    assert PASSWORD not in shell.log.read_text()


def test_a_healthy_long_job_is_never_started_twice_even_across_an_outage(shell, postgres):
    shell.env |= {"CUTBENCH_DB": postgres.new_database(), "CUTBENCH_LEASE_SECONDS": "3"}
    run = shell.start("run", shell.write("e.toml", experiment("gated", "FFD", count=1)), "--workers", 2, *PLUGIN)
    wait_until(lambda: started(shell) and shell.count("results"))
    time.sleep(4)
    postgres.restart(down_s=4)
    time.sleep(4)
    postgres.stop()
    shell.write("gate", "")  # it finishes while the database is down, and its result must keep
    time.sleep(1)
    postgres.start()
    assert run.wait() == 0
    assert (started(shell), [row.attempts for row in shell.rows()]) == (1, [1, 1])


def test_a_frozen_workers_job_goes_to_another_and_stays_theirs(shell, db, redis_server):
    shell.env |= {"CUTBENCH_DB": db, "CUTBENCH_BROKER": redis_server.url, "CUTBENCH_LEASE_SECONDS": "3"}
    shell("submit", shell.write("e.toml", experiment("gated", count=1)), *PLUGIN)
    first = shell.start("worker", "--concurrency", 1, *PLUGIN)
    wait_until(lambda: started(shell))
    # The command too, or it would replace its frozen worker if the other is slow to start.
    family = [command := psutil.Process(first.pid), *command.children(recursive=True)]
    with Database(db) as database, database.write():  # on SQLite, one frozen in a write would stop all others
        for member in family:
            member.suspend()
    shell.write("gate", "")
    shell.start("worker", "--concurrency", 1, *PLUGIN)
    before = wait_until(shell.rows)
    for member in reversed(family):
        with suppress(psutil.NoSuchProcess):  # woken, a worker ends the processes of a job that it has lost
            member.resume()
    wait_until(lambda: shell.count("leases") == 2)
    assert shell.rows() == before
    assert (before[0].attempts, int(before[0].message[3:]) in [member.pid for member in family]) == (2, False)


def test_a_reader_that_holds_a_query_open_stalls_no_worker(shell, db):
    shell.env["CUTBENCH_DB"] = db
    shell("submit", shell.write("e.toml", experiment("nap\nseconds = 0.25", count=400)), *PLUGIN)
    shell.start("worker", "--concurrency", 1, *PLUGIN)
    wait_until(lambda: shell.count("results") > 2)
    with Database(db) as database, database.read() as reader:
        rows = reader.execute(sa.text("SELECT job_id FROM results").execution_options(yield_per=1))
        rows.fetchone()
        until = time.monotonic() + 30
        while time.monotonic() < until:
            stored = shell.count("results")
            wait_until(lambda: shell.count("results") > stored, 20, every=0.5)  # noqa: B023
        assert 0 < len(rows.fetchall()) < stored
    assert "waiting for the database" not in shell.log.read_text()


@pytest.mark.parametrize("already_up", [False, True])
def test_a_worker_of_an_incompatible_version_refuses(shell, already_up):
    shell.env["CUTBENCH_LEASE_SECONDS"] = "3"
    with Database.open(shell.env["CUTBENCH_DB"], create=True) as database:
        if already_up:
            worker = shell.start("worker", "--concurrency", 1)
            wait_until(lambda: shell.count("leases"))
        execute(database, "UPDATE cutbench_version SET version_num = '9999'")
    assert (worker if already_up else shell.start("worker")).wait() == 1
    assert "incompatible" in shell.log.read_text()


def test_a_worker_takes_over_the_embedded_broker_from_one_that_died(shell):
    first = shell.start("worker", "--concurrency", 1)
    wait_until(lambda: shell.count("leases") == 1)
    shell.start("worker", "--concurrency", 1)
    wait_until(lambda: shell.count("leases") == 2)
    assert len(shell.processes("valkey")) == 1
    os.kill(first.pid, signal.SIGKILL)
    shell("submit", shell.write("e.toml", experiment("FFD")))
    wait_until(lambda: shell.count("results") == 3)
