import random

import pytest

from models.problem.bars.instance import Instance
from tests.support import EXAMPLE, all_patterns, random_instance
from worker.solve.bars.patterns.criteria import CRITERIA
from worker.solve.bars.patterns.enumeration import count_patterns, enumerate_patterns


def listed(instance, maximal=False):
    return enumerate_patterns(instance, count_patterns(instance, 10**6, maximal=maximal), maximal=maximal)


def room(instance, pattern):
    return instance.stock_length - sum(n * length for n, length in zip(pattern, instance.lengths, strict=True))


def instances():
    rng = random.Random(1)
    return [*(random_instance(rng, types=5, demand=5) for _ in range(300)), Instance(700, (300, 2), (2, 400))]


def test_enumeration_matches_brute_force():
    for instance in instances():
        assert list(map(tuple, listed(instance).tolist())) == all_patterns(instance)


def test_maximal_patterns_match_their_definition():
    for instance in instances():
        expected = [
            pattern
            for pattern in all_patterns(instance)
            if not any(
                n < d and size <= room(instance, pattern) for n, (size, d) in zip(pattern, instance.items, strict=True)
            )
        ]
        assert list(map(tuple, listed(instance, maximal=True).tolist())) == expected


def test_criteria_match_their_definitions():
    for instance in instances():
        top = max(instance.demands)
        k = instance.demands.index(top)
        expected = [
            (
                room(instance, pattern),
                sum(n > 0 for n in pattern),
                sum(n > 0 and d % n == 0 for n, d in zip(pattern, instance.demands, strict=True)),
                -(-top // pattern[k]) if pattern[k] else top + 1,
            )
            for pattern in all_patterns(instance)
        ]
        assert list(zip(*(part(instance, listed(instance)).tolist() for part in CRITERIA), strict=True)) == expected


@pytest.mark.parametrize("limit, count", [(17, 17), (16, None)])
def test_counting_stops_past_its_limit(limit, count):
    assert count_patterns(EXAMPLE, limit) == count


def test_an_astronomical_count_is_cut_short():
    instance = Instance.from_items(10**9, [(10**6 + n, 50) for n in range(2000)])
    assert count_patterns(instance, 10**6) is None
    assert count_patterns(instance, 10**5, maximal=True) is None
