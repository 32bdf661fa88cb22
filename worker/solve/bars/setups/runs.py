"""The kernels that cut pieces in few runs. A run is a pattern with its repeats: one setting of the saw.

A few runs of a plan are pooled and cut afresh, as in Foerster and Wäscher's KOMBI (2000). The new runs are built
longest first, as in Haessler's procedure (1975), and the last two are solved for exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from worker.solve.arrays import Floats, Ints
from worker.solve.kernels import inner_kernel, kernel

REPEAT, STOCK, COUNTS = range(3)
"""A run is a row: its repeats, its stock type, and then its count of each item type."""
SEED, WORK = range(2)


class Shop(NamedTuple):
    lengths: Ints
    surplus: Ints
    has_surplus: bool
    max_pieces: int
    max_offcut: int
    bars: Ints
    costs: Ints
    """Of the stock types, the best value first."""
    cost_step: int
    state: Ints


class Tariff(NamedTuple):
    setup_cost: int
    may_add: int
    may_save: int
    """How much more, and how much less, the bars may come to cost."""
    above_best: int
    crowding: float
    """The share of the moves that go by the tactic for bars of many pieces."""


class Tactic(NamedTuple):
    """The ranges from which a move draws its manner. Tuned on generated instances."""

    steps: int
    """Of the search for one pattern."""
    thrift: float
    """How much waste counts against a pattern."""
    growth: float
    """How much more burden a larger demand is."""
    haste: float
    """The fewest repeats of a run, as a multiple of the mean that is needed."""
    tries: float
    """Numbers of repeats to try for a run, for each item type."""
    noise: float
    power: float
    """Burden goes by this power of the length, so that long pieces go early."""
    undoing: float
    group: float
    skew: float
    """The most runs in a group, and below 1 a leaning toward that."""
    shortness: float
    kinship: float
    saving: float
    """The share of the moves that try for one run fewer."""
    climbing: float
    """The share that may cost one set-up more."""


class Manner(NamedTuple):
    steps: int
    thrift: float
    growth: float
    haste: float
    tries: int
    generosity: float
    """The most surplus of a run, as a multiple of its share of the spare length."""


_FEW_PIECES = Tactic(300, 3.3, 0.17, 2.4, 0.9, 1.3, 1.7, 0.25, 6.0, 0.5, 0.12, 1.5, 0.07, 0.13)
_MANY_PIECES = Tactic(55, 0.18, 0.36, 3.4, 0.4, 0.04, 1.8, 1.2, 36.0, 0.8, 1.5, 0.3, 0.035, 0.005)
_STEPS_A_RUN = 1.75
_HIGHEST_CLIMB = 3
_PAIRS_OF_REPEATS = 300
_WIDE_RANGE = 30
_GENEROSITY = 3.0
_LOGS = np.log(np.maximum(1, np.arange(1024)))


class Workspace(NamedTuple):
    """Room to work in, with a column for each item type."""

    order: Ints
    most: Ints
    reach: Ints
    path: Ints
    found: Ints
    surplus: Ints
    """How far below 0 each of the group's demands may fall."""
    rates: Floats
    weights: Floats
    gains: Floats
    values: Floats


@inner_kernel
def _random(shop: Shop) -> float:
    shop.state[SEED] = shop.state[SEED] * 6364136223846793005 + 1442695040888963407
    return ((shop.state[SEED] >> 20) & (2**43 - 1)) / 2**43


@inner_kernel
def _pick(shop: Shop, count: int) -> int:
    return int(_random(shop) * count)


@inner_kernel
def _length_for(shop: Shop, left: Ints, budget: int) -> float:
    """The most that the budget buys, if a part of a bar could be bought."""
    length, budget = 0.0, budget - budget % shop.cost_step
    for stock, cost in enumerate(shop.costs):
        if cost * left[stock] > budget:
            return length + budget / cost * shop.bars[stock]
        length, budget = length + float(left[stock]) * shop.bars[stock], budget - cost * left[stock]
    return length


@kernel(inline="always")
def _burden(demand: int, growth: float) -> float:
    """How much of the patterns' room a piece with this demand will still take, as a multiple of its length."""
    return 1.0 + growth * (_LOGS[demand] if demand < len(_LOGS) else math.log(demand)) if demand > 0 else 0.0


@kernel(inline="always")
def _surplus_length(lengths: Ints, demands: Ints, j: int, pieces: int) -> float:
    return float(lengths[j]) * max(0, pieces - max(0, demands[j]))


@inner_kernel
def _best_pattern(
    shop: Shop,
    lengths: Ints,
    demands: Ints,
    repeat: int,
    bar: int,
    most_waste: int,
    most_surplus: float,
    thrift: float,
    manner: Manner,
    beat: float,
    space: Workspace,
) -> float:
    """The pattern that lifts the most burden, less `thrift` for each unit wasted, by a short depth-first search.

    Returns that merit and fills `space.found`, if it is above `beat`.
    """
    order, most, reach, path, found, surplus, rates, weights, gains, _ = space
    types, growth = 0, manner.growth
    for j in range(len(lengths)):
        if demands[j] + surplus[j] >= repeat and lengths[j] <= bar and (demands[j] > 0 or shop.max_offcut < bar):
            most[j] = min((demands[j] + surplus[j]) // repeat, bar // lengths[j], shop.max_pieces)
            if surplus[j] and shop.max_offcut >= bar:
                is_cheap = -demands[j] % repeat * float(lengths[j]) <= most_surplus * repeat
                most[j] = min(most[j], -(-demands[j] // repeat) if is_cheap else demands[j] // repeat)
                if not most[j]:
                    continue
            lifted = _burden(demands[j], growth) - _burden(demands[j] - most[j] * repeat, growth)
            rate, place = weights[j] * lifted / (most[j] * lengths[j]) + thrift, types
            while place and rates[place - 1] < rate:
                order[place], rates[place], place = order[place - 1], rates[place - 1], place - 1
            order[place], rates[place], types = j, rate, types + 1
    reach[types], rates[types], shortest = 0, 0.0, bar
    for place in range(types - 1, -1, -1):
        reach[place] = reach[place + 1] + most[order[place]] * lengths[order[place]]
        shortest = min(shortest, lengths[order[place]])
    place, room, places, gain, count, steps = 0, bar, shop.max_pieces, -thrift * bar, -1, 0
    for steps in range(manner.steps + 20 * types):  # noqa: B007
        if count < 0:  # just arrived
            wasted = float(room)
            for earlier in range(place if shop.has_surplus and gain > beat else 0):
                wasted += _surplus_length(lengths, demands, order[earlier], path[earlier] * repeat) / repeat
            if (
                wasted <= min(most_waste, room + most_surplus)
                and wasted < bar
                and room <= shop.max_offcut
                and gain > beat
            ):
                beat = gain
                for j in range(len(lengths)):
                    found[j] = 0
                for earlier in range(place):
                    found[order[earlier]] = path[earlier]
            while place < types and lengths[order[place]] > room >= shortest:
                path[place], place = 0, place + 1
            if (
                place < types
                and places
                and room >= shortest
                and room - reach[place] <= most_waste
                and gain + rates[place] * room > beat
            ):
                j = order[place]
                count = min(places, most[j] if most[j] * lengths[j] <= room else room // lengths[j])
            else:
                place -= 1
                while place >= 0 and not path[place]:
                    place -= 1
                if place < 0:
                    break
                j = order[place]
                room = room + path[place] * lengths[j]
                places = places + path[place]
                gain = gains[place]
                count = path[place] - 1
        j = order[place]
        path[place], gains[place] = count, gain
        if count:
            lifted = _burden(demands[j], growth) - _burden(demands[j] - count * repeat, growth)
            room = room - count * lengths[j]
            places = places - count
            gain = gain + weights[j] * lifted + thrift * count * lengths[j]
            if count * repeat > demands[j]:
                gain -= thrift * _surplus_length(lengths, demands, j, count * repeat) / repeat
        place, count = place + 1, -1
    shop.state[WORK] += steps + 3 * len(lengths) + 10
    return beat


@inner_kernel
def _next_run(
    shop: Shop,
    lengths: Ints,
    demands: Ints,
    left: Ints,
    budget: int,
    runs_left: int,
    manner: Manner,
    space: Workspace,
    run: Ints,
) -> bool:
    """The best of a few numbers of repeats, each of which nearly uses up the demand of some item type."""
    needed, best = 0, -np.inf
    for j in range(len(lengths)):
        needed += lengths[j] * max(0, demands[j])
    spare, tried, last = _length_for(shop, left, budget) - needed, 0, 0
    for _ in range(4 * manner.tries):
        j, stock = _pick(shop, len(lengths)), _pick(shop, len(left))
        bar, cost = shop.bars[stock], shop.costs[stock]
        fitting = min(demands[j], bar // lengths[j], shop.max_pieces)
        least = manner.haste * needed / (runs_left * bar)
        shop.state[WORK] += 3
        if fitting <= 0 or demands[j] < least:
            continue
        count = 1 + int(min(fitting, demands[j] / max(1.0, least)) * _random(shop) ** 2)
        repeat = demands[j] // count
        if demands[j] % count and count - demands[j] % count <= space.surplus[j]:
            repeat += (count - demands[j] % count) * lengths[j] * runs_left <= manner.generosity * spare
        repeat = min(repeat, left[stock], budget // cost if cost else demands[j])
        if not repeat or repeat * len(left) + stock == last:
            continue
        last = repeat * len(left) + stock
        left[stock] -= repeat
        allowed = float(repeat) * bar + _length_for(shop, left, budget - repeat * cost) - needed
        left[stock] += repeat
        if allowed > -1e-6:
            thrift = manner.thrift * bar * repeat / (spare + 1)
            loss = manner.thrift * bar * (spare - allowed) / (spare + 1)
            merit = _best_pattern(
                shop,
                lengths,
                demands,
                repeat,
                bar,
                int(min(bar, allowed / repeat + 1e-6)),
                manner.generosity * spare / (runs_left * repeat) if shop.max_offcut >= bar else bar,
                thrift,
                manner,
                best + loss,
                space,
            )
            if merit > best + loss:
                best, run[REPEAT], run[STOCK] = merit - loss, repeat, stock
                for j in range(len(lengths)):
                    run[COUNTS + j] = space.found[j]
            tried += 1
            if tried == manner.tries:
                break
    return best > -np.inf


@inner_kernel
def _last_run(shop: Shop, lengths: Ints, demands: Ints, left: Ints, budget: int, run: Ints) -> bool:
    """The cheapest single run that cuts exactly these demands."""
    common, length, pieces = 0, 0, 0
    for j in range(len(lengths)):
        common = math.gcd(common, demands[j]) if common != 1 else 1
        length = length + lengths[j] * demands[j]
        pieces = pieces + demands[j]
    cheapest = budget + 1
    for stock, bar in enumerate(shop.bars):
        for times in range(min(common, bar // (length // common), shop.max_pieces // (pieces // common), 1000), 0, -1):
            if common % times == 0:
                is_full = bar - length // common * times <= shop.max_offcut
                if is_full and common // times <= left[stock] and common // times * shop.costs[stock] < cheapest:
                    cheapest, run[REPEAT], run[STOCK] = common // times * shop.costs[stock], common // times, stock
                break
    for j in range(len(lengths) if cheapest <= budget else 0):
        run[COUNTS + j] = demands[j] // run[REPEAT]
    shop.state[WORK] += 2 * len(lengths) + 5
    return cheapest <= budget


@inner_kernel
def _last_run_with_surplus(
    shop: Shop, lengths: Ints, demands: Ints, left: Ints, budget: int, space: Workspace, run: Ints
) -> bool:
    """The shortest single run on a random stock type that cuts these demands, and no more than is allowed."""
    run[STOCK], needed, largest = _pick(shop, len(left)), 0, 0
    bar, cost = shop.bars[run[STOCK]], shop.costs[run[STOCK]]
    for j in range(len(lengths)):
        needed, largest = needed + lengths[j] * max(0, demands[j]), max(largest, demands[j])
    repeat, high = -(-needed // bar), min(largest, left[run[STOCK]], budget // cost if cost else largest)
    for _ in range(_PAIRS_OF_REPEATS):
        if repeat > high:
            break
        room, places, following, is_allowed = bar, shop.max_pieces, high + 1, True
        for j in range(len(lengths)):
            run[COUNTS + j] = count = max(0, -(-demands[j] // repeat))
            room, places = room - count * lengths[j], places - count
            is_allowed &= count * repeat <= demands[j] + space.surplus[j]
            if count > 1:  # the next repeats at which a count drops
                following = min(following, -(-demands[j] // (count - 1)))
        shop.state[WORK] += 2 * len(lengths)
        run[REPEAT] = repeat
        if is_allowed and room >= 0 and places >= 0:
            return _top_up(shop, lengths, demands, space, run, run[:0])
        repeat = following
    return False


@inner_kernel
def _top_up(shop: Shop, lengths: Ints, demands: Ints, space: Workspace, run: Ints, other: Ints) -> bool:
    """Add surplus pieces, from a random item type on, until the offcut is narrow enough. `other` is cut too, if any."""
    room, places, start = shop.bars[run[STOCK]], shop.max_pieces, 0
    for j in range(len(lengths)):
        room, places = room - run[COUNTS + j] * lengths[j], places - run[COUNTS + j]
    if room > shop.max_offcut:
        start = _pick(shop, len(lengths))
    for offset in range(len(lengths) if room > shop.max_offcut else 0):
        j = (start + offset) % len(lengths)
        allowed = demands[j] + space.surplus[j] - (other[REPEAT] * other[COUNTS + j] if len(other) else 0)
        count = min(allowed // run[REPEAT] - run[COUNTS + j], room // lengths[j], places)
        count = min(count, max(0, -((shop.max_offcut - room) // lengths[j])))
        run[COUNTS + j], room, places = run[COUNTS + j] + count, room - count * lengths[j], places - count
    return room <= shop.max_offcut


@inner_kernel
def _share_out(shop: Shop, lengths: Ints, demands: Ints, one: Ints, other: Ints, space: Workspace) -> bool:
    """Solve `a · one's repeats + b · other's repeats = demand + surplus` for every item type, so that both fit."""
    first, second, types = one[REPEAT], other[REPEAT], len(lengths)
    room = shop.bars[one[STOCK]]
    other_room = shop.bars[other[STOCK]]
    places = shop.max_pieces
    other_places = shop.max_pieces
    slack = float(first) * room + float(second) * other_room
    for j in range(types if shop.has_surplus else 0):
        slack -= float(lengths[j]) * max(0, demands[j])
    for j in range(types):
        needed = max(0, demands[j])
        allowed = min(demands[j] + space.surplus[j] - needed, int(min(slack / lengths[j], 1e15)))
        count = min(min(-(-needed // first), (needed + allowed) // first), room // lengths[j], places)
        lowest = max(0, count - _PAIRS_OF_REPEATS)
        while count >= lowest and count * first < needed and (count * first - needed) % second > allowed:
            count -= 1
            shop.state[WORK] += 1
        shop.state[WORK] += 3
        if count < lowest:
            return False
        space.most[j] = count
    period, j, count = second // math.gcd(first, second), 0, space.most[0]
    space.gains[0] = slack
    for _ in range(100 + 20 * types):
        shop.state[WORK] += 2
        rest = max(0, -((count * first - demands[j]) // second))
        cut = count * first + rest * second
        lost = _surplus_length(lengths, demands, j, cut)
        if count < 0 or rest * lengths[j] > other_room or rest > other_places:
            if not j:
                return False
            j -= 1
            count, rest = one[COUNTS + j], other[COUNTS + j]
            room, other_room = room + count * lengths[j], other_room + rest * lengths[j]
            places, other_places = places + count, other_places + rest
        elif (
            count * lengths[j] <= room
            and count <= places
            and cut <= demands[j] + space.surplus[j]
            and lost <= space.gains[j]
        ):
            one[COUNTS + j], other[COUNTS + j], space.gains[j + 1] = count, rest, space.gains[j] - lost
            room, other_room = room - count * lengths[j], other_room - rest * lengths[j]
            places, other_places, j = places - count, other_places - rest, j + 1
            if j == types:
                return (
                    places < shop.max_pieces
                    and other_places < shop.max_pieces
                    and _top_up(shop, lengths, demands, space, one, other)
                    and _top_up(shop, lengths, demands, space, other, one)
                )
            count = space.most[j]
            continue
        count -= 1 if space.surplus[j] else period
    return False


@inner_kernel
def _last_two_runs(
    shop: Shop, lengths: Ints, demands: Ints, left: Ints, budget: int, one: Ints, other: Ints, space: Workspace
) -> bool:
    """Tries the pairs of repeats that the budget and the length allow, from a random one on, or many of them."""
    one[STOCK], other[STOCK] = _pick(shop, len(left)), _pick(shop, len(left))
    bar = shop.bars[one[STOCK]]
    other_bar = shop.bars[other[STOCK]]
    cost = shop.costs[one[STOCK]]
    other_cost = shop.costs[other[STOCK]]
    needed, largest, tries = 0, 0, 0
    for j in range(len(lengths)):
        needed, largest = needed + lengths[j] * max(0, demands[j]), max(largest, demands[j])
    same = one[STOCK] == other[STOCK]
    high = min(largest, left[one[STOCK]], budget // cost if cost else largest)
    low = max(1, -(-needed // (2 * bar))) if same else 1
    span = high - low + 1
    start = _pick(shop, span)
    for offset in range(min(span, _PAIRS_OF_REPEATS)):
        first = low + (start + offset) % span
        if span > _PAIRS_OF_REPEATS:  # too many: try those that use up an item type
            first = min(high, max(low, demands[_pick(shop, len(lengths))] // (1 + int(6 * _random(shop) ** 2))))
        fewest = max(1, -((first * bar - needed) // other_bar))
        most = min(
            first if same else largest,
            left[other[STOCK]] - same * first,
            (budget - first * cost) // other_cost if other_cost else largest,
        )
        shop.state[WORK] += 3
        for second in range(fewest, most + 1):
            if most - fewest > _WIDE_RANGE:
                second = (
                    min(most, max(fewest, demands[_pick(shop, len(lengths))] % first))
                    if tries % 2
                    else fewest + _pick(shop, most - fewest + 1)
                )
            one[REPEAT], other[REPEAT], tries = first, second, tries + 1
            if _share_out(shop, lengths, demands, one, other, space):
                return True
            if tries > _PAIRS_OF_REPEATS:
                return False
            if most - fewest > _WIDE_RANGE and not tries % 4:
                break
    return False


@inner_kernel
def _take(shop: Shop, run: Ints, demands: Ints, left: Ints, sign: int) -> int:
    """Cut the run, or with a sign of -1 put it back. Returns what that costs."""
    for j in range(len(demands)):
        demands[j] -= sign * run[REPEAT] * run[COUNTS + j]
    left[run[STOCK]] -= sign * run[REPEAT]
    return sign * run[REPEAT] * shop.costs[run[STOCK]]


@inner_kernel
def _cut_afresh(
    shop: Shop,
    lengths: Ints,
    demands: Ints,
    left: Ints,
    budget: int,
    most_runs: int,
    tactic: Tactic,
    space: Workspace,
    runs: Ints,
) -> int:
    """Fill `runs` within the budget, and count them; 0 if that fails. At a dead end, some last runs are undone."""
    thrift = tactic.thrift * _random(shop) ** 2
    growth = tactic.growth * _random(shop)
    haste = tactic.haste * _random(shop)
    tries = 1 + int(tactic.tries * _random(shop) * len(lengths))
    generosity = _GENEROSITY * _random(shop) ** 2 if shop.has_surplus else 0.0
    manner = Manner(tactic.steps, thrift, growth, haste, tries, generosity)
    noise, power, depth, longest = tactic.noise * _random(shop), tactic.power + _random(shop) - 0.5, 0, 0
    for bar in shop.bars:
        longest = max(longest, bar)
    for j in range(len(lengths)):
        space.values[j] = lengths[j] * (lengths[j] / lengths[0]) ** (power - 1)
    for _ in range(int(_STEPS_A_RUN * most_runs) if most_runs > 2 else 1):
        once, halves = 0, 0
        for j in range(len(lengths)):
            if demands[j] > 0:
                once, halves = once + lengths[j], halves + (2 * lengths[j] > longest)
        if not once:
            return depth
        shop.state[WORK] += 2 * len(lengths) + 10
        needed, runs_left = max(halves, -(-once // longest)), most_runs - depth
        if needed == 1 and (
            _last_run_with_surplus(shop, lengths, demands, left, budget, space, runs[depth])
            if shop.has_surplus
            else _last_run(shop, lengths, demands, left, budget, runs[depth])
        ):
            return depth + 1
        if needed <= 2 <= runs_left and _last_two_runs(
            shop, lengths, demands, left, budget, runs[depth], runs[depth + 1], space
        ):
            return depth + 2
        if max(needed, 3) <= runs_left:
            for j in range(len(lengths)):
                space.weights[j] = space.values[j] * (1 + noise * _random(shop))
            if _next_run(shop, lengths, demands, left, budget, runs_left, manner, space, runs[depth]):
                budget, depth = budget - _take(shop, runs[depth], demands, left, 1), depth + 1
                continue
        for _ in range(min(depth, 1 + int(tactic.undoing * _random(shop) ** 2 * depth))):
            depth -= 1
            budget -= _take(shop, runs[depth], demands, left, -1)
    return 0


@inner_kernel
def _draw_group(shop: Shop, runs: Ints, count: int, tactic: Tactic, pooled: Ints) -> int:
    """Move some runs to the end, short ones or such as share item types, and pool their pieces. Returns how many."""
    types = len(shop.lengths)
    size = min(count, 2 + int(_random(shop) ** tactic.skew * min(1.3 * count, tactic.group)))
    shortness, kinship = tactic.shortness * _random(shop), tactic.kinship * _random(shop)
    pooled[:] = 0
    for place in range(count - 1, count - 1 - size, -1):
        chosen, best = 0, -np.inf
        for row in range(place + 1):
            shared, counts = 0, runs[row, COUNTS:]
            for j in range(types):
                shared += (pooled[j] > 0) & (counts[j] > 0)
            merit = _random(shop) + kinship * min(shared, 2) - shortness * _burden(runs[row, REPEAT], 1.0)
            if merit > best:
                chosen, best = row, merit
        for column in range(runs.shape[1]):
            runs[chosen, column], runs[place, column] = runs[place, column], runs[chosen, column]
        for j in range(types):
            pooled[j] += runs[place, REPEAT] * runs[place, COUNTS + j]
    shop.state[WORK] += size * count * (types // 16 + 2) + 10
    return size


@inner_kernel
def _put_back(shop: Shop, runs: Ints, left: Ints, sign: int) -> int:
    """Return their bars to the stock, or with a sign of -1 take them. Returns what they cost."""
    cost = 0
    for run in runs:
        cost, left[run[STOCK]] = cost + run[REPEAT] * shop.costs[run[STOCK]], left[run[STOCK]] + sign * run[REPEAT]
    return cost


@kernel
def improve(
    shop: Shop, runs: Ints, count: int, left: Ints, over: Ints, tariff: Tariff, best: Ints, work: int
) -> tuple[int, int]:
    """Walk among plans that cost no more, or now and then one set-up more.

    `left` is the stock that is not cut, and `over` the surplus that is.
    Returns the number of runs at the end, and the number in `best`, which is 0 if no plan was better.
    """
    (setup_cost, may_add, may_save, above_best, crowding), types, best_count = tariff, len(shop.lengths), 0
    whole, real, fresh = np.zeros((10, types + 1), np.int64), np.zeros((4, types + 1)), np.zeros(runs.shape, np.int64)
    space = Workspace(whole[0], whole[1], whole[2], whole[3], whole[4], whole[9], real[0], real[1], real[2], real[3])
    names, lengths, demands, pooled, stop = whole[5], whole[6], whole[7], whole[8], shop.state[WORK] + work
    while shop.state[WORK] < stop:
        tactic = _MANY_PIECES if _random(shop) < crowding else _FEW_PIECES
        size, kinds, luck = _draw_group(shop, runs, count, tactic, pooled), 0, _random(shop)
        for j in range(types):
            if pooled[j]:
                names[kinds], lengths[kinds], demands[kinds] = j, shop.lengths[j], pooled[j] - over[j]
                space.surplus[kinds], kinds = shop.surplus[j], kinds + 1
        saved_runs = (
            1 if size > 1 and luck < (0.3 if may_add and setup_cost >= shop.cost_step else tactic.saving) else 0
        )
        if luck > 0.9 and count < len(runs) - 1:
            saved_runs = -1
        climbs = above_best < _HIGHEST_CLIMB * setup_cost and _random(shop) < tactic.climbing
        allowance = min(may_add, (saved_runs + climbs) * setup_cost - (may_save > 0 and 0.65 < luck < 0.9))
        if allowance < -may_save:
            continue
        cost = _put_back(shop, runs[count - size : count], left, 1)
        made = (
            0
            if cost + allowance < 0
            else _cut_afresh(
                shop,
                lengths[:kinds],
                demands[:kinds],
                left.copy(),
                cost + allowance,
                size - saved_runs,
                tactic,
                space,
                fresh,
            )
        )
        added = _put_back(shop, fresh[:made], left, 0) - cost
        if made and added >= -may_save:
            count, may_add, may_save = count - size, may_add - added, may_save + added
            above_best, size = above_best + added + (made - size) * setup_cost, made
            for j in range(kinds):
                over[names[j]] -= pooled[names[j]]
            for row in range(made):
                runs[count, :] = 0
                runs[count, REPEAT], runs[count, STOCK] = fresh[row, REPEAT], fresh[row, STOCK]
                for j in range(kinds):
                    runs[count, COUNTS + names[j]] = fresh[row, COUNTS + j]
                    over[names[j]] += fresh[row, REPEAT] * fresh[row, COUNTS + j]
                count += 1
        _put_back(shop, runs[count - size : count], left, -1)
        if above_best < 0:
            best_count, above_best = count, 0
            for row in range(count):
                for column in range(runs.shape[1]):
                    best[row, column] = runs[row, column]
    return count, best_count
