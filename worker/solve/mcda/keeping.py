"""Choosing the best patterns from their scores, without sorting them."""

from fractions import Fraction

import numpy as np

_SAMPLE = 1 << 16
_MARGIN = 1 << 10  # eight standard deviations of a rank in the sample


def how_many(keep: float, total: int) -> int:
    """`keep` is a share up to 1 and a count above that. Exact, since in floating point `0.07 * 100 > 7`."""
    if keep > 1:
        return min(int(keep), total)
    share = Fraction(str(keep))
    return -(-share.numerator * total // share.denominator)


def most_that_keep(keep: float, limit: int) -> float:
    """The largest total of which no more than `limit` are kept."""
    if keep > 1:
        return float("inf") if keep <= limit else limit
    return limit // Fraction(str(keep))


def best_rows(scores: np.ndarray, waste: np.ndarray, count: int) -> np.ndarray:
    """A mask of the `count` best rows: by score, then by less waste, then by the earlier row."""
    threshold = _nth_highest(scores, count)
    kept = scores > threshold
    tied = np.flatnonzero(scores == threshold)
    places = count - int(np.count_nonzero(kept))
    tied_waste = waste[tied]
    most_waste = np.partition(tied_waste, places - 1)[places - 1]
    surely_kept = tied[tied_waste < most_waste]
    kept[surely_kept] = True
    kept[tied[tied_waste == most_waste][: places - len(surely_kept)]] = True
    return kept


def _nth_highest(scores: np.ndarray, n: int) -> float:
    """A sample brackets the answer, so that only the scores between the brackets are copied."""
    if len(scores) > _SAMPLE * 16:
        sample = np.sort(scores[np.random.default_rng(0).integers(len(scores), size=_SAMPLE)])[::-1]
        place = n * _SAMPLE // len(scores)
        high, low = sample[max(0, place - _MARGIN)], sample[min(_SAMPLE - 1, place + _MARGIN)]
        blocks = np.array_split(scores, len(scores) // _SAMPLE)
        above = sum(int(np.count_nonzero(block > high)) for block in blocks)
        between = np.concatenate([block[(block <= high) & (block >= low)] for block in blocks])
        if above < n <= above + len(between):
            scores, n = between, n - above
    return np.partition(scores, len(scores) - n)[len(scores) - n]


def repair(kept: np.ndarray, patterns: np.ndarray, scores: np.ndarray, waste: np.ndarray, *, exact: bool) -> None:
    """Add to the mask what guarantees a plan.

    To cover demand, each item type needs one pattern, and gets its best. To meet it exactly, each also gets the
    pattern with one piece of it and nothing else.
    """
    for kind in range(patterns.shape[1]):
        has_type = patterns[:, kind] > 0
        if has_type.any() and not (has_type & kept).any():
            rows = np.flatnonzero(has_type)
            kept[rows[best_rows(scores[rows], waste[rows], 1)]] = True
    if exact:
        kept |= patterns.sum(axis=1, dtype=np.uint32) == 1
