"""How many pieces may be cut beyond a demand: `5%`, `2` or `any`."""

import re
from fractions import Fraction
from typing import NamedTuple

from models.problem.bars.instance import ANY_SURPLUS
from models.problem.costs import Exact
from producer.readers.values.numbers import Value, parse_measure, without_piece_word

_NUMBER = r"(\d[\d.,]*) ?(%?)"
_BOTH_WAYS = re.compile(rf"(?:±|\+ ?/? ?-)\ ?{_NUMBER}")
_OVER = re.compile(rf"\+? ?{_NUMBER}")
_UNDER = re.compile(rf"- ?{_NUMBER}")
_ANY = ("any", "unlimited", "inf", "∞")


class Surplus(NamedTuple):
    percent: Exact = 0
    pieces: int = 0
    allows_fewer: bool = False
    """It also says that fewer than the demand would do."""

    def of(self, demand: int) -> int:
        """A share is rounded down."""
        return min(ANY_SURPLUS, self.pieces + int(demand * self.percent // 100))


def parse_surplus(value: Value, *, in_percent: bool = False) -> Surplus | None:
    """Also `+5%`, `±5%` and `+3/-0`. None if it is none of those."""
    text = without_piece_word(f"{float(value):f}" if isinstance(value, Fraction) else str(value)).strip().lower()
    if text in _ANY:
        return Surplus(pieces=ANY_SURPLUS)
    if found := _BOTH_WAYS.fullmatch(text := text.replace("−", "-")):
        parts = [f"+{found[1]}{found[2]}", f"-{found[1]}"]
    else:
        parts = [part.strip() for part in re.split(r" ?/ ?|(?<=[\d%]) ?(?=[+-])", text)]
    over = [found for part in parts if (found := _OVER.fullmatch(part))]
    under = [found for part in parts if (found := _UNDER.fullmatch(part))]
    if len(over) != 1 or len(over) + len(under) != len(parts) or len(under) > 1:
        return None
    measure = parse_measure(over[0][1], "," if re.search(r",\d\d?$", over[0][1]) else ".")
    allows_fewer = any(re.search("[1-9]", found[1]) for found in under)
    if measure and (in_percent or "%" in text):
        return Surplus(measure.amount, 0, allows_fewer)
    return Surplus(0, int(measure.amount), allows_fewer) if measure and measure.amount.denominator == 1 else None
