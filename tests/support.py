"""Instances and plain, slow oracles that many tests share."""

import functools
import itertools
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from models.problem.bars.instance import Instance

ROOT = Path(__file__).resolve().parents[1]
PUBLIC = Path(os.environ.get("CUTBENCH_INSTANCES", ROOT.parent / "shared" / "instances"))
needs_public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="set CUTBENCH_INSTANCES to the public instance sets")

HOSTILE = ["<script>alert(1)</script>", "=1+1", "a_b%", "x'; --", r"_$\frac$ | [b]*"]

# Small enough to check by eye: 17 patterns, 6 bars.
EXAMPLE = Instance(400, (150, 130, 100), (5, 3, 10))


def random_instance(rng, types=4, stock=(10, 60), demand=4):
    stock_length = rng.randint(*stock)
    items = [(rng.randint(1, stock_length), rng.randint(1, demand)) for _ in range(rng.randint(1, types))]
    return Instance.from_items(stock_length, items)


def all_patterns(instance):
    """Every pattern as a tuple of counts, lexicographically greatest first."""
    ranges = [range(most, -1, -1) for most in instance.most_per_bar]
    return [
        counts
        for counts in itertools.product(*ranges)
        if 0 < sum(n * length for n, length in zip(counts, instance.lengths, strict=True)) <= instance.stock_length
    ]


def fewest_bars(instance):
    """The optimum, by trying every pattern for the longest piece that is left."""
    patterns = all_patterns(instance)

    @functools.cache
    def best(left):
        if not any(left):
            return 0
        first = next(i for i, n in enumerate(left) if n)
        rests = (tuple(n - used for n, used in zip(left, p, strict=True)) for p in patterns if p[first])
        return 1 + min(best(rest) for rest in rests if min(rest) >= 0)

    return best(instance.demands)


def require(found, what):
    """Skip where a server or a program is missing, except in CI, which installs them all."""
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / name).read_text())


def _can_mount():
    command = ["unshare", "--mount", "mount", "-t", "tmpfs", "none", "/tmp"]
    return bool(shutil.which("unshare")) and subprocess.run(command, capture_output=True).returncode == 0


needs_mounts = pytest.mark.skipif(not _can_mount(), reason="it mounts a file system of its own, which takes root")
