"""PROMETHEE II (Brans and Vincke, 1985), from each criterion's distinct values and with no pairwise table."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from worker.solve.api.decorators import ranker
from worker.solve.mcda.decision_table import DecisionTable, Preference

_BLOCK = 1 << 16
_DENSE_RANGE = 1 << 22


@ranker
def promethee(table: DecisionTable) -> np.ndarray:
    """The net outranking flow."""
    scores = np.zeros(len(table))
    for name, column, weight, maximise in zip(table.names, table.columns, table.weights, table.maximise, strict=True):
        values, counts, spread = _distinct(column)
        if len(values) == 1:
            continue
        preference = table.preferences.get(name, Preference())
        values = values.astype(float) - float(values[0])
        net = _lead(values, counts, preference) - _lead(values[-1] - values[::-1], counts[::-1], preference)[::-1]
        flow_of = spread(net * ((weight if maximise else -weight) / (len(table) - 1)))
        for first in range(0, len(table), _BLOCK):
            scores[first : first + _BLOCK] += flow_of(column[first : first + _BLOCK])
    return scores


Lookup = Callable[[np.ndarray], np.ndarray]


def _distinct(column: np.ndarray) -> tuple[np.ndarray, np.ndarray, Callable[[np.ndarray], Lookup]]:
    """The rising distinct values, their counts, and a way to hand one figure a value back to the rows."""
    size = int(column.max()) + 1 if column.dtype.kind == "u" else _DENSE_RANGE + 1
    if size > min(_DENSE_RANGE, 16 * len(column)):
        values, counts = np.unique(column, return_counts=True)
        return values, counts, lambda figures: lambda rows: figures[np.searchsorted(values, rows)]

    step = max(_BLOCK, size)
    tally = np.zeros(size, np.int64)
    for first in range(0, len(column), step):
        tally += np.bincount(column[first : first + step].astype(np.intp), minlength=size)
    present = np.flatnonzero(tally)

    def spread(figures: np.ndarray) -> Lookup:
        by_value = np.zeros(size)
        by_value[present] = figures
        return by_value.take

    return present, tally[present], spread


def _lead(values: np.ndarray, counts: np.ndarray, preference: Preference) -> np.ndarray:
    """For each of the values `x`, which rise from 0, the sum of `P(x − y)` over all rows `y` below it."""
    # Multiplied exactly: 0.07 of a range of 100 is 7, and a difference of 7 must not count as more or less.
    q, p, s = (float(Fraction(str(share or 0)) * Fraction(values[-1])) for share in preference.thresholds)
    rows_below = np.concatenate([[0], np.cumsum(counts)])
    beyond_q, beyond_p = np.searchsorted(values, values - q), np.searchsorted(values, values - p)
    match preference.function:
        case "usual":
            return rows_below[:-1]
        case "u":
            return rows_below[beyond_q]
        case "level":
            return (rows_below[beyond_q] + rows_below[beyond_p]) / 2
        case "v" | "linear":
            sum_below = np.concatenate([[0], np.cumsum(counts * values)])
            on_ramp = rows_below[beyond_q] - rows_below[beyond_p]
            ramp = (values - q) * on_ramp - (sum_below[beyond_q] - sum_below[beyond_p])
            return rows_below[beyond_p] + ramp / (p - q)
        case "gaussian":
            from worker.solve.mcda.gaussian import closeness_below  # loads Numba

            return rows_below[:-1] - closeness_below(values / s, counts.astype(float))
