"""The order of cutting, against brute force."""

import random
from functools import cache

from worker.solve.open_stacks import as_given, fewest_open_stacks


def open_at_most(patterns):
    return max(len(set().union(*patterns[: at + 1]) & set().union(*patterns[at:])) for at in range(len(patterns)))


def fewest(patterns):
    @cache
    def best(left):
        done, rest = (set().union(*(p for at, p in enumerate(patterns) if (at in left) == side)) for side in (0, 1))
        return min((max(len((done | patterns[at]) & rest), best(left - {at})) for at in left), default=0)

    return best(frozenset(range(len(patterns))))


def drawn(rng, count, types, most):
    return [set(rng.choices(range(types), k=rng.randint(1, most))) for _ in range(count)]


def test_small_plans_match_brute_force():
    rng, saved = random.Random(1), 0
    for _ in range(400):
        patterns = drawn(rng, rng.randint(1, 9), rng.randint(2, 16), rng.randint(2, 5))
        positions, stacks, is_proved = fewest_open_stacks(patterns)
        assert sorted(positions) == list(range(len(patterns)))
        assert (stacks, is_proved) == (fewest(patterns), True), patterns
        assert stacks == open_at_most([patterns[at] for at in positions])
        assert as_given(patterns).open_stacks == open_at_most(patterns)
        assert stacks < open_at_most(patterns) or positions == sorted(positions)
        saved += open_at_most(patterns) - stacks
    assert saved > 200


def test_a_large_plan_is_improved_and_nothing_is_claimed():
    for count in (150, 3000):
        patterns = drawn(random.Random(2), count, count, 5)
        order = fewest_open_stacks(patterns)
        assert order.open_stacks < 0.6 * as_given(patterns).open_stacks
        assert not order.is_proved
