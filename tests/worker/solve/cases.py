"""Small instances that are hard in the ways that matter, and an oracle that copes with them."""

import functools
import math
from operator import mul

from models.job import Limits
from models.problem.bars.instance import Instance
from models.problem.problems import BARS, fields_of
from worker.jobs.supervisor.judging import Judge

# Each needs one bar more than its LP, rounded up. A random search found all but the first.
ABOVE_THE_LP = [
    Instance(132, (44, 33, 12), (5, 7, 17)),
    Instance(42, (24, 21, 14, 9), (2, 3, 11, 3)),
    Instance(44, (26, 23, 19, 17, 14, 8, 7, 6), (3, 2, 3, 2, 3, 1, 3, 3)),
    Instance(58, (32, 29, 23, 20, 18, 16, 10), (1, 3, 6, 3, 1, 2, 3)),
    Instance(107, (63, 56, 53, 31, 24), (1, 2, 3, 3, 3)),
    Instance(119, (57, 56, 53, 47, 45, 33, 22), (1, 3, 3, 1, 2, 3, 3)),
]


def tight_instance(rng, bars=4, stock=(20, 200)):
    """Full bars cut at random, then disturbed a little, so that a plan with `bars` bars may or may not exist."""
    capacity, lengths = rng.randint(*stock), []
    for _ in range(bars):
        marks = sorted(rng.sample(range(1, capacity), rng.randint(1, 3)))
        lengths += [end - start for start, end in zip([0, *marks], [*marks, capacity], strict=True)]
    for _ in range(rng.randint(0, 2)):
        lengths[rng.randrange(len(lengths))] += 1
        lengths[rng.randrange(len(lengths))] -= rng.randint(1, 2)
    return Instance.from_items(capacity, [(min(max(length, 1), capacity), 1) for length in lengths])


def hard_instance(rng):
    """A relative of an instance above its LP, in a finer unit. Many stay above, and the others only just fit."""
    base, unit = rng.choice(ABOVE_THE_LP), rng.choice([1, 7, 10**9])
    items = [(unit * length - rng.randint(0, unit // 7), demand) for length, demand in base.items]
    if rng.random() < 0.5:
        items.append((unit * rng.randint(1, base.stock_length // 4), 1))
    return Instance.from_items(unit * base.stock_length, items)


def uniform_instance(rng, types, capacity, shares, demand):
    shortest, longest = (max(1, int(share * capacity)) for share in shares)
    return Instance.from_items(
        capacity, [(rng.randint(shortest, longest), rng.randint(1, demand)) for _ in range(types)]
    )


def as_pairs(counts):
    return tuple((item_type, count) for item_type, count in enumerate(counts) if count)


def patterns_of(instance):
    """Every pattern as a tuple of counts, without trying those that overflow the bar."""
    partial = [((), instance.stock_length)]
    for length, most in zip(instance.lengths, instance.most_per_bar, strict=True):
        partial = [
            ((*counts, n), room - n * length) for counts, room in partial for n in range(min(most, room // length) + 1)
        ]
    return [counts for counts, _ in partial if any(counts)]


def has_plan(instance, bars, caps=None):
    """Whether `bars` bars are enough, with no pattern cut more often than its cap."""
    caps = caps or {}
    used = {counts: sum(map(mul, counts, instance.lengths)) for counts in patterns_of(instance)}

    @functools.cache
    def fits(left, spare, capped):
        if not any(left):
            return True
        first = next(i for i, n in enumerate(left) if n)
        for counts, length in used.items():
            if not counts[first] or instance.stock_length - length > spare:
                continue
            rest, pattern = tuple(n - cut for n, cut in zip(left, counts, strict=True)), as_pairs(counts)
            now = tuple(sorted((*capped, pattern))) if pattern in caps else capped
            allowed = min(rest) >= 0 and now.count(pattern) <= caps.get(pattern, 0)
            if allowed and fits(rest, spare - instance.stock_length + length, now):
                return True
        return False

    return fits(instance.demands, bars * instance.stock_length - instance.total_length, ())


def optimum(instance):
    return next(bars for bars in range(instance.material_bound, instance.pieces + 1) if has_plan(instance, bars))


def judge(instance, outcome, *, trusted):
    """The result of an outcome that came all at once, and in time."""
    own, plan = (
        Judge(instance, Limits(math.inf), trusted=trusted),
        BARS.complete(instance, outcome, any_stock=True).plan,
    )
    own.hear((0.0, plan and fields_of(plan), outcome.lower_bound, outcome.certificate))
    return own.decide(outcome, 0.0)
