"""A cutting plan, and the check that every plan passes before it is stored."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import index
from typing import Self

from models.problem.bars.instance import MAX_PIECES, Instance

_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

Pattern = tuple[tuple[int, int], ...]
"""The `(length, count)` pairs cut from one bar, longest first."""


RepeatedPattern = tuple[int, Pattern]
"""A pattern and, before it, the number of bars that are cut by it."""


@dataclass(frozen=True, slots=True)
class Plan:
    """`(repeat, pattern)` pairs: each pattern is cut from `repeat` bars."""

    cuts: tuple[RepeatedPattern, ...]
    stocks: tuple[int, ...] = ()
    """For each of `cuts`, the position of its stock type in `instance.stocks`. Empty where there is only one."""

    @classmethod
    def from_patterns(cls, cuts: Iterable[tuple[int, Mapping[int, int]]]) -> Self:
        """Build from `(repeat, {length: count})` pairs. Equal patterns merge; empty and unused ones are dropped."""
        repeats: dict[Pattern, int] = {}
        for repeat, counts in cuts:
            if (pattern := _pattern_of(counts)) and repeat:
                repeats[pattern] = repeats.get(pattern, 0) + index(repeat)
        return cls(tuple([(repeats[pattern], pattern) for pattern in sorted(repeats, reverse=True)]))

    @classmethod
    def on_stocks(cls, cuts: Iterable[tuple[int, Mapping[int, int], int]]) -> Self:
        """Like `from_patterns`, from `(repeat, {length: count}, position in instance.stocks)`."""
        repeats: dict[tuple[Pattern, int], int] = {}
        for repeat, counts, stock in cuts:
            if (pattern := _pattern_of(counts)) and repeat:
                key = (pattern, index(stock))
                repeats[key] = repeats.get(key, 0) + index(repeat)
        keys = sorted(repeats, reverse=True)
        return cls(tuple([(repeats[key], key[0]) for key in keys]), tuple([stock for _, stock in keys]))

    @classmethod
    def from_counts(cls, instance: Instance, cuts: Iterable[tuple[int, Iterable[int]]]) -> Self:
        """Build from `(repeat, counts)` pairs, with one count for each of the instance's item types."""
        return cls.from_patterns((repeat, dict(zip(instance.lengths, row, strict=True))) for repeat, row in cuts)

    @classmethod
    def from_bars(cls, bars: Iterable[Iterable[int]]) -> Self:
        """Build from one list of piece lengths for each bar."""
        return cls.from_patterns((1, Counter(bar)) for bar in bars)

    @classmethod
    def from_json(cls, text: str) -> Self:
        entries = json.loads(text)
        cuts = tuple((repeat, tuple(map(tuple, pattern))) for repeat, pattern, *_ in entries)
        return cls(cuts, tuple(entry[2] for entry in entries if len(entry) > 2))

    def to_json(self) -> str:
        return _COMPACT_JSON(list(self.with_stocks()) if self.stocks else self.cuts)

    @property
    def bars(self) -> int:
        return sum([repeat for repeat, _ in self.cuts])

    def with_stocks(self) -> Iterator[tuple[int, Pattern, int]]:
        """`(repeat, pattern, position in instance.stocks)`."""
        stocks = self.stocks or (0,) * len(self.cuts)
        return ((repeat, pattern, stock) for (repeat, pattern), stock in zip(self.cuts, stocks, strict=True))

    def cost(self, instance: Instance) -> int:
        """Of its bars and its set-ups. Where there are several stock types, it must name them."""
        if not instance.stock_list:
            return self.bars + instance.setup_cost * len(self.cuts)
        bars = sum([repeat * instance.stock_list[stock].cost for repeat, _, stock in self.with_stocks()])
        return bars + instance.setup_cost * len(self.cuts)

    def made(self) -> Counter[int]:
        """How many it cuts of each length."""
        made = Counter[int]()
        for repeat, pattern in self.cuts:
            for length, count in pattern:
                made[length] += repeat * count
        return made

    def without_surplus(self, instance: Instance, *, but_allowed: bool = False) -> Self:
        """Take out the pieces beyond demand, which never costs a bar. The work does not grow with the repeats."""
        missing = dict(zip(instance.lengths, instance.max_demands if but_allowed else instance.demands, strict=True))
        if not self.stocks:
            return self.from_patterns(part for cut in self.cuts for part in hand_out(*cut, missing))
        return self.on_stocks((*part, cut[2]) for cut in self.with_stocks() for part in hand_out(*cut[:2], missing))

    def on_cheapest_stock(self, instance: Instance) -> Self:
        """With its bars on the stock that costs least, and of those on the shortest.

        The fullest bar chooses first. That is best, since whatever fits it fits all the later ones too.
        Bars for which nothing is left go on the longest stock, so that the check says what is wrong.
        """
        if len(stocks := instance.stock_list) < 2:
            return type(self)(self.cuts)
        if instance.max_offcut is not None:
            return self._within_max_offcut(instance, instance.max_offcut)
        left = [MAX_PIECES if stock.count is None else stock.count for stock in stocks]
        fitting: list[tuple[int, int, int]] = []
        placed, offered = [], 0
        for used, repeat, pattern in sorted([(used_length(cut[1]), *cut) for cut in self.cuts], reverse=True):
            while offered < len(stocks) and stocks[offered].length >= used:
                heappush(fitting, (stocks[offered].cost, stocks[offered].length, offered))
                offered += 1
            while repeat > 0 and fitting:
                times = min(repeat, left[stock := fitting[0][2]])
                placed.append((times, dict(pattern), stock))
                repeat, left[stock] = repeat - times, left[stock] - times
                if not left[stock]:
                    heappop(fitting)
            placed.append((repeat, dict(pattern), 0))
        return self.on_stocks(placed)

    def _within_max_offcut(self, instance: Instance, max_offcut: int) -> Self:
        """The same, where a bar can also be too long. With limited stock, a cheaper choice may then exist."""
        stocks, placed = instance.stock_list, []
        left = [MAX_PIECES if stock.count is None else stock.count for stock in stocks]
        by_cost = sorted(range(len(stocks)), key=lambda at: (stocks[at].cost, stocks[at].length))
        for used, repeat, pattern in sorted([(used_length(cut[1]), *cut) for cut in self.cuts], reverse=True):
            for stock in (at for at in by_cost if 0 <= stocks[at].length - used <= max_offcut):
                placed.append((times := min(repeat, left[stock]), dict(pattern), stock))
                repeat, left[stock] = repeat - times, left[stock] - times
            placed.append((repeat, dict(pattern), 0))
        return self.on_stocks(placed)


def _pattern_of(counts: Mapping[int, int]) -> Pattern:
    return tuple(sorted([(index(length), index(count)) for length, count in counts.items() if count], reverse=True))


def used_length(pattern: Pattern) -> int:
    return sum([length * count for length, count in pattern])


def hand_out(
    repeat: int, pattern: Sequence[tuple[int, int]], missing: dict[int, int] | list[int]
) -> Iterator[tuple[int, dict[int, int]]]:
    """Cut `pattern` from up to `repeat` bars, each with only the pieces that are still `missing`, which is updated."""
    while repeat > 0 and (counts := {piece: min(count, missing[piece]) for piece, count in pattern if missing[piece]}):
        times = min([repeat, *(missing[piece] // count for piece, count in counts.items() if count)])
        for piece, count in counts.items():
            missing[piece] -= times * count
        yield times, counts
        repeat -= times


def find_flaw(instance: Instance, plan: Plan) -> str | None:
    """Why the plan is none for this instance, or None if it is. Integer arithmetic only."""
    produced = dict.fromkeys(instance.lengths, 0)
    for repeat, pattern in plan.cuts:
        if type(repeat) is not int or repeat < 1 or not pattern:
            return f"a pattern is empty, or its repeat of {repeat!r} is not a positive whole number"
        used = 0
        for length, count in pattern:
            if type(length) is not int or length not in produced:
                return f"the instance has no piece of length {length!r}"
            if type(count) is not int or count < 1:
                return f"a pattern holds {count!r} pieces of length {length}"
            used += length * count
            produced[length] += repeat * count
        if used > instance.stock_length:
            return f"a pattern of length {used} does not fit the bar of {instance.stock_length}"
    for (length, count), demand, most in zip(produced.items(), instance.demands, instance.max_demands, strict=True):
        if not demand <= count <= most:
            limit = f"at most {most} may be cut" if count > most > demand else f"the demand is {demand}"
            return f"it cuts {count} pieces of length {length}, and {limit}"
    if instance.surplus and plan.bars > instance.pieces:
        return f"it takes {plan.bars} bars for {instance.pieces} pieces, so some hold nothing but surplus"
    is_limited = instance.stock_list or instance.max_pieces or instance.max_offcut is not None
    return _flaw_in_stock(instance, plan) if plan.stocks or is_limited else None


def _flaw_in_stock(instance: Instance, plan: Plan) -> str | None:
    stocks, cap = instance.stocks, instance.max_pieces or MAX_PIECES
    if len(plan.stocks) != len(plan.cuts) and (plan.stocks or len(stocks) > 1):
        return "it does not name a stock type for each pattern"
    taken = [0] * len(stocks)
    for repeat, pattern, stock in plan.with_stocks():
        if type(stock) is not int or not 0 <= stock < len(stocks):
            return f"the instance has no stock type at position {stock!r}"
        if (used := used_length(pattern)) > stocks[stock].length:
            return f"a pattern of length {used} does not fit its bar of {stocks[stock].length}"
        if instance.max_offcut is not None and (offcut := stocks[stock].length - used) > instance.max_offcut:
            return f"a pattern leaves {offcut} of its bar, and max_offcut is {instance.max_offcut}"
        if (pieces := sum([count for _, count in pattern])) > cap:
            return f"a pattern holds {pieces} pieces, and max_pieces is {cap}"
        taken[stock] += repeat
    for kind, bars in zip(stocks, taken, strict=True):
        if kind.count is not None and bars > kind.count:
            return f"it takes {bars} bars of length {kind.length}, and the stock has {kind.count}"
    return None
