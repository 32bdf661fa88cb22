"""The least that a mix of bars can cost, when its worth must reach that of the demand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.problem.costs import NO_PLAN
from worker.solve.arrays import Ints
from worker.solve.kernels import kernel

LONGEST_CYCLE = 2**16
_LOSS_BITS = 44


class Least(NamedTuple):
    cost: int
    pivot: int
    """The stock type whose worth for its cost was taken as the going rate, or -1."""


@dataclass(frozen=True, slots=True)
class Requirement:
    """`Σ worths·n >= needed`, for the numbers `n` of bars of each stock type, with `lows <= n <= highs`."""

    worths: list[int]
    needed: int
    lows: list[int]
    highs: list[int]

    def least_cost(self, costs: list[int], *, in_whole_bars: bool) -> Least:
        """With fractions of bars, or else raised to a total that whole bars can add up to."""
        worths, lows, highs = self.worths, self.lows, self.highs
        missing, pivot = self.needed - sum(map(int.__mul__, worths, lows)), -1
        scale = max(worths) ** 2  # two rates that differ do so by 1 / scale at least
        useful = [stock for stock, worth in enumerate(worths) if worth > 0]
        for stock in sorted(useful, key=lambda stock: costs[stock] * scale // worths[stock]):
            if missing > 0:
                missing, pivot = missing - worths[stock] * (highs[stock] - lows[stock]), stock
        if missing > 0:
            return Least(NO_PLAN, -1)
        if pivot < 0 or not costs[pivot]:
            return Least(sum(map(int.__mul__, costs, lows)), -1)
        worth, cycle = worths[pivot], costs[pivot]
        gains = [each * cycle - worth * cost for each, cost in zip(worths, costs, strict=True)]
        bars = [high if gain > 0 else low for gain, low, high in zip(gains, lows, highs, strict=True)]
        floor, rest = divmod(self.needed * cycle - sum(map(int.__mul__, gains, bars)), worth)
        if not in_whole_bars or not 1 < cycle <= LONGEST_CYCLE:
            return Least(floor + (rest > 0), pivot)
        most_loss = worth * (cycle + 1)
        shift = max(0, most_loss.bit_length() - _LOSS_BITS)
        moves = [
            (
                (-cost if gain > 0 else cost) % cycle,
                abs(gain) >> shift,
                min(high - low, cycle, most_loss // (abs(gain) or 1)),
            )
            for cost, gain, low, high in zip(costs, gains, lows, highs, strict=True)
            if abs(gain) <= most_loss and cost % cycle and high > low
        ]
        start = (sum(map(int.__mul__, costs, bars)) - floor) % cycle
        extra = _least_extra(np.array(moves, np.int64).reshape(-1, 3), cycle, start, -(-worth >> shift), rest >> shift)
        return Least(floor + max(extra, rest > 0), pivot)


@kernel
def _least_extra(moves: Ints, cycle: int, start: int, worth: int, rest: int) -> int:
    """The least `e` with `worth·e >= rest + loss[e mod cycle]`, by Gomory's group relaxation.

    A row of `moves` is what one bar more or fewer of a stock type adds to the total, its loss, and how often it can.
    loss[r] = min(loss[r], loss[r − k·step] + k·its loss), with k split into powers of two.
    """
    losses, before = np.full(cycle, 2**60), np.empty(cycle, np.int64)
    losses[start] = 0
    for move in range(len(moves)):
        left, count = moves[move, 2], 1
        while left:
            step, loss = count * moves[move, 0] % cycle, count * moves[move, 1]
            before, losses = losses, before
            for r in range(step):
                losses[r] = min(before[r], before[r - step + cycle] + loss)
            for r in range(cycle - step):
                losses[r + step] = min(before[r + step], before[r] + loss)
            left -= count
            count = min(2 * count, left)
    for extra in range(2 * cycle + 2):
        if worth * extra >= rest + losses[extra % cycle]:
            return extra
    return 0
