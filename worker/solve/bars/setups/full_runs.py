"""The kernels that cut pieces in few runs where little may be wasted. docs/setups.md says why `runs.py` stalls there.

The patterns that waste least are listed once. A group of runs is then cut afresh from that pool by a depth-first
search, which first serves the item type with the fewest patterns left.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solve.arrays import Floats, Ints
from worker.solve.kernels import inner_kernel, kernel

MOST_TYPES, MOST_PIECES = 126, 8
PATTERN, REPEAT = range(2)
"""A run is a row: its place in the pool, and its repeats."""
SEED, WORK = range(2)

# Tuned on generated orders of 55 to 80 sizes.
_GROUP = (6.7, 31.0)
_SHORTNESS, _KINSHIP = 0.66, 1.07
_GROWTH, _NOISE, _THRIFT = 0.4, 0.16, 0.1
_TRUST = 0.83  # in the burden, as a forecast of the runs that are still needed
_CHOICES, _NODES = 2, 190
_HEAT = 0.14
_REPEATS_COST = 0.24  # short runs are the easiest to merge later, so repeats are gathered into few
_MOST_REPEATS_TRIED = 40
_DEEPEST = 40
_LOGS = np.log(np.maximum(1, np.arange(1024)))


class Pool(NamedTuple):
    """Patterns in the order of their first item type."""

    types: np.ndarray
    """A row ends with -1."""
    counts: np.ndarray
    wastes: Ints
    masks: Ints
    """Two words, with a bit for each of its item types."""
    starts: Ints
    """Where the patterns of each first item type begin."""
    shares: Floats
    """Of a bar, for each item type."""


class Search(NamedTuple):
    """By depth: the patterns that still fit, and the runs to try."""

    fitting: Ints
    most: Ints
    ends: Ints
    choices: Ints
    merits: Floats
    cursors: Ints
    """How many choices there are, and how many have been taken."""
    costs: Floats
    patterns_with: Ints
    supply: Ints


@inner_kernel
def _random(state: Ints) -> float:
    state[SEED] = state[SEED] * 6364136223846793005 + 1442695040888963407
    return ((state[SEED] >> 20) & (2**43 - 1)) / 2**43


@kernel(inline="always")
def _log(count: int) -> float:
    return _LOGS[count] if count < len(_LOGS) else math.log(count)


@kernel(inline="always")
def _burden(demand: int, growth: float) -> float:
    """In how many runs an item type with this demand will still be."""
    return 1.0 + growth * _log(demand) if demand else 0.0


@kernel
def fullest_patterns(
    lengths: Ints, most: Ints, bar: int, max_pieces: int, most_waste: int, steps: int, found: np.ndarray
) -> int:
    """Fill rows of `found` with the item types of the patterns that waste least, those of few pieces first.

    Whenever it is full, the more wasteful half goes. Returns the number of rows.
    """
    types, size = len(lengths), 0
    path, wastes = np.zeros(MOST_PIECES, np.int64), np.zeros(len(found), np.int64)
    for pieces in range(1, min(max_pieces, MOST_PIECES) + 1):
        depth, room, j = 0, bar, 0
        while steps:
            steps -= 1
            later = pieces - depth - 1
            if j < types and lengths[j] * (later + 1) >= room - most_waste:
                if lengths[j] + later * lengths[-1] > room or (depth >= most[j] and path[depth - most[j]] == j):
                    j += 1
                elif later:
                    path[depth], depth, room = j, depth + 1, room - lengths[j]
                else:
                    path[depth], wastes[size] = j, room - lengths[j]
                    for place in range(MOST_PIECES):
                        found[size, place] = path[place] if place < pieces else -1
                    size, j = size + 1, j + 1
                    if size == len(found):
                        size, most_waste = _halve(found, wastes, most_waste)
                        steps *= size < len(found)
            elif depth:
                depth -= 1
                room, j = room + lengths[path[depth]], path[depth] + 1
            else:
                break
    return size


@inner_kernel
def _halve(found: np.ndarray, wastes: Ints, most_waste: int) -> tuple[int, int]:
    """Lower the waste that is allowed until half of the rows go, or to nothing. Returns the rows left, and that."""
    size = len(found)
    while most_waste and 2 * size > len(found):
        most_waste, size = most_waste * 3 // 4, 0
        for waste in wastes:
            size += waste <= most_waste
    size = 0
    for row in range(len(found)):
        if wastes[row] <= most_waste:
            for place in range(MOST_PIECES):
                found[size, place] = found[row, place]
            wastes[size], size = wastes[row], size + 1
    return size, most_waste


@kernel(inline="always")
def _cut(pool: Pool, pattern: int, repeat: int, demands: Ints) -> int:
    """With negative repeats, put it back. Returns the waste."""
    for place in range(MOST_PIECES):
        j = pool.types[pattern, place]
        if j < 0:
            break
        demands[j] -= repeat * pool.counts[pattern, place]
    return repeat * pool.wastes[pattern]


@inner_kernel
def _draw_group(pool: Pool, runs: Ints, count: int, size: int, demands: Ints, state: Ints) -> int:
    """Move some runs to the end, short ones that bring few new item types, and pool their pieces. Gives the waste."""
    shortness, kinship, waste = _SHORTNESS * _random(state), _KINSHIP * _random(state), 0
    for last in range(count - 1, count - 1 - size, -1):
        chosen, best = 0, -np.inf
        for row in range(last + 1):
            merit = _random(state) - shortness * _log(runs[row, REPEAT])
            for place in range(MOST_PIECES):
                j = pool.types[runs[row, PATTERN], place]
                if j < 0 or merit <= best:
                    break
                merit -= kinship * (demands[j] == 0)
            if merit > best:
                chosen, best = row, merit
        for column in range(2):
            runs[chosen, column], runs[last, column] = runs[last, column], runs[chosen, column]
        waste -= _cut(pool, runs[last, PATTERN], -runs[last, REPEAT], demands)
    state[WORK] += size * count
    return waste


@inner_kernel
def _begin(pool: Pool, demands: Ints, spare: int, search: Search, state: Ints) -> None:
    """List the patterns that have only the group's item types."""
    low = high = size = 0
    for j in range(len(demands)):
        low, high = low | (not demands[j] and j < 63) << j % 63, high | (not demands[j] and j >= 63) << j % 63
    for j in range(len(demands)):
        for pattern in range(pool.starts[j], pool.starts[j + 1] if demands[j] else 0):
            if not (pool.masks[pattern, 0] & low or pool.masks[pattern, 1] & high) and pool.wastes[pattern] <= spare:
                search.fitting[size], size = pattern, size + 1
    search.ends[1] = size
    state[WORK] += len(pool.wastes) // 8


@inner_kernel
def _narrow(pool: Pool, demands: Ints, spare: int, depth: int, search: Search, state: Ints) -> int:
    """List the patterns that still fit, and return the item type to serve: -1 for none, and -2 at a dead end."""
    fitting, most, ends, choices, _, cursors, _, patterns_with, supply = search
    just_cut, size = choices[depth - 1, cursors[depth - 1, 1] - 1, PATTERN] if depth else -1, ends[depth + 1]
    for j in range(len(demands)):
        patterns_with[j] = supply[j] = 0
    for at in range(ends[depth], min(ends[depth + 1], len(fitting) - size + ends[depth])):
        pattern = fitting[at]
        repeat = spare // pool.wastes[pattern] if pool.wastes[pattern] else 2**40
        for place in range(MOST_PIECES):
            j = pool.types[pattern, place]
            if j < 0 or not repeat:
                break
            count = pool.counts[pattern, place]
            repeat = min(repeat, demands[j] if count == 1 else demands[j] // count)
        if repeat and pattern != just_cut:
            fitting[size], most[size], size = pattern, repeat, size + 1
            for place in range(MOST_PIECES):
                j = pool.types[pattern, place]
                if j < 0:
                    break
                patterns_with[j], supply[j] = patterns_with[j] + 1, supply[j] + repeat * pool.counts[pattern, place]
    ends[depth + 2], scarcest, fewest = size, -1, np.inf
    state[WORK] += 3 * (ends[depth + 1] - ends[depth]) + len(demands)
    for j in range(len(demands)):
        if supply[j] < demands[j]:
            return -2
        scarcity = patterns_with[j] * (1 + 0.3 * _random(state)) if demands[j] else np.inf
        if scarcity < fewest:
            scarcest, fewest = j, scarcity
    return scarcest


@inner_kernel
def _choose_runs(
    pool: Pool,
    demands: Ints,
    spare: int,
    served: int,
    depth: int,
    budget: float,
    manner: tuple,
    search: Search,
    state: Ints,
) -> None:
    """The few runs for `served` that lift the most burden, among those that leave hope of keeping to the budget."""
    (growth, noise), choices, merits, size = manner, search.choices[depth], search.merits[depth], 0
    once = burden = 0.0
    for j in range(len(demands)):
        once, burden = once + pool.shares[j] * (demands[j] > 0), burden + pool.shares[j] * _burden(demands[j], growth)
    for at in range(search.ends[depth + 1], search.ends[depth + 2]):
        pattern, count = search.fitting[at], 0
        for place in range(MOST_PIECES):
            if pool.types[pattern, place] == served:
                count = pool.counts[pattern, place]
        if not count:
            continue
        most, needed = search.most[at], demands[served] - search.supply[served] + count * search.most[at]
        for repeat in range(most, max(0, most - _MOST_REPEATS_TRIED, (needed - 1) // count), -1):
            lifted = finished = 0.0
            for place in range(MOST_PIECES):
                j = pool.types[pattern, place]
                if j < 0:
                    break
                rest = demands[j] - repeat * pool.counts[pattern, place]
                lifted += pool.shares[j] * (_burden(demands[j], growth) - _burden(rest, growth))
                finished += pool.shares[j] * (not rest)
            state[WORK] += 3
            forecast = (1 - _TRUST) * (once - finished) + _TRUST * (burden - lifted)
            if 1 + _REPEATS_COST * _log(repeat) + forecast > budget + 0.02:
                continue
            merit = lifted + noise * _random(state) - _THRIFT * repeat * pool.wastes[pattern] / (spare + 1)
            place = size
            while place and merits[place - 1] < merit:
                merits[place], place = merits[place - 1], place - 1
                choices[place + 1, PATTERN], choices[place + 1, REPEAT] = (
                    choices[place, PATTERN],
                    choices[place, REPEAT],
                )
            merits[place], choices[place, PATTERN], choices[place, REPEAT] = merit, pattern, repeat
            size = min(_CHOICES, size + 1)
    search.cursors[depth, 0] = size


@inner_kernel
def _cut_afresh(pool: Pool, demands: Ints, spare: int, old: Ints, search: Search, state: Ints) -> int:
    """Seek other runs for the same bars that cost about no more than the `old`. Returns their number, or 0."""
    budget, choices, cursors, costs = (
        -_HEAT * math.log(1 - _random(state)),
        search.choices,
        search.cursors,
        search.costs,
    )
    for row in range(len(old)):
        budget += 1 + _REPEATS_COST * _log(old[row, REPEAT])
    manner, depth = (_GROWTH * (0.5 + _random(state)), _NOISE * _random(state)), 0
    _begin(pool, demands, spare, search, state)
    for _ in range(_NODES):
        cursors[depth, 0] = cursors[depth, 1] = 0
        served = _narrow(pool, demands, spare, depth, search, state)
        if served >= 0 and depth < _DEEPEST:
            _choose_runs(pool, demands, spare, served, depth, budget - costs[depth], manner, search, state)
        elif served == -1 and not spare:
            kept = 0
            for level in range(depth):
                run = choices[level, cursors[level, 1] - 1]
                for row in range(len(old)):
                    kept += run[PATTERN] == old[row, PATTERN] and run[REPEAT] == old[row, REPEAT]
            if kept < depth:
                return depth
        while cursors[depth, 1] == cursors[depth, 0]:
            depth -= 1
            if depth < 0:
                return 0
            run = choices[depth, cursors[depth, 1] - 1]
            spare -= _cut(pool, run[PATTERN], -run[REPEAT], demands)
        run = choices[depth, cursors[depth, 1]]
        spare -= _cut(pool, run[PATTERN], run[REPEAT], demands)
        cursors[depth, 1] += 1
        costs[depth + 1], depth = costs[depth] + 1 + _REPEATS_COST * _log(run[REPEAT]), depth + 1
    return 0


@kernel
def regroup(
    pool: Pool, runs: Ints, count: int, to_beat: int, best: Ints, search: Search, state: Ints, work: int
) -> tuple[int, int]:
    """Walk among plans for the same pieces on the same bars.

    Returns the number of runs at the end, and the number in `best`, which is 0 if no plan had fewer than `to_beat`.
    """
    demands, best_count, stop = np.zeros(len(pool.shares), np.int64), 0, state[WORK] + work
    while state[WORK] < stop:
        size = min(count, int(_GROUP[0] + _random(state) * (_GROUP[1] - _GROUP[0])))
        for j in range(len(demands)):
            demands[j] = 0
        spare = _draw_group(pool, runs, count, size, demands, state)
        made = _cut_afresh(pool, demands, spare, runs[count - size : count], search, state)
        if not made or count - size + made > len(runs):
            continue
        count -= size
        for level in range(made):
            run, row = search.choices[level, search.cursors[level, 1] - 1], 0
            while row < count and runs[row, PATTERN] != run[PATTERN]:
                row += 1
            runs[row, REPEAT] = run[REPEAT] + (runs[row, REPEAT] if row < count else 0)
            runs[row, PATTERN], count = run[PATTERN], max(count, row + 1)
        if count < to_beat:
            best_count = to_beat = count
            for row in range(count):
                best[row, PATTERN], best[row, REPEAT] = runs[row, PATTERN], runs[row, REPEAT]
    return count, best_count


def new_search(pool: Pool) -> Search:
    lists, by_type = np.zeros((2, 8 * len(pool.wastes)), np.int64), np.zeros((2, len(pool.shares)), np.int64)
    levels, room = _DEEPEST + 3, _CHOICES + 1
    by_depth = np.zeros((levels, room, 2), np.int64), np.zeros((levels, room)), np.zeros((levels, 2), np.int64)
    return Search(lists[0], lists[1], np.zeros(levels, np.int64), *by_depth, np.zeros(levels), by_type[0], by_type[1])
