"""A linear programme that keeps its basis while columns, bounds and right-hand sides change."""

from collections.abc import Callable
from copy import copy
from typing import Self

import highspy
import numpy as np
from numpy.typing import NDArray

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, Ints, OutOfTime, PackedPatterns
from worker.solve.kernels import kernel
from worker.solve.lp import simplex
from worker.solve.lp.simplex import AT_UPPER, AT_ZERO, BASIC, Basis, Columns

MOST_DENSE_ROWS = 900
"""Beyond this, the sparse factors of HiGHS are as quick as a dense inverse, and far smaller."""

_WORK_BETWEEN_CLOCK_CHECKS = 2 * 10**8
_HIGHS_STATUS = {
    BASIC: highspy.HighsBasisStatus.kBasic,
    AT_ZERO: highspy.HighsBasisStatus.kLower,
    AT_UPPER: highspy.HighsBasisStatus.kUpper,
}


class LinearProgramme:
    """`min c·x` with `A·x >= rhs` and `0 <= x <= upper`. The first columns are the rows' slacks."""

    def __init__(self, rows: int, context: Context) -> None:
        self.rows = rows
        self.columns = Columns(
            starts=np.arange(rows + 1, dtype=np.uint32),
            rows=np.arange(rows, dtype=np.uint32),
            entries=np.full(rows, -1.0),
            costs=np.zeros(rows),
            upper=np.full(rows, np.inf),
            sides=np.full(rows, BASIC, np.int64),
            weights=np.zeros(rows),
        )
        self.values: Floats = np.zeros(rows)
        self.duals: Floats = np.zeros(rows)
        self.pivots = self._solves = 0
        self._context = context
        self._basis: Basis | None = None
        # Cutting stock LPs are full of ties. Easing each row by a different trifle keeps the simplex from stalling.
        self._easing = 1e-7 * (1.0 + np.sin(np.arange(rows) ** 2.0) ** 2)

    @property
    def work(self) -> int:
        return (self.pivots + 20 * self._solves) * self.rows * (10 + self.rows // 20)

    def fork(self) -> Self:
        """A copy that can go its own way from the same basis."""
        fork = copy(self)
        fork.columns = Columns._make(array.copy() for array in self.columns)
        fork.duals = self.duals.copy()
        fork._basis = self._basis and Basis(self._basis.inverse.copy(), self._basis.heads.copy())
        return fork

    def append(self, starts: Ints, rows: Ints, entries: Ints, cost: float = 1.0) -> None:
        old, count = self.columns, len(starts) - 1
        self.columns = Columns(
            np.concatenate((old.starts, (starts[1:] + len(old.rows)).astype(np.uint32))),
            np.concatenate((old.rows, rows.astype(np.uint32))),
            np.concatenate((old.entries, entries)),
            np.concatenate((old.costs, np.full(count, cost))),
            np.concatenate((old.upper, np.full(count, np.inf))),
            np.concatenate((old.sides, np.full(count, AT_ZERO, np.int64))),
            np.concatenate((old.weights, np.zeros(count))),
        )

    def keep(self, kept: NDArray[np.bool_]) -> None:
        """Drop the other columns, none of which may be basic."""
        old = self.columns
        sizes = np.diff(old.starts)
        entries = np.repeat(kept, sizes)
        starts = np.concatenate(([0], np.cumsum(sizes[kept]))).astype(np.uint32)
        by_column = old.costs[kept], old.upper[kept], old.sides[kept], old.weights[kept]
        self.columns = Columns(starts, old.rows[entries], old.entries[entries], *by_column)
        if self._basis:
            self._basis.heads[:] = (np.cumsum(kept) - 1)[self._basis.heads]

    def set_upper(self, upper: Floats) -> None:
        columns = self.columns
        changed = columns.upper != upper
        columns.sides[changed & (columns.sides == AT_UPPER)] = AT_ZERO
        columns.weights[changed] = 0.0
        columns.upper[:] = upper

    def set_costs(self, chosen: slice, cost: float) -> None:
        self.columns.costs[chosen] = cost
        self._basis = None

    def entries_of(self, chosen: NDArray[np.bool_], rows: int) -> PackedPatterns:
        """What the chosen columns have in the first `rows` rows."""
        return PackedPatterns(*_entries_of(*self.columns[:3], chosen, rows))

    def columns_of(self, patterns: PackedPatterns, salts: Floats, add: Callable[[PackedPatterns], None]) -> Ints:
        """Where the patterns are among the columns, going by a checksum. Those that are not go through `add`.

        A collision can mislead the LP but not a proof, for pricing compares whole patterns.
        """
        if not patterns.size:
            return np.zeros(0, np.int64)
        wanted = np.add.reduceat(salts[patterns.types] * patterns.counts, patterns.starts[:-1])
        sums = self.column_sums(np.concatenate((salts, np.zeros(self.rows - len(salts)))))
        order = np.argsort(sums, kind="stable")
        columns = order[np.maximum(np.searchsorted(sums, wanted, "right", sorter=order) - 1, 0)]
        if (absent := np.flatnonzero(sums[columns] != wanted)).size:
            listed = patterns.unpack()
            add(PackedPatterns.pack([listed[position] for position in absent]))
            columns[absent] = len(sums) + np.arange(len(absent))
        return columns

    def purge(self, fixed: int, wanted: int) -> None:
        """Past the first `fixed` columns, drop the least promising once there are many: each slows every pivot."""
        columns = self.columns
        if len(columns.costs) - fixed < 1.5 * wanted:
            return
        reduced = columns.costs - self.column_sums(self.duals)
        kept = (columns.sides != AT_ZERO) | ((columns.upper > 0) & (columns.upper < np.inf))
        kept[:fixed] = True
        kept[fixed + np.argsort(np.abs(reduced[fixed:]), kind="stable")[:wanted]] = True
        self.keep(kept)
        self.values = self.values[kept]

    def start_from(self, sides: Ints) -> None:
        """Take over a basis, which need not be complete or regular."""
        self.columns.sides[:] = sides
        self._basis = None

    def column_sums(self, row_weights: Floats) -> Floats:
        return _column_sums(*self.columns[:3], row_weights.astype(np.float64, copy=False))

    def solve(self, rhs: Floats) -> None:
        """Set `values` and `duals` to an optimum."""
        self._solves += 1
        if self.rows > MOST_DENSE_ROWS or not self._solve_dense(rhs):
            self._solve_with_highs(rhs)

    def _solve_dense(self, rhs: Floats) -> bool:
        """False if rounding errors or cycling kept the simplex from an optimum."""
        columns, size = self.columns, self.rows
        slop = 1e-10 + 1e-14 * rhs.max()
        eased = rhs - self._easing * (slop / 1e-10) ** 0.5
        batch = max(10, min(2000, _WORK_BETWEEN_CLOCK_CHECKS // (size * size + 4 * len(columns.rows))))
        for _ in range(10 + 200 * size // batch):
            if self._context.expired():
                raise OutOfTime
            basis = self._basis or self._invert()
            values = np.zeros(size)
            simplex.refine_values(columns, basis, eased, values)
            pivots = simplex.dual_phase(columns, basis, values, self.duals, 10 * slop, batch)
            if pivots:
                columns.weights[:] = 0.0
                simplex.refine_duals(columns, basis, self.duals)
            if 0 <= pivots < batch:
                pivots += simplex.primal_phase(columns, basis, values, self.duals, slop, batch - pivots)
            self.pivots += abs(pivots)
            if pivots < 0 or not simplex.refine_duals(columns, basis, self.duals) < 1e-9:
                self._basis = None
            elif pivots < batch:
                simplex.refine_values(columns, basis, rhs, values)
                self.values = np.where(columns.sides == AT_UPPER, columns.upper, 0.0)
                self.values[basis.heads] = values
                return True
        return False

    def _invert(self) -> Basis:
        self._basis = basis = Basis(np.empty((self.rows, self.rows)), np.empty(self.rows, np.int64))
        simplex.invert(self.columns, basis)
        self.columns.weights[:] = 0.0
        self.duals = np.zeros(self.rows)
        for _ in range(2):
            simplex.refine_duals(self.columns, basis, self.duals)
        return basis

    def _solve_with_highs(self, rhs: Floats) -> None:
        columns, count = self.columns, len(self.columns.costs)
        highspy.Highs.resetGlobalScheduler(True)  # it refuses to run with another thread count than it last had
        highs = highspy.Highs()
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("simplex_strategy", 0),  # primal after new columns, dual after new bounds
            ("dual_feasibility_tolerance", 1e-10),
            ("time_limit", self._context.time_left()),
        ):
            highs.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        highs.addRows(self.rows, rhs, rhs, 0, none, none, np.zeros(0))
        starts, rows = columns.starts[:-1].astype(np.int32), columns.rows.astype(np.int32)
        highs.addCols(count, columns.costs, np.zeros(count), columns.upper, len(rows), starts, rows, columns.entries)
        basis = highspy.HighsBasis()
        basis.col_status = [_HIGHS_STATUS[side] for side in columns.sides.tolist()]
        basis.row_status = [_HIGHS_STATUS[AT_ZERO]] * self.rows
        highs.setBasis(basis)
        highs.run()
        if self._context.expired() or highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTime
        solution = highs.getSolution()
        self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.pivots += highs.getInfo().simplex_iteration_count
        basic = np.array([status == _HIGHS_STATUS[BASIC] for status in highs.getBasis().col_status])
        self.start_from(np.where(basic, BASIC, np.where(self.values > 0.5, AT_UPPER, AT_ZERO)))


@kernel
def _entries_of(starts: NDArray, rows: NDArray, entries: Floats, chosen: NDArray[np.bool_], below: int) -> tuple:
    new_starts = np.zeros(len(starts), np.int64)
    types, counts = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    patterns = size = 0
    for column in range(len(chosen)):
        if chosen[column]:
            for entry in range(starts[column], starts[column + 1]):
                types[size], counts[size] = rows[entry], entries[entry]
                size += rows[entry] < below
            patterns += 1
            new_starts[patterns] = size
    return new_starts[: patterns + 1], types[:size].copy(), counts[:size].copy()


@kernel
def _column_sums(starts: NDArray, rows: NDArray, entries: Floats, row_weights: Floats) -> Floats:
    sums = np.zeros(len(starts) - 1)
    for column in range(len(sums)):
        for entry in range(starts[column], starts[column + 1]):
            sums[column] += row_weights[rows[entry]] * entries[entry]
    return sums


def warm_up() -> None:
    """The kernels that a first solve may not reach."""
    one_column = (np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32), np.ones(1))
    _entries_of(*one_column, np.ones(1, np.bool_), 1)
    _column_sums(*one_column, np.ones(1))
