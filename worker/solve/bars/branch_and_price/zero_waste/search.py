"""Looking for a plan that wastes next to nothing. The LP is flat there, so dives and branching are blind.

It finds plans and proves nothing. Each generator yields its work, large lumps beforehand, so that it can be paused.
"""

from collections.abc import Generator, Iterator
from functools import cached_property
from itertools import count
from typing import TypeVar

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPlan, OutOfTime, count_bars, renamed, still_missing
from worker.solve.bars.branch_and_price.incumbent import Incumbent
from worker.solve.bars.branch_and_price.zero_waste.beam import Beam
from worker.solve.bars.branch_and_price.zero_waste.fillings import Fillings, usual_waste
from worker.solve.bars.branch_and_price.zero_waste.forced_patterns import fix_forced_patterns
from worker.solve.bars.branch_and_price.zero_waste.listing import Listing, list_patterns
from worker.solve.bars.branch_and_price.zero_waste.partial_rounding import is_repetitive, round_partly
from worker.solve.bars.columns.dual_bounds import cheap_bound
from worker.solve.bars.columns.master import Master
from worker.solve.bars.columns.rounding import rounded_down
from worker.solve.bars.scaled import Problem

Found = TypeVar("Found")
Working = Generator[int, None, Found]

_FLAT, _MOST_SPARE = 1e-3, 0.03  # of a bar
_SPARE_A_BAR, _UNITS_A_TYPE = 3, 4
_EXCHANGE_RATE = 0.4  # of the LP's work into ours
_WORK_UNTIL_A_TURN = 10**7
_MOST_SHARE, _SHARE_ELSEWHERE = 40.0, 0.15
_WORK_AT_THE_MOST_SHARE = 7 * 10**8
_TYPES_OF_A_SLOW_LP, _WORK_A_TYPE_FIRST = 350, 200_000
_MOST_CAPACITY = 2**22
_MOST_PATTERNS = 2**19
_MOST_STEPS_LISTING = 10**8
_FIRST_ROOM, _MOST_ROOM = 2000, 2**20
_RARE_SHARE = 0.05
_SETTLINGS = 4
_MOST_BARS = 5000
_PATTERNS_AFTER_FIXING, _PATTERNS_AFTER_ROUNDING = (500, 500, 5000), (15_000, 15_000, 60_000)


class ZeroWasteSearch:
    """Takes turns with the LP, the dives and the tree."""

    def __init__(self, problem: Problem, incumbent: Incumbent, context: Context) -> None:
        self._problem, self._incumbent, self._context = problem, incumbent, context
        self.lp_bound = cheap_bound(problem).value
        self._credit, self._spent, self._others_work, self._bars = 0.0, 0.0, 0, 0
        self._steps: Iterator[int] = iter(())
        self.master: Master | None = None
        """With its LP solved, once there is one."""

    @cached_property
    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self._context.seed % 2**64)

    @property
    def _is_promising(self) -> bool:
        """No bar can waste much, and the LP sees no more than the total length does."""
        problem, bars = self._problem, self._incumbent.lower_bound
        spare = problem.spare_length(problem.demands, bars)
        is_flat = (bars - self.lp_bound) * problem.capacity > spare - _FLAT * problem.capacity
        if problem.capacity < _UNITS_A_TYPE * problem.item_types:  # lengths so close together fit in countless ways
            return is_flat and not spare
        little = min(_SPARE_A_BAR * min(bars, problem.item_types), _MOST_SPARE * problem.capacity)
        return is_flat and spare <= max(little, _FLAT * problem.capacity)

    def go_first(self) -> None:
        """For an instance whose LP is slow to begin with."""
        if self._problem.item_types >= _TYPES_OF_A_SLOW_LP and self._is_promising:
            self._spend(_WORK_A_TYPE_FIRST * self._problem.item_types)

    def take_turn(self, work: int) -> None:
        """After the others have done so much. The share grows while they fail, so an easy instance pays nothing."""
        self._others_work += work
        growth = max(0.0, ((self._others_work - work / 2) / _WORK_UNTIL_A_TURN) ** 2 - 1) / 2
        if not growth and self._credit <= 0:
            return
        if not self._is_promising:
            share = min(growth / 100, _SHARE_ELSEWHERE)
        else:  # only the tree can show that there is no such plan, so in the long run it gets half
            share = min(growth, _MOST_SHARE if self._spent < _WORK_AT_THE_MOST_SHARE else 1.0)
        self._spend(work * _EXCHANGE_RATE * share)

    def _spend(self, work: float) -> None:
        self._credit += work
        if self._bars != self._incumbent.lower_bound:
            self._bars = self._incumbent.lower_bound
            self._steps = self._search(self._bars)
        while self._credit > 0 and not self._incumbent.solved:
            if self._context.expired():
                raise OutOfTime
            step = next(self._steps, self._credit)
            self._credit, self._spent = self._credit - step, self._spent + step

    def _search(self, bars: int) -> Iterator[int]:
        problem = self._problem
        if problem.capacity > _MOST_CAPACITY or problem.spare_length(problem.demands, bars) >= problem.capacity:
            return
        whole = (
            None
            if bars > _MOST_BARS or is_repetitive(problem.demands)
            else (yield from _Widening.of(problem, bars, _MOST_PATTERNS, self._rng))
        )
        for attempt in count():
            plan = yield from whole.next_round() if whole else self._after_shrinking(bars, attempt)
            if plan:
                self._incumbent.offer(plan)
            if plan or (whole and whole.is_spent):
                return
            yield 10_000

    def _after_shrinking(self, bars: int, attempt: int) -> Working[IndexedPlan | None]:
        """Cut bars until the rest's patterns can be listed, in every other attempt from what the LP rounds down to."""
        problem, rng, cut = self._problem, self._rng, IndexedPlan()
        if self.master and (attempt % 2 or bars > _MOST_BARS):
            used, values = self.master.solution()
            cut = rounded_down(used.unpack(), values - 2 * rng.random() * rng.random(len(values)))
        (rest, names), left = problem.only(still_missing(problem.demands, cut)), bars - count_bars(cut)
        if not names or left > _MOST_BARS or rest.spare_length(rest.demands, left) < 0:
            return None
        has_long_pieces = 2 * rest.demands[2 * rest.lengths > rest.capacity].sum() > left
        if has_long_pieces and not rest.is_capped and attempt % 8 != 6:
            most_patterns = _PATTERNS_AFTER_FIXING[attempt // 2 % len(_PATTERNS_AFTER_FIXING)]
            fixed = yield from fix_forced_patterns(
                rest, left, most_patterns, rng, min(0.1, attempt / 100), self._context
            )
        else:
            most_patterns = _PATTERNS_AFTER_ROUNDING[attempt % len(_PATTERNS_AFTER_ROUNDING)]
            fixed = yield from round_partly(rest, left, most_patterns, int(attempt % 4 > 1), rng)
        if fixed is None:
            return None
        cut += renamed(fixed, names)
        rest, names = problem.only(still_missing(problem.demands, cut))
        if not names:
            return cut
        search = yield from _Widening.of(rest, bars - count_bars(cut), 4 * most_patterns, rng)
        for _ in range(3 + attempt.bit_length() // 2):
            if search and not search.is_spent and (plan := (yield from search.next_round())):
                return cut + renamed(plan, names)
        return None


class _Widening:
    """Beams that get twice the room after each failure.

    The first has the likely patterns only. Messages cannot see that the pieces must add up, so one pattern with a rare
    number of pieces can doom a whole beam. A plan may need such patterns, so a second, smaller beam has them all.
    """

    def __init__(
        self, problem: Problem, bars: int, usual: Listing, most_patterns: int, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._bars = bars
        self._usual = usual
        self._most_patterns = most_patterns
        self._rng = rng
        self._spare = problem.spare_length(problem.demands, bars)
        self._likely: Beam | None = None
        self._all: Beam | None = None
        self._room, self._rounds, self.is_spent = 0, 0, False

    @classmethod
    def of(
        cls, problem: Problem, bars: int, most_patterns: int, rng: np.random.Generator
    ) -> Working["_Widening | None"]:
        """None if the patterns are too many."""
        listing = yield from _listed(
            problem, usual_waste(problem.spare_length(problem.demands, bars), bars), most_patterns
        )
        return listing and cls(problem, bars, listing, most_patterns, rng)

    def next_round(self) -> Working[IndexedPlan | None]:
        if not self._likely:
            self._likely = yield from self._settled(self._usual, _RARE_SHARE)
        self._room = min(_MOST_ROOM, max(2 * self._room, _FIRST_ROOM, 2 * len(self._likely.listing.sizes)))
        self._rounds += 1
        if not self._likely.is_spent and (plan := (yield from self._likely.search(self._room, self._rng))):
            return plan
        if not self._all and (self._likely.is_spent or (self._rounds > 2 and self._room > 16 * len(self._usual.sizes))):
            self._all = yield from self._with_all()
        if not self._all or self._all is self._likely:
            self.is_spent = bool(self._all and self._all.is_spent)
            return None
        plan = yield from self._all.search(self._room // (1 if self._likely.is_spent else 16), self._rng)
        self.is_spent = self._all.is_spent
        return plan

    def _with_all(self) -> Working[Beam | None]:
        listing, most_waste = self._usual, self._spare
        while most_waste > usual_waste(self._spare, self._bars):
            if wider := (
                yield from _listed(self._problem, most_waste, min(self._most_patterns, 30 * len(listing.sizes) + 1000))
            ):
                listing = wider
                break
            most_waste //= 2
        if self._likely and len(listing.sizes) == len(self._likely.listing.sizes):
            return self._likely
        return (yield from self._settled(listing, 0.0))

    def _settled(self, listing: Listing, rare_share: float) -> Working[Beam]:
        beam = Beam(listing, self._problem.demands, self._bars, self._spare)
        for _ in range(_SETTLINGS):
            yield beam.work_to_settle
            shares = np.bincount(beam.listing.sizes, beam.settle()) / self._bars
            if 0 < (common := shares[beam.listing.sizes] >= rare_share).sum() < len(common):
                beam = Beam(beam.listing.only(common), self._problem.demands, self._bars, self._spare)
        return beam


def _listed(problem: Problem, most_waste: int, most_patterns: int) -> Working[Listing | None]:
    yield Fillings.work(problem, problem.item_types)
    total = Fillings(problem, most_waste).total
    if total > most_patterns and not problem.is_capped:
        return None
    effort = 10**5
    while effort <= _MOST_STEPS_LISTING:
        yield effort // 4
        listing, steps = list_patterns(problem, most_waste, int(min(total, most_patterns)) + 1, effort)
        if listing or steps + 1 < effort:
            yield (steps - effort) // 4
            return listing
        effort *= 10
    return None


def warm_up() -> None:
    problem = Problem(10, np.array([5, 3, 2]), np.array([2, 2, 2]))
    Fillings(problem, 0).with_each()
    if listing := list_patterns(problem, 0, 10, 1000)[0]:
        Beam(listing, problem.demands, 2, 0).settle()
