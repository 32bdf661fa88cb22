"""What racing saves, and how busy `tune` keeps the slots. Each search has a database of its own."""

import json
import sqlite3
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

HERE, SEEDS, BUDGET = Path(__file__).parent, range(5), 2400
SEARCHES = {
    f"TPE, racing, {BUDGET // 3} jobs": ["--budget", BUDGET // 3],
    f"TPE, no racing, {BUDGET} jobs": ["--budget", BUDGET, "--no-racing"],
    f"random, no racing, {BUDGET // 3} jobs": ["--budget", BUDGET // 3, "--sampler", "random", "--no-racing"],
    f"random, no racing, {BUDGET} jobs": ["--budget", BUDGET, "--sampler", "random", "--no-racing"],
}
SLOTS, STEPS_IN_A_TENTH_OF_A_SECOND = 2, 4_000_000
BUSY = """
SELECT avg(total_s), sum(total_s) / (max(ended) - min(ended - total_s))
FROM (SELECT total_s, julianday(finished_at) * 86400 AS ended FROM results WHERE experiment LIKE '%-search')
"""


def tune(text, flags):
    """What it prints, the mean time of its search's jobs, and how many of those ran at once."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.toml").write_text(text)
        command = [sys.executable, "-m", "cutbench", "tune", "a.toml", "--test", "test", "--workers", SLOTS, *flags]
        command += ["--plugin", HERE / "annealing.py", "--format", "json"]
        done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, check=True)
        return json.loads(done.stdout), *sqlite3.connect(Path(folder, "cutbench.db")).execute(BUSY).fetchone()


if __name__ == "__main__":
    text = (HERE / "annealing.toml").read_text()
    _, mean_s, at_once = tune(f"{text}steps = {STEPS_IN_A_TENTH_OF_A_SECOND}\n", ["--budget", 600])
    print(f"With jobs of {mean_s:.3f} s, the slots were {at_once / SLOTS:.1%} busy", flush=True)
    for name, flags in SEARCHES.items() if sys.argv[1:] != ["busy"] else ():
        found = [tune(text.replace("seed = 0", f"seed = {seed}"), flags)[0] for seed in SEEDS]
        gaps, trials = (
            [each[part][key] for each in found] for part, key in (("tuned", "gap_mean_pct"), ("search", "trials"))
        )
        print(
            f"{name}: median GAP on the test set {statistics.median(gaps):.2f}% ({min(gaps):.2f} to {max(gaps):.2f}), "
            f"{statistics.median(trials)} settings; as given {found[0]['given']['gap_mean_pct']:.2f}%",
            flush=True,
        )
