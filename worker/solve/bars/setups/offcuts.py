"""Fewer and longer offcuts on the same bars, by sharing out the pieces of two bars afresh."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from models.problem.bars.instance import MAX_PIECES, Instance
from models.problem.bars.plan import Pattern, Plan, used_length

_WORK = 4 * 10**9  # bits shifted, which takes about a second
_WORK_A_SHIFT = 20_000
_LONGEST_BAR = 10**7
_MOST_PIECES = 200
Bar = tuple[Pattern, int]
"""A pattern and its stock type."""
Score = tuple[float, int, int]


@dataclass(frozen=True)
class Offcuts:
    instance: Instance
    kerf: int = 0
    """Freeing the last piece takes one more."""
    shortest_kept: float | None = None
    added_to_a_bar: int = 0
    """By kerf and trim, to make its length in the instance."""

    def score(self, room: int) -> Score:
        """Of what a bar leaves. Less is better: first scrap, then the number of offcuts, then short ones."""
        offcut = max(0, room - self.kerf)
        is_scrap = self.shortest_kept is not None and offcut < self.shortest_kept
        return offcut * is_scrap, int(offcut > 0 and not is_scrap), -offcut * offcut

    def total(self, plan: Plan) -> tuple[float, ...]:
        """With the material before all else."""
        lengths = [stock.length for stock in self.instance.stocks]
        scores = [
            [
                repeat * each
                for each in (lengths[stock] - self.added_to_a_bar, *self.score(lengths[stock] - used_length(pattern)))
            ]
            for repeat, pattern, stock in plan.with_stocks()
        ]
        return tuple(map(sum, zip(*scores, strict=True)))

    def gathered(self, plan: Plan) -> Plan:
        """The effort is counted, so the answer is the same each time."""
        bars, work = Counter({(pattern, stock): repeat for repeat, pattern, stock in plan.with_stocks()}), 0
        tried: set[tuple[Bar, Bar]] = set()
        improved = self.instance.stock_length <= _LONGEST_BAR
        while improved and work < _WORK:
            improved = False
            for pair in self._pairs(bars):
                times = min(bars[pair[0]], bars[pair[1]]) // (1 + (pair[0] == pair[1]))
                if times and pair not in tried and work < _WORK:
                    work += (self.instance.stock_length + _WORK_A_SHIFT) * sum(
                        count for bar in pair for _, count in bar[0]
                    )
                    if not (better := self._shared_afresh(*pair)):
                        tried.add(pair)
                    for old, new in zip(pair, better, strict=False):
                        bars[old], bars[new], improved = bars[old] - times, bars[new] + times, True
                work += _WORK_A_SHIFT
                if work >= _WORK:
                    break
            bars = +bars
        gathered = Plan.on_stocks((repeat, dict(pattern), stock) for (pattern, stock), repeat in bars.items())
        return gathered if plan.stocks else Plan(gathered.cuts)

    def _room(self, bar: Bar) -> int:
        return self.instance.stocks[bar[1]].length - used_length(bar[0])

    def _pairs(self, bars: Counter[Bar]) -> Iterator[tuple[Bar, Bar]]:
        loose = sorted((bar for bar in bars if self._room(bar) > 0), key=self._room, reverse=True)
        yield from combinations(loose, 2)
        yield from ((bar, bar) for bar in loose)

    def _shared_afresh(self, first: Bar, second: Bar) -> tuple[Bar, ...]:
        """The two bars with the best sharing of their pieces, if that is better. Neither is left empty."""
        if sum(count for bar in (first, second) for _, count in bar[0]) > _MOST_PIECES:
            return ()
        pieces = [length for bar in (first, second) for length, count in bar[0] for _ in range(count)]
        one, other, total = *(self.instance.stocks[bar[1]].length for bar in (first, second)), sum(pieces)
        sums = [1]
        for length in pieces:
            sums.append(sums[-1] | sums[-1] << length)

        def score(used: int) -> tuple[float, ...]:
            return tuple(map(sum, zip(self.score(one - used), self.score(other - total + used), strict=True)))

        low, high, kept = max(1, total - other), min(one, total - 1), self.kerf + math.ceil(self.shortest_kept or 0)
        most = [(sums[-1] & (2 << top) - 1).bit_length() - 1 for top in (high, min(high, one - kept)) if top >= low]
        rests = [
            (sums[-1] & (2 << top) - 1).bit_length() - 1
            for top in (total - low, min(total - low, other - kept))
            if top > 0
        ]
        used = min((each for each in (*most, *(total - rest for rest in rests)) if low <= each <= high), key=score)
        if score(used) >= score(used_length(first[0])):
            return ()
        shares = Counter[int](), Counter[int]()
        for length, before in zip(reversed(pieces), reversed(sums[:-1]), strict=True):
            taken = not before >> used & 1
            shares[not taken][length] += 1
            used -= length * taken
        if max(share.total() for share in shares) > (self.instance.max_pieces or MAX_PIECES):
            return ()
        return tuple(
            (tuple(sorted(share.items(), reverse=True)), bar[1])
            for share, bar in zip(shares, (first, second), strict=True)
        )
