"""A revised simplex method on a dense inverse, for `min c·x` with `A·x = b` and `0 <= x <= upper`.

Column generation solves thousands of small LPs that differ in a few columns or bounds. With the inverse kept between
calls, each costs its pivots and nothing else. Both phases price by steepest edge (Forrest and Goldfarb) and use
Harris's two-pass ratio test. No proof trusts the result: bounds are derived again from the duals, in integers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from worker.solve.arrays import Floats, Ints
from worker.solve.kernels import kernel

BASIC, AT_ZERO, AT_UPPER = 0, 1, -1
COST_TOLERANCE = 1e-11
_PIVOT_TOLERANCE = 1e-7
_NEGLIGIBLE = 1e-13

_kernel = kernel(fastmath={"reassoc", "contract", "nsz"}, error_model="numpy")


class Columns(NamedTuple):
    """The matrix by columns. Column `i` is the slack of row `i`, with the one entry -1."""

    starts: NDArray[np.uint32]
    rows: NDArray[np.uint32]
    entries: Floats
    costs: Floats
    upper: Floats
    sides: Ints
    """BASIC, AT_ZERO or AT_UPPER."""
    weights: Floats
    """The squared length of each column's edge, or 0 where it is not known."""


class Basis(NamedTuple):
    inverse: Floats
    """Transposed: `inverse[i, k]` is what a unit of row `i` adds to the basic column `heads[k]`."""
    heads: Ints


@_kernel
def _express(columns: Columns, column: int, inverse: Floats, direction: Floats) -> float:
    """Write the column in terms of the basis, and return the squared length of that edge."""
    for k in range(len(direction)):
        direction[k] = 0.0
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row, factor = columns.rows[entry], columns.entries[entry]
        for k in range(len(direction)):
            direction[k] += factor * inverse[row, k]
    weight = 1.0
    for k in range(len(direction)):
        weight += direction[k] * direction[k]
    return weight


@_kernel
def _add_solution(inverse: Floats, vector: Floats, total: Floats) -> None:
    """total += vector · inverse"""
    for i in range(len(vector)):
        factor = vector[i]
        if abs(factor) > _NEGLIGIBLE:
            for k in range(len(total)):
                total[k] += factor * inverse[i, k]


@_kernel
def _pivot(inverse: Floats, direction: Floats, leaving: int, pivot_row: Floats, overlap: Floats) -> None:
    """Put `direction` in the place `leaving`, and set `pivot_row` to that place's new share of each row.

    Where `overlap` is not 0, it becomes the old inverse times `direction`.
    """
    size, pivot = len(direction), direction[leaving]
    for i in range(size):
        share = inverse[i, leaving] / pivot if abs(inverse[i, leaving]) > _NEGLIGIBLE else 0.0
        if share != 0.0 or overlap[i] != 0.0:
            total = 0.0
            for k in range(size):
                entry = inverse[i, k]
                total += entry * direction[k]
                inverse[i, k] = entry - share * direction[k]
            overlap[i] *= total
        inverse[i, leaving] = pivot_row[i] = share


@_kernel
def invert(columns: Columns, basis: Basis) -> None:
    """Build the inverse afresh for the columns marked basic. Slacks fill in for any that are missing or dependent."""
    inverse, heads = basis
    size, sides = len(heads), columns.sides
    direction, pivot_row, no_overlap = np.empty(size), np.empty(size), np.zeros(size)
    inverse[:] = 0.0
    for k in range(size):
        inverse[k, k], heads[k] = -1.0, k
    for column in range(size, len(sides)):
        if sides[column] != BASIC:
            continue
        _express(columns, column, inverse, direction)
        leaving, largest = -1, _PIVOT_TOLERANCE
        for k in range(size):
            if heads[k] == k and sides[k] != BASIC and abs(direction[k]) > largest:
                leaving, largest = k, abs(direction[k])
        if leaving < 0:
            sides[column] = AT_ZERO
        else:
            _pivot(inverse, direction, leaving, pivot_row, no_overlap)
            heads[leaving] = column
    for k in range(size):
        sides[heads[k]] = BASIC


@_kernel
def refine_values(columns: Columns, basis: Basis, rhs: Floats, values: Floats) -> None:
    """Improve the basic `values` by `(rhs − A·x) · inverse`. From zeros, this solves for them."""
    starts, rows, entries, _, upper, sides, _ = columns
    inverse, heads = basis
    rest = rhs.copy()
    for column in range(len(sides)):
        if sides[column] == AT_UPPER:
            for entry in range(starts[column], starts[column + 1]):
                rest[rows[entry]] -= upper[column] * entries[entry]
    for k in range(len(heads)):
        for entry in range(starts[heads[k]], starts[heads[k] + 1]):
            rest[rows[entry]] -= values[k] * entries[entry]
    _add_solution(inverse, rest, values)


@_kernel
def refine_duals(columns: Columns, basis: Basis, duals: Floats) -> float:
    """Improve `duals` by `inverse · (basic costs − duals·B)`, and return the largest error that they had."""
    starts, rows, entries, costs = columns[:4]
    inverse, heads = basis
    errors, worst = np.empty(len(heads)), 0.0
    for k in range(len(heads)):
        errors[k] = costs[heads[k]]
        for entry in range(starts[heads[k]], starts[heads[k] + 1]):
            errors[k] -= entries[entry] * duals[rows[entry]]
        worst = max(worst, abs(errors[k]))
    for i in range(len(heads)):
        change = 0.0
        for k in range(len(heads)):
            change += inverse[i, k] * errors[k]
        duals[i] += change
    return worst


@_kernel
def _interleave(columns: Columns) -> tuple:
    """The entries of the columns that may be above zero: all first entries, then all second ones, and so on.

    Products in this order have no short inner loops for the processor to mispredict.
    """
    starts, rows, entries, _, upper, sides, _ = columns
    owners, new_rows, new_entries = np.empty_like(rows), np.empty_like(rows), np.empty_like(entries)
    unfinished, count, size, depth = np.empty(len(sides), np.uint32), 0, 0, 0
    for column in range(len(sides)):
        unfinished[count] = column
        count += upper[column] > 0.0
    while count:
        before, count = count, 0
        for column in unfinished[:before]:
            entry = starts[column] + depth
            owners[size], new_rows[size], new_entries[size] = column, rows[entry], entries[entry]
            unfinished[count] = column
            size, count = size + 1, count + (entry + 1 < starts[column + 1])
        depth += 1
    return owners[:size], new_rows[:size], new_entries[:size]


@_kernel
def _multiply(interleaved: tuple, vector: Floats, products: Floats) -> None:
    """products = vector · A, and 0 for the columns that must stay at zero."""
    owners, rows, entries = interleaved
    for column in range(len(products)):
        products[column] = 0.0
    for entry in range(len(owners)):
        products[owners[entry]] += entries[entry] * vector[rows[entry]]


@_kernel
def _primal_ratio(upper: Floats, heads: Ints, values: Floats, direction: Floats, side: int, slop: float) -> tuple:
    """The place that blocks a move along `−side·direction` (or -1), and the length of the move."""
    limit, rooms = np.inf, np.empty(len(heads))
    for k in range(len(heads)):
        rooms[k] = upper[heads[k]]
    for k in range(len(heads)):
        room = max(values[k] if side * direction[k] > 0 else rooms[k] - values[k], 0.0)
        rooms[k] = room if abs(direction[k]) > _PIVOT_TOLERANCE else np.inf
    for k in range(len(heads)):
        if rooms[k] + slop < limit * abs(direction[k]):
            limit = (rooms[k] + slop) / abs(direction[k])
    leaving, largest, step = -1, 0.0, np.inf
    for k in range(len(heads)):
        if rooms[k] < limit * abs(direction[k]) and abs(direction[k]) > largest:
            leaving, largest, step = k, abs(direction[k]), rooms[k] / abs(direction[k])
    return leaving, step


@_kernel
def _steepest_column(columns: Columns, inverse: Floats, reduced: Floats, scratch: Floats) -> int:
    """The column that lowers the cost most for the length of its edge, or -1."""
    sides, weights = columns.sides, columns.weights
    entering, steepest = -1, 0.0
    for column in range(len(sides)):
        gain = max(-sides[column] * reduced[column] - COST_TOLERANCE, 0.0)
        if gain * gain > steepest * weights[column]:
            if weights[column] == 0.0:
                weights[column] = _express(columns, column, inverse, scratch)
            if gain * gain > steepest * weights[column]:
                entering, steepest = column, gain * gain / weights[column]
    return entering


@_kernel
def primal_phase(columns: Columns, basis: Basis, values: Floats, duals: Floats, slop: float, most_pivots: int) -> int:
    """Pivot from feasible `values` to an optimum. Returns the number of pivots."""
    inverse, heads = basis
    size, sides, weights, upper = len(heads), columns.sides, columns.weights, columns.upper
    direction, pivot_row, overlap = np.empty(size), np.empty(size), np.empty(size)
    reduced, ratios, overlaps = np.empty(len(sides)), np.empty(len(sides)), np.empty(len(sides))
    matrix = _interleave(columns)
    _multiply(matrix, duals, reduced)
    for column in range(len(sides)):
        reduced[column] = columns.costs[column] - reduced[column]
    for pivots in range(most_pivots):
        entering = _steepest_column(columns, inverse, reduced, direction)
        if entering < 0:
            return pivots
        weight, side, gain = _express(columns, entering, inverse, direction), sides[entering], reduced[entering]
        leaving, step = _primal_ratio(upper, heads, values, direction, side, slop)
        if leaving < 0 and upper[entering] == np.inf:  # only rounding errors make an edge look unbounded
            reduced[entering] = 0.0
            continue
        for k in range(size):
            values[k] -= side * min(step, upper[entering]) * direction[k]
            overlap[k] = sides[k] != BASIC
        if step >= upper[entering]:
            sides[entering] = -side
            continue
        _pivot(inverse, direction, leaving, pivot_row, overlap)
        for k in range(size):
            duals[k] += gain * pivot_row[k]
            if heads[k] < size:  # the row of a basic slack is a unit vector, which the pivot could skip
                overlap[heads[k]] = -direction[k]
        _multiply(matrix, pivot_row, ratios)
        _multiply(matrix, overlap, overlaps)
        for column in range(len(sides)):
            ratio, old = ratios[column], weights[column]
            reduced[column] -= gain * ratio
            new = max(old + ratio * (ratio * weight - 2.0 * overlaps[column]), 1.0 + ratio * ratio)
            weights[column] = new if old else 0.0
        left = heads[leaving]
        sides[left] = AT_ZERO if side * direction[leaving] > 0 or upper[left] == 0.0 else AT_UPPER
        weights[left], weights[entering] = weight / direction[leaving] ** 2, 0.0
        values[leaving] = step if side == AT_ZERO else upper[entering] - step
        heads[leaving], sides[entering] = entering, BASIC
    return most_pivots


@_kernel
def _worst_place(upper: Floats, heads: Ints, values: Floats, norms: Floats, slop: float) -> tuple:
    """The place whose value is furthest outside its bounds for its norm (or -1), and its signed excess."""
    leaving, steepest, worst = -1, 0.0, 0.0
    for k in range(len(heads)):
        excess = min(values[k], 0.0) + max(values[k] - upper[heads[k]], 0.0)
        if excess * excess > max(steepest * norms[k], slop * slop):
            leaving, steepest, worst = k, excess * excess / norms[k], excess
    return leaving, worst


@_kernel
def _dual_ratio(sides: Ints, reduced: Floats, ratios: Floats, sign: float) -> tuple:
    """The column whose reduced cost reaches zero first as `sign·ratios` are taken off (or -1), and the step."""
    limit = 1e30
    for column in range(len(sides)):
        pull = sign * sides[column] * ratios[column]
        room = max(sides[column] * reduced[column], 0.0) + 1e-10
        if (pull > _PIVOT_TOLERANCE) & (room < limit * pull):
            limit = room / pull
    entering, largest, step = -1, _PIVOT_TOLERANCE, 0.0
    for column in range(len(sides)):
        pull = sign * sides[column] * ratios[column]
        room = max(sides[column] * reduced[column], 0.0)
        if (pull > largest) & (room <= limit * pull):
            entering, largest, step = column, pull, sign * room / pull
    return entering, step


@_kernel
def dual_phase(columns: Columns, basis: Basis, values: Floats, duals: Floats, slop: float, most_pivots: int) -> int:
    """Pivot until `values` are feasible. Returns the number of pivots, or -1 if rounding errors leave none to make.

    Costs are shifted so that the start is dual feasible and free of ties; the primal phase takes that back.
    """
    inverse, heads = basis
    size, sides, upper = len(heads), columns.sides, columns.upper
    direction, pivot_row, overlap, norms = np.empty(size), np.empty(size), np.empty(size), np.zeros(size)
    if _worst_place(upper, heads, values, norms, slop)[0] < 0:
        return 0
    for i in range(size):
        for k in range(size):
            norms[k] += inverse[i, k] * inverse[i, k]
    reduced, ratios, no_overlap = np.empty(len(sides)), np.empty(len(sides)), np.zeros(size)
    matrix = _interleave(columns)
    _multiply(matrix, duals, reduced)
    for column in range(len(sides)):
        shift = 1e-8 * (1.0 + (column * 40503 & 1023) / 1024)
        reduced[column] = sides[column] * (abs(columns.costs[column] - reduced[column]) + shift)
    for pivots in range(most_pivots):
        leaving, excess = _worst_place(upper, heads, values, norms, slop)
        if leaving < 0:
            return pivots
        for i in range(size):
            pivot_row[i], overlap[i] = inverse[i, leaving], 0.0
        _multiply(matrix, pivot_row, ratios)
        entering, dual_step = _dual_ratio(sides, reduced, ratios, 1.0 if excess > 0 else -1.0)
        if entering < 0:
            return -1
        for column in range(len(sides)):
            reduced[column] -= dual_step * ratios[column]
        _express(columns, entering, inverse, direction)
        _add_solution(inverse, pivot_row, overlap)
        pivot, norm, left = direction[leaving], overlap[leaving], heads[leaving]
        for k in range(size):
            ratio = direction[k] / pivot
            values[k] -= excess * ratio
            norms[k] = max(norms[k] + ratio * (ratio * norm - 2.0 * overlap[k]), 1e-12)
        _pivot(inverse, direction, leaving, pivot_row, no_overlap)
        norms[leaving] = norm / pivot**2
        values[leaving] = excess / pivot + (0.0 if sides[entering] == AT_ZERO else upper[entering])
        sides[left] = AT_UPPER if excess > 0 and upper[left] > 0.0 else AT_ZERO
        heads[leaving], sides[entering], reduced[entering] = entering, BASIC, 0.0
    return most_pivots
