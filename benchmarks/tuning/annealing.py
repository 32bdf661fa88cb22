"""Simulated annealing on the squared loads of the bars, with four parameters to tune. It counts steps, not seconds."""

import numba
import numpy as np

import cutbench

MOVES = ("shift", "swap", "both")


@numba.njit
def anneal(pieces, bar_length, steps, heat, cooling, tries, move, seed):
    np.random.seed(seed)
    np.random.shuffle(pieces)
    count = len(pieces)
    bar_of, loads, last = np.empty(count, np.int64), np.zeros(count, np.int64), 0
    for piece in range(count):  # next fit
        last += loads[last] + pieces[piece] > bar_length
        bar_of[piece] = last
        loads[last] += pieces[piece]
    while steps > 0:
        piece = np.random.randint(count)
        for _ in range(tries):  # of several pieces, the one on the emptiest bar
            rival = np.random.randint(count)
            piece = rival if loads[bar_of[rival]] < loads[bar_of[piece]] else piece
        steps -= 1 + tries
        heat *= cooling ** (1 + tries)
        other = np.random.randint(count)
        source, target = bar_of[piece], bar_of[other]
        swaps = move == 1 or (move == 2 and loads[target] + pieces[piece] > bar_length)
        moved = pieces[piece] - pieces[other] * swaps
        if source == target or loads[target] + moved > bar_length or loads[source] - moved > bar_length:
            continue
        gain = 2 * moved * (loads[target] - loads[source] + moved) / bar_length**2
        if gain >= 0 or np.random.random() < np.exp(gain / heat):
            loads[source] -= moved
            loads[target] += moved
            bar_of[piece], bar_of[other] = target, source if swaps else target
    return bar_of


def warm_up():
    anneal(np.ones(2, np.int64), 2, 1, 1.0, 1.0, 0, 0, 0)


@cutbench.method(prepare=warm_up)
def annealing(
    instance, context, heat: float = 1.0, fall: float = 10.0, tries: int = 0, move: str = "shift", steps: int = 60_000
):
    """It cools from `heat` to `heat / fall`."""
    pieces = np.repeat(instance.lengths, instance.demands)
    cooling = fall ** (-1 / steps)
    bar_of = anneal(pieces, instance.stock_length, steps, heat, cooling, tries, MOVES.index(move), context.seed)
    return [pieces[bar_of == bar].tolist() for bar in np.unique(bar_of)]
