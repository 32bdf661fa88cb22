"""Real workers of many slots, on jobs that sleep for 1 s: python -m benchmarks.many_slots [WORKERS] [SLOTS] [SECONDS].

PostgreSQL has its default settings, and shares the machine with the workers and the broker.
"""

import sys
import time

import psutil

from benchmarks.common import scratch, timed
from tests.servers import Postgres, Redis, wait_until
from tests.shell import Shell, experiment

PLUGIN = """
import time
import cutbench

@cutbench.method
def nap(instance, context):
    time.sleep(1)
    return cutbench.Plan.from_patterns((demand, {length: 1}) for length, demand in instance.items)
"""
CONNECTIONS = "pg_stat_activity WHERE application_name = 'cutbench' AND pid <> pg_backend_pid()"


def main(workers: int = 4, slots: int = 64, seconds: int = 60) -> None:
    total = workers * slots
    with scratch() as folder, Shell(folder) as shell, Redis() as broker, Postgres(durable=True) as postgres:
        shell.env |= {"CUTBENCH_DB": postgres.new_database(), "CUTBENCH_BROKER": broker.url}
        plugin = ("--plugin", shell.write("nap.py", PLUGIN))
        shell("submit", shell.write("naps.toml", experiment("nap", count=total * (seconds + 150))), *plugin)
        began = time.time()
        for _ in range(workers):
            shell.start("worker", "--concurrency", slots, *plugin)
        wait_until(lambda: shell.count("jobs WHERE state = 'running'") >= 0.98 * total, 600, every=1)
        print(f"{workers} workers of {slots} slots were at work after {time.time() - began:.0f} s")
        time.sleep(12)
        began, status_s, connections, _ = time.time(), [], [], psutil.cpu_percent()
        while time.time() < began + seconds:
            status_s.append(timed(lambda: shell("status")))
            connections.append(shell.count(CONNECTIONS))
            time.sleep(5)
        ended, load = time.time(), psutil.cpu_percent()
        time.sleep(2)
        ((jobs, busy_s),) = shell.rows(
            f"SELECT count(*), sum(total_s) FROM job_results WHERE finished_at BETWEEN {began} AND {ended}"
        )
        megabytes = sum(process.memory_full_info().pss for process in shell.processes()) / 1e6
        assert shell.count("results WHERE bars IS NULL OR attempts > 1") == 0, shell.log.read_text()[-2000:]
    # A sleep that ends late, on a machine this busy, must not pass for work.
    print(f"busy: {100 * jobs / total / (ended - began):.1f}%, counting 1 s a job; a job took {busy_s / jobs:.3f} s")
    print(f"memory: {megabytes / total:.1f} MB a slot (PSS of all the workers' processes); the cores: {load:.0f}% used")
    print(f"connections: {max(connections)} in all; slowest status: {max(status_s):.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
