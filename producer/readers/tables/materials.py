"""The columns that set materials apart, and matching a cut list's materials with those of its stock."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection

from models.text import shorten
from producer.readers.files.grid import cell_at, text_of
from producer.readers.tables.columns import ColumnPicker, rough_number
from producer.readers.tables.headers import LABELS, means, mentions, without, words_of
from producer.readers.tables.profiles import USUAL_DIAMETERS, is_profile, is_profile_code, plain_text, profile_in
from producer.readers.values.numbers import Value, fold, is_number, parse_measure, show

SEPARATOR = " / "
_PRIMARY = ("material", "diameter", "d", "size")
_OF_A_SECTION = ("diameter", "d", "size", "width", "dimension")
_SIZES = (*_OF_A_SECTION, "length", "stock length")


def key_of(material: str) -> tuple[str, ...]:
    """Equal for `Oak` and `oak`, `50 x 50` and `50×50`, or `Diameter 12` and `Ø12 mm`."""
    keys = []
    for part in (unicodedata.normalize("NFKC", part).rstrip(".") for part in material.split(SEPARATOR) if part):
        name, number = re.fullmatch(r"(?s)(\D*)(.*)", part).groups()  # type: ignore[union-attr]
        of_a_size = len(without(words_of(name), "diameter", "width", "dimension", "size")) < 2
        found = of_a_size and (parse_measure(number, ".") or parse_measure(number, ","))
        is_size = found and (not name or name[-1] in " øØ⌀∅")
        keys.append(show(found.amount) if found and is_size else re.sub(r"[×*х]", "x", re.sub(r"\s", "", fold(part))))
    return tuple(keys)


def is_within(some: tuple[str, ...], others: tuple[str, ...]) -> bool:
    return not Counter(some) - Counter(others)


class MaterialColumns:
    def __init__(self, table: ColumnPicker) -> None:
        self._table, chosen = table, table.source.options.listed("group_by")
        self._names: dict[tuple[str, ...], str] = {}
        self._known: dict[tuple[Value, ...], str] = {}
        if chosen:
            columns = [table.named("group_by", each) for each in chosen if each != "none"]
        else:
            columns = [at for at in table.free() if self._sets_apart(at)]
            if not self._has_section(columns):
                columns = sorted(columns + [at for at in table.free("") if self._describes_sections(at)])
            columns = list(dict.fromkeys(columns))
        self.columns = [table.use(at, "the material") for at in columns]
        for at in () if chosen else table.hidden("material", "diameter", "trait"):
            if self._mixed(at, str):
                raise table.refusal(f"{table.name(at)} is hidden, and varies; show it, or {table.to_ignore()}")
        self._needed = [] if chosen else [at for at in columns if table.headers[at].kind in _PRIMARY]

    def include(self, column: int) -> None:
        """If it differs between rows that would share bars."""
        if self._mixed(column, str):
            self.columns.append(column)

    def include_matches(self, wanted: Collection[str], named: Collection[str]) -> None:
        """In a stock file, a column that has a cut list's material: one of sections, or one that the user `named`."""
        table, keys = self._table, {part for material in wanted for part in key_of(material)}
        for at in table.free() if table.source.options.group_by is None else ():
            texts = {text_of(cell) for cell in set(table.cells(at))} - {""}
            is_named = words_of(table.grid.header[at]) in map(words_of, named)
            if (is_named or all(map(is_profile, texts))) and any(keys.intersection(key_of(text)) for text in texts):
                self.columns.append(table.use(at, "the material"))

    def _varies(self, column: int) -> bool:
        keys = filter(None, (key_of(text_of(cell)) for cell in set(self._table.cells(column))))
        first = next(keys, None)
        return any(key != first for key in keys)

    def _sets_apart(self, column: int) -> bool:
        table, header = self._table, self._table.headers[column]
        filled = [text_of(cell) for cell in set(table.cells(column)) if cell != ""]
        if header.kind in ("material", "diameter"):
            return bool(filled)
        if header.kind == "trait":
            return len(set(table.cells(column))) > 1
        if header.kind in _OF_A_SECTION and not any(means("no", text) for text in filled if not is_number(text)):
            twins = [at for at in table.free(header.kind) if table.headers[at].cutting and at != column]
            return self._varies(column) and (header.cutting or not twins)
        return header.kind in ("", "remark", *LABELS) and self._varies(column) and self._holds_sections(column, filled)

    def _holds_sections(self, column: int, filled: list[str]) -> bool:
        """By its values alone. Codes and bare diameters count only under a header that means nothing else."""
        table, kind = self._table, self._table.headers[column].kind
        if kind in LABELS:
            return all(profile_in(text) == plain_text(text) for text in filled)
        if all(is_profile(text) or (is_profile_code(text) and not (kind and is_number(text))) for text in filled):
            return not self._are_marks(column, filled)
        sizes = [each for each in table.measures(column) if each]
        in_mm = all((each.unit or table.headers[column].unit) == "mm" for each in sizes)
        is_no_chance = in_mm or len(sizes) > 2 or mentions("shape", table.grid.header[column])
        are_usual = all(each.amount in USUAL_DIAMETERS and each.unit in (None, "mm") for each in sizes)
        return not kind and all(map(is_number, filled)) and are_usual and is_no_chance

    def _are_marks(self, column: int, filled: list[str]) -> bool:
        """`B3`, `B4` and `B5`, one to a row."""
        numbers = sorted(int(found[1]) for text in filled if (found := re.fullmatch(r"(?i)[a-z] ?(\d\d?)", text)))
        return len(numbers) == len(self._table.cells(column)) and numbers[-1] - numbers[0] < len(numbers)

    def _describes_sections(self, column: int) -> bool:
        """Most cells name one among other words, as `1x4 cedar` does. Those words may be a part's name instead."""
        texts = {key_of(text): text for text in map(text_of, self._table.distinct(column))}.values()
        named = [name for text in texts if (name := profile_in(text) or (mentions("material", text) and text))]
        is_one_to_one = len(set(map(key_of, named))) == len(named)
        of_stock = any(mentions(meaning, self._table.grid.header[column]) for meaning in ("stock", "shape"))
        return len(texts) > 1 and 2 * len(named) > len(texts) and (is_one_to_one or of_stock)

    def refuse_materials_in_words(self, *, of_pieces: bool) -> None:
        """Call this before the label is taken. Beside pieces, a stock code is a material; beside bars, a label."""
        table, options = self._table, self._table.source.options
        if options.group_by is not None or self._has_section(self.columns):
            return
        remedy = f"set {options.spell('group_by', 'NAME')} or {options.spell('group_by', 'none')}"
        for column in table.free("", *LABELS):
            says_stock = of_pieces and mentions("stock", table.grid.header[column])
            names_stock = says_stock and not all(map(is_number, table.cells(column)))
            if mixed := self._mixed(column, str if names_stock else profile_in):
                what = "kinds of stock" if names_stock else "profiles"
                raise table.refusal(
                    f"{table.name(column)} names several {what}, such as {mixed[0]!r} and {mixed[1]!r}; {remedy}"
                )

    def _has_section(self, columns: list[int]) -> bool:
        """A width alone does not tell a 2x4 from a 1x4."""
        table = self._table
        kinds = Counter(table.headers[at].kind for at in columns)
        sides = sum(header.kind in ("width", "dimension") for header in table.headers)
        if kinds["diameter"] or kinds["d"] or kinds["size"] or (sides > 1 and kinds["width"] + kinds["dimension"]):
            return True
        cells = ({text_of(cell) for cell in set(table.cells(at))} for at in columns)
        return any(all(is_profile(text) or is_profile_code(text) for text in texts) for texts in cells)

    def _mixed(self, column: int, named_in: Callable[[str], str | None]) -> list[str]:
        """Different names in rows that would share bars."""
        table = self._table
        found = defaultdict[tuple[Value, ...], dict[tuple[str, ...], str]](dict)
        for cell, *material in dict.fromkeys(zip(*map(table.cells, (column, *self.columns)), strict=True)):
            if name := named_in(text_of(cell)):
                found[tuple(material)].setdefault(key_of(name), shorten(name))
        return next((sorted(names.values()) for names in found.values() if len(names) > 1), [])

    def of(self, cells: list[Value], line: int, *, may_be_empty: bool = False) -> str:
        """As it was first written."""
        values = tuple([cell_at(cells, at) for at in self.columns])
        if values not in self._known:
            if self._needed and not may_be_empty and all(cell_at(cells, at) == "" for at in self._needed):
                remedy = f"fill it in, or set {self._table.source.options.spell('group_by', 'none')}"
                raise self._table.source.error(
                    line, f"{self._table.name(self._needed[0])} is empty here, and not in other rows; {remedy}"
                )
            name = SEPARATOR.join(
                self._part(at, value) for at, value in zip(self.columns, values, strict=True) if value != ""
            )
            self._known[values] = self._names.setdefault(key_of(name), name)
        return self._known[values]

    def _part(self, column: int, value: Value) -> str:
        """A bare number gets its header."""
        text, kind = " ".join(text_of(value).split()), self._table.headers[column].kind
        if is_number(value) and (kind in _SIZES or (not kind and rough_number(value) in USUAL_DIAMETERS)):
            name = re.sub(r" ?[(\[].*", "", self._table.grid.header[column])
            return f"{name} {show(rough_number(value) or 0) if '/' in text else text}"
        return text
