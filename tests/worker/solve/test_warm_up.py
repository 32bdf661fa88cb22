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
assert not [name for name in sys.modules if name.endswith(("panels.knapsack", "panels.ruin_recreate"))]
"""
COUNT_FOR_PANELS = (
    COUNT_SIGNATURES.partition("configured.method.prepare")[0]
    + """
from tests.panel_oracles import OPTIONS, tiny_instance
configured.method.prepare(configured.parameters, "panels")
count()
for options in OPTIONS[::3]:
    configured.method.run(tiny_instance(random.Random(1), *options, pieces=15), Context(0.1), configured.parameters)
count()
"""
)


@pytest.mark.parametrize(
    "script, name",
    [
        *((COUNT_SIGNATURES, each.name) for each in METHODS if each.warm_up and each.name not in "MP MT LNS"),
        *((COUNT_FOR_PANELS, name) for name in ("BP", "ME")),
    ],
    ids=lambda value: {COUNT_SIGNATURES: "bars", COUNT_FOR_PANELS: "panels"}.get(value, value),
)
def test_nothing_is_compiled_or_loaded_after_warming_up(script, name):
    done = subprocess.run([sys.executable, "-c", script, name], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    before, after = map(int, done.stdout.split())
    assert 0 < before == after
