"""What the benchmarks share."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

INSTANCES = Path(__file__).resolve().parents[2] / "shared" / "instances"
CUTBENCH = str(Path(sys.executable).with_name("cutbench"))


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="benchmark-") as name:
        yield Path(name)


def timed(action: Callable[[], object], best_of: int = 1) -> float:
    times = []
    for _ in range(best_of):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return min(times)


def cutbench(*arguments: object) -> str:
    done = subprocess.run([CUTBENCH, *map(str, arguments)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


@contextmanager
def running(*command: object) -> Iterator[subprocess.Popen[bytes]]:
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def tiny_experiment(folder: Path, jobs: int) -> Path:
    """One FFD job for each instance, which is the most work that a job can be for the producer."""
    path = folder / f"tiny{jobs}.toml"
    path.write_text(f'[[instances]]\ngenerate = {{ count = {jobs}, item_types = [4] }}\n[[methods]]\nname = "FFD"\n')
    return path


def print_markdown(rows: list[dict[str, object]]) -> None:
    print("| " + " | ".join(rows[0]) + " |")
    print("|---" + "|--:" * (len(rows[0]) - 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row.values())) + " |")
