"""No job may pay for compiling. Each method is tried in a process of its own, so that no other loads for it."""

import subprocess
import sys

import pytest

from tests.support import ROOT
from worker.solve.methods import METHODS

pytestmark = pytest.mark.processes

COUNT_SIGNATURES = """
import gc, random, sys
from cutbench import Instance, Stock
from numba.core.dispatcher import Dispatcher
from tests.worker.solve.cases import hard_instance, tight_instance, uniform_instance
from worker.solve.api.context import Context
from worker.solve.api.registry import Registry

def count():
    print(sum(len(found.signatures) for found in gc.get_objects() if isinstance(found, Dispatcher)))

configured = Registry().configure(sys.argv[1], {})
configured.method.prepare(configured.parameters)
count()
rng = random.Random(1)
instances = [make(rng) for make in (hard_instance, tight_instance) for _ in range(15)]
instances += [uniform_instance(rng, n, 10**k, (0.2, 0.6), 10**5) for n in (1, 60) for k in (2, 6, 10)]
for instance in instances[::6]:
    bar = instance.stock_length
    stocks = [Stock(bar, 100, rng.choice([None, instance.pieces])), Stock(bar * 4 // 5, 83, 2), Stock(bar * 2 // 3, 64)]
    for cap, setup_cost in ((None, 0), (2, 0), (None, 30)):
        instances += [Instance.from_stocks(stocks[:types], instance.items, cap, setup_cost) for types in (1, 3)]
for instance in instances:
    configured.method.run(instance, Context(0.5 if instance.is_plain else 0.15), configured.parameters)
count()
"""


@pytest.mark.parametrize("name", [method.name for method in METHODS if method.warm_up and method.name not in "MP MT"])
def test_nothing_is_compiled_or_loaded_after_warming_up(name):
    done = subprocess.run([sys.executable, "-c", COUNT_SIGNATURES, name], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    before, after = map(int, done.stdout.split())
    assert 0 < before == after
