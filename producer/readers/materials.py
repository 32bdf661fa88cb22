"""The columns that set materials apart, and matching a cut list's materials with those of its stock."""

import re
from collections import Counter

from producer.readers.columns import ColumnPicker, rough_number
from producer.readers.grid import cell_at, text_of
from producer.readers.headers import LABELS, means, without, words_of
from producer.readers.numbers import Value, fold, is_number, parse_measure, show

SEPARATOR = " / "
_PRIMARY = ("material", "diameter", "d", "size")
_PROFILE = re.compile(
    r"(?i)(?<!\w)(?:(?:shs|rhs|chs|ipe|ipn|he[abm]|upn|unp|upe|pfc|ub|uc|hss|flat|round|angle|tube|pipe|rohr|fl|dn)"
    r" ?\d[\d.,/]*(?: ?[x×*] ?\d[\d.,/]*)*|[ø⌀∅] ?\d+)"
)
_SECTION = re.compile(r"(?i)[a-z ]{0,12}\d[\d.,/]*\"?(?: ?[x×*] ?\d[\d.,/]*\"?)+(?: ?mm)?|[thbry#] ?(?:[3-9]|[1-4]\d)")


def key_of(material: str) -> tuple[str, ...]:
    """Equal for `Oak` and `oak`, `50 x 50` and `50×50`, or `Diameter 12` and `Ø12 mm`."""
    keys = []
    for part in filter(None, material.split(SEPARATOR)):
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
        self.columns = [table.use(at, "the material") for at in columns]
        self._needed = [] if chosen else [at for at in columns if table.headers[at].kind in _PRIMARY]

    def _varies(self, column: int) -> bool:
        return len({key_of(text_of(cell)) for cell in set(self._table.cells(column))} - {()}) > 1

    def _sets_apart(self, column: int) -> bool:
        table, header = self._table, self._table.headers[column]
        filled = [text_of(cell) for cell in set(table.cells(column)) if cell != ""]
        if header.kind in ("material", "diameter"):
            return bool(filled)
        if header.kind == "trait":
            return len(set(table.cells(column))) > 1
        if header.kind in ("size", "width", "dimension", "d") and not any(
            means("no", text) for text in filled if not is_number(text)
        ):
            twins = [at for at in table.free(header.kind) if table.headers[at].cutting and at != column]
            return self._varies(column) and (header.cutting or not twins)
        names_sections = not header.kind and all(
            _PROFILE.fullmatch(text) or _SECTION.fullmatch(text) for text in filled
        )
        return names_sections and self._varies(column)

    def refuse_profiles_in_words(self) -> None:
        """Call this before the label is taken."""
        table = self._table
        for column in table.free("", *LABELS) if not self.columns and table.source.options.group_by is None else ():
            found = {
                key_of(named[0]): named[0]
                for cell in set(table.cells(column))
                if (named := _PROFILE.search(str(cell)[:200]))
            }
            if len(found) > 1:
                spell, (one, other, *_) = table.source.options.spell, sorted(found.values())
                remedy = (
                    f"set {spell('group_by', 'NAME')} or {spell('group_by', 'none')}"
                    if table.source.options.has_columns
                    else "give them a column called Profile"
                )
                raise table.refusal(
                    f"{table.name(column)} names several profiles, such as {one!r} and {other!r}; {remedy}"
                )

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
        if kind in ("diameter", "d", "size", "width", "dimension") and is_number(value):
            name = re.sub(r" ?[(\[].*", "", self._table.grid.header[column])
            return f"{name} {show(rough_number(value) or 0) if '/' in text else text}"
        return text
