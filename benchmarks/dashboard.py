"""How fast the dashboard answers on a large database, and whether it slows a worker.

Usage: python -m benchmarks.dashboard DATABASE
The database is one that `million` left, or any other whose first experiment is large. It gains and loses an experiment.
"""

import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from urllib.request import urlopen

PAGES = (
    "experiments/1/results",
    "experiments/1/results?where=method=FFD",
    "experiments/1/results?where=status=error",
    "experiments/1/results?where=instance~_1234",
    "experiments/1/results?where=mean_share=0.2..0.3&sort=-total_s",
    "experiments/1/results?where=method=FFD&sort=-gap_pct",
    "experiments/1/results?sort=-gap_pct",
    "instances/4321",
)
REFRESHED = ("experiments/1/progress", "experiments/1/results", "experiments/1/failures", "experiments/1/findings")
JOBS = 'name = "beside"\n[[instances]]\ngenerate = { item_types = [10], count = 150 }\n[[methods]]\nname = "ME"\n'


def seconds_for(address: str) -> float:
    start = time.perf_counter()
    with urlopen(address) as answer:
        answer.read()
    return time.perf_counter() - start


def run_seconds(cutbench: list[str], database: str, experiment: Path) -> float:
    start = time.perf_counter()
    subprocess.run([*cutbench, "run", experiment, "--db", database, "--workers", "1"], check=True, capture_output=True)
    seconds = time.perf_counter() - start
    subprocess.run([*cutbench, "delete", "beside", "--yes", "--db", database], check=True, capture_output=True)
    return seconds


def keep_refreshing(root: str, stop: threading.Event) -> None:
    while not stop.wait(2):
        for page in REFRESHED:
            seconds_for(root + page)


def main(database: str) -> None:
    cutbench = [sys.executable, "-m", "cutbench"]
    command = [*cutbench, "dashboard", "--db", database, "--port", "0"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server,
    ):
        try:
            root = next(found[0] for line in server.stdout or () if (found := re.search(r"http://\S+/", line)))
            seconds_for(root)
            for page in PAGES:  # once each, since the server keeps its answers
                print(f"{seconds_for(root + page):5.2f} s  {page}", flush=True)
            (experiment := Path(folder, "beside.toml")).write_text(JOBS)
            alone, stop = run_seconds(cutbench, database, experiment), threading.Event()
            (browser := threading.Thread(target=keep_refreshing, args=(root, stop))).start()
            beside = run_seconds(cutbench, database, experiment)
            stop.set()
            browser.join()
            print(f"A run takes {alone:.1f} s alone and {beside:.1f} s beside an open page, {beside / alone:.2f} times")
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
