"""The columns that allow more pieces than the quantity: a least and a most, or a tolerance."""

from dataclasses import dataclass

from models.text import shorten
from producer.readers.files.grid import cell_at, text_of
from producer.readers.tables.columns import ColumnPicker
from producer.readers.tables.headers import classify, mentions, without, words_of
from producer.readers.values.numbers import Value
from producer.readers.values.surplus import Surplus, parse_surplus

_COUNTS = ("quantity", "amount", "number")


@dataclass
class SurplusColumns:
    table: ColumnPicker
    least: int | None
    """The quantity, where no other column is."""
    most: int | None
    tolerance: int | None

    def of(self, cells: list[Value], line: int) -> tuple[Value, Surplus | None]:
        """The row's most, and its tolerance. Either is empty where it does not say."""
        table, surplus = self.table, None
        if self.tolerance is not None and words_of(cell := cell_at(cells, self.tolerance)):
            name = table.name(self.tolerance)
            if (surplus := parse_surplus(cell, in_percent=_is_percent(table, self.tolerance))) is None:
                remedy = f"write it like 5% or 2, or {table.to_ignore()}"
                raise table.source.error(line, f"{name} is {shorten(text_of(cell))!r}; {remedy}")
            if surplus.allows_fewer:
                table.source.note(f"{name} also allows fewer pieces, but no plan cuts fewer than the quantity")
        return cell_at(cells, self.most), surplus


def choose_surplus(table: ColumnPicker, length: int) -> SurplusColumns:
    """Call this before the quantity is chosen, since `Max qty` looks like one."""
    least, most = (_limits(table, meaning, length) for meaning in ("least", "most"))
    tolerances = [at for at in table.free() if at not in most and _is_tolerance(table, at)]
    if len(several := least[1:] + (most + tolerances)[1:]) > 0:
        raise table.refusal(f"{table.name(several[0])} is a second limit on the quantity; {table.to_ignore()}")
    for at in most + tolerances:
        table.use(at, "the most pieces" if most else "the surplus that is allowed")
    others = [at for at in table.free("quantity", "amount") if at not in least and table.has_numbers(at)]
    if least and (others or table.source.options.quantity_column is not None):
        table.ignore(least.pop(), "no plan cuts fewer than the quantity")
    quantity = table.use(least[0], "the quantity") if least else None
    return SurplusColumns(table, quantity, next(iter(most), None), next(iter(tolerances), None))


def _limits(table: ColumnPicker, meaning: str, length: int) -> list[int]:
    """A bare `Max` may be a length's. It is that if its values are near the lengths."""
    found, lengths = [], table.numbers(length)
    for at in table.free():
        name, numbers = table.grid.header[at], table.numbers(at)
        if not mentions(meaning, name) or mentions("per", name) or table.headers[at].unit or not any(numbers):
            continue
        pairs = [(own, size) for own, size in zip(numbers, lengths, strict=True) if own and size]
        is_length = all(9 * size <= 10 * own <= 11 * size for own, size in pairs)
        is_whole = all(own.denominator == 1 for own, _ in pairs)
        rest = without(words_of(name), meaning)
        if classify(rest).kind in _COUNTS or (not rest and is_whole and not is_length):
            found.append(at)
    return found


def _is_tolerance(table: ColumnPicker, column: int) -> bool:
    """A bare `Tolerance` is the quantity's only in per cent. Otherwise it is more often the length's."""
    name = table.grid.header[column]
    if table.headers[column].unit or mentions("length", name) or mentions("width", name) or not table.distinct(column):
        return False
    if not mentions("tolerance", name):
        return mentions("surplus", name) and classify(without(words_of(name), "surplus", "most")).kind in ("", *_COUNTS)
    is_in_percent = _is_percent(table, column) or any("%" in text_of(cell) for cell in table.distinct(column))
    if not (is_of_quantity := is_in_percent or mentions("quantity", name)):
        table.ignore(column, "taken to be the length's; for pieces, call it Surplus")
    return is_of_quantity


def _is_percent(table: ColumnPicker, column: int) -> bool:
    return "%" in (name := table.grid.header[column]) or mentions("percent", name)
