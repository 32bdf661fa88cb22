"""The classic constructive heuristic: cut the pattern of least waste as often as demand allows, and repeat."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np

from models.problem.bars.instance import Instance
from models.problem.bars.stock import Stock
from models.problem.outcome import Outcome, Status
from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, still_missing
from worker.solve.bars.heuristics.first_fit import out_of_stock
from worker.solve.bars.heuristics.fullest_bar import fill_bars, fill_stock, fullest_bar
from worker.solve.bars.heuristics.subset_sum import is_affordable, largest_sum
from worker.solve.bars.scaled import Problem, to_plan
from worker.solve.bars.simplifying import ignoring_setups
from worker.solve.bars.supply import Supply, used_lengths

_BARS_TRIED = 200_000


def least_waste(instance: Instance, context: Context) -> Outcome:
    return ignoring_setups(instance, context, _on_one_length, _on_several)


def _on_one_length(instance: Instance, context: Context) -> Outcome:
    """Among patterns of equal waste, long pieces go first. At the time limit, first-fit decreasing cuts the rest."""
    problem = Problem.of(instance)
    missing = problem.demands.copy()
    bars: IndexedPlan = []
    while missing.any() and not context.expired():
        pattern = least_waste_pattern(problem, missing)
        repeat = min(int(missing[item_type]) // count for item_type, count in pattern)
        for item_type, count in pattern:
            missing[item_type] -= repeat * count
        bars.append((repeat, pattern))
    message = "time ran out, and first-fit decreasing cut the rest" if missing.any() else None
    return Outcome(to_plan(instance, bars + fill_bars(problem, missing, effort=0)), message=message)


def _on_several(instance: Instance, context: Context) -> Outcome:
    """Each stock type offers its pattern of least waste, and the one that costs least for what it holds is cut.

    Pieces that fit only limited stock go first, since other pieces would use that stock up.
    """
    problem, supply = Problem.of(instance), Supply.of(instance)
    missing, left = problem.demands.copy(), supply.counts.copy()
    endless = max(
        (length for length, stock in zip(supply.lengths, instance.stocks, strict=True) if not stock.count), default=0
    )
    bars: IndexedPlan = []
    offers: dict[int, IndexedPattern] = {}
    while missing.any() and not context.expired():
        longest, rates = int(np.flatnonzero(missing)[0]), []
        first = ((longest, 1),) if problem.lengths[longest] > endless else ()
        shortest = problem.lengths[longest if first else np.flatnonzero(missing)[-1]]
        for stock in np.flatnonzero((left > 0) & (supply.lengths >= shortest)).tolist():
            length, pattern = int(supply.lengths[stock]), offers.get(stock, ())
            if (
                not pattern
                or any(missing[kind] < count for kind, count in pattern)
                or (first and pattern[0][0] != longest)
            ):
                offers[stock] = pattern = _least_waste_with(first, replace(problem, capacity=length), missing)
            used = int(used_lengths(problem, [pattern])[0])
            rates.append((Fraction(int(supply.costs[stock]), used), Fraction(length, used), stock))
        if not rates:
            return out_of_stock()
        pattern = offers[stock := min(rates)[2]]
        bars.append(
            (repeat := min(int(left[stock]), *(int(missing[kind]) // count for kind, count in pattern)), pattern)
        )
        missing, left[stock] = still_missing(missing, bars[-1:]), left[stock] - repeat
    if (rest := fill_stock(problem, supply, missing, left, effort=0)) is None:
        return Outcome(status=Status.TIMEOUT, message="time ran out, and so did the stock for the rest")
    message = "time ran out, and first-fit decreasing cut the rest" if rest else None
    return Outcome(to_plan(instance, bars + rest).on_cheapest_stock(instance), message=message)


def _least_waste_with(first: IndexedPattern, problem: Problem, demands: Ints) -> IndexedPattern:
    room = problem.capacity - sum(int(problem.lengths[kind]) for kind, _ in first)
    rest = replace(problem, capacity=room, max_pieces=problem.max_pieces - len(first) * problem.is_capped)
    demands = np.where(problem.lengths <= room, still_missing(demands, [(1, first)]), 0)
    others = least_waste_pattern(rest, demands) if demands.any() and rest.max_pieces else ()
    return tuple(sorted((Counter(dict(first)) + Counter(dict(others))).items()))


def least_waste_pattern(problem: Problem, demands: Ints) -> IndexedPattern:
    """Exact by subset sums. Under a cap, or where those are too large, the best that a bounded search finds."""
    if problem.is_capped or not is_affordable(problem.capacity, problem.item_types):
        return _searched_pattern(problem, demands)
    trail = np.empty((problem.capacity + 1, 2), np.int64)
    used = largest_sum(problem.capacity, problem.lengths, demands, 0, trail)
    counts: Counter[int] = Counter()
    while used:
        item_type, count = trail[used].tolist()
        counts[item_type] += count
        used -= count * int(problem.lengths[item_type])
    return tuple(sorted(counts.items()))


def _searched_pattern(problem: Problem, demands: Ints) -> IndexedPattern:
    live = np.flatnonzero(demands)
    lengths, demands = problem.lengths[live], demands[live]
    path, best = np.empty((2, len(live), 2), np.int64)
    least, pattern = problem.capacity, []
    for first in range(len(live)):
        size, waste = fullest_bar(
            problem.capacity, problem.max_pieces, lengths, demands, first, 0, _BARS_TRIED // len(live), path, best
        )
        if waste < least:
            least, pattern = waste, [(int(live[j]), count) for j, count in best[:size].tolist()]
        if not least:
            break
    return tuple(pattern)


def warm_up() -> None:
    for stock_length in (132, 10**9):  # by subset sums, and by search
        least_waste(Instance(stock_length, (44, 33, 13), (2, 3, 6)), Context())
    least_waste(Instance.from_stocks([Stock(132, 3), Stock(50)], [(44, 2), (13, 3)]), Context())
