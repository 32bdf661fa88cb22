"""The most that one bar can be worth at given duals, by a search over all its patterns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from models.problem.allowance import MOST_WORDS, Allowance, require_room, words_for

Counts = tuple[tuple[int, int], ...]
"""A pattern, as `(item type, count)` pairs in the order of the item types."""

_MOST_CELLS = 2**23
_FEW_LAYERS, _MOST_LAYERS = 20, 64
_WORDS_AT_A_TIME = 2**22


@dataclass(frozen=True)
class DualValues:
    """A pattern is worth its pieces' duals, less a set's dual for every two pieces that it has in that set."""

    duals: Sequence[int]
    sets: Sequence[tuple[Collection[int], int]] = ()
    """Item types, and the dual."""

    def worth(self, pattern: Counts) -> int:
        pairs = [dual * (sum(count for kind, count in pattern if kind in members) // 2) for members, dual in self.sets]
        return sum(self.duals[kind] * count for kind, count in pattern) - sum(pairs)


class Patterns:
    """All that are within `demands`, `max_pieces` and `most_waste`, and are not `excepted`."""

    def __init__(
        self,
        lengths: Sequence[int],
        demands: Sequence[int],
        longest_bar: int,
        max_pieces: int,
        most_waste: int,
        excepted: Collection[Counts],
        duals: DualValues,
        allowance: Allowance,
    ) -> None:
        self._max_pieces, self._most_waste, self._excepted = max_pieces, most_waste, excepted
        self._allowance = allowance
        # A free piece adds no worth. It matters only if it fills a bar, or sets a pattern apart from an excepted one.
        free_matters = bool(excepted) or most_waste < longest_bar
        most = [min(demand, longest_bar // length, max_pieces) for length, demand in zip(lengths, demands, strict=True)]
        kinds = [kind for kind, count in enumerate(most) if count and (free_matters or duals.duals[kind])]
        largest = sum(map(int.__mul__, duals.duals, most)) + sum(dual for _, dual in duals.sets) * sum(most)
        largest += max(duals.duals) * max_pieces if _FEW_LAYERS < max_pieces < sum(most) else 0
        self._never, self._words = -2 * largest - 1, words_for(largest)
        self._dtype = np.int64 if self._words == 1 else object
        self._state_words = 6 + 2 * self._words + len(duals.sets)
        # A move adds one item type to a pattern, with its count.
        self._moves = sum(most[kind] for kind in kinds)
        require_room(2 * self._moves * self._state_words)
        self._rows = np.repeat(np.arange(len(kinds)), [most[kind] for kind in kinds])
        self._kinds = np.array(kinds, np.int64)[self._rows]
        self._counts = np.arange(1, self._moves + 1) - np.searchsorted(self._rows, self._rows)
        self._lengths = np.array([lengths[kind] for kind in kinds], np.int64)[self._rows] * self._counts
        self._worths = np.array([duals.duals[kind] for kind in kinds], self._dtype)[self._rows] * self._counts
        members = np.array([[kind in each for kind in kinds] for each, _ in duals.sets], np.int64)
        self._in_sets = members.reshape(len(duals.sets), len(kinds)).T[self._rows] * self._counts[:, None]
        self._set_prices = np.array([dual for _, dual in duals.sets], self._dtype)
        self._items = [(lengths[kind], duals.duals[kind], most[kind]) for kind in kinds]
        self._longest_bar, self._is_plain = longest_bar, not (duals.sets or excepted) and most_waste >= longest_bar
        self._piece_price = _piece_price(self._items, longest_bar, max_pieces) if max_pieces > _FEW_LAYERS else 0
        is_layered = max_pieces <= _MOST_LAYERS and not self._piece_price
        self._layers = max_pieces if is_layered else 1
        self._table = self._tabulate(0)
        self._priced_table = self._tabulate(self._piece_price) if self._piece_price else None
        counts_pieces = self._layers == max_pieces or max_pieces >= sum(most)
        self._table_is_exact = counts_pieces and not (self._shift or duals.sets or excepted)

    def _tabulate(self, piece_price: int) -> np.ndarray:
        """table[row[j], k, room >> shift] bounds what k pieces of item types j and later can add in that room.

        It ignores the sets and rounds lengths down, so it is never too low. Each piece is worth `piece_price` less.
        """
        items, longest_bar = self._items, self._longest_bar
        # The search comes to a row with one longer piece placed, so a piece of over half a bar is never in it.
        short = [item for item in items if 2 * item[0] <= longest_bar]
        self._row_after = np.maximum(self._rows + 1 - (len(items) - len(short)), 0)
        require_room(words := self._layers * (len(short) + 1) * self._words)
        self._shift = shift = (words * longest_bar // _MOST_CELLS).bit_length()
        table = np.zeros((len(short) + 1, self._layers, (longest_bar >> shift) + 1), self._dtype)
        if not shift:
            table[-1, :, self._most_waste + 1 :] = self._never
        for row in reversed(range(len(short))):
            self._allowance.check()
            (length, dual, left), count, best = short[row], 1, table[row]
            best[:] = table[row + 1]
            while left:
                width, up = (count * length) >> shift, count if self._layers == self._max_pieces else 0
                target = best[up:, width:]
                np.maximum(target, best[: len(target), : target.shape[1]] + count * (dual - piece_price), out=target)
                left, count = left - count, min(2 * count, left - count)
        return table

    @cached_property
    def _most_by_counting(self) -> np.ndarray | None:
        """For each bar, the most that its pieces' duals add up to under the cap. None where that table is too large."""
        if (self._max_pieces + 1) * self._longest_bar * self._words > _MOST_CELLS:
            return None
        best = np.zeros((self._max_pieces + 1, self._longest_bar + 1), self._dtype)
        for length, dual, left in self._items:
            self._allowance.check()
            count = 1
            while left:
                target = best[count:, count * length :]
                np.maximum(target, best[: len(target), : target.shape[1]] + count * dual, out=target)
                left, count = left - count, min(2 * count, left - count)
        return best[-1].copy()

    def most_worth(self, bar: int, floor: int) -> int:
        """Of a pattern on a bar of this length, or `floor` if none is worth more."""
        none = np.zeros(1, np.int64)
        begin = (none + bar, none + self._max_pieces, none.astype(self._dtype), self._in_sets[:0].sum(axis=0)[None])
        # Each entry has the words that the stack holds up to it. The more that is, the fewer states grow at a time.
        stack: list[tuple[int, tuple[np.ndarray, ...]]] = [(0, (*begin, np.zeros((1, 0), np.int64)))]
        while stack and self._moves:
            self._allowance.check()
            held, (rooms, places, worths, loads, paths) = _, states = stack.pop()
            width = self._state_words + paths.shape[1]
            if len(rooms) > 1 and len(rooms) * self._moves * width > min(
                _WORDS_AT_A_TIME, (MOST_WORDS // 2 - held) // 2
            ):
                stack += [(held, tuple(part[half::2] for part in states)) for half in (0, 1)]
                continue
            require_room(held + len(rooms) * self._moves * width)
            later = self._rows > self._rows[paths[:, -1:]] if paths.shape[1] else True
            state, move = np.nonzero(later & (self._lengths <= rooms[:, None]) & (self._counts <= places[:, None]))
            rooms, places = rooms[state] - self._lengths[move], places[state] - self._counts[move]
            worths = worths[state] + self._worths[move]
            hopes = self._table[self._row_after[move], np.minimum(places, self._layers - 1), rooms >> self._shift]
            if self._table_is_exact:
                return max(floor, int((worths + hopes).max(initial=0)))
            if self._priced_table is not None:
                priced = self._priced_table[self._row_after[move], 0, rooms >> self._shift]
                hopes = np.minimum(hopes, priced + places.astype(self._dtype) * self._piece_price)
            alive = np.flatnonzero(worths + hopes > floor)
            is_in_doubt = self._piece_price and len(alive) and not paths.shape[1]
            if is_in_doubt and (most := self._most_by_counting) is not None and (self._is_plain or most[bar] <= floor):
                return max(floor, int(most[bar]))
            state, move, rooms, places, hopes = state[alive], move[alive], rooms[alive], places[alive], hopes[alive]
            pairs, loads = np.divmod(loads[state] + self._in_sets[move], 2)
            worths, paths = worths[alive] - pairs @ self._set_prices, np.column_stack((paths[state], move))
            above = np.flatnonzero((worths > floor) & (rooms <= self._most_waste))
            for found in above[np.argsort(-worths[above])]:
                pattern = zip(self._kinds[paths[found]].tolist(), self._counts[paths[found]].tolist(), strict=True)
                if tuple(pattern) not in self._excepted:
                    floor = int(worths[found])
                    break
            if len(alive := np.flatnonzero(worths + hopes > floor)):
                held = (stack[-1][0] if stack else 0) + len(alive) * width
                stack.append((held, (rooms[alive], places[alive], worths[alive], loads[alive], paths[alive])))
        return floor


def _piece_price(items: list[tuple[int, int, int]], bar: int, max_pieces: int) -> int:
    """A price for each piece at which a bar filled by worth for length keeps to the cap; 0 if it does so anyway.

    Any price gives a bound: the best worth at that price, and the price back for each of the cap's pieces.
    """

    def is_over(price: int) -> bool:
        room, pieces = bar, Fraction(0)
        for length, dual, most in sorted(items, key=lambda item: ((price - item[1]) << 64) // item[0]):
            if dual > price:
                taken = min(room, length * most)
                room, pieces = room - taken, pieces + (most if taken == length * most else Fraction(taken, length))
        return pieces > max_pieces

    if sum(most for *_, most in items) <= max_pieces or not is_over(0):
        return 0
    low, high = 0, max(dual for _, dual, _ in items)
    while high - low > 1 + (high >> 40):
        low, high = (middle, high) if is_over(middle := (low + high) // 2) else (low, middle)
    return high
