"""`cutbench run paper`, start to finish, against a bare process pool that does the same solves. Two cores each."""

import json
import os
import subprocess
import sys
from functools import cache
from multiprocessing import Pool

from benchmarks.common import cutbench, scratch, timed
from models.job import Variant
from models.problem.bars.instance import Instance
from producer.experiment import Experiment
from worker.solve.api.context import Context
from worker.solve.api.registry import Configured, Registry

ROUNDS = 2


@cache
def _configured(variant: Variant) -> Configured:
    return Registry().configure(variant.method, json.loads(variant.params))


def _solve(instance: Instance, variant: Variant, time_limit: float) -> None:
    configured = _configured(variant)
    configured.method.run(instance, Context(time_limit), configured.parameters)


def bare_pool() -> None:
    with Experiment.load("paper", Registry()) as paper:
        instances = [named.cut_list.to_instance() for named in paper.instances()]
    jobs = [(each, variant, limits.time_limit) for each in instances for variant, limits in paper.variants.items()]
    with Pool(2) as pool:
        pool.starmap(_solve, jobs, chunksize=1)


def main() -> None:
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    pool_s = queue_s = 0.0
    with scratch() as folder:
        cutbench("run", "demo", "--db", folder / "warm.db")  # compiles
        for number in range(ROUNDS):
            pool_s += timed(
                lambda: subprocess.run([sys.executable, "-m", __spec__.name, "pool"], env=one_thread, check=True)
            )
            queue_s += timed(lambda: cutbench("run", "paper", "--workers", 2, "--db", folder / f"{number}.db"))  # noqa: B023
    print(f"bare pool {pool_s / ROUNDS:.1f} s, cutbench {queue_s / ROUNDS:.1f} s: {queue_s / pool_s:.3f} times")


if __name__ == "__main__":
    bare_pool() if sys.argv[1:] else main()
