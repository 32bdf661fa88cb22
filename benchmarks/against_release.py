"""Tiny jobs and `paper`, here and in another checkout: python -m benchmarks.against_release FOLDER [ROUNDS]."""

import os
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.common import CUTBENCH, scratch, timed, tiny_experiment
from benchmarks.million import PLUGIN
from tests.servers import Postgres

HERE = Path(__file__).resolve().parents[1]


def run(checkout: Path, experiment: object, db: object) -> float:
    command = [CUTBENCH, "run", str(experiment), "--workers", "2", "--db", str(db)]
    command += ["--plugin", str(plugin)] if (plugin := Path(str(experiment)).with_suffix(".py")).exists() else []
    variables = os.environ | {"PYTHONPATH": str(checkout)}
    return timed(lambda: subprocess.run(command, env=variables, check=True, capture_output=True))


def main(other: str, rounds: str = "3") -> None:
    checkouts = (Path(other).resolve(), HERE)
    with scratch() as folder, Postgres(durable=True) as postgres:
        files = (folder / f"{number}.db" for number in range(1000))
        tiny = tiny_experiment(folder, 100_000)
        (plugged_in := folder / "plugged.toml").write_text(tiny.read_text().replace("FFD", "singles"))
        plugged_in.with_suffix(".py").write_text(PLUGIN)
        for checkout in checkouts:
            run(checkout, "demo", next(files))  # compiles
        for name, experiment, new_database in (
            ("100,000 tiny jobs on SQLite", tiny, files.__next__),
            ("100,000 tiny jobs on PostgreSQL", tiny, postgres.new_database),
            ("100,000 tiny jobs of a plug-in", plugged_in, files.__next__),
            ("paper", "paper", files.__next__),
        ):
            pairs = [[run(each, experiment, new_database()) for each in checkouts] for _ in range(int(rounds))]
            theirs, ours = map(statistics.median, zip(*pairs, strict=True))
            print(f"{name}: {ours:.1f} s against {theirs:.1f} s, {ours / theirs:.2f} times", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
