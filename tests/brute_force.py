"""Small instances with every mix of stock, and their least cost by trying everything."""

import itertools
from dataclasses import replace
from fractions import Fraction
from functools import cache

from models.problem.bars.cut_list import CutList, StockRow
from models.problem.bars.instance import ANY_SURPLUS
from models.problem.costs import NO_PLAN


def all_patterns(instance, bar):
    limits = zip(instance.lengths, instance.max_demands, strict=True)
    counts = itertools.product(*(range(min(most, bar // length) + 1) for length, most in limits))
    cap, least = instance.max_pieces or bar, 0 if instance.max_offcut is None else bar - instance.max_offcut
    return [
        row for row in counts if 0 < sum(row) <= cap and least <= sum(map(int.__mul__, row, instance.lengths)) <= bar
    ]


def least_cost(instance):
    stocks, surplus = instance.stocks, instance.surplus or (0,) * instance.item_types
    options = [(at, pattern) for at, stock in enumerate(stocks) for pattern in all_patterns(instance, stock.length)]

    @cache
    def best(demands, counts):
        """The first type with demand left is in some run. A pattern that comes twice only costs more."""
        if max(demands) <= 0:
            return 0
        first, least = next(kind for kind, demand in enumerate(demands) if demand > 0), NO_PLAN
        for at, pattern in options:
            for repeat in range(1, max(demands) + 1) if pattern[first] else ():
                left = [demand - repeat * count for demand, count in zip(demands, pattern, strict=True)]
                if min(map(int.__add__, left, surplus)) < 0 or (counts[at] is not None and repeat > counts[at]):
                    break
                left = tuple(max(0, n) if more == ANY_SURPLUS else n for n, more in zip(left, surplus, strict=True))
                rest = (*counts[:at], counts[at] and counts[at] - repeat, *counts[at + 1 :])
                least = min(least, best(left, rest) + repeat * stocks[at].cost + instance.setup_cost)
                if not instance.setup_cost:
                    break
        return least

    return best(instance.demands, tuple(stock.count for stock in stocks))


def with_random_tolerances(rng, cut_list):
    allowed = rng.choice([(0,), (0, 1), (1, 2), (ANY_SURPLUS,), (0, ANY_SURPLUS)])
    surplus = tuple(rng.choice(allowed) for _ in cut_list.rows)
    widest = rng.randint(0, cut_list.stock_length // 2) if rng.random() < 0.7 else None
    return replace(cut_list, surplus=surplus if any(surplus) else (), max_offcut=widest)


def random_cut_list(rng, *, setups=False, most_types=4, most_demand=4):
    longest = rng.choice([12, 20, 31, 100])
    lengths = [longest, *(rng.randint(longest // 3, longest) for _ in range(rng.choice([0, 1, 1, 2, 3])))]
    pricing, counted = rng.choice([None, None, 3, 40]), rng.choice([0, 0.5, 1, 1])
    stock = [
        StockRow(
            length,
            pricing and Fraction(rng.randint(0, pricing), rng.choice([1, 1, 4])),
            rng.randint(1, 4) if rng.random() < counted else None,
        )
        for length in lengths
    ]
    kerf, trim = rng.choice([0, 0, 1]), rng.choice([0, 0, 0, 1])
    sizes = range(max(1, longest // 8), longest * rng.choice([5, 6, 8]) // 10)
    rows = [
        (size, rng.randint(1, most_demand), "")
        for size in rng.sample(sizes, rng.randint(1, min(most_types, len(sizes))))
    ]
    setup_cost = Fraction(rng.choice([1, 2, 5, 30]), rng.choice([1, 4])) if setups else 0
    return CutList.from_exact(
        stock, rows, kerf, trim, max_pieces=rng.choice([None, None, 1, 2, 3]), setup_cost=setup_cost
    )
