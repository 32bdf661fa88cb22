"""The order of cutting that keeps the fewest stacks open.

A stack is open from its item type's first pattern to its last. The search is over the order in which
stacks are finished, after Chu and Stuckey (2009). Its effort is counted, so the answer is the same each time.
"""

import heapq
from collections.abc import Collection, Hashable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

_WORK = 3_000_000  # about a second
_MOST_TYPES_TO_SEARCH = 400
_MOST_PAIRS = 3_000_000

Patterns = Sequence[Collection[Hashable]]
"""The item types of each."""


class CuttingOrder(NamedTuple):
    positions: list[int]
    open_stacks: int
    is_proved: bool
    """No order of these patterns has fewer."""


class _OutOfWork(Exception):
    pass


def as_given(patterns: Patterns, positions: Sequence[int] | None = None) -> CuttingOrder:
    positions = list(range(len(patterns)) if positions is None else positions)
    last = {kind: turn for turn, at in enumerate(positions) for kind in patterns[at]}
    first = {kind: turn for turn, at in reversed(list(enumerate(positions))) for kind in patterns[at]}
    changes = [0] * (len(positions) + 1)
    for kind, turn in first.items():
        changes[turn] += 1
        changes[last[kind] + 1] -= 1
    most = max(accumulate(changes))
    return CuttingOrder(positions, most, most == max((len(set(each)) for each in patterns), default=0))


def fewest_open_stacks(patterns: Patterns) -> CuttingOrder:
    """The given order stays unless another is better."""
    given = as_given(patterns)
    if given.is_proved or sum(len(each) ** 2 for each in patterns) > _MOST_PAIRS:
        return given
    numbers: dict[Hashable, int] = {}
    rows = [[numbers.setdefault(kind, len(numbers)) for kind in dict.fromkeys(each)] for each in patterns]
    neighbours = [set[int]() for _ in numbers]
    for row in rows:
        for kind in row:
            neighbours[kind].update(row)

    def order_for(finishing: list[int]) -> CuttingOrder:
        turns = {kind: turn for turn, kind in enumerate(finishing)}
        return as_given(rows, sorted(range(len(rows)), key=lambda at: min(map(turns.__getitem__, rows[at]))))

    best = min(given, order_for(_greedily(neighbours)), key=lambda order: order.open_stacks)
    if len(neighbours) > _MOST_TYPES_TO_SEARCH:
        return best
    search = _Search(neighbours)
    try:
        while not best.is_proved and (finishing := search.within(best.open_stacks - 1)):
            best = order_for(finishing)
    except _OutOfWork:
        return best
    return best._replace(is_proved=True)


def _greedily(neighbours: list[set[int]]) -> list[int]:
    """Next comes the stack that opens the fewest others, and of those one that is open."""
    unopened, opened, finished = [len(each) for each in neighbours], set[int](), dict[int, None]()
    waiting = sorted((count, True, kind) for kind, count in enumerate(unopened))
    while waiting:
        if (kind := heapq.heappop(waiting)[2]) in finished:
            continue
        finished[kind], new = None, neighbours[kind] - opened
        opened |= new
        for each in new:
            for other in neighbours[each]:
                unopened[other] -= 1
        for other in set[int]().union(*(neighbours[each] for each in new)) - finished.keys():
            heapq.heappush(waiting, (unopened[other], other not in opened, other))
    return list(finished)


class _Search:
    """Sets of item types are bit masks. A state is the set that has been opened."""

    def __init__(self, neighbours: list[set[int]]) -> None:
        self._masks = [sum(1 << other for other in each) for each in neighbours]
        self._dead_ends, self._work = set[int](), 0

    def within(self, most: int) -> list[int] | None:
        """An order of finishing, or None if there is none. Ask for ever fewer, so that the dead ends stay so."""
        path = self._from(0, self._masks, most)
        if path is None:
            return None
        turns = [next(turn for turn, opened in enumerate(path) if not mask & ~opened) for mask in self._masks]
        return sorted(range(len(turns)), key=turns.__getitem__)

    def _from(self, opened: int, unfinished: list[int], most: int) -> list[int] | None:
        if not (unfinished := [mask for mask in unfinished if mask & ~opened]):
            return [opened]
        room = most - opened.bit_count() + len(self._masks) - len(unfinished)
        for new in self._moves(opened, unfinished, room):
            if path := self._from(opened | new, unfinished, most):
                return [opened, *path]
        self._dead_ends.add(opened)
        return None

    def _moves(self, opened: int, unfinished: list[int], room: int) -> Iterator[int]:
        """What finishing a stack opens. A move that holds another is no better than making that one first."""
        finishing: dict[int, int] = {}
        for mask in unfinished:
            if (new := mask & ~opened).bit_count() <= room:
                finishing[new] = finishing.get(new, 0) + 1
        least: list[int] = []
        for new in sorted(finishing, key=int.bit_count):
            if all(other & ~new for other in least):
                if finishing[new] >= new.bit_count():  # it leaves no more open than now, so nothing is lost by it
                    least = [new]
                    break
                least.append(new)
        self._work += 20 + 2 * len(unfinished) + len(least) * len(finishing) // 2
        if self._work > _WORK:
            raise _OutOfWork
        return (new for new in least if opened | new not in self._dead_ends)
