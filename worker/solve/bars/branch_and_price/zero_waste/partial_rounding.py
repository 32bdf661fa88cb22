"""Shrinking an instance with many patterns or large demands, so that the rest is like the whole (Rödl's nibble).

Each round settles the beliefs on a sample of the patterns, and cuts a part of the bars as those say.
"""

from collections.abc import Generator

import numpy as np

from worker.solve.arrays import Floats, IndexedPlan, Ints, count_bars, renamed, still_missing
from worker.solve.bars.branch_and_price.zero_waste.beam import Beam
from worker.solve.bars.branch_and_price.zero_waste.fillings import Fillings, usual_waste
from worker.solve.bars.branch_and_price.zero_waste.listing import Listing, joined, list_patterns
from worker.solve.bars.scaled import Problem

_SHARE_A_ROUND = 0.3
_SAMPLE = 24_000
_DEALS = 4
_MOST_STEPS = 2 * 10**7
_SETTLINGS = 3
_FEW_PIECES = 600


def is_repetitive(demands: Ints) -> bool:
    """A beam takes a step for each bar, so large demands are cut down first."""
    return demands.sum() > max(2 * np.count_nonzero(demands), _FEW_PIECES)


def round_partly(
    problem: Problem, bars: int, most_patterns: int, more_pieces: int, rng: np.random.Generator
) -> Generator[int, None, IndexedPlan | None]:
    """Cut bars until the rest has `most_patterns` at most. Yields its work. None if the rest looks hopeless.

    A pattern may have `more_pieces` than the mean, rounded up.
    """
    demands, cut = problem.demands, IndexedPlan()
    while demands.any():
        (rest, names), spare = problem.only(demands), problem.spare_length(demands, bars)
        yield Fillings.work(rest, rest.item_types)
        total = Fillings(rest, most_waste := usual_waste(spare, bars)).total
        if total <= most_patterns and not is_repetitive(demands):
            break
        beam = Beam((yield from _sample(rest, bars, most_waste, more_pieces, rng)), rest.demands, bars, spare)
        beliefs = np.zeros(0)
        for _ in range(_SETTLINGS):
            yield beam.work_to_settle
            beliefs = beam.settle()
        if not beliefs.any() or not (
            rounded := _rounded(beam.listing, beliefs, rest.demands, spare, _SHARE_A_ROUND * bars, rng)
        ):
            return None
        yield 3000 * len(rounded)
        cut += (rounded := renamed(rounded, names))
        demands, bars = still_missing(demands, rounded), bars - count_bars(rounded)
    return cut


def _sample(
    problem: Problem, bars: int, most_waste: int, more_pieces: int, rng: np.random.Generator
) -> Generator[int, None, Listing]:
    """All the patterns of few pieces. Of the others, those within each hand when the item types are dealt out."""
    parts, most_pieces, hands = [], -(-int(problem.demands.sum()) // bars) + more_pieces, 2
    for size in range(1, most_pieces + 1):
        listing, steps = list_patterns(problem, most_waste, _SAMPLE, _MOST_STEPS, size)
        yield steps // 3 + 1000
        if not listing:
            break
        parts = [listing]
    else:
        return parts[0]
    for _ in range(_DEALS):
        dealt, hand = rng.permutation(problem.item_types), 0
        while hand < hands:
            names = np.sort(dealt[hand::hands])
            own = Problem(problem.capacity, problem.lengths[names], problem.demands[names], problem.max_pieces)
            room = _SAMPLE // _DEALS // hands + 10
            listing, steps = list_patterns(own, most_waste, 3 * room, _MOST_STEPS // 10, most_pieces, partly=True)
            yield steps // 3 + 3000
            assert listing
            if (
                not hand
                and 3 * hands < problem.item_types
                and (len(listing.sizes) > 2 * room or steps + 1 == _MOST_STEPS // 10)
            ):
                hands += 1 + hands // 4
                continue
            parts.append(listing._replace(pieces=names.astype(np.uint32)[listing.pieces]))
            hand += 1
    return joined(parts)


def _rounded(
    listing: Listing, beliefs: Floats, demands: Ints, spare: int, bars: float, rng: np.random.Generator
) -> IndexedPlan:
    """The pieces that are surest of their patterns go first, since they would be the first to lose them."""
    rows, places = np.nonzero(np.arange(listing.pieces.shape[1]) < listing.sizes[:, None])
    owners, left, cut = listing.pieces[rows, places], demands.copy(), IndexedPlan()
    sureness = np.bincount(owners, beliefs[rows] ** 2, len(demands)) / demands
    order = np.argsort(owners, kind="stable")
    starts = np.searchsorted(owners[order], np.arange(len(demands) + 1))
    for lead in np.argsort(-sureness).tolist():
        own = rows[order[starts[lead] : starts[lead + 1]]]
        for row in (
            own[np.argsort(-beliefs[own] / rng.exponential(size=len(own)) ** 0.5)].tolist() if left[lead] else ()
        ):
            pattern, waste = listing.pattern(row), int(listing.wastes[row])
            most = min(
                spare // waste if waste else left[lead], *(left[item_type] // count for item_type, count in pattern)
            )
            if repeat := int(min(most, max(1, beliefs[row] // 2))):
                cut.append((repeat, pattern))
                left, spare, bars = still_missing(left, cut[-1:]), spare - repeat * waste, bars - repeat
                break
        if bars <= 0:
            break
    return cut
