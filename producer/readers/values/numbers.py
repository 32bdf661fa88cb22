"""Numbers and lengths as people write them, read exactly."""

import math
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from models.problem.costs import Exact
from models.text import shorten
from producer.readers.files.source import Source

Value = str | int | Fraction
"""Text as it was typed, or a number that the file's format has already made exact."""
Line = tuple[int, list[Value]]
"""A line's number and its cells."""

MILLIMETRES: dict[str, Exact] = {"mm": 1, "cm": 10, "in": Fraction(127, 5), "ft": Fraction(1524, 5), "m": 1000}
_UNIT_WORDS = {
    "mm": "mm millimetre millimeter milimetro millimetri мм",
    "cm": "cm centimetre centimeter centimetro centimetri см",
    "m": "m metre meter metro metri м",
    "in": "in inch inche pol polegada zoll pulgada pouce \" '' ” ″",
    "ft": "ft foot feet pe ' ’ ′",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_LONGEST = 64
_FRACTION = re.compile(r"(?:(\d+)(?: ?- ?| ))?(\d+) ?/ ?(\d+)")
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|’|′|ft\.?|feet|foot)[ -]*(\d[\d.,/ -]*?) ?(?:\"|”|″|''|in\.?|inch(?:es)?)?")
_NUMBER_AND_UNIT = re.compile(r"(.*?\d[.,]?) ?([^\d.,\s][^\d\s]*)?")
_DECIMAL = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{group} '’_]\d{{3}})+)(?:[{mark}](\d*))?(?:e([+-]?\d{{1,2}}))?")
    for mark, group in ((".", ","), (",", "."))
}


class Measure(NamedTuple):
    amount: Exact
    unit: str | None


def exact_value(cell: object) -> Value:
    """A float counts to the 15 digits that a spreadsheet shows. Beyond them lies only the drift of its formulas."""
    if isinstance(cell, float) and math.isfinite(cell):
        return Fraction(f"{cell:.15g}")
    if type(cell) is int or isinstance(cell, Fraction):
        return cell
    return "" if cell is None else str(cell).strip()


def with_unit(value: Value, unit: str) -> str:
    """An exact number stays a fraction, since the file's text may have either decimal mark."""
    return f"{value} {unit}"


def without_noise(amount: Exact) -> Exact:
    """`899.9999999999999` is 900, and `333.333333333333` a third of 1000. Nobody measures to 13 digits."""
    if amount.denominator == 1 or 10**30 % amount.denominator or not 1e-9 < abs(Fraction(amount)) < 1e12:
        return amount
    if amount == Fraction(f"{float(amount):.12g}"):
        return amount
    simple = Fraction(amount).limit_denominator(1000)
    return simple if abs(simple - amount) < abs(simple) / 10**11 else Fraction(f"{float(amount):.8g}")


def fold(text: str) -> str:
    """Lower case with no accents."""
    return "".join(char for char in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(char))


def unit_named(word: str) -> str | None:
    word = fold(word).rstrip(".")
    return _UNITS.get(word) or (_UNITS.get(word[:-1]) if word.endswith("s") and len(word) > 2 else None)


def _plain(text: str) -> str:
    if not text.isascii():
        text = re.sub("(?<=[0-9])(?=[¼-¾⅐-⅞])", " ", text).replace("″", '"')
        text = unicodedata.normalize("NFKC", text).replace("\u2044", "/").replace("−", "-")
    return " ".join(text.lower().split())


def _number(text: str, mark: str) -> Exact | None:
    if found := _FRACTION.fullmatch(text):
        whole, top, bottom = (int(part or 0) for part in found.groups())
        return whole + Fraction(top, bottom) if bottom and (top < bottom or not found[1]) else None
    found = _DECIMAL[mark].fullmatch(text)
    if not found or not (found[1] or found[2]):
        return None
    return Fraction(f"{re.sub(r'[^0-9]', '', found[1]) or 0}.{found[2] or 0}e{found[3] or 0}")


def parse_measure(text: str, mark: str) -> Measure | None:
    """With `mark` as the decimal mark. None if the text is no length."""
    if len(text) <= _LONGEST and text.isascii() and text.isdigit():
        return Measure(Fraction(int(text)), None)
    if len(text) > _LONGEST or re.search(r"(?![0-9])\d", text := _plain(text)):
        return None
    sign = -1 if text.startswith("-") else 1
    text = text[1:].lstrip() if text.startswith(("+", "-")) else text
    if found := _FEET_AND_INCHES.fullmatch(text):
        inches = _number(found[2], mark)
        return None if inches is None else Measure(sign * (12 * int(found[1]) + inches), "in")
    found = _NUMBER_AND_UNIT.fullmatch(text)
    if not found or (amount := _number(found[1], mark)) is None:
        return None
    unit = found[2] and unit_named(found[2])
    return Measure(sign * amount, unit) if unit or not found[2] else None


def is_number(value: Value) -> bool:
    if not isinstance(value, str) or (value.isascii() and value.isdigit()):
        return True
    return bool(parse_measure(value, ".") or parse_measure(value, ","))


def is_count(value: Value) -> bool:
    return is_number(without_piece_word(value) if isinstance(value, str) else value)


class NumberStyle:
    """The decimal mark of one file. Any number that can be read only one way settles it for the others."""

    def __init__(self, source: Source, values: Iterable[tuple[Value, int]], *, point_is_usual: bool) -> None:
        """With `point_is_usual`, as in comma-separated files, a lone `1.200` is a decimal. `1,200` is never guessed."""
        self._source, self._point_is_usual = source, point_is_usual
        self._mark = {"point": ".", "comma": ",", None: None}[source.options.decimal]
        self._known: dict[str, Measure] = {}
        if self._mark:
            return
        first: dict[str, tuple[str, int]] = {}
        marked = {value: line for value, line in values if isinstance(value, str) and ("." in value or "," in value)}
        for text, line in marked.items():
            if len(marks := [mark for mark in ".," if parse_measure(text, mark)]) == 1:
                first.setdefault(marks[0], (text, line))
        if len(first) == 2:
            (text, line), (other, other_line) = sorted(first.values(), key=lambda found: -found[1])
            raise source.error(
                line, f"{text!r} and {other!r} on line {other_line} differ in their decimal mark; use one"
            )
        self._mark = next(iter(first), None)

    def measure(self, value: Value, line: int | None, what: str) -> Measure:
        if not isinstance(value, str):
            return Measure(value, None)
        if value not in self._known:
            plain = value.isascii() and value.isdigit() and len(value) <= _LONGEST
            self._known[value] = Measure(int(value), None) if plain else self._parse(value, line, what)
        return self._known[value]

    def money(self, value: Value, line: int | None, what: str) -> Exact:
        amount, unit = self.measure(without_currency(value), line, what)
        if unit or amount < 0:
            raise self._source.error(line, f"the {what} is {_shown(value)}; write a plain number from 0 up")
        return without_noise(amount)

    def count(self, value: Value, line: int | None, what: str) -> int:
        if isinstance(value, str):
            value = without_piece_word(value)
            if not self._mark and re.fullmatch(r"[1-9][0-9]{0,2}[.,](?!000)[0-9]{3}", value):
                if "." in value and self._point_is_usual:  # a point groups thousands here, so it may in a length
                    self._point_is_usual, self._known = False, {}
                return int(value[:-4] + value[-3:])  # as a decimal it would not be whole
        amount, unit = self.measure(value, line, what)
        if unit or (amount := without_noise(amount)).denominator != 1:
            raise self._source.error(line, f"the {what} is {_shown(value)}; write a whole number")
        return int(amount)

    def _parse(self, text: str, line: int | None, what: str) -> Measure:
        if not text:
            raise self._source.error(line, f"the {what} is missing; fill it in or remove the row")
        point, comma = parse_measure(text, "."), parse_measure(text, ",")
        if self._mark:
            found = point if self._mark == "." else comma
        elif point and comma and point != comma and ("," in text or not self._point_is_usual):
            spell = self._source.options.spell
            raise self._source.error(
                line,
                f"{text!r} is ambiguous: set {spell('decimal', 'point')} to read it as {show(point.amount)}, "
                f"or {spell('decimal', 'comma')} to read it as {show(comma.amount)}",
            )
        else:
            found = point or comma
        if not found:
            mark = self._mark or "."
            example = "12" if what != "length" else f"600, 2{mark}4 m or 23 5/8"
            raise self._source.error(line, f"the {what} {shorten(text)!r} is not a number; write it like {example}")
        return found


def without_currency(value: Value) -> Value:
    if not isinstance(value, str):
        return value
    return re.sub(
        r"(?i)^(R\$|US\$|[$€£¥₽]|eur|usd|gbp|chf|brl) ?| ?([$€£¥₽]|eur|usd|gbp|chf|brl|руб\.?)$", "", value[:200]
    )


def without_piece_word(text: str) -> str:
    if text.isdigit():
        return text
    return re.sub(
        r"(?i)^[x×] ?|(?<=[\d ]) ?(x|×|pcs?|pieces?|ea|un|und|unid|p[cç]s?|pe[cç]as?|stk|st|st[uü]ck|uds?|pz|шт)\.?$",
        "",
        text[:200],
    )


def show(amount: Exact) -> str:
    return f"{float(amount):.15g}" if -(10**100) < amount < 10**100 else "huge"


def _shown(value: Value) -> str:
    return repr(shorten(value)) if isinstance(value, str) else show(value)
