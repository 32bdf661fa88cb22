"""Fewer distinct patterns on the same number of bars, since each pattern is a new saw set-up.

A few patterns at a time are pooled, and a search tries to cut the same pieces from the same bars with one pattern
fewer. The idea is Foerster and Wäscher's KOMBI (2000).
"""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from models.problem.plan import Plan, RepeatedPattern

_MOST_POOLED = 6
_STEPS_A_POOL = 150
_STEPS = 400_000
_MOST_LENGTHS_POOLED = 100


class _Spent(Exception):
    pass


def fewer_patterns(stock_length: int, plan: Plan, seconds: float) -> Plan:
    """The effort is counted in steps, so the answer is the same each time unless `seconds` runs out first."""
    search, deadline = _Search(stock_length), time.monotonic() + seconds
    tried: set[tuple[RepeatedPattern, ...]] = set()
    improved = True
    while improved:
        improved, cuts = False, sorted(plan.cuts)
        for pool in _pools(cuts):
            if search.steps > _STEPS or time.monotonic() > deadline:
                return plan
            if pool not in tried and (better := search.repack(pool)):
                rest = [cut for cut in cuts if cut not in pool]
                plan, improved = Plan.from_patterns((repeat, dict(pattern)) for repeat, pattern in rest + better), True
                break
            tried.add(pool)
    return plan


def _pools(cuts: list[RepeatedPattern]) -> Iterator[tuple[RepeatedPattern, ...]]:
    """Small pools first, and among those the least repeated patterns, which are the easiest to be rid of."""
    if len(cuts) <= _MOST_POOLED:
        yield from (pool for size in range(2, len(cuts) + 1) for pool in combinations(cuts, size))
        return
    for last in range(1, len(cuts)):
        for size in range(1, min(last + 1, _MOST_POOLED if last < 9 else 3 if last < 30 else 2)):
            yield from ((*others, cuts[last]) for others in combinations(cuts[:last], size))


class _Search:
    def __init__(self, stock_length: int) -> None:
        self._stock = stock_length
        self.steps = self._allowed = 0

    def repack(self, pool: tuple[RepeatedPattern, ...]) -> list[RepeatedPattern] | None:
        pieces: Counter[int] = Counter()
        for repeat, pattern in pool:
            pieces.update({length: repeat * count for length, count in pattern})
        self.steps += len(pieces)
        self._allowed = self.steps + _STEPS_A_POOL * len(pool) ** 2
        if len(pieces) <= _MOST_LENGTHS_POOLED:
            with suppress(_Spent):
                return self._cut(sorted(pieces.items(), reverse=True), sum(cut[0] for cut in pool), len(pool) - 1)
        return None

    def _step(self) -> None:
        self.steps += 1
        if self.steps > self._allowed:
            raise _Spent

    def _cut(self, pieces: list[tuple[int, int]], bars: int, patterns: int) -> list[RepeatedPattern] | None:
        """These pieces from exactly `bars` bars in at most `patterns` patterns, the most repeated first."""
        if not pieces:
            return None
        if all(demand % bars == 0 for _, demand in pieces):
            return [(bars, tuple((length, demand // bars) for length, demand in pieces))]
        slack = bars * self._stock - sum(length * demand for length, demand in pieces)
        most = min(bars - 1, max(demand for _, demand in pieces))
        for repeat in range(most, (bars - 1) // patterns, -1) if patterns > 1 else ():
            self._step()
            rest = bars - repeat if patterns == 2 else 1  # a last pattern must divide all that is left
            for counts in self._fillings(pieces, repeat, rest, self._stock, slack // repeat):
                left = [(length, demand - repeat * n) for (length, demand), n in zip(pieces, counts, strict=True)]
                if any(counts) and (others := self._cut([p for p in left if p[1]], bars - repeat, patterns - 1)):
                    return [(repeat, tuple(zip((length for length, _ in pieces), counts, strict=True))), *others]
        return None

    def _fillings(
        self, pieces: list[tuple[int, int]], repeat: int, rest: int, room: int, waste: int
    ) -> Iterator[tuple[int, ...]]:
        """Counts that can be repeated, waste no more than the rest can spare, and leave multiples of `rest`."""
        if room - sum(length * (demand // repeat) for length, demand in pieces) > waste:
            return
        if not pieces:
            yield ()
            return
        length, demand = pieces[0]
        for count in range(min(demand // repeat, room // length), -1, -1):
            self._step()
            if (demand - count * repeat) % rest == 0:
                for counts in self._fillings(pieces[1:], repeat, rest, room - count * length, waste):
                    yield (count, *counts)
