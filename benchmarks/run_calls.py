"""What a call of `cutbench.run` costs beyond its jobs, in a user's own tuning loop."""

import statistics
import tempfile
import time
import warnings
from pathlib import Path

import cutbench

CALLS, SLOTS = 30, 2


def napping(instance, context, seconds: float = 0.0, trial: int = 0):
    time.sleep(seconds)
    return [[length] for length, demand in instance.items for _ in range(demand)]


def closure_over(trial):
    def napping_anew(instance, context):
        return napping(instance, context, trial=trial)

    return napping_anew


KINDS = {
    "MP, another keep each time": lambda trial: {"name": "MP", "solver": "dive", "keep": 0.2 + trial / 1000},
    "a function, another parameter each time": lambda trial: {"name": napping, "seconds": 0.02, "trial": trial},
    "a new function each time": lambda trial: {"name": closure_over(trial)},
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for kind, method_for in KINDS.items():
        with tempfile.TemporaryDirectory() as folder:
            extra = []
            for trial in range(CALLS + 1):
                instances = [{"generate": {"count": 10, "item_types": 5}}]
                experiment, began = (
                    {"name": "loop", "instances": instances, "methods": [method_for(trial)]},
                    time.monotonic(),
                )
                frame = cutbench.run(experiment, db=Path(folder, "loop.db"), workers=SLOTS)
                extra.append(time.monotonic() - began - frame["total_s"].sum() / SLOTS)
            first, *later = extra
            print(f"{kind}: first {first:.2f} s, then mean {statistics.mean(later):.3f} s, most {max(later):.3f} s")
