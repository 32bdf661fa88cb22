"""Check a proof by search that no plan's bars cost `budget` or less. docs/proofs.md describes the format.

Raises ValueError at the first step that does not hold.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import gcd
from typing import Any

from models.problem.allowance import Allowance, require_room
from models.problem.bars.instance import Instance
from models.problem.bars.proofs.bar_worth import Counts, DualValues, Patterns
from models.problem.bars.proofs.budget import Offer, best_pivot, falls_short

_LONGEST_SUBSET_SUM = 2**24


@dataclass(frozen=True)
class Node:
    """The plans that cut the `fixed` bars, and exactly `demands` from the others."""

    demands: tuple[int, ...]
    fixed: tuple[int, ...]
    """For each stock type, the fixed bars whose pattern fits no later one."""
    caps: Mapping[Counts, int] = field(default_factory=dict)
    """How many of the other bars may have exactly this pattern."""
    ranges: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """For the stock types from a first to a last, the least and the most bars that are paid for."""

    @property
    def words(self) -> int:
        """The memory that it takes, roughly."""
        return 40 + len(self.demands) + len(self.fixed) + 8 * (len(self.caps) + len(self.ranges))


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def _numbers(values: Any, count: int | None = None, below: int | None = None) -> list[int]:
    _require(
        isinstance(values, list | tuple) and count in (None, len(values)),
        f"expected a list of {count or 'some'} numbers",
    )
    _require(
        all(type(value) is int and 0 <= value < (below or value + 1) for value in values), "a number is out of range"
    )
    return list(values)


class Checker:
    def __init__(self, instance: Instance, budget: int, allowance: Allowance) -> None:
        unit = gcd(*instance.lengths)
        self._lengths = [length // unit for length in instance.lengths]
        self._bars = [stock.length // unit for stock in instance.stocks]
        self._costs = [stock.cost for stock in instance.stocks]
        self._counts = [min(stock.count or instance.pieces, instance.pieces) for stock in instance.stocks]
        self._instance, self._budget, self._allowance = instance, budget, allowance
        self._max_pieces = instance.max_pieces or 2**62
        self._whole = Node(instance.demands, (0,) * len(self._bars))

    def check_duals(self, duals: Sequence[int]) -> None:
        """A proof of one leaf, whose ceilings and pivot are left to us."""
        values = DualValues(_numbers(duals, len(self._lengths)))
        patterns = self._patterns(self._whole, values, self._bars[0])
        ceilings = [patterns.most_worth(bar, 0) for bar in self._bars]
        offers = list(map(Offer, ceilings, self._costs, [0] * len(ceilings), self._counts))
        needed = sum(map(int.__mul__, duals, self._whole.demands))
        _require(
            falls_short(offers, needed, self._budget, best_pivot(offers, self._budget)), "its duals do not show it"
        )

    def check_steps(self, sets: Iterable[Any], steps: Iterable[Any]) -> None:
        """Each step takes the last open node. At the end none may be open."""
        self._sets = [_numbers(members, below=len(self._lengths)) for members in sets]
        nodes, held = [self._whole], self._whole.words
        rules = {
            "full": self._set_aside,
            "bars": self._split_bars,
            "pattern": self._split_pattern,
            "short": self._too_short,
            "leaf": self._leaf,
        }
        for number, (kind, *arguments) in enumerate(steps, 1):
            self._allowance.check()
            try:
                _require(nodes and kind in rules, "it is unknown, or has no node left to settle")
                rest = rules[kind](node := nodes.pop(), *arguments)  # type: ignore[operator]
            except (ValueError, TypeError) as error:
                raise ValueError(f"step {number} fails: {error}") from None
            nodes += reversed(rest)
            require_room(held := held - node.words + sum(each.words for each in rest))
        _require(not nodes, f"it leaves {len(nodes)} of its nodes open")

    def _pattern(self, pairs: Any) -> Counts:
        pattern = tuple((kind, count) for kind, count in (_numbers(pair, 2) for pair in pairs))
        kinds = [kind for kind, count in pattern if count and kind < len(self._lengths)]
        _require(pattern and len(kinds) == len(pattern) and kinds == sorted(set(kinds)), "the pattern is malformed")
        _require(self._length(pattern) <= self._bars[0], "the pattern fits no bar")
        return pattern

    def _length(self, pattern: Iterable[tuple[int, int]]) -> int:
        return sum(self._lengths[kind] * count for kind, count in pattern)

    def _last_fitting(self, pattern: Counts) -> int:
        length = self._length(pattern)
        return sum(bar >= length for bar in self._bars) - 1

    def _after(self, node: Node, pattern: Counts, repeat: int) -> list[Node]:
        """No node at all, if the demand has no room for these bars."""
        demands, fixed = list(node.demands), list(node.fixed)
        for kind, count in pattern:
            demands[kind] -= repeat * count
        fixed[self._last_fitting(pattern)] += repeat
        caps = {
            other: max(0, cap - repeat * (other == pattern))
            for other, cap in node.caps.items()
            if all(demands[kind] >= count for kind, count in other)
        }
        return [Node(tuple(demands), tuple(fixed), caps, node.ranges)] if min(demands) >= 0 else []

    def _range(self, node: Node, first: int, last: int) -> tuple[int, int]:
        _numbers([first, last], below=len(self._bars))
        paid = sum(self._counts[stock] for stock in range(first, last + 1) if self._costs[stock])
        return node.ranges.get((first, last), (0, min(paid, self._instance.pieces)))

    def _spendable(self, node: Node) -> int:
        """Where the number of paid bars is settled, their cost is settled too, modulo the step between prices."""
        paid = [stock for stock, cost in enumerate(self._costs) if cost]
        if not paid:
            return self._budget
        if not (step := gcd(*(self._costs[stock] - self._costs[paid[0]] for stock in paid))):
            return self._budget - self._budget % self._costs[paid[0]]
        low, high = self._range(node, 0, paid[-1])
        return self._budget - (self._budget - low * self._costs[paid[0]]) % step if low == high else self._budget

    def _most_waste(self, node: Node) -> int:
        """With one stock type, the budget says how much all the bars together can waste."""
        if len(self._bars) > 1:
            return self._bars[0]
        bars = min(self._budget // self._costs[0], self._counts[0]) if self._costs[0] else self._counts[0]
        return (bars - node.fixed[0]) * self._bars[0] - self._length(enumerate(node.demands))

    def _patterns(self, node: Node, duals: DualValues, most_waste: int) -> Patterns:
        limits = (self._bars[0], self._max_pieces, most_waste)
        return Patterns(self._lengths, node.demands, *limits, node.caps, duals, self._allowance)

    def _split_bars(self, node: Node, first: int, last: int, most: int) -> list[Node]:
        (low, high), _ = self._range(node, first, last), _numbers([most])
        return [replace(node, ranges={**node.ranges, (first, last): each}) for each in ((low, most), (most + 1, high))]

    def _split_pattern(self, node: Node, pairs: Any, most: int) -> list[Node]:
        pattern, _ = self._pattern(pairs), _numbers([most])
        return [replace(node, caps={**node.caps, pattern: most}), *self._after(node, pattern, most + 1)]

    def _set_aside(self, node: Node, pieces: Any, repeat: int) -> list[Node]:
        """If there is a plan, there is one with this full bar: swap what lies beside its first piece for the others."""
        lead, *others = _numbers(pieces, below=len(self._lengths))
        _require(len(others) in (1, 2), "it is no full bar of 2 or 3 pieces")
        pattern = self._pattern([[kind, pieces.count(kind)] for kind in sorted(set(pieces))])
        uncapped = self._max_pieces >= self._bars[0] // self._lengths[-1]
        _require(len(self._bars) == 1 and uncapped and not node.caps and not node.ranges, "swaps are not free here")
        _require(self._length(pattern) == self._bars[0], "it is no full bar of 2 or 3 pieces")
        _require(
            _numbers([repeat])[0] and (rest := self._after(node, pattern, repeat)), "the demand has no room for it"
        )
        if len(others) == 2:  # then the first piece's bar must already hold one of them
            room, sums = self._bars[0] - self._lengths[lead], 1
            _require(room <= _LONGEST_SUBSET_SUM, "the bar is too long for this step")
            mask = (2 << room) - 1
            for kind, (length, demand) in enumerate(zip(self._lengths, node.demands, strict=True)):
                left, count = 0 if kind in others else min(demand - (kind == lead), room // length), 1
                while left:
                    sums = (sums | sums << count * length) & mask
                    left, count = left - count, min(2 * count, left - count)
            _require(room - (sums.bit_length() - 1) > self._most_waste(node), "other pieces can fill that room")
        return rest

    def _too_short(self, node: Node) -> list[Node]:
        _require(self._most_waste(node) < 0, "the bars are long enough")
        return []

    def _leaf(
        self, node: Node, duals: Any, subset_duals: Any, ceilings: Any, multipliers: Any, pivot: int
    ) -> list[Node]:
        """The demand is worth more than the bars that the budget pays for."""
        if (most_waste := self._most_waste(node)) < 0:
            return []
        ceilings, _ = _numbers(ceilings, len(self._bars)), _numbers([pivot + 1], below=len(self._bars) + 1)
        _require(ceilings == sorted(ceilings, reverse=True), "a later stock type has a higher ceiling")
        sets = [_numbers(pair, 2) for pair in subset_duals]
        _require(all(number < len(self._sets) for number, _ in sets), "there is no such set")
        require_room(sum(len(self._lengths) + 8 * len(self._sets[at]) for at, _ in sets))
        priced_sets = [(frozenset(self._sets[at]), dual) for at, dual in sets]
        values = DualValues(_numbers(duals, len(self._lengths)), priced_sets)
        needed = values.worth(tuple(enumerate(node.demands))) + sum(map(int.__mul__, ceilings, node.fixed))
        for pattern, cap in node.caps.items():
            self._allowance.check()
            needed -= cap and cap * max(0, values.worth(pattern) - ceilings[self._last_fitting(pattern)])
        worths = list(ceilings)
        for first, last, multiplier in multipliers:
            (low, high), _ = self._range(node, first, last), _numbers([abs(multiplier)])
            needed += multiplier * (low if multiplier > 0 else high)
            for stock in range(first, last + 1):
                worths[stock] += multiplier * bool(self._costs[stock])
        offers = [
            Offer(worth, cost, *(self._range(node, stock, stock) if cost else (0, self._counts[stock])))
            for stock, (worth, cost) in enumerate(zip(worths, self._costs, strict=True))
        ]
        _require(falls_short(offers, needed, self._spendable(node), pivot), "the budget pays for bars of that worth")
        patterns = self._patterns(node, values, min(most_waste, self._bars[0]))
        for bar, ceiling in dict(zip(self._bars, ceilings, strict=True)).items():
            _require(
                patterns.most_worth(bar, ceiling) == ceiling, f"a pattern is worth more than the ceiling {ceiling}"
            )
        return []
