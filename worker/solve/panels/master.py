"""The linear programme for two stages, whose columns are strips and panels of strips.

Each item type has a row for its demand. Each oriented item has a row of places: a panel supplies places for the strips
of given leaders, and a strip takes one. Further rows count panels or strips, for the stock and for branching.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from models.problem.panels.proofs.strips import Condition
from worker.solve.api.context import Context
from worker.solve.arrays import Floats, Ints
from worker.solve.lp.highs import add_columns, empty_programme, solved
from worker.solve.panels.knapsack import MOST_CELLS, best_by_leader, cells_for
from worker.solve.panels.layouts import Order

_MOST_ROWS, _MOST_ROOM = 6000, 10**6
_SHORTAGE_COST = 1000.0
"""Of a piece that no strip holds, in units of the dearest panel. It keeps the programme feasible."""
_TOLERANCE = 1e-7
_NEW_PANELS = 12


class Column(NamedTuple):
    """A strip's pieces, or a panel's places. Both are positions among an oriented panel's items, the leader first."""

    is_strip: bool
    oriented: int
    kinds: tuple[int, ...]
    counts: tuple[int, ...]


class Prices(NamedTuple):
    duals: Floats
    weights: Floats
    """For each condition."""
    bound: float
    """What they show, in the instance's costs."""


def is_within_reach(order: Order) -> bool:
    """Whether the programme and its knapsacks are small enough."""
    demands = np.array(order.instance.demands)
    if len(demands) + sum(len(panel.items) for panel in order.oriented) > _MOST_ROWS:
        return False
    tables = [(np.array(panel.items), panel) for panel in order.oriented if panel.items]
    return all(
        cells_for(items[:, side], demands[items[:, 0]], room) <= MOST_CELLS and room <= _MOST_ROOM * order.instance.unit
        for items, panel in tables
        for side, room in ((1, panel.along), (2, panel.across))
    )


class Master:
    def __init__(self, order: Order, context: Context) -> None:
        self.order, self._context, self.types = order, context, order.instance.item_types
        self.tables = [np.array(panel.items, np.int64).reshape(-1, 3).T.copy() for panel in order.oriented]
        self.first_place = list(accumulate((len(panel.items) for panel in order.oriented), initial=self.types))
        self.unit = max(*order.costs, 1)
        self.columns: list[Column | None] = []
        """None for a shortage."""
        self.values, self.objective = np.zeros(0), 0.0
        self.missing: Ints = np.array(order.instance.demands)
        self.wanted: Ints = np.zeros(self.first_place[-1], np.int64)
        """By row, the places for strips that are fixed."""
        self.stock: Ints = np.array(order.stock_left([]))
        self._known: set[Column] = set()
        self._counters: dict[tuple[int, int], int] = {}
        self._conditions: Sequence[Condition] = ()
        self._entries: list[tuple[int, int, int]] = []
        """The column, item and count of each strip's pieces."""
        self._entry_table = np.zeros((0, 3), np.int64)
        self._highs = empty_programme(np.zeros(self.first_place[-1] + len(self.stock)))
        self._add_shortages(range(self.first_place[-1]))
        self._seed()

    def _add_shortages(self, rows: Sequence[int]) -> None:
        count = len(rows)
        add_columns(self._highs, [_SHORTAGE_COST] * count, range(count), rows, [1] * count)
        self.columns += [None] * count

    def _seed(self) -> None:
        """What is best when pieces are worth their area."""
        for at, (items, along, across) in enumerate(self.tables):
            panel, most, always = self.order.oriented[at], self.missing[items], np.full(len(items), -1.0)
            strips, *packed = best_by_leader(along, (along * across).astype(float), most, panel.along, always)
            self._add(_columns(True, at, *packed))
            self._add(_columns(False, at, *best_by_leader(across, strips, most, panel.across, always)[1:]))

    def _add(self, columns: Sequence[Column]) -> int:
        new = [column for column in columns if column not in self._known]
        starts, rows, entries, costs = [], list[int](), list[int](), []
        for column in new:
            is_strip, at, kinds, counts = column
            starts.append(len(rows))
            if is_strip:
                items = [self.order.oriented[at].items[kind].item for kind in kinds]
                own = {self.first_place[at] + kinds[0]: -1}
                for item, count in zip(items, counts, strict=True):
                    own[item] = own.get(item, 0) + count
                    self._entries.append((len(self.columns), item, count))
            else:
                own = {self.first_place[at] + kind: count for kind, count in zip(kinds, counts, strict=True)}
                own[self.first_place[-1] + self.order.oriented[at].panel] = -1
            own |= {row: 1 for counter, row in self._counters.items() if is_counted(column, *counter)}
            rows += own
            entries += own.values()
            costs.append(0.0 if is_strip else self.order.costs[at] / self.unit)
            self.columns.append(column)
            self._known.add(column)
        add_columns(self._highs, costs, starts, rows, entries)
        return len(new)

    def restrict(self, conditions: Sequence[Condition]) -> None:
        self._conditions = conditions
        for counter in {condition[:2] for condition in conditions} - self._counters.keys():
            counted = [at for at, column in enumerate(self.columns) if column and is_counted(column, *counter)]
            self._counters[counter] = row = self._highs.getNumRow()
            self._highs.addRow(-np.inf, np.inf, len(counted), np.array(counted, np.int32), np.ones(len(counted)))
            self._add_shortages([row])

    def _set_bounds(self) -> None:
        lower = np.concatenate((self.missing, self.wanted[self.types :], -self.stock, [-np.inf] * len(self._counters)))
        upper = np.full(len(lower), np.inf)
        for oriented, leaders, sign, limit in self._conditions:
            row = self._counters[oriented, leaders]
            if sign > 0:
                lower[row] = max(lower[row], limit)
            else:
                upper[row] = min(upper[row], limit)
        self._highs.changeRowsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower.astype(float), upper)
        # A strip with more of an item than is missing would flatter the rest of a dive.
        self._entry_table = np.concatenate((self._entry_table, np.array(self._entries, np.int64).reshape(-1, 3)))
        self._entries, (columns, items, counts) = [], self._entry_table.T
        count = len(self.columns)
        most = np.full(count, np.inf)
        most[columns[counts > self.missing[items]]] = 0
        self._highs.changeColsBounds(count, np.arange(count, dtype=np.int32), np.zeros(count), most)

    def solve(self, cutoff: float = np.inf, most_rounds: int = 10**9, seconds: float = np.inf) -> Prices:
        """Generate columns until none helps, or the bound passes `cutoff`. Gives the duals with the best bound."""
        self._set_bounds()
        allowed = Context(seconds)
        best = Prices(np.zeros(self.types), np.zeros(len(self._conditions)), 0.0)
        for turn in range(most_rounds):
            duals = self._run(primal=turn > 0)
            if turn == most_rounds - 1 or allowed.expired():
                break
            prices, columns = self._price(duals)
            best = max(best, prices, key=lambda each: each.bound)
            if best.bound > cutoff or best.bound > self.objective * (1 - 1e-9) or not self._add(columns):
                break
        return best

    def _run(self, *, primal: bool) -> Floats:
        solution = solved(self._highs, self._context, primal=primal)
        self.values, self.objective = np.array(solution.col_value), self._highs.getObjectiveValue() * self.unit
        return np.array(solution.row_dual)

    def _weights(self, duals: Floats) -> Floats:
        """A counter's dual belongs to the last condition on its side, which is the tightest."""
        weights, seen = np.zeros(len(self._conditions)), set()
        for at, condition in reversed(list(enumerate(self._conditions))):
            if condition[:3] not in seen:
                weights[at] = max(0.0, condition.sign * duals[self._counters[condition[:2]]])
                seen.add(condition[:3])
        return weights

    def _price(self, row_duals: Floats) -> tuple[Prices, list[Column]]:
        duals, weights, columns = np.maximum(row_duals[: self.types], 0), self._weights(row_duals), list[Column]()
        weighted = [
            (each, each.sign * weight) for each, weight in zip(self._conditions, weights, strict=True) if weight
        ]
        worths = np.zeros(len(self.stock))
        for at, (items, along, across) in enumerate(self.tables):
            panel, rows = self.order.oriented[at], slice(*self.first_place[at : at + 2])
            places, most, bonus, own = row_duals[rows], self.missing[items], np.zeros(len(items)), 0.0
            for condition, weight in weighted:
                if condition.oriented == at:
                    bonus[: condition.leaders] += weight
                    own += weight * (not condition.leaders)
            strips, *packed = best_by_leader(along, duals[items], most, panel.along, places - bonus + _TOLERANCE)
            columns += _columns(True, at, *packed)
            # Places are valued by their best strips, which look one round further than their duals do.
            wanted = self.wanted[rows]
            values = np.where(wanted > 0, np.maximum(strips + bonus, places), strips + bonus)
            cost = self.order.costs[at] / self.unit + row_duals[self.first_place[-1] + panel.panel] - own
            enough = np.full(len(items), cost + _TOLERANCE)
            panels, *packed = best_by_leader(across, values, most + wanted, panel.across, enough)
            gains = panels[panels > enough]
            found = _columns(False, at, *packed)
            columns += [found[rank] for rank in np.argsort(-gains, kind="stable")[:_NEW_PANELS].tolist()]
            worths[panel.panel] = max(worths[panel.panel], panels.max(initial=0) + own)
        needed = duals @ self.missing + row_duals[self.types : len(self.wanted)] @ self.wanted[self.types :]
        needed += sum(each.limit * weight for each, weight in weighted)
        return Prices(duals, weights, self._least_cost(worths, float(needed))), columns

    def _least_cost(self, worths: Floats, needed: float) -> float:
        cost = 0.0
        offers = [
            (panel.cost / worth, worth * left)
            for panel, worth, left in zip(self.order.instance.panels, worths.tolist(), self.stock.tolist(), strict=True)
            if worth > 0
        ]
        for rate, most in sorted(offers):
            cost, needed = cost + rate * max(0.0, min(needed, most)), needed - most
        return np.inf if needed > 1e-6 else cost

    def in_use(self) -> list[tuple[float, Column]]:
        used = np.flatnonzero(self.values > 1e-6).tolist()
        return [(self.values[at], column) for at in used if (column := self.columns[at])]

    def purge(self) -> None:
        """Drop the least promising columns once there are many, since each slows every pivot."""
        wanted = 4 * self._highs.getNumRow()
        if len(self._known) < 2 * wanted or len(self.values) != len(self.columns) or self._entries:
            return
        reduced = np.abs(np.array(self._highs.getSolution().col_dual))
        reduced[[at for at, column in enumerate(self.columns) if not column]] = 0
        kept = reduced <= max(1e-9, np.sort(reduced)[wanted + len(self.columns) - len(self._known)])
        self._highs.deleteCols(int((~kept).sum()), np.flatnonzero(~kept).astype(np.int32))
        self.columns = [column for column, stays in zip(self.columns, kept.tolist(), strict=True) if stays]
        self._known, self.values = set(filter(None, self.columns)), self.values[kept]
        self._entry_table = self._entry_table[kept[self._entry_table[:, 0]]]
        self._entry_table[:, 0] = (np.cumsum(kept) - 1)[self._entry_table[:, 0]]


def is_counted(column: Column, oriented: int, leaders: int) -> bool:
    return column.oriented == oriented and (column.kinds[0] < leaders if column.is_strip else not leaders)


def _columns(is_strip: bool, oriented: int, starts: Ints, kinds: Ints, counts: Ints) -> list[Column]:
    listed, numbers = kinds.tolist(), counts.tolist()
    return [Column(is_strip, oriented, tuple(listed[a:b]), tuple(numbers[a:b])) for a, b in pairwise(starts.tolist())]


def whole(prices: Prices) -> tuple[list[int], list[int]]:
    """The duals and the weights, as a certificate has them."""
    scale = 2.0**40 / max(prices.duals.max(), prices.weights.max(initial=0), 1e-9)
    return (prices.duals * scale).astype(np.int64).tolist(), (prices.weights * scale).astype(np.int64).tolist()
