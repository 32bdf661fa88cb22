"""The kernels of the beam search: belief propagation on exact covers (Mézard and Montanari, 2009).

Every piece must lie on exactly one bar. Pattern p sends each of its pieces i a message m[p,i]. With S[i] the sum of
the messages to i, and v[p,i] = S[i] − m[p,i]:

    m[p,i] = weight[p] / Π v[p,j] over its other pieces      p covers i with the chance m[p,i] / S[i]

Pieces of one length get equal messages, so a pattern is stored once, and counts for all its `copies`: the ways to pick
its pieces from the demand. Its weight is exp(−thrift · waste), and the thrift is steered so that the expected waste is
the spare length.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from worker.solve.arrays import Floats, Ints
from worker.solve.bars.branch_and_price.zero_waste.listing import Listing
from worker.solve.kernels import kernel

END, TAKEN_END, PARENT, SPARE, BARS, FACTS = range(6)
_TINY, _HUGE = 1e-14, 1e14
_LEAN = {"error_model": "numpy", "_nrt": False}  # nothing here allocates, so no array's references are counted
_ONE = 2**40
_MOST_THRIFT = 1e3
_TRUST = 0.55  # beliefs are too sure of themselves
_LEAST_BELIEF = 1e-4


class Level(NamedTuple):
    """The states of a beam. State `s` owns the slots from `facts[s − 1, END]` up to `facts[s, END]`; 0 is none."""

    patterns: NDArray[np.uint32]
    """For each slot, a row of the listing that the state can still cut."""
    messages: Floats
    demands: NDArray[np.int32]
    facts: Ints
    thrifts: Floats
    taken: Ints
    """The bars that each state cuts beyond its parent's."""


class Moves(NamedTuple):
    states: Ints
    patterns: Ints
    scores: Floats
    """The logarithm of the number of plans that are expected to begin so."""


class Scratch(NamedTuple):
    copies: Floats
    others: Floats
    sums: Floats
    shares: Floats
    """For each item type, 1 over its demand; after `_entropy`, also over its sum."""
    sureness: Floats
    leanings: Floats
    """Added to the sureness, so that each search takes the pieces in another order."""
    choices: Ints
    """For each item type, the sum of `_ONE + pattern` over its patterns: a count, and the pattern if that is 1."""
    salts: Ints
    seen: Ints


@kernel(**_LEAN)
def _narrow(
    listing: Listing, source: Level, start: int, end: int, level: Level, state: int, scratch: Scratch
) -> tuple[int, int]:
    """Give the state those slots of `source` that it can cut. Returns their end, and a bit for each of their sizes."""
    pieces, sizes, wastes = listing
    demands, first, spare = level.demands[state], level.facts[state - 1, END], level.facts[state, SPARE]
    copies, choices = scratch.copies, scratch.choices
    old_patterns, old_messages, patterns, messages = source.patterns, source.messages, level.patterns, level.messages
    for piece in range(len(choices)):
        choices[piece] = 0
    slot, sizes_seen = first, 0
    for old in range(start, end):
        pattern = old_patterns[old]
        size, ways, alike, before = sizes[pattern], 1.0 * (wastes[pattern] <= spare), 0, -1
        if size == 3:
            i, j, k = pieces[pattern, 0], pieces[pattern, 1], pieces[pattern, 2]
            if i != j != k:  # written out, and with no branch that is hard to predict
                ways *= float(demands[i]) * demands[j] * demands[k]
                alive = int(ways > 0)
                messages[slot, 0], messages[slot, 1], messages[slot, 2] = (
                    old_messages[old, 0],
                    old_messages[old, 1],
                    old_messages[old, 2],
                )
                choices[i], choices[j], choices[k] = (
                    choices[i] + alive * (_ONE + pattern),
                    choices[j] + alive * (_ONE + pattern),
                    choices[k] + alive * (_ONE + pattern),
                )
                patterns[slot], copies[slot - first], slot, sizes_seen = (
                    pattern,
                    ways,
                    slot + alive,
                    sizes_seen | alive << 3,
                )
                continue
        for place in range(size):
            piece = pieces[pattern, place]
            alike = alike + 1 if piece == before else 0
            ways *= max(0, demands[piece] - alike) / (alike + 1) if alike else demands[piece]
            before = piece
        if ways:
            before = -1
            for place in range(size):
                piece, messages[slot, place] = pieces[pattern, place], old_messages[old, place]
                choices[piece], before = choices[piece] + (piece != before) * (_ONE + pattern), piece
            patterns[slot], copies[slot - first], slot, sizes_seen = pattern, ways, slot + 1, sizes_seen | 1 << size
    return slot, sizes_seen


@kernel(**_LEAN)
def _cut(listing: Listing, pattern: int, level: Level, state: int) -> bool:
    demands, facts, fits = level.demands[state], level.facts[state], True
    for place in range(listing.sizes[pattern]):
        demands[listing.pieces[pattern, place]] -= 1
        fits &= demands[listing.pieces[pattern, place]] >= 0
    level.taken[facts[TAKEN_END]] = pattern
    facts[TAKEN_END] += 1
    facts[SPARE] -= listing.wastes[pattern]
    facts[BARS] -= 1
    return fits and facts[SPARE] >= 0


@kernel(**_LEAN)
def _is_new(demands: NDArray[np.int32], scratch: Scratch) -> bool:
    key, seen = 1, scratch.seen
    for piece in range(len(demands)):
        key += demands[piece] * scratch.salts[piece]
    place = (key >> 20) & (len(seen) - 1)  # a newcomer evicts, and then at worst a state is built twice
    known, seen[place] = seen[place] == key, key
    return not known


@kernel(**_LEAN)
def _propagate(listing: Listing, parents: Level, level: Level, state: int, scratch: Scratch) -> bool:
    """Cut every pattern that is a piece's last. False if a piece has none, or if the state is known."""
    demands, facts, choices = level.demands[state], level.facts[state], scratch.choices
    source, start, end = parents, parents.facts[facts[PARENT] - 1, END], parents.facts[facts[PARENT], END]
    while _is_new(demands, scratch):
        end, sizes_seen = _narrow(listing, source, start, end, level, state, scratch)
        source, start, facts[END] = level, level.facts[state - 1, END], end
        bars, pieces = facts[BARS], 0
        for piece in range(len(demands)):
            pieces += demands[piece]
            if (demands[piece] == 0) | (choices[piece] >= 2 * _ONE):
                continue
            if not choices[piece] or not _cut(listing, choices[piece] - _ONE, level, state):
                return False
        if bars == facts[BARS]:
            mean = pieces / max(1, bars)  # some pattern must have that many pieces or fewer, and some as many or more
            return not pieces or (
                mean < 63 and sizes_seen & (2 << int(mean)) - 1 != 0 and sizes_seen >> math.ceil(mean) != 0
            )
    return False


@kernel(inline="always")
def _damped(old: float, new: float) -> float:
    return math.sqrt(old * min(max(new, _TINY), _HUGE))


@kernel(fastmath=True, **_LEAN)
def _sweep(listing: Listing, level: Level, state: int, scratch: Scratch, sweeps: int) -> None:
    """Update the messages in place, and steer the thrift."""
    pieces, sizes, wastes = listing
    first, end, spare = level.facts[state - 1, END], level.facts[state, END], level.facts[state, SPARE]
    patterns, messages, demands = level.patterns[first:end], level.messages[first:end], level.demands[state]
    copies, others, sums, shares = scratch[:4]
    for piece in range(len(demands)):
        sums[piece], shares[piece] = 0.0, 1 / max(1, demands[piece])
    for slot, pattern in enumerate(patterns):
        for place in range(sizes[pattern]):
            sums[pieces[pattern, place]] += copies[slot] * shares[pieces[pattern, place]] * messages[slot, place]
    thrift = level.thrifts[state]
    for sweep in range(sweeps):
        waste = squares = _TINY
        for slot, pattern in enumerate(patterns):
            weight, product = math.exp(-thrift * wastes[pattern]) if wastes[pattern] else 1.0, 1.0
            if sizes[pattern] == 3:  # written out, which is twice as fast
                i, j, k = pieces[pattern, 0], pieces[pattern, 1], pieces[pattern, 2]
                to_i, to_j, to_k = messages[slot, 0], messages[slot, 1], messages[slot, 2]
                at_i, at_j, at_k = max(sums[i] - to_i, _TINY), max(sums[j] - to_j, _TINY), max(sums[k] - to_k, _TINY)
                odds, product = weight / (at_i * at_j * at_k), at_i * at_j * at_k
                new_i, new_j, new_k = _damped(to_i, odds * at_i), _damped(to_j, odds * at_j), _damped(to_k, odds * at_k)
                messages[slot, 0], messages[slot, 1], messages[slot, 2] = new_i, new_j, new_k
                sums[i] += copies[slot] * shares[i] * (new_i - to_i)
                sums[j] += copies[slot] * shares[j] * (new_j - to_j)
                sums[k] += copies[slot] * shares[k] * (new_k - to_k)
            else:
                for place in range(sizes[pattern]):
                    others[place] = max(sums[pieces[pattern, place]] - messages[slot, place], _TINY)
                    product *= others[place]
                for place in range(sizes[pattern]):
                    piece, old = pieces[pattern, place], messages[slot, place]
                    messages[slot, place] = new = _damped(old, weight / product * others[place])
                    sums[piece] += copies[slot] * shares[piece] * (new - old)
            if wastes[pattern]:
                expected = wastes[pattern] * copies[slot] * weight / (weight + product)
                waste, squares = waste + expected, squares + expected * wastes[pattern]
        if spare and sweep < sweeps - 1 and waste > _TINY:
            thrift += min(max(math.log(waste / spare), -1.0), 1.0) * waste / squares
            thrift = min(max(thrift, -20 / spare), _MOST_THRIFT)
    level.thrifts[state] = thrift


@kernel(fastmath=True, **_LEAN)
def _entropy(listing: Listing, level: Level, state: int, scratch: Scratch) -> float:
    """Bethe's estimate of ln(the number of plans): Σ ln S[i] + Σ ln((weight[p] + Π v[p,i]) / Π S[i]).

    Also leaves in `scratch.sureness` each piece's sum of squared chances.
    """
    pieces, sizes, wastes = listing
    first, end, thrift = level.facts[state - 1, END], level.facts[state, END], level.thrifts[state]
    patterns, messages, demands = level.patterns[first:end], level.messages[first:end], level.demands[state]
    copies, _, sums, shares, sureness = scratch[:5]
    entropy, factors = thrift * level.facts[state, SPARE], 1.0  # a logarithm costs many products
    for piece in range(len(demands)):
        sums[piece], sureness[piece] = max(sums[piece], _TINY), scratch.leanings[piece] * (demands[piece] > 0)
        if demands[piece] == 1 and _TINY < factors < _HUGE:
            factors *= sums[piece]
        elif demands[piece]:
            orders = math.lgamma(demands[piece] + 1)  # plans that only swap equal pieces are one plan
            entropy, factors = entropy + demands[piece] * math.log(sums[piece]) - orders + math.log(factors), 1.0
        shares[piece] /= sums[piece]
    for slot, pattern in enumerate(patterns):
        weight, product, whole = math.exp(-thrift * wastes[pattern]) if wastes[pattern] else 1.0, 1.0, 1.0
        for place in range(sizes[pattern]):
            piece, message = pieces[pattern, place], messages[slot, place]
            product, whole = product * max(sums[piece] - message, _TINY), whole * sums[piece]
            sureness[piece] += (copies[slot] * message * shares[piece]) ** 2
        if copies[slot] == 1 and _TINY < factors < _HUGE:
            factors *= (weight + product) / whole
        else:
            entropy, factors = entropy + copies[slot] * math.log((weight + product) / whole) + math.log(factors), 1.0
    return entropy + math.log(factors)


@kernel(**_LEAN)
def _add_moves(
    listing: Listing, level: Level, state: int, entropy: float, scratch: Scratch, moves: Moves, count: int
) -> int:
    """The patterns of the piece that is surest of its pattern."""
    pieces, sizes, _ = listing
    first, end = level.facts[state - 1, END], level.facts[state, END]
    patterns, messages = level.patterns[first:end], level.messages[first:end]
    copies, shares, surest = scratch.copies, scratch.shares, np.argmax(scratch.sureness)
    for slot, pattern in enumerate(patterns):
        belief = 0.0
        for place in range(sizes[pattern]):
            if pieces[pattern, place] == surest:
                belief += copies[slot] * messages[slot, place] * shares[surest]
        if belief > _LEAST_BELIEF:
            moves.states[count], moves.patterns[count], moves.scores[count] = (
                state,
                pattern,
                entropy + _TRUST * math.log(belief),
            )
            count += 1
    return count


@kernel(**_LEAN)
def advance(
    listing: Listing,
    parents: Level,
    moves: Moves,
    level: Level,
    following: Moves,
    scratch: Scratch,
    sweeps: int,
    room: int,
) -> tuple[int, int, int, bool]:
    """Make the moves in their order, a pattern of -1 being none, until the new states fill `room` slots.

    Returns the number of states, the number of moves that they offer, the work, and whether room ran out.
    With -1 moves, the last state is a plan.
    """
    state, count, work, types = 1, 0, 0, level.demands.shape[1]
    for move in range(len(moves.states)):
        if state == len(level.facts) or work >= room * (sweeps + 3):
            return state - 1, count, work, True
        parent, before, facts = moves.states[move], level.facts[state - 1], level.facts[state]
        slots = parents.facts[parent, END] - parents.facts[parent - 1, END]
        if before[END] + slots > len(level.patterns) or before[TAKEN_END] + parents.facts[parent, BARS] >= len(
            level.taken
        ):
            return state - 1, count, work, True
        for piece in range(types):
            level.demands[state, piece] = parents.demands[parent, piece]
        facts[TAKEN_END], facts[PARENT], level.thrifts[state] = before[TAKEN_END], parent, parents.thrifts[parent]
        facts[SPARE], facts[BARS] = parents.facts[parent, SPARE], parents.facts[parent, BARS]
        if moves.patterns[move] >= 0:
            _cut(listing, moves.patterns[move], level, state)
        work += slots + types // 4
        if _propagate(listing, parents, level, state, scratch):
            if facts[END] == before[END]:
                return state, -1, work, False
            _sweep(listing, level, state, scratch, sweeps)
            entropy = _entropy(listing, level, state, scratch)
            count = _add_moves(listing, level, state, entropy, scratch, following, count)
            state, work = state + 1, work + (sweeps + 2) * (facts[END] - before[END]) + types // 2
    return state - 1, count, work, False
