"""The linear relaxation on a given array of patterns, by sifting, with a bound that holds in integer arithmetic."""

from dataclasses import dataclass

import numpy as np

from models.problem.bars.instance import Instance
from worker.solve.api.context import Context
from worker.solve.arrays import exact_dot
from worker.solve.bars.columns.dual_bounds import Bound
from worker.solve.bars.patterns.enumeration import Terms
from worker.solve.lp.linear_programme import LinearProgramme

_SAMPLE = 4096
_SAMPLE_STEP = 31  # a prime, so that a sample does not fall in step with the order of enumeration
_COLUMNS_A_ROUND = 120
_SHORTFALL_COST = 1000.0
_PRICE_RANGE = 2**50
_FORBIDDEN = -(2**52)
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Relaxed:
    rows: np.ndarray
    """The patterns that the LP held at its end."""
    values: np.ndarray
    bound: Bound | None
    """None if sifting stopped early, before any pass over all the patterns."""


class Sifter:
    """Solves for the whole demand, or for what a partial plan leaves of it. Raises OutOfTime at the time limit."""

    def __init__(self, instance: Instance, patterns: np.ndarray, context: Context, *, exact: bool) -> None:
        self._patterns, self._exact, self._context = patterns, exact, context
        self._stock_length = instance.stock_length
        self._lengths = np.array(instance.lengths)
        most_per_bar = instance.most_per_bar
        self._terms, self._most = Terms(most_per_bar), np.array(most_per_bar, float)
        # Ever smaller samples: most rounds find what they need without a look at all the patterns.
        self._samples = [(1, patterns)]
        while len(self._samples[0][1]) > _SAMPLE:
            step, sample = self._samples[0]
            self._samples.insert(0, (step * _SAMPLE_STEP, np.ascontiguousarray(sample[::_SAMPLE_STEP])))

    def solve(self, demands: np.ndarray, *, low_enough: float = 0, rows: np.ndarray | None = None) -> Relaxed:
        """Sift from `rows` until the LP is optimal or its value is down to `low_enough`."""
        types = len(demands)
        if rows is None:
            rows = np.arange(0, len(self._patterns), len(self._patterns) // _COLUMNS_A_ROUND + 1)
        if self._exact:
            rows = rows[(self._patterns[rows] <= demands).all(axis=1)]
        # Exact demand is a second set of rows, −A·x ≥ −d. One costly column for each type keeps the LP feasible.
        sides = np.concatenate([demands, -demands] if self._exact else [demands]).astype(float)
        lp, each = LinearProgramme(len(sides), self._context), np.arange(types + 1)
        lp.append(each, each[:-1], np.ones(types, np.int64), _SHORTFALL_COST)
        better, rows, bound = rows, rows[:0], None
        while True:
            self._add(lp, better, demands)
            rows = np.concatenate([rows, better])
            lp.solve(sides)
            values = lp.values[len(sides) + types :]
            if lp.values @ lp.columns.costs <= low_enough + _TOLERANCE:
                return Relaxed(rows, values, bound)
            lp_duals = lp.duals[:types] - lp.duals[types:] if self._exact else np.maximum(lp.duals, 0)
            better, found = self._price(lp_duals, demands, rows)
            if found and (not bound or found.exceeds(bound)):
                bound = found
            if not len(better):
                return Relaxed(rows, values, bound)

    def one_bar_for(self, demands: np.ndarray) -> int | None:
        """The row of a pattern that meets these demands by itself."""
        if demands @ self._lengths > self._stock_length:
            return None
        for step, sample in self._samples:
            pieces = self.worths(np.ones(len(demands), np.int64), demands, sample)
            if pieces[row := int(pieces.argmax())] == demands.sum():
                return row * step
        return None

    def worths(self, duals: np.ndarray, demands: np.ndarray, patterns: np.ndarray) -> np.ndarray:
        """Pieces beyond demand are worth nothing; where demand must be met exactly, they rule a pattern out."""
        counts, needed = self._terms.counts, demands[self._terms.kinds]
        terms = duals[self._terms.kinds] * np.minimum(counts, needed)
        return self._terms.total(patterns, np.where(counts > needed, _FORBIDDEN, terms) if self._exact else terms)

    def _price(self, lp_duals: np.ndarray, demands: np.ndarray, held: np.ndarray) -> tuple[np.ndarray, Bound | None]:
        """The rows that would improve the LP most, and the bound if that took a pass over all the patterns."""
        scale = _PRICE_RANGE / max(1.0, float(np.abs(lp_duals) @ self._most))
        duals = np.floor(lp_duals * scale).astype(np.int64)
        for step, sample in self._samples:
            worths = self.worths(duals, demands, sample)
            best_worth = int(worths.max())
            worths[held[held % step == 0] // step] = 0  # or rounding could bring one in again and again
            better = np.flatnonzero(worths > int(scale * (1 + _TOLERANCE)))
            if len(better) > _COLUMNS_A_ROUND:
                better = better[np.argpartition(worths[better], -_COLUMNS_A_ROUND)[-_COLUMNS_A_ROUND:]]
            if len(better) and step > 1:
                return better * step, None
        return better, Bound(exact_dot(duals, demands), max(1, best_worth), duals)

    def _add(self, lp: LinearProgramme, rows: np.ndarray, demands: np.ndarray) -> None:
        useful = np.minimum(self._patterns.take(rows, axis=0), demands)
        useful = np.hstack([useful, -useful]) if self._exact else useful
        useful[~useful.any(axis=1), 0] = -1  # the LP takes no empty column, and never uses this one
        columns, kinds = np.nonzero(useful)
        lp.append(np.searchsorted(columns, np.arange(len(rows) + 1)), kinds, useful[columns, kinds])
