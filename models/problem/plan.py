"""A cutting plan, and the check that every plan passes before it is stored."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import index
from typing import Self

from models.problem.instance import Instance

_COMPACT_JSON = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode

Pattern = tuple[tuple[int, int], ...]
"""The `(length, count)` pairs cut from one bar, longest first."""


RepeatedPattern = tuple[int, Pattern]
"""A pattern and, before it, the number of bars that are cut by it."""


@dataclass(frozen=True, slots=True)
class Plan:
    """`(repeat, pattern)` pairs: each pattern is cut from `repeat` bars."""

    cuts: tuple[RepeatedPattern, ...]

    @classmethod
    def from_patterns(cls, cuts: Iterable[tuple[int, Mapping[int, int]]]) -> Self:
        """Build from `(repeat, {length: count})` pairs. Equal patterns merge; empty and unused ones are dropped."""
        repeats: dict[Pattern, int] = {}
        for repeat, counts in cuts:
            pattern = tuple(sorted([(index(size), index(n)) for size, n in counts.items() if n], reverse=True))
            if pattern and repeat:
                repeats[pattern] = repeats.get(pattern, 0) + index(repeat)
        return cls(tuple([(repeats[pattern], pattern) for pattern in sorted(repeats, reverse=True)]))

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
        return cls(tuple((repeat, tuple(map(tuple, pattern))) for repeat, pattern in json.loads(text)))

    def to_json(self) -> str:
        return _COMPACT_JSON(self.cuts)

    @property
    def bars(self) -> int:
        return sum([repeat for repeat, _ in self.cuts])

    def cost(self, instance: Instance) -> int:
        return self.bars

    def without_surplus(self, instance: Instance) -> Self:
        """Take out the pieces beyond demand, which never costs a bar. The work does not grow with the repeats."""
        missing = dict(instance.items)
        return self.from_patterns(part for repeat, pattern in self.cuts for part in hand_out(repeat, pattern, missing))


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
    """Why the plan does not cut exactly the instance's demand, or None if it does. Integer arithmetic only."""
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
    for (length, count), demand in zip(produced.items(), instance.demands, strict=True):
        if count != demand:
            return f"it cuts {count} pieces of length {length}, and the demand is {demand}"
    return None
