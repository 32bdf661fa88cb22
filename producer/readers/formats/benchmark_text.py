"""The plain-text layouts of the benchmark libraries, told apart by their first lines."""

import re
from collections import Counter
from collections.abc import Callable

from models.text import count_of, shorten
from producer.readers.drafts import Draft, Row, StockCells
from producer.readers.files.source import Source
from producer.readers.tables.columns import rough_number
from producer.readers.tables.headers import says_total
from producer.readers.values.numbers import NumberStyle, Value, is_number

_Words = tuple[int, list[str]]

_ASSIGNMENT = re.compile(r"([lmn]) ?[=:] ?(.*)", re.IGNORECASE)
_QUOTES = "'\"‘’“”"
_TITLE_LINES = 20
_LINES_JUDGED = 60


def read_layout(source: Source) -> tuple[list[Draft], NumberStyle] | None:
    """None if the text is in none of the layouts."""
    lines = _lines(source)
    for start in range(min(len(lines), _TITLE_LINES)):
        cursor = _Cursor(source, lines, start)
        if read := _recognise([words for _, words in lines[start : start + _LINES_JUDGED]]):
            drafts = read(cursor)
            cursor.require_end()
            values = [value for draft in drafts for value in draft.values()]
            return drafts, NumberStyle(source, values, point_is_usual=";" not in source.text)
        if all(map(is_number, lines[start][1])):
            break  # only text can be a title
    return None


def _lines(source: Source) -> list[_Words]:
    text = source.text
    if _commas_separate(source):
        text = text.replace(",", " ")
    lines = []
    for line, content in enumerate(text.replace(";", " ").split("\n"), 1):
        if words := content.split():
            if words[0].isdigit():
                lines.append((line, words))
            elif not words[0].startswith("#") and not says_total(words[0]):
                lines.append((line, [_unquoted_number(word) for word in words]))
    return lines


def _unquoted_number(word: str) -> str:
    return word[1:-1] if re.fullmatch(r'"[\d.,]+"', word) else word


def _commas_separate(source: Source) -> bool:
    """`520,91` is a length and a demand in a file saved as CSV, and one length where decimals have commas."""
    if "," not in source.text or source.options.decimal == "comma":
        return False
    rows = [(line, text.strip()) for line, text in enumerate(source.text.split("\n"), 1) if re.match(r"\s*\d", text)]
    if any(re.search(r",$|\d, +\d", text) for _, text in rows):
        return True
    if len(rows) < 3 or "," in rows[1][1] or not all(re.fullmatch(r"[\d.]+,\d+", text) for _, text in rows[2:]):
        return False
    if source.options.decimal or any("." in text for _, text in rows):
        return True
    spell = source.options.spell
    raise source.error(
        rows[2][0],
        f"{shorten(rows[2][1])!r} is ambiguous: set {spell('decimal', 'point')} if it is a length and a demand, "
        f"or {spell('decimal', 'comma')} if it is one length",
    )


class _Cursor:
    def __init__(self, source: Source, lines: list[_Words], start: int) -> None:
        self.source, self._lines, self._position = source, lines, start
        self._promise = "the instance ends above"

    def peek(self) -> list[str]:
        return self._lines[self._position][1] if self._position < len(self._lines) else []

    def rest(self) -> list[list[str]]:
        return [words for _, words in self._lines[self._position :]]

    def take(self, what: str, width: int | None = None) -> _Words:
        if not self.peek():
            raise self.source.error(self._lines[-1][0], f"ends where {what} should follow; is it cut off?")
        line, words = self._lines[self._position]
        if width and len(words) != width:
            raise self.source.error(line, f"expected {what}, found {shorten(' '.join(words))!r}; correct the line")
        self._position += 1
        return line, words

    def count(self, text: str, line: int, what: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}([.,]0{1,2})?|[0-9]{1,3}([.,][0-9]{3})", text) or not text.strip("0.,"):
            raise self.source.error(line, f"{what} is {shorten(text)!r}; write a positive whole number")
        return int(re.sub(r"[.,]0{1,2}$|[.,]", "", text))

    def rows(self, count: str, count_line: int, width: int, demand_at: int = 1) -> list[Row]:
        """The rows that the header on `count_line` promises."""
        promised = self.count(count, count_line, "the number of rows")
        self._promise = f"line {count_line} promises {count_of(promised, 'row')}"
        rows = []
        for line, words in self._lines[self._position : self._position + promised]:
            if words[0][0] in _QUOTES:
                break
            if len(words) != width:
                expected = "one length" if width == 1 else "a length and a demand" if width == 2 else f"{width} numbers"
                raise self.source.error(
                    line, f"expected {expected}, found {shorten(' '.join(words))!r}; correct the line"
                )
            rows.append(Row(line, words[0], words[demand_at] if width > 1 else 1))
        if len(rows) < promised:
            remedy = "correct the count, or check that the file is not cut off"
            raise self.source.error(
                count_line, f"promises {count_of(promised, 'row')}, but has {len(rows):,}; {remedy}"
            )
        self._position += promised
        return rows

    def require_end(self) -> None:
        if self.peek():
            line = self._lines[self._position][0]
            raise self.source.error(line, f"{self._promise}, but more follow; correct the count or remove them")


def _recognise(top: list[list[str]]) -> Callable[[_Cursor], list[Draft]] | None:
    first, second, third = [*top, [], []][:3]
    if {words[0][:2].lower() for words in top[2:4]} == {"l:", "d:"} and _ASSIGNMENT.fullmatch(" ".join(first)):
        return _row_wise
    if len(first) == 2 and all(map(str.isdigit, first)) and len(top) > 2 and _has_count_and_bar_first(top):
        return _count_and_bar
    if _ASSIGNMENT.fullmatch(" ".join(first)) and _ASSIGNMENT.fullmatch(" ".join(second)):
        return _tube if "n" in (first[0][0].lower(), second[0][0].lower()) else _assignments
    if first[0][0] in _QUOTES and first[-1][-1] in _QUOTES and len(second) == 1 and is_number(second[0]):
        return _named_blocks
    if len(first) != 1 or not re.fullmatch(r"[-\d.]+|\d+,(0+|\d{3})", first[0]) or not second:
        return None
    if len(second) == 3 and all(map(is_number, second)) and len(third) in (1, 3):
        return _priced_stock
    if len(third) == 3 and (len(second) > 1 or not is_number(second[0])):
        return _or_library
    widths = Counter(map(len, top[3:]))
    if first == [str(len(second))] and len(third) == 1 and widths[len(second) + 1] > len(top[3:]) / 2:
        return _vector_packing
    return _bpplib if len(second) == 1 and _has_bpplibs_shape(top) else None


def _has_bpplibs_shape(top: list[list[str]]) -> bool:
    """Most rows are a length that fits the bar, perhaps with a demand. A bare list of lengths is not."""
    bar, rows = rough_number(top[1][0]), top[2:]
    fitting = [row for row in rows if len(row) < 3 and (rough_number(row[0].partition(",")[0]) or 0) <= (bar or 0)]
    if not bar or 2 * len(fitting) < len(rows):
        return False
    promised, longest = rough_number(top[0][0]) or 0, max((rough_number(row[0]) or 0 for row in rows), default=0)
    too_few = len(top) < _LINES_JUDGED and promised > 20 * len(rows) + 20
    return not (too_few and (longest > bar or promised >= bar))


def _has_count_and_bar_first(top: list[list[str]]) -> bool:
    """The count must be right and every length must fit, or it could as well be a list of quantities and lengths."""
    (count, bar), rows = (rough_number(word) or 0 for word in top[0]), top[1:]
    is_counted = count == len(rows) or count > len(rows) == _LINES_JUDGED - 1
    return is_counted and all(len(row) == 1 and 0 < (rough_number(row[0]) or 0) <= bar for row in rows)


def _count_and_bar(cursor: _Cursor) -> list[Draft]:
    """BPPLIB's layout with its first two lines in one."""
    line, (count, stock) = cursor.take("the number of rows and the length of a bar", 2)
    return [Draft(line, cursor.rows(count, line, width=1), stocks=[StockCells(line, stock)])]


def _row_wise(cursor: _Cursor) -> list[Draft]:
    """`L:` the capacity and `n:` the count, then all lengths after `l:` and all demands after `d:`."""
    given = _two_assignments(cursor, "L", "n")
    count, lists = cursor.count(*given["n"], "the number of item types"), {}
    for line, words in (cursor.take(what) for what in ("the lengths", "the demands")):
        lists[words[0][0].lower()] = (line, values := " ".join(words)[2:].split())
        if len(values) != count:
            raise cursor.source.error(line, f"has {count_of(len(values), 'number')}, and n is {count}; correct one")
    rows = [Row(lists["l"][0], *pair) for pair in zip(lists["l"][1], lists["d"][1], strict=True)]
    return [Draft(given["n"][1], rows, stocks=[StockCells(*given["l"][::-1])])]


def _bpplib(cursor: _Cursor) -> list[Draft]:
    """A count, the capacity, then on each line a length, or a length and a demand."""
    line, (count,) = cursor.take("the number of rows", 1)
    stock_line, (stock,) = cursor.take("the length of a bar", 1)
    rows = cursor.rows(count, line, width=1 if len(cursor.peek()) == 1 else 2)
    return [Draft(line, rows, stocks=[StockCells(stock_line, stock)])]


def _named_blocks(cursor: _Cursor) -> list[Draft]:
    """Blocks in BPPLIB's layout, each under a name in quotes."""
    drafts: list[Draft] = []
    while cursor.peek() and cursor.peek()[0][0] in _QUOTES:
        name = " ".join(cursor.take("a name")[1]).strip(_QUOTES + " ")
        drafts += _bpplib(cursor)
        drafts[-1].name = name
    return drafts


def _or_library(cursor: _Cursor) -> list[Draft]:
    """A count of problems; for each a name, `capacity count best`, then the lengths. `best` is no bound we trust."""
    first_line, (problems,) = cursor.take("the number of problems", 1)
    drafts = []
    for number in range(1, cursor.count(problems, first_line, "the number of problems") + 1):
        name = " ".join(cursor.take(f"problem {number} of {problems}")[1])
        line, (stock, count, _) = cursor.take("a capacity, a count and a best value", 3)
        drafts.append(Draft(line, cursor.rows(count, line, width=1), name, [StockCells(line, stock)]))
    return drafts


def _assignments(cursor: _Cursor) -> list[Draft]:
    """`L=` the capacity and `m=` the count, then a length and a demand on each line."""
    given = _two_assignments(cursor, "L", "m")
    return [Draft(given["l"][1], cursor.rows(*given["m"], width=2), stocks=[StockCells(*given["l"][::-1])])]


def _two_assignments(cursor: _Cursor, *keys: str) -> dict[str, tuple[str, int]]:
    given = {}
    for line, words in (cursor.take(f"{key}=") for key in keys):
        key, value = _ASSIGNMENT.findall(" ".join(words))[0]
        given[key.lower()] = (value, line)
    if given.keys() != {key.lower() for key in keys}:
        raise cursor.source.error(line, f"needs one line with {keys[0]}= and one with {keys[1]}=; add the missing one")
    return given


def _tube(cursor: _Cursor) -> list[Draft]:
    """`n=` the stock types and `m=` the item types, each stock length, then `length demand lot` on each line."""
    given = _two_assignments(cursor, "n", "m")
    lengths = (
        cursor.take("the length of a bar", 1) for _ in range(cursor.count(*given["n"], "the number of stock types"))
    )
    stocks = [StockCells(line, length) for line, (length,) in lengths]
    width = 2 if len(cursor.peek()) == 2 else 3
    if width == 3:
        cursor.source.note("ignored the lot sizes, which are the third number of each row")
    return [Draft(given["n"][1], cursor.rows(*given["m"], width=width), stocks=stocks)]


def _priced_stock(cursor: _Cursor) -> list[Draft]:
    """The number of stock types, `length count cost` for each, then the number of item types and their rows."""
    first_line, (types,) = cursor.take("the number of stock types", 1)
    rows = (
        cursor.take("a length, a count and a cost", 3)
        for _ in range(cursor.count(types, first_line, "the number of stock types"))
    )
    stocks = [StockCells(line, length, cost, count) for line, (length, count, cost) in rows]
    line, (count,) = cursor.take("the number of item types", 1)
    return [Draft(first_line, cursor.rows(count, line, width=2), stocks=stocks)]


def _vector_packing(cursor: _Cursor) -> list[Draft]:
    """VPSolver's: the dimensions, a capacity in each, the number of item types, then their sizes and demand.

    A second dimension in which every piece is 1 is a cap on the pieces a bar.
    """
    first_line, _ = cursor.take("the number of dimensions", 1)
    stock_line, (stock, *caps) = cursor.take("the capacities")
    line, (count,) = cursor.take("the number of item types", 1)
    sizes = {tuple(words[1:-1]) for words in cursor.rest() if len(words) == len(caps) + 2}
    if caps and sizes != {("1",)}:
        raise cursor.source.error(first_line, f"is in VPSolver's layout with {len(caps) + 1} dimensions; keep one")
    rows = cursor.rows(count, line, width=len(caps) + 2, demand_at=-1)
    settings: dict[str, tuple[Value, int]] = {"max_pieces": (caps[0], stock_line)} if caps else {}
    return [Draft(first_line, rows, stocks=[StockCells(stock_line, stock)], settings=settings)]
