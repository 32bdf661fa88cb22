import random
import subprocess
import sys
from operator import mul

import pytest

from models.problem.allowance import Allowance, NotChecked
from models.problem.bars.instance import Instance
from models.problem.bars.proofs import duals as certificate
from models.problem.bars.proofs.duals import certified_bound
from tests.support import EXAMPLE, ROOT, all_patterns, random_instance


def by_enumeration(instance, duals):
    most = max(sum(map(mul, duals, pattern)) for pattern in all_patterns(instance))
    return -(-sum(map(mul, duals, instance.demands)) // most) if most else 0


@pytest.mark.parametrize("stock", [(10, 60), (10**11, 10**12)])
@pytest.mark.parametrize("scale", [10, 2**50, 2**90])
@pytest.mark.parametrize("demand", [3, 10**5])
def test_agrees_with_enumeration(stock, scale, demand):
    rng = random.Random(1)
    for _ in range(60):
        capacity = rng.randint(*stock)
        items = [(rng.randint(capacity // 7, capacity * 2 // 3), rng.randint(1, demand)) for _ in range(5)]
        instance = Instance.from_items(capacity, items)
        duals = [scale * length // capacity + rng.randint(0, scale // 8) for length in instance.lengths]
        assert certified_bound(instance, duals) == by_enumeration(instance, duals)


def test_states_agree_with_enumeration_when_they_are_split(monkeypatch):
    monkeypatch.setattr(certificate, "_MOST_WORDS_OF_STATES", 2)
    monkeypatch.setattr(certificate, "_FEWEST_STATES", 2)
    rng = random.Random(2)
    for _ in range(300):
        instance = random_instance(rng, types=5, demand=1000)
        duals = [rng.choice([0, 10 * length + rng.randint(0, 9)]) for length in instance.lengths]
        assert certified_bound(instance, duals) == by_enumeration(instance, duals)


def test_patterns_are_bounded_by_demand():
    assert certified_bound(Instance(10, (9, 2), (1, 1)), [1, 1]) == 2


@pytest.mark.parametrize("duals", [[1, 1], [1, -1, 1], [1, 0.5, 1]])
def test_refuses_what_is_no_certificate(duals):
    with pytest.raises(ValueError, match="duals"):
        certified_bound(EXAMPLE, duals)


def test_gives_up_when_its_time_is_over():
    rng = random.Random(3)
    instance = Instance.from_items(10**12, [(rng.randint(10**10, 10**11), 10**4) for _ in range(300)])
    with pytest.raises(NotChecked):
        certified_bound(instance, instance.lengths, Allowance(0))


@pytest.mark.processes
def test_needs_no_solver():
    code = "import sys, models.problem.bars.proofs.duals; sys.exit('numba' in sys.modules or 'highspy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
