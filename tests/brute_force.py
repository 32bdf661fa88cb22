"""Small instances with every mix of stock, and their least cost by trying everything."""

import itertools
from fractions import Fraction
from functools import cache

from models.problem.bars.cut_list import CutList, StockRow
from models.problem.costs import NO_PLAN


def all_patterns(instance, bar):
    counts = itertools.product(*(range(min(demand, bar // length) + 1) for length, demand in instance.items))
    cap = instance.max_pieces or instance.pieces
    return [row for row in counts if 0 < sum(row) <= cap and sum(map(int.__mul__, row, instance.lengths)) <= bar]


def least_cost(instance):
    stocks = instance.stocks
    options = [(at, pattern) for at, stock in enumerate(stocks) for pattern in all_patterns(instance, stock.length)]

    @cache
    def best(demands, counts):
        """The first type with demand left is in some run. A pattern that comes twice only costs more."""
        if not any(demands):
            return 0
        first, least = next(kind for kind, demand in enumerate(demands) if demand), NO_PLAN
        for at, pattern in options:
            for repeat in itertools.count(1) if pattern[first] else ():
                left = tuple(demand - repeat * count for demand, count in zip(demands, pattern, strict=True))
                if min(left) < 0 or (counts[at] is not None and repeat > counts[at]):
                    break
                rest = (*counts[:at], counts[at] and counts[at] - repeat, *counts[at + 1 :])
                least = min(least, best(left, rest) + repeat * stocks[at].cost + instance.setup_cost)
                if not instance.setup_cost:
                    break
        return least

    return best(instance.demands, tuple(stock.count for stock in stocks))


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
