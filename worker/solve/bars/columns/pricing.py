"""Pricing: make the LP's duals whole, and find the patterns that are worth more than a bar."""

from dataclasses import dataclass

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import Floats, Ints, OutOfTime, PackedPatterns
from worker.solve.bars.columns.knapsack import Knapsack, KnapsackTable, best_patterns, fill_table
from worker.solve.bars.scaled import Problem

_MOST_CELLS = 2**23
_FEW_LAYERS, _MOST_LAYERS = 20, 64  # a cap that would take too many is priced
_FIRST_ROW_CELLS = 2**10
_CELLS_A_STEP = 50  # refine the table once the search for one pattern costs as much as filling it
_STEPS_A_TYPE = 10
_MOST_USES = 3
_SHARES_OF_THE_PROMISE, _STEPS_A_PIECE = (0.95, 0.8, 0.5), 200
_TYPES_A_PATTERN = 6  # search harder when a call gives fewer patterns than this
_FIRST_PATIENCE = 2 * 10**7
_STEPS_A_SECOND = 5 * 10**7
_LARGEST_DUAL = 1e3
_TOLERANCE_BITS = 35
_NOISE = 1e-7
_ONE_BAR = np.ones(1)


@dataclass(frozen=True, slots=True)
class Priced:
    """No pattern that was allowed is worth more than its stock type's ceiling at these whole duals."""

    patterns: PackedPatterns
    duals: Ints
    subset_duals: Ints
    ceilings: Ints
    scale: int
    """The whole duals are the LP's times this."""

    @property
    def ceiling(self) -> int:
        return int(self.ceilings[0])


class Pricer:
    """Keeps the table's memory, and makes the table finer whenever the search costs more than filling it."""

    def __init__(self, problem: Problem, context: Context, capacities: Ints | None = None) -> None:
        self._problem = problem
        self._capacities = np.array([problem.capacity]) if capacities is None else capacities
        self._context = context
        self._shift = (problem.capacity // _FIRST_ROW_CELLS).bit_length()
        self._rows = int(np.count_nonzero(2 * problem.lengths <= problem.capacity)) + 1
        cap, cells = problem.max_pieces, self._rows * problem.capacity
        has_layers = cap <= _FEW_LAYERS or (cap <= _MOST_LAYERS and cap * cells <= _MOST_CELLS // 4)
        self._layers, self._tables = cap if has_layers else 1, 2 if problem.is_capped and not has_layers else 1
        self._cells = np.empty(0, np.int64)
        self._offsets = np.empty(problem.item_types + 1, np.int64)
        while self._table_size(self._shift) > _MOST_CELLS and problem.capacity >> self._shift:
            self._shift += 1
        self._patience = _FIRST_PATIENCE
        self._effort = self._least_effort = _STEPS_A_TYPE * problem.item_types + 500
        self.work = 0

    @property
    def can_limit_waste(self) -> bool:
        """Only a table with true lengths can tell which rooms can be filled."""
        return self._table_size(0) <= _MOST_CELLS

    def be_more_patient(self) -> None:
        self._patience = min(self._patience * 3 // 2, 2**60)

    def price(
        self,
        lp_duals: Floats,
        demands: Ints,
        most_waste: int,
        sets_of: Ints,
        banned: PackedPatterns,
        bar_values: Floats = _ONE_BAR,
    ) -> Priced:
        """Find patterns that are worth more than their bar. The ceilings hold even if patience ran out first."""
        problem, types = self._problem, self._problem.item_types
        most = problem.most_per_bar(demands)
        lp_duals = np.fmin(np.fmax(lp_duals, 0.0), _LARGEST_DUAL)  # NaN becomes 0
        # As fine as a float, unless a sum of duals could then overflow.
        largest = lp_duals[:types] @ most + lp_duals[types:].sum() * most.sum()
        scale = 2 ** min(52, 60 - int(max(largest, bar_values[0])).bit_length())
        whole, values = (lp_duals * scale).astype(np.int64), (bar_values * scale).astype(np.int64)
        duals, subset_duals = np.where(most > 0, whole[:types], 0), whole[types:]
        if most_waste < problem.capacity:
            self._shift = 0
        elif not banned.size:  # a free piece matters only if it fills a bar or sets a pattern apart from a banned one
            most[duals == 0] = 0
        knapsack = Knapsack(
            self._capacities, most_waste, problem.lengths, most, duals, sets_of, subset_duals, problem.max_pieces
        )
        patterns, ceilings = self._search(knapsack, banned, values + (scale >> _TOLERANCE_BITS), bar_values is _ONE_BAR)
        if not patterns.size and int(demands.sum()) >> (_TOLERANCE_BITS - 12):
            # Over this many bars the tolerance would add up, so look again for the very best pattern.
            finer = self._search(knapsack, banned, values + (scale >> 48), bar_values is _ONE_BAR)[1]
            ceilings = np.minimum(ceilings, finer)
        return Priced(patterns, duals, subset_duals, ceilings, scale)

    def within_offcut(self, lp_duals: Floats, demands: Ints, max_offcut: int, bar_values: Floats) -> PackedPatterns:
        """Like `price`, where duals may be negative and no pattern leaves more than `max_offcut`. It proves nothing."""
        problem = self._problem
        most, lp_duals = problem.most_per_bar(demands), np.clip(np.nan_to_num(lp_duals), -_LARGEST_DUAL, _LARGEST_DUAL)
        scale = 2 ** min(52, 59 - int(max(abs(lp_duals) @ most, abs(bar_values).max())).bit_length())
        duals, thresholds = (lp_duals * scale).astype(np.int64), ((bar_values + _NOISE) * scale).astype(np.int64)
        self._shift = 0 if self.can_limit_waste else self._shift
        no_sets = np.full((problem.item_types, 1), -1, np.int64), np.zeros(0, np.int64)
        knapsack = Knapsack(self._capacities, max_offcut, problem.lengths, most, duals, *no_sets, problem.max_pieces)
        return self._search(knapsack, PackedPatterns.pack([]), thresholds, lowest=False)[0]

    def _search(
        self, knapsack: Knapsack, banned: PackedPatterns, thresholds: Ints, lowest: bool
    ) -> tuple[PackedPatterns, Ints]:
        """Search with more and more effort until there is a pattern, a proof that there is none, or no patience.

        With `lowest`, the one ceiling may lie below its threshold.
        """
        effort, table = self._effort, None
        while True:
            if table is None or table.shift != self._shift:
                table, promises = self._filled_table(knapsack)
                if table.piece_price and (
                    found := self._near_the_promise(knapsack, table, promises, banned, thresholds)
                ):
                    return found
                shortfalls = (thresholds[:, None] - promises).ravel()
                order = np.argsort(shortfalls, kind="stable")
            allowed = int(min(self._patience, _FIRST_PATIENCE + self._context.time_left() * _STEPS_A_SECOND))
            fresh = knapsack._replace(most=knapsack.most.copy())
            starts, types, counts, ceilings, steps = best_patterns(
                fresh, table, promises, order, banned, thresholds, min(effort, allowed), allowed, _MOST_USES
            )
            if self._context.expired() or allowed <= min(steps, self._patience - 1):
                raise OutOfTime
            patterns = PackedPatterns(starts, types, counts)
            self._adapt(effort, steps, patterns.size, int(np.count_nonzero(knapsack.most)))
            if lowest and shortfalls[order[0]] > 0:
                ceilings[0] = max(1, promises[0, order[0]])
            if patterns.size or (ceilings <= thresholds).all() or (steps >= allowed and table.shift == self._shift):
                return patterns, ceilings
            effort = min(4 * effort, self._patience)

    def _near_the_promise(
        self, knapsack: Knapsack, table: KnapsackTable, promises: Ints, banned: PackedPatterns, thresholds: Ints
    ) -> tuple[PackedPatterns, Ints] | None:
        """With a priced cap, a search from the threshold up is lost among patterns that are barely better."""
        gains = np.maximum(promises.max(axis=1) - thresholds, 0)
        for share in _SHARES_OF_THE_PROMISE if gains.any() else ():
            raised = thresholds + (share * gains).astype(np.int64)
            order, fresh = (
                np.argsort((raised[:, None] - promises).ravel()),
                knapsack._replace(most=knapsack.most.copy()),
            )
            effort = _STEPS_A_PIECE * knapsack.max_pieces
            *found, ceilings, steps = best_patterns(
                fresh, table, promises, order, banned, raised, effort, 20 * effort, _MOST_USES
            )
            self.work += steps
            if (patterns := PackedPatterns(*found)).size:
                return patterns, ceilings
        return None

    def _adapt(self, effort: int, steps: int, patterns: int, types: int) -> None:
        self.work += steps
        costly = steps * _CELLS_A_STEP > self._table_size(self._shift) * (patterns + 1)
        if costly and self._shift and self._table_size(self._shift - 1) <= _MOST_CELLS:
            self._shift -= 1
        scarce = (patterns + 1) * _TYPES_A_PATTERN < types and steps > 2 * effort
        self._effort = max(self._least_effort, min(2 * effort, self._patience // 100) if scarce else effort * 3 // 4)

    def _filled_table(self, knapsack: Knapsack) -> tuple[KnapsackTable, Ints]:
        size = self._table_size(self._shift)
        if len(self._cells) < size:
            self._cells = np.empty(size, np.int64)
        stride, price = (
            size // self._layers if self._layers > 1 else 0,
            _piece_price(knapsack) if self._tables > 1 else 0,
        )
        table = KnapsackTable(self._cells, self._offsets, self._shift, stride, size // 2, price)
        self.work += size // 16
        return table, fill_table(knapsack, table)

    def _table_size(self, shift: int) -> int:
        return self._tables * self._layers * self._rows * ((self._problem.capacity >> shift) + 1)


def _piece_price(knapsack: Knapsack) -> int:
    """The least at which the longest bar, filled by worth for length with parts of pieces, keeps to the cap."""
    lengths, most = knapsack.lengths.astype(float), knapsack.most
    low, high = -1, min(int(knapsack.duals.max()), 2**60 // knapsack.max_pieces)
    while high - low > 1 + (high >> 40):
        worths = knapsack.duals - (price := (low + high) // 2 if low >= 0 else 0)
        order = np.argsort(-worths / lengths)[: np.count_nonzero(worths > 0)]
        filled, pieces = (np.concatenate(([0], np.cumsum(each[order]))) for each in (lengths * most, most))
        is_over = np.interp(knapsack.capacities[0], filled, pieces) > knapsack.max_pieces
        low, high = (price, high) if is_over else (low, price)
    return max(0, high)
