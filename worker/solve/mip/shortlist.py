"""CBC on a shortlist of the patterns. With prices, counts or set-ups, this is all of the solver `dive`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, OutOfTime
from worker.solve.lp.linear_programme import LinearProgramme
from worker.solve.mip import cbc
from worker.solve.mip.answer import Answer
from worker.solve.mip.programme import Programme

_SIZES_AND_SHARES = ((300, 0.2), (5_000, 0.4), (50_000, 1.0))
_COLUMNS_A_ROUND = 200
_SHORTFALL_COST = 1000.0
_BLOCK = 1 << 16


def solve_some(
    programme: Programme,
    rows: np.ndarray,
    best: Answer,
    context: Context,
    found: Callable[[Answer], None],
    *,
    complete: bool,
) -> Answer:
    """If `complete`, no plan that is better than `best` has any other pattern."""
    start = best.repeats or {}
    rows = np.union1d(rows, np.array(list(start), np.int64))

    def on_all(answer: Answer) -> Answer:
        repeats = answer.repeats and {int(rows[row]): times for row, times in answer.repeats.items()}
        return replace(answer, repeats=repeats, finished=answer.finished and complete)

    if not (shortlist := programme.only(rows)).patterns.any(axis=0).all():
        return replace(best, finished=complete)
    start = {int(np.searchsorted(rows, row)): times for row, times in start.items()}
    answer = cbc.solve(shortlist, context, lambda better: found(on_all(better)), start)
    return best if answer.cost > best.cost else on_all(answer)


def solve(programme: Programme, context: Context, found: Callable[[Answer], None], best: Answer, least: int) -> Answer:
    """On more and more of the patterns of least reduced cost, until no better plan could afford any other."""
    try:
        relaxed, reduced, used = _relax(programme, context)
    except OutOfTime:
        return best
    for size, share in _SIZES_AND_SHARES:
        if best.cost <= max(least, relaxed + 0.999 - 1e-7 * relaxed):
            return replace(best, finished=True)
        rows = np.flatnonzero(reduced <= best.cost - 1 - relaxed + 1e-6 * (1 + abs(relaxed)))
        if not (complete := len(rows) <= size):
            rows = rows[np.argpartition(reduced[rows], size)[:size]]
        some_time = context if complete else context.share(share)
        better = solve_some(programme, np.union1d(rows, used), best, some_time, found, complete=complete)
        if complete or context.expired():
            return better
        if better.cost < best.cost:
            found(best := better)
    return best


def _relax(programme: Programme, context: Context) -> tuple[float, Floats, np.ndarray]:
    """By sifting: a bound from the covering LP without set-ups, each pattern's reduced cost, and the rows in use."""
    instance, patterns = programme.instance, programme.patterns
    types = instance.item_types
    stocks = np.zeros(len(patterns), np.int16) if programme.stocks is None else programme.stocks
    costs = np.array([stock.cost for stock in instance.stocks], float)
    dearest = max(1.0, costs.max())
    counts = [min(stock.count or instance.pieces, instance.pieces) for stock in instance.stocks]
    sides = np.concatenate((instance.demands, np.negative(counts)), dtype=float)
    lp, each = LinearProgramme(len(sides), context), np.arange(types + 1)
    lp.append(each, each[:-1], np.ones(types, np.int64), _SHORTFALL_COST)
    held: Any = np.zeros(0, np.int64)
    while True:
        lp.solve(sides)
        duals = np.maximum(lp.duals, 0.0) * dearest
        reduced = (costs + duals[types:])[stocks]
        for first in range(0, len(patterns), _BLOCK):
            reduced[first : first + _BLOCK] -= patterns[first : first + _BLOCK] @ duals[:types]
        better = np.setdiff1d(np.flatnonzero(reduced < -1e-9 * dearest), held, assume_unique=True)
        if not len(better):
            bound = duals @ sides + min(0.0, reduced.min()) * instance.pieces
            return float(bound), reduced, held[lp.values[len(sides) + types :] > 1e-7]
        if len(better) > _COLUMNS_A_ROUND:
            better = better[np.argpartition(reduced[better], _COLUMNS_A_ROUND)[:_COLUMNS_A_ROUND]]
        matrix = np.zeros((len(better), len(sides)), np.int64)
        matrix[:, :types], matrix[np.arange(len(better)), types + stocks[better]] = patterns[better], -1
        columns, rows = np.nonzero(matrix)
        lp.append(np.searchsorted(columns, np.arange(len(better) + 1)), rows, matrix[columns, rows])
        lp.columns.costs[-len(better) :] = costs[stocks[better]] / dearest
        held = np.concatenate((held, better))
