"""What a header, or a cell of words, means."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from producer.readers.tables.vocabulary import WORDS
from producer.readers.values.numbers import Value, fold, unit_named

LABELS = ("label", "name", "description", "code")
_EXACT = (
    *("length", "size", "width", "dimension", "diameter", "material", "trait", "quantity", "amount", "multiplier"),
    *(*LABELS, "position", "number", "price", "unit", "fraction", "include", "exclude", "remark", "addition"),
)
# Among several words the first of these decides: `Weight per length` is no length, and `Material cost` no material.
_AMONG_OTHERS = (
    *("remark", "price", "length", "multiplier", "quantity", "diameter", "width", "dimension", "trait", "material"),
    *("size", "exclude", "include", "addition", *LABELS),
)
_LETTERS = {"l": "length", "n": "quantity", "q": "quantity", "d": "d", "w": "width", "t": "dimension", "h": "dimension"}
_ALSO_WORDS = ("in", "m", "pe", "pes", "pol", "м")  # a unit only at the end, or in brackets
_JOINERS = ("in", "em", "en", "в", "of", "de", "di", "der")
_ASCII_WORD = re.compile("[a-z0-9]+")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "⌀": "ø", "∅": "ø"})


class Header(NamedTuple):
    kind: str
    """A meaning in the vocabulary, `stock length`, `total quantity`, `d`, `bare unit`, or nothing."""
    exact: bool = False
    unit: str | None = None
    """`?` if it names several."""
    cutting: bool = False
    one_letter: bool = False


def words_of(cell: Value) -> str:
    """`Comprimento (mm):` becomes `comprimento mm`."""
    if (text := str(cell)[:200]).isascii():
        return " ".join(_ASCII_WORD.findall(text.lower()))
    return " ".join(re.findall(r"[^\W_]+|[∞✓✔☑☐]", fold(text.casefold().translate(_UMLAUTS))))


@cache
def _phrases(meaning: str) -> re.Pattern[str]:
    phrases = [phrase.strip() for listed in WORDS[meaning].values() for phrase in listed.split(",")]
    patterns = [r"\w*" * (each[0] == "*") + re.escape(words_of(each)) + r"\w*" * (each[-1] == "*") for each in phrases]
    return re.compile(rf"(?<!\S)(?:{'|'.join(sorted(patterns, key=len, reverse=True))})(?!\S)")


def means(meaning: str, cell: Value) -> bool:
    return bool(_phrases(meaning).fullmatch(words_of(cell)))


def mentions(meaning: str, cell: Value) -> bool:
    return bool(_phrases(meaning).search(words_of(cell)))


def without(words: str, *meanings: str) -> str:
    for meaning in meanings:
        words = _phrases(meaning).sub("", words)
    return " ".join(words.split())


@lru_cache(4096)
def classify(cell: Value) -> Header:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", str(cell)[:200]).replace("#", " no ")
    text = re.sub(r"""["”″](?=[\])]*$)""", " in", re.sub(r"['’′](?=[\])]*$)", " ft", text))
    words, bracketed = words_of(text).split(), words_of(" ".join(re.findall(r"[(\[](.*?)[)\]]", text))).split()
    of_units = [
        word for word in words if unit_named(word) and (word not in _ALSO_WORDS or word in (words[-1], *bracketed))
    ]
    units = {unit_named(word) for word in of_units}
    unit, words = "?" if len(units) > 1 else next(iter(units), None), [word for word in words if word not in of_units]
    name = " ".join(words[:-1] if unit and len(words) > 1 and words[-1] in _JOINERS else words)
    if not name:
        return Header("bare unit" if unit else "", True, unit)
    cutting, total = bool(_phrases("cutting").search(name)), bool(_phrases("total").search(name))
    if (letter := without(name, "cutting", "total")) in _LETTERS:
        return Header("remark" if total and letter == "l" else _LETTERS[letter], True, unit, cutting, one_letter=True)
    kind = next((kind for kind in _EXACT if _phrases(kind).fullmatch(name)), "")
    exact, kind = bool(kind), kind or next((kind for kind in _AMONG_OTHERS if _phrases(kind).search(name)), "")
    if total and (kind == "quantity" or means("number", letter)):
        kind = "total quantity"
    elif total:
        kind = "remark"
    elif kind in ("length", "size") and _phrases("stock").search(name):
        kind = "stock length"
    elif kind == "quantity" and unit:  # such as `Pieces (mm)`
        kind = "size"
    elif not kind and cutting and not letter:
        kind, exact = "size", True
    return Header(
        kind,
        exact or (kind == "length" and means("length", without(letter, *LABELS).removesuffix(" de"))),
        unit,
        cutting,
    )


def says_total(cell: Value) -> bool:
    """`Total`, `Grand total: 212` or `Summe Länge (mm)`, but not `Total frame`."""
    if not begins_with_total(cell):
        return False
    rest = without(words_of(cell), "total", "beside a total", "quantity", "length").split()
    return (bool(rest) and rest[0] in ("de", "of")) or all(word.isdigit() or unit_named(word) for word in rest)


@lru_cache(4096)
def begins_with_total(cell: Value) -> bool:
    if not isinstance(cell, str) or not cell or cell[0].isdigit():
        return False
    return bool(_phrases("total").match(without(words_of(cell), "beside a total")))
