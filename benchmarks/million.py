"""100,000 jobs against 1,000,000: the cost of a job, memory, `status`, then `summary`, `report` and `copy`."""

import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

import psutil

from benchmarks.common import CUTBENCH, cutbench, scratch, timed
from tests.servers import Postgres

SCAN = (
    "SELECT method, item_types, count(*), avg(gap_pct), avg(total_s) FROM results "
    "WHERE experiment = 'many' GROUP BY method, item_types"
)
# Two methods that take microseconds, so that the summary has instances to pair.
PLUGIN = """
import cutbench

@cutbench.method
def singles(instance, context):
    return cutbench.Plan.from_patterns((demand, {length: 1}) for length, demand in instance.items)
"""
EXPERIMENT = """
[[instances]]
generate = {{ count = {count}, item_types = [3, 4, 5, 6] }}
[[methods]]
name = "FFD"
[[methods]]
name = "singles"
"""


def run(folder: Path, db: Path, jobs: int) -> float:
    (folder / "singles.py").write_text(PLUGIN)
    (folder / "many.toml").write_text(EXPERIMENT.format(count=jobs // 8))
    status_s = [0.0]

    def ask_for_status(seconds: float) -> None:
        if seconds > 15 + 60 * (len(status_s) - 1):
            status_s.append(timed(lambda: cutbench("status", "--db", db)))

    arguments = ("run", "many.toml", "--workers", 2, "--db", db, "--plugin", "singles.py")
    seconds, peak = watch(folder, arguments, ask_for_status)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("SELECT count(*) FROM results").fetchone() == (jobs,)
    print(
        f"{jobs:,} jobs: {seconds:.0f} s, {1e6 * seconds / jobs:.0f} µs a job, largest process {peak / 1e6:.0f} MB, "
        f"slowest status under load {max(status_s):.1f} s, database {db.stat().st_size / 1e6:.0f} MB"
    )
    return seconds / jobs


def watch(
    folder: Path, arguments: tuple[object, ...], meanwhile: Callable[[float], None] = lambda _: None
) -> tuple[float, int]:
    """The seconds that the command takes, and the most bytes that any of its processes holds."""
    began, peak, command = time.perf_counter(), 0, [CUTBENCH, *map(str, arguments)]
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, *map(_peak_bytes, [process, *process.children(recursive=True)]))
        meanwhile(time.perf_counter() - began)
        time.sleep(0.2)
    assert process.returncode == 0, command
    return time.perf_counter() - began, peak


def _peak_bytes(process: psutil.Process) -> int:
    with suppress(OSError, IndexError):
        return 1024 * int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    return 0


def analyse(folder: Path, db: Path) -> tuple[float, float]:
    with closing(sqlite3.connect(db)) as connection:
        scan_s = timed(lambda: connection.execute(SCAN).fetchall(), best_of=3)
    summary_s = timed(lambda: cutbench("summary", "many", "--by", "method,item_types", "--db", db), best_of=3)
    report_s = timed(lambda: cutbench("report", "many", "-o", folder / "report.html", "--db", db))
    print(
        f"  summary {summary_s:.1f} s, {summary_s / scan_s:.2f} times a GROUP BY scan of {scan_s:.2f} s; "
        f"report {report_s:.1f} s, {(folder / 'report.html').stat().st_size / 1e6:.1f} MB"
    )
    return summary_s, report_s


def copy_there_and_back(folder: Path, db: Path) -> None:
    totals, back = "SELECT count(*), sum(bars), sum(lower_bound) FROM results", folder / "back.db"
    with Postgres(durable=True) as postgres:
        server = postgres.new_database()
        for name, source, target in (("to PostgreSQL", db, server), ("back to SQLite", server, back)):
            seconds, peak = watch(folder, ("copy", "--db", source, "--to", target))
            print(f"copy {name}: {seconds:.0f} s, largest process {peak / 1e6:.0f} MB", flush=True)
    with closing(sqlite3.connect(db)) as first, closing(sqlite3.connect(back)) as last:
        assert first.execute(totals).fetchall() == last.execute(totals).fetchall()


def main(folder: Path) -> None:
    small, large = ((run(folder, folder / f"{n}.db", n), *analyse(folder, folder / f"{n}.db")) for n in (10**5, 10**6))
    for name, before, after in zip(("cost of a job", "summary", "report"), small, large, strict=True):
        print(f"{name}: {after / before:.2f} times")
    copy_there_and_back(folder, folder / f"{10**6}.db")


if __name__ == "__main__":
    with scratch() as temporary:
        main(Path(sys.argv[1]) if sys.argv[1:] else temporary)
