"""Whether a budget can pay for bars of a given worth."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

_LONGEST_CYCLE = 2**16


class Offer(NamedTuple):
    """From `low` to `high` bars of one stock type."""

    worth: int
    cost: int
    low: int
    high: int


def best_pivot(offers: Sequence[Offer], budget: int) -> int:
    """The stock type on which the budget runs out, if the best value is bought first; or -1."""
    left = budget - sum(offer.cost * offer.low for offer in offers)
    paid = [position for position, offer in enumerate(offers) if offer.cost and offer.worth > 0]
    for position in sorted(paid, key=lambda at: Fraction(offers[at].cost, offers[at].worth)):
        if (left := left - offers[position].cost * (offers[position].high - offers[position].low)) < 0:
            return position
    return -1


def falls_short(offers: Sequence[Offer], needed: int, budget: int, pivot: int) -> bool:
    """True only if no whole numbers of bars within the budget are worth `needed`.

    Money is valued at the pivot's rate. Each other stock type gains or loses against that rate, and money that is
    left over is lost. Taking the most of each that gains, and the least of each that loses, gives a surplus over
    `needed`. Any other choice must lose no more than that.
    """
    if sum(offer.cost * offer.low for offer in offers) > budget:
        return True
    rate, cycle = (offers[pivot].worth, offers[pivot].cost) if pivot >= 0 and offers[pivot].cost else (0, 1)
    if rate < 0:
        raise ValueError("the pivot's worth is negative")
    gains = [offer.worth * cycle - rate * offer.cost for offer in offers]
    bars = [offer.high if gain > 0 else offer.low for offer, gain in zip(offers, gains, strict=True)]
    surplus = sum(map(int.__mul__, gains, bars)) + rate * budget - needed * cycle
    if surplus < 0 or cycle > _LONGEST_CYCLE or surplus >= rate * (cycle - 1):
        return surplus < 0
    # losses[r]: the least loss, rounded down, of a choice that leaves r once bars of the pivot have taken the rest.
    shift = max(0, surplus.bit_length() - 45)
    losses = np.full(cycle, 2**60)
    losses[(budget - sum(offer.cost * count for offer, count in zip(offers, bars, strict=True))) % cycle] = 0
    for offer, gain in zip(offers, gains, strict=True):
        left, count = min(offer.high - offer.low, cycle, surplus // abs(gain) if gain else cycle), 1
        while left > 0:
            saved = count * (offer.cost if gain > 0 else -offer.cost) % cycle
            losses = np.minimum(losses, np.roll(losses, saved) + count * (abs(gain) >> shift))
            left, count = left - count, min(2 * count, left - count)
    within = np.flatnonzero(losses <= surplus >> shift).tolist()
    return all((int(losses[rest]) << shift) + rate * rest > surplus for rest in within)
