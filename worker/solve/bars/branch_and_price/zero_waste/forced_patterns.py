"""Shrinking an instance whose long pieces leave few choices, although its patterns are too many to list.

One stray piece may be all that keeps many bars from being forced. It is held back for the last bars.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from worker.solve.api.context import Context
from worker.solve.arrays import IndexedPattern, IndexedPlan, Ints, still_missing
from worker.solve.bars.branch_and_price.reduction import dominant_bars
from worker.solve.bars.branch_and_price.zero_waste.fillings import Fillings, usual_waste
from worker.solve.bars.branch_and_price.zero_waste.listing import MOST_PIECES, list_patterns
from worker.solve.bars.scaled import Problem

_MOST_CHOICES = 200
_MOST_STEPS = 2 * 10**6
_FEW_PATTERNS = 2000
_SUSPECTS = 12
_MOST_HELD_BACK = 12
_TELLING_BARS = 20
_WORK_A_TYPE = 600


def fix_forced_patterns(
    problem: Problem, bars: int, most_patterns: int, rng: np.random.Generator, noise: float, context: Context
) -> Generator[int, None, IndexedPlan | None]:
    """Cut bars until the rest has `most_patterns` at most. Yields its work. None if a piece is left with no pattern."""
    demands, held, cut, forced = problem.demands, np.zeros_like(problem.demands), IndexedPlan(), IndexedPlan()
    tries_left, blame = _MOST_HELD_BACK, np.zeros(problem.item_types)
    yield Fillings.work(problem, problem.item_types)
    fillings = Fillings(problem, most_waste := usual_waste(problem.spare_length(demands, bars), bars))
    while demands.any() and fillings.total > most_patterns:
        if not forced:
            fillings.change(free := np.maximum(0, demands - held), most_waste)
            counts = fillings.with_each()
            lead = int(np.argmin(np.where(counts > 0, counts, np.inf)))
            few = counts[lead] <= _FEW_PATTERNS and tries_left > 0
            if not (choices := (yield from _shortest_patterns(problem, free, lead, most_waste, _SUSPECTS * few))):
                return None
            if few and len(choices) > 1:
                suspects = {item_type for pattern in choices for item_type, _ in pattern} - {lead} or {lead}
                blame[list(suspects)] += 1
                merits = np.log(blame + 1) - 0.1 * np.log(problem.lengths) + 10 * noise * rng.gumbel(size=len(blame))
                likeliest = {j: merits[j] for j in sorted(suspects, key=lambda j: -merits[j])[:_SUSPECTS]}
                stray, forced = yield from _stray_piece(replace(problem, demands=free), likeliest, most_waste, context)
                if blame[stray] > 1 or not 0 < len(forced) < _TELLING_BARS:
                    held[stray], tries_left = held[stray] + 1, tries_left - 1
                continue
            # Short pieces are the easier ones to place at the end.
            forced = [(1, choices[np.argmax(problem.coarseness(choices) + noise * rng.gumbel(size=len(choices)))])]
        cut.append(forced.pop(0))
        demands, bars = still_missing(demands, cut[-1:]), bars - cut[-1][0]
        fillings.change(demands, most_waste := usual_waste(problem.spare_length(demands, bars), bars))
        yield Fillings.work(problem, len(cut[-1][1])) + 5000
    return cut


def _stray_piece(
    problem: Problem, suspects: dict[int, float], spare: int, context: Context
) -> Generator[int, None, tuple[int, IndexedPlan]]:
    """The suspect without which most bars are forced, given what speaks for each already, and those bars."""
    found = []
    for suspect, merit in suspects.items():
        others = problem.demands.copy()
        others[suspect] -= 1
        full = dominant_bars(replace(problem, demands=others), spare, context)
        yield _WORK_A_TYPE * (problem.item_types + 10 * len(full))
        found.append((merit + np.log1p(len(full)), suspect, [(bars.repeat, bars.pattern) for bars in full]))
    return max(found)[1:]


def _shortest_patterns(
    problem: Problem, demands: Ints, lead: int, most_waste: int, at_least: int
) -> Generator[int, None, list[IndexedPattern]]:
    """Some of those with the item type `lead` that have the fewest pieces, and more pieces if those are too few."""
    others, room = demands.copy(), problem.capacity - int(problem.lengths[lead])
    others[lead] -= 1
    if others[lead] < 0 or room <= most_waste:
        return [((lead, 1),)] if demands[lead] else []
    beside = Problem(room, problem.lengths, others)
    patterns = list[IndexedPattern]()
    most = min(MOST_PIECES, problem.max_pieces)
    for size in range(1, most):
        listing, steps = list_patterns(beside, most_waste, _MOST_CHOICES, _MOST_STEPS, size, partly=True)
        yield steps // 4 + 1000
        patterns = [listing.pattern(row, lead) for row in np.argsort(listing.sizes)] if listing else []
        if len(patterns) > at_least or (patterns and size > 3):
            break
    return patterns
